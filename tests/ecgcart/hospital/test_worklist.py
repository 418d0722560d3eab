import time
from dataclasses import replace
from datetime import date, datetime

import pytest
from pynetdicom.acse import ACSE

from ecgcart import Ecg, EcgError, Patient
from ecgcart.hospital.storage import store
from ecgcart.hospital.worklist import find_orders
from ecgcart.patient import Sex
from ecgcart.settings.hospital import HospitalSettings
from tests.ecgcart.formats.making import RECORDING, report_of
from tests.ecgcart.hospital.servers import Worklist

DAY = date(2024, 3, 7)


def test_an_order_gives_the_patient_and_its_ecg_joins_the_ordered_study(worklist, orthanc):
    hospital = HospitalSettings(pacs=orthanc.address, worklist=worklist.address)
    order = find_orders(hospital, day=DAY)[0]
    assert order.patient == Patient("TEST-002", "Synthétique", "Zoë", date(1960, 5, 4), sex=Sex.FEMALE)
    assert (order.scheduled_at, order.description) == (datetime(2024, 3, 7, 8, 30), "Resting ECG")
    store(report_of(Ecg(RECORDING, order.patient, order.visit)), hospital, bytes)
    (held,) = orthanc.held("TEST-002")
    assert (held.AccessionNumber, held.StudyInstanceUID) == ("ACC-2", "2.25.2")


@pytest.mark.parametrize(
    ("query", "this_cart_only", "numbers"),
    [
        ({}, False, [2, 1, 3]),
        ({"day": DAY}, False, [2, 1]),
        ({"day": DAY}, True, [1]),
        ({"patient_id": " TEST-003 "}, False, [3]),
        ({"patient_id": "TEST-003", "day": DAY}, False, []),
        ({"patient_id": "TEST-00?"}, False, []),
    ],
)
def test_only_the_ecg_orders_asked_for_come_earliest_first(query, this_cart_only, numbers, worklist):
    orders = find_orders(HospitalSettings(worklist=worklist.address, worklist_this_cart_only=this_cart_only), **query)
    assert [order.visit.accession_number for order in orders] == [f"ACC-{number}" for number in numbers]


def test_a_wrong_server_is_an_error_and_not_an_empty_list(worklist, orthanc):
    with pytest.raises(EcgError, match="rejected this cart"):
        find_orders(HospitalSettings(worklist=replace(worklist.address, ae_title="OTHER")))
    with pytest.raises(EcgError, match="does not accept worklist queries"):
        find_orders(HospitalSettings(worklist=orthanc.address))


def test_a_rejection_is_named_even_if_the_line_has_closed_before_it_is_read(worklist, monkeypatch):
    request = ACSE.send_request

    def held_up(acse):
        line = acse.socket
        request(acse)
        line._ready.wait()
        while line._is_connected:
            time.sleep(0.01)

    monkeypatch.setattr(ACSE, "send_request", held_up)
    with pytest.raises(EcgError, match="rejected this cart"):
        find_orders(HospitalSettings(worklist=replace(worklist.address, ae_title="OTHER")))


@pytest.mark.filterwarnings("ignore:Invalid value for VR UI")  # the leading zero
@pytest.mark.parametrize(
    "name", ["SYNTHETIC^JOHN^QUINCY^DR^JR", "UNKNOWN^MALE", "Synthetic^Taro=試験^太郎=しけん^たろう", "É" * 60 + "^A"]
)
def test_an_orders_identity_comes_back_unchanged(name, orthanc, tmp_path):
    more = {"SpecificCharacterSet": "ISO_IR 192", "PatientSex": "O", "StudyInstanceUID": f"2.25.0{len(name)}"}
    more |= {"IssuerOfPatientID": "TEST-HOSPITAL", "PatientID": f"TEST-1{len(name)}"}
    with Worklist(tmp_path) as worklist:
        worklist.order(1, name, "20240307", "1100", **more)
        worklist.start()
        hospital = HospitalSettings(pacs=orthanc.address, worklist=worklist.address)
        (order,) = find_orders(hospital)
    store(report_of(Ecg(RECORDING, order.patient, order.visit)), hospital, bytes)
    (held,) = orthanc.held(more["PatientID"])
    assert (str(held.PatientName), {keyword: held.get(keyword) for keyword in more}) == (name, more)
    (request,) = held.RequestAttributesSequence
    assert (request.RequestedProcedureDescription, request.ScheduledProcedureStepID) == ("Cardiology", "1")
