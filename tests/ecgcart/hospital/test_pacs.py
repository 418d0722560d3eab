import gc
import socket
from dataclasses import replace

import numpy as np
import pytest
from pydicom import uid
from pynetdicom import AE, evt

from ecgcart import EcgError
from ecgcart.archive import outbox
from ecgcart.archive.connection.borrowed import BorrowedDatabase
from ecgcart.archive.store import Archive, open_archive
from ecgcart.archive.values import PACS
from ecgcart.central.roles import server_url
from ecgcart.hospital import sender
from ecgcart.hospital.deliveries import stale_copies
from ecgcart.hospital.link import echo
from ecgcart.hospital.sender import PacsSender, SenderState, send_waiting
from ecgcart.hospital.storage import store
from ecgcart.settings.hospital import DicomServer, HospitalSettings, PacsContent
from ecgcart.settings.store import Settings
from ecgcart.workflow.filing import Filing
from tests.ecgcart.formats.making import ECG, PATIENT, RECORDING, report_of
from tests.ecgcart.hospital.servers import HOST, PATIENCE_S, Orthanc, make_certificate, wait_until

PDF = b"%PDF-1.4\n%%EOF\n\n"


@pytest.fixture(autouse=True)
def no_socket_is_left_open():
    """One that is left warns when it is collected, and that fails the test."""
    gc.freeze()
    yield
    gc.collect()
    gc.unfreeze()


def render(report):
    return PDF


def report_for(patient_id):
    return report_of(replace(ECG, patient=replace(PATIENT, id=patient_id)))


@pytest.fixture
def archive():
    with open_archive() as opened:
        yield opened


def queue(archive, *patient_ids):
    return [archive.store(report_for(patient_id), send_to=[PACS]).id for patient_id in patient_ids]


def test_orthanc_holds_the_waveform_and_the_pdf_once_and_the_cart_listens_on_no_port(orthanc, monkeypatch):
    monkeypatch.setattr(socket.socket, "listen", lambda *_: pytest.fail("the cart must not listen"))
    hospital = HospitalSettings(pacs=orthanc.address, content=PacsContent.BOTH)
    echo(orthanc.address, hospital)
    for _ in range(2):
        store(report_for("TEST-001"), hospital, render)
    waveform, document = sorted(orthanc.held("TEST-001"), key=lambda dataset: dataset.SeriesNumber)
    assert (waveform.PatientName, waveform.AccessionNumber) == ("Synthétique^Patient A", "ACC-4711")
    np.testing.assert_array_equal(waveform.waveform_array(0)[:, 6], RECORDING.lead("V1"))
    assert (document.EncapsulatedDocument, document.StudyInstanceUID) == (PDF, waveform.StudyInstanceUID)


def test_a_changed_reading_joins_the_study_as_a_new_instance(orthanc):
    first = report_for("TEST-002")
    for report in (first, report_of(first.ecg, ["Atrial fibrillation"])):
        store(report, HospitalSettings(pacs=orthanc.address), render)
    one, other = orthanc.held("TEST-002")
    assert one.StudyInstanceUID == other.StudyInstanceUID


def test_a_wrong_ae_title_on_either_side_is_named(orthanc):
    for server, title in ((replace(orthanc.address, ae_title="OTHER"), "ECGCART"), (orthanc.address, "STRANGER")):
        with pytest.raises(EcgError, match=r"rejected this cart|ask its administrator"):
            store(report_for("TEST-003"), HospitalSettings(title, server), render)
    assert not orthanc.held("TEST-003")


def test_an_ecg_that_cannot_be_sent_does_not_hold_up_the_next(orthanc, archive):
    bad, good = queue(archive, "7" * 65, "TEST-004")
    problems = dict(send_waiting(archive, HospitalSettings(pacs=orthanc.address), render))
    assert ("patient ID" in problems[bad], problems[good]) == (True, None)
    assert [parcel.ecg_id for parcel in archive.outbox.waiting(PACS)] == [bad]
    assert len(orthanc.held("TEST-004")) == 1


