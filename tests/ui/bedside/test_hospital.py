"""The bedside ends of the worklist, the PACS and the central archive, against servers on loopback."""

import socket
from datetime import UTC, date, datetime

import pytest
from pydicom import Dataset
from pynetdicom import AE, AllStoragePresentationContexts, evt
from pynetdicom.sop_class import ModalityWorklistInformationFind, Verification

from ecgcart.archive.values import CENTRAL, PACS
from ecgcart.central.login import settings_from
from ecgcart.settings.hospital import DicomServer, HospitalSettings
from ecgcart.settings.store import Settings, settings_path
from tests.ecgcart.archive.conftest import central_url, server  # noqa: F401
from tests.ui.bedside.bench import A, file_earlier, stored_ecgs


class Hospital:
    """One DICOM server that takes ECGs and has two orders."""

    def __init__(self):
        self.received = []
        self.entity = AE("HOSPITAL")
        self.entity.supported_contexts = AllStoragePresentationContexts
        for service in (Verification, ModalityWorklistInformationFind):
            self.entity.add_supported_context(service)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.address = DicomServer("127.0.0.1", probe.getsockname()[1], "HOSPITAL")

    def start(self):
        handlers = [(evt.EVT_C_STORE, self._store), (evt.EVT_C_FIND, self._find)]
        self.entity.start_server((self.address.host, self.address.port), block=False, evt_handlers=handlers)

    def _store(self, event):
        self.received.append(event.dataset)
        return 0

    def _find(self, event):
        for number, letter in enumerate("AB", start=1):
            order = Dataset()
            order.PatientID, order.PatientName = f"TEST-00{number}", f"Synthetic^Patient {letter}"
            order.PatientBirthDate, order.PatientSex = "19600403", "F"
            order.AccessionNumber, order.StudyInstanceUID = f"ACC-{number}", f"2.25.{number}"
            yield 0xFF00, order


@pytest.fixture
def hospital():
    running = Hospital()
    yield running
    running.entity.shutdown()


def test_an_order_fills_in_the_patient_and_only_the_accepted_ecg_reaches_the_pacs(start_cart, hospital):
    hospital.start()
    links = HospitalSettings(pacs=hospital.address, worklist=hospital.address)
    technician = start_cart(Settings(hospital=links), port="a-front-end")
    technician.press("F1", "F4")
    technician.sees(technician.window.round.entry.worklist.status, "2 orders")
    technician.press("Down", "Return")
    assert technician.window.round.entry.form.isVisible()
    technician.enter("")
    assert (technician.cart.person.patient.name, technician.cart.person.patient.birth_date) == (
        "Synthetic, Patient B",
        date(1960, 4, 3),
    )
    badge = technician.window.header.outboxes[PACS]
    technician.record("hum")
    technician.sees(badge, "1 waiting")
    technician.press("F3")
    technician.record()
    technician.press("F2")
    technician.wait(lambda: hospital.received and badge.text() == "PACS: all sent")
    (sent,) = hospital.received
    assert (sent.PatientID, sent.AccessionNumber, sent.StudyInstanceUID) == ("TEST-002", "ACC-2", "2.25.2")
    technician.enter("TEST-003")
    assert technician.cart.person.visit.accession_number is None


def test_a_pacs_that_is_down_holds_nothing_up_and_send_now_empties_the_outbox(start_cart, hospital):
    technician = start_cart(Settings(hospital=HospitalSettings(pacs=hospital.address)), port="a-front-end")
    header = technician.window.header
    assert technician.record().stored
    technician.press("F2")
    technician.sees(header.outboxes[PACS], "PACS failing, 1 waiting")
    hospital.start()
    header.send_button.click()
    technician.sees(header.outboxes[PACS], "all sent")
    assert len(hospital.received) == 1
    technician.press("F11")
    page = technician.window.setup.pages["PACS"]
    page.test_button.click()
    technician.sees(page.outcome, "answers")


def test_a_cart_joins_the_central_archive_knows_its_patients_and_sends_on_request(start_cart, central_url):  # noqa: F811
    file_earlier(A, "normal", datetime(2024, 5, 1, 9, tzinfo=UTC), central_url("administrator"))
    central, password = settings_from(central_url("cart"), None, None)
    technician = start_cart(Settings(central=central))
    window = technician.window
    technician.press("F11")
    page = window.setup.central
    page.password.setText(password)
    page.editors["central.automatic"].setChecked(False)
    page.test_button.click()
    technician.sees(page.outcome, "in the cart role")
    technician.press("F2")
    assert password not in settings_path().read_text()
    technician.settle()
    technician.wait(lambda: window.records.known_patients("TEST-001", True))
    technician.enter("TEST-001")
    assert technician.cart.person.patient.name == A.name
    assert technician.record().report.comparison
    technician.sees(window.header.outboxes[CENTRAL], "1 waiting")
    window.header.send_button.click()
    technician.sees(window.header.outboxes[CENTRAL], "all sent")
    assert len(stored_ecgs(central_url("reviewer"))) == 2