def test_ecgs_wait_through_a_restart_while_the_pacs_is_down_and_go_by_themselves_when_it_is_back(
    orthanc_down, monkeypatch
):
    monkeypatch.setattr(sender, "PAUSE_S", 0.05)
    monkeypatch.setattr(outbox, "LONGEST_RETRY_S", 0.2)
    hospital = HospitalSettings(pacs=orthanc_down.address)
    with open_archive() as archive:
        queue(archive, "TEST-001", "TEST-002")
        ((_, problem),) = send_waiting(archive, hospital, render)
        assert "cannot be reached" in problem
    with open_archive() as archive:
        background = PacsSender(archive, hospital, render)
        background.start()
        try:
            wait_until(lambda: background.state == SenderState(2, problem))
            orthanc_down.start()
            wait_until(lambda: background.state == SenderState(0, None))
        finally:
            background.stop()
    assert [len(orthanc_down.held(patient_id)) for patient_id in ("TEST-001", "TEST-002")] == [1, 1]


def test_a_sender_that_is_held_shows_what_waits_and_an_attempt_rejected_meanwhile_never_leaves(orthanc, archive):
    repeated, _ = queue(archive, "TEST-006", "TEST-007")
    hospital = HospitalSettings(pacs=orthanc.address)
    assert not list(send_waiting(archive, hospital, render, halted=lambda: True))
    background = PacsSender(archive, hospital, render)
    background.held = True
    background.start()
    try:
        wait_until(lambda: background.state.waiting == 2)
        Filing(archive).reject(repeated)
        background.held = False
        background.wake()
        wait_until(lambda: background.state.waiting == 0)
    finally:
        background.stop()
    assert [len(orthanc.held(patient_id)) for patient_id in ("TEST-006", "TEST-007")] == [0, 1]


def test_a_station_with_no_login_sends_once_someone_lends_it_one(orthanc, archive):
    queue(archive, "TEST-008")
    borrowed = BorrowedDatabase(server_url(f"postgresql://{HOST}/never-called"))
    background = PacsSender(Archive(borrowed), HospitalSettings(pacs=orthanc.address), render)
    background.start()
    try:
        wait_until(lambda: "your own login" in (background.state.problem or ""))
        assert not orthanc.held("TEST-008")
        borrowed.lender = archive.database
        background.wake()
        wait_until(lambda: archive.outbox.state(PACS).sent == 1)
    finally:
        background.stop()
    assert len(orthanc.held("TEST-008")) == 1


def test_a_silent_server_holds_up_neither_storing_nor_stopping(archive):
    with socket.create_server((HOST, 0)) as silent:
        silent.settimeout(PATIENCE_S)
        queue(archive, "TEST-001")
        background = PacsSender(archive, HospitalSettings(pacs=DicomServer(*silent.getsockname(), "PACS")), render)
        background.start()
        with silent.accept()[0]:
            queue(archive, "TEST-002")
            background.stop()
            wait_until(lambda: archive.outbox.state(PACS).error)
    assert archive.outbox.state(PACS).waiting == 2


@pytest.mark.parametrize(
    ("status", "content", "problem"),
    [
        (0xB000, PacsContent.WAVEFORM, None),
        (0x0111, PacsContent.WAVEFORM, None),
        (0xA700, PacsContent.WAVEFORM, "out of space"),
        (0xC000, PacsContent.WAVEFORM, "refused the ECG (status C000)"),
        (None, PacsContent.WAVEFORM, "broke off"),
        (0, PacsContent.BOTH, "does not accept Encapsulated PDF"),
        (0, PacsContent.PDF, "does not accept Encapsulated PDF"),
    ],
)
def test_an_ecg_leaves_the_outbox_only_when_the_pacs_has_all_of_it(status, content, problem, archive):
    """Orthanc cannot be made to give these answers."""
    entity = AE("PACS")
    entity.add_supported_context(uid.TwelveLeadECGWaveformStorage)
    handlers = [(evt.EVT_C_STORE, lambda event: event.assoc.abort() if status is None else status)]
    server = entity.start_server((HOST, 0), block=False, evt_handlers=handlers)
    try:
        queue(archive, "TEST-001")
        hospital = HospitalSettings(pacs=DicomServer(*server.server_address, "PACS"), content=content)
        list(send_waiting(archive, hospital, render))
    finally:
        entity.shutdown()
    state = archive.outbox.state(PACS)
    assert state.waiting == bool(problem)
    assert problem in state.error if problem else state.error is None


def test_tls_stores_only_when_each_side_trusts_the_other(orthanc, tmp_path):
    for name in ("pacs", "cart"):
        make_certificate(tmp_path, name)
    files = {"ca_file": "pacs.pem", "certificate_file": "cart.pem", "key_file": "cart.key"}
    with Orthanc(tmp_path, certificates=tmp_path) as secure:
        secure.start()
        right = HospitalSettings(pacs=secure.address, **{field: str(tmp_path / name) for field, name in files.items()})
        wrong = {
            "cannot be trusted": replace(right, ca_file=right.certificate_file),
            "certificate": replace(right, certificate_file="", key_file=""),
            "expects TLS": replace(right, pacs=replace(secure.address, tls=False)),
            "did not agree on TLS": replace(right, pacs=replace(orthanc.address, tls=True)),
            "cannot be read": replace(right, key_file=str(tmp_path / "absent.key")),
        }
        for cause, hospital in wrong.items():
            with pytest.raises(EcgError, match=cause):
                store(report_for("TEST-005"), hospital, render)
        assert not secure.held("TEST-005") + orthanc.held("TEST-005")
        store(report_for("TEST-005"), right, render)
        assert len(secure.held("TEST-005")) == 1


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"host": " "}, "No server is set"), ({"port": 70_000}, "no port 70000"), ({"ae_title": "A" * 17}, "AE title")],
)
def test_settings_that_cannot_work_are_refused(changes, cause, orthanc_down):
    with pytest.raises(EcgError, match=cause):
        echo(replace(orthanc_down.address, **changes), HospitalSettings())


@pytest.fixture
def sending(archive, orthanc):
    hospital = HospitalSettings(pacs=orthanc.address, content=PacsContent.BOTH)

    def send():
        assert not [problem for _, problem in send_waiting(archive, hospital, render) if problem]

    return Filing(archive, Settings(hospital=hospital)), send


def test_a_confirmed_report_says_so_and_names_what_it_replaces(archive, orthanc, sending):
    filing, send = sending
    (ecg_id,) = queue(archive, "TEST-020")
    send()
    stored = archive.load(ecg_id)
    filing.save_review(ecg_id, stored.report, based_on=stored.version, by="Reviewer One", confirm=True)
    send()
    send()
    old_wave, old_pdf, wave, pdf = sorted(orthanc.held("TEST-020"), key=lambda dataset: dataset.SeriesNumber)
    assert (old_pdf.VerificationFlag, pdf.VerificationFlag, pdf.InstanceNumber) == ("UNVERIFIED", "VERIFIED", 2)
    assert pdf.DocumentTitle == "Resting ECG, confirmed, replaces version 1" and pdf.ContentDate != old_pdf.ContentDate
    assert wave.ReferencedInstanceSequence[0].ReferencedSOPInstanceUID == old_wave.SOPInstanceUID
    assert old_pdf.SOPInstanceUID in str(pdf.PredecessorDocumentsSequence[0])


@pytest.mark.parametrize(("number", "code"), [(21, "113037"), (22, "113001")], ids=["moved", "deleted"])
def test_a_copy_under_the_wrong_patient_is_rejected_and_the_user_is_told(number, code, archive, orthanc, sending):
    filing, send = sending
    (ecg_id,) = queue(archive, f"TEST-0{number}")
    send()
    if number == 21:
        filing.correct(ecg_id, replace(PATIENT, id="TEST-099"), based_on=1)
    else:
        filing.delete(ecg_id)
    send()
    held = orthanc.held(f"TEST-0{number}")
    (note,) = (dataset for dataset in held if dataset.Modality == "KO")
    assert note.ConceptNameCodeSequence[0].CodeValue == code
    evidence = str(note.CurrentRequestedProcedureEvidenceSequence[0])
    assert all(dataset.SOPInstanceUID in evidence for dataset in held if dataset is not note)
    assert f"TEST-0{number}" in stale_copies(archive, ecg_id)[0]
    assert number != 21 or len(orthanc.held("TEST-099")) == 2
