"""The keys that a technician presses, with the signal coming through a serial port."""

import threading
import time
from datetime import date

import pdfplumber
import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from ecgcart.drivers.acquisition import State, check_device
from ecgcart.drivers.emulation.emulator import Emulator
from ecgcart.drivers.synthetic import true_values
from ecgcart.interpretation.values import Summary
from ecgcart.patient import ClinicalClass, Sex
from ecgcart.recording import SourceKind
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings
from ecgcart.ui.printing.dialog import PrintDialog
from ecgcart.ui.widgets.background import finish_background_work
from tests.ui.bedside.bench import bedside, stored_ecgs

SLOW_DEMO = DeviceSettings("demo", sample_rate_hz=500)


def test_from_the_patients_id_to_a_stored_ecg_and_its_pdf(start_cart, tmp_path):
    technician = start_cart(Settings(institution="Test Hospital"), device=DeviceSettings("demo"), speed=5)
    window = technician.window
    technician.type("TEST-001\nSynthetic\nPatient A\nm\n1960-04-03\t\t\thy")
    technician.enter("\t\t\t\t180\t82,5\t130/85\t\tTechnician One\tWard 1")
    assert window.header.name.text() == "Synthetic, Patient A"
    assert window.header.emulated.isVisible()
    technician.sees(technician.live.sidebar.verdict, "All electrodes good")
    technician.sees(technician.live.sidebar.rhythm, "Sinus rhythm")
    truth = true_values("normal")
    assert int(technician.live.sidebar.rate.text()) == pytest.approx(truth.heart_rate_bpm, abs=3)

    attempt = technician.record()
    (stored,) = stored_ecgs()
    assert stored.id == attempt.stored.id
    assert stored.id in window.round.report.status.text()
    ecg, measured = stored.report.ecg, stored.report.analysis.measurements
    assert (ecg.patient.id, ecg.patient.birth_date, ecg.patient.sex) == ("TEST-001", date(1960, 4, 3), Sex.MALE)
    assert ecg.patient.classes == (ClinicalClass.HYPERTENSION,)
    assert (ecg.patient.height_cm, ecg.patient.weight_kg, ecg.patient.diastolic_mmhg) == (180, 82.5, 85)
    assert (ecg.visit.technician, ecg.visit.location) == ("Technician One", "Ward 1")
    assert (ecg.recording.duration_s, ecg.recording.emulated, ecg.recording.gaps) == (10, True, ())
    assert measured.heart_rate_bpm == pytest.approx(truth.heart_rate_bpm, abs=2)
    assert measured.qrs_ms == pytest.approx(truth.qrs_ms, abs=12)
    assert stored.report.interpretation.summary is Summary.NORMAL
    assert not window.round.report.advice.isVisible()

    technician.wait(lambda: window.round.report.preview.pdf)
    technician.press("F7")
    dialog = window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "ecg.pdf"))
    dialog.reject()
    technician.sees(window.round.report.output, "saved")
    with pdfplumber.open(tmp_path / "ecg.pdf") as pdf:
        text = pdf.pages[0].extract_text()
    for words in ("Synthetic, Patient A", "TEST-001", "Test Hospital", "Sinus rhythm", "EMULATED", "25 mm/s"):
        assert words in text

    technician.press("F2", "F9")
    technician.report()
    technician.press("F8")
    technician.wait(lambda: isinstance(QApplication.activeModalWidget(), PrintDialog))
    technician.wait(lambda: QApplication.activeModalWidget().preview.page_count == 1)
    technician.press("Esc", "F2", "F10")
    technician.wait(lambda: window.showing is window.review)
    assert window.review.listing.search.text.text() == "TEST-001"
    technician.press("Esc", "Esc")
    assert window.showing is technician.live


def test_a_loose_electrode_is_named_live_and_on_the_report(start_cart):
    technician = start_cart(device=SLOW_DEMO)
    technician.cart.acquisition.emulator.lead_off("V3")
    technician.sees(technician.live.sidebar.verdict, "C3 off")
    assert "green" in technician.live.sidebar.remedy.text()
    technician.cart.repeat()
    technician.record()
    assert "Before you unhook the patient:\nC3 off" in technician.window.round.report.advice.text()


def test_a_pulled_cable_is_said_and_the_cart_reconnects(start_cart):
    technician = start_cart(device=SLOW_DEMO)
    acquisition = technician.cart.acquisition
    technician.wait(lambda: technician.live.sidebar.rate.text().isdigit())
    acquisition.emulator.unplug()
    technician.wait(lambda: acquisition.status.state is State.FAULT and technician.live.display.accessibleDescription())
    technician.press("F2")
    assert not technician.cart.wanted
    technician.wait(lambda: not technician.live.sidebar.rate.text().isdigit() and technician.cart.collected_s == 0)
    technician.sees(technician.live.source, "s lost")
    acquisition.emulator.replug()
    technician.wait(lambda: acquisition.status.state is State.STREAMING)
    assert technician.record().ecg.recording.gaps == ()


def test_a_missing_port_is_said_and_the_emulator_does_not_stand_in(start_cart, tmp_path):
    technician = start_cart(device=DeviceSettings(str(tmp_path / "no-such-port")))
    technician.wait(lambda: "does not exist" in technician.live.display.accessibleDescription())
    assert not technician.window.header.emulated.isVisible()
    assert technician.cart.acquisition.buffer.end == 0


def test_a_blocked_window_loses_no_sample(start_cart):
    technician = start_cart(device=DeviceSettings("demo"), speed=1)
    technician.wait(lambda: technician.cart.collected_s > 0.5)
    technician.press("F3")
    time.sleep(2.2)
    technician.wait(lambda: technician.cart.rhythm.duration_s >= 2)
    technician.press("F3")
    recording = technician.report().ecg.recording
    assert recording.duration_s >= 2
    assert recording.gaps == ()


def test_closing_stores_the_rhythm_recording_ends_every_thread_and_releases_the_port(start_cart):
    with Emulator(SLOW_DEMO, speed=10) as emulator:
        before = set(threading.enumerate())
        device = DeviceSettings(emulator.port, sample_rate_hz=500)
        technician = start_cart(bedside(), device=device)
        technician.wait(lambda: technician.cart.collected_s > 0.5)
        technician.press("F3")
        technician.wait(lambda: technician.cart.rhythm.duration_s > 3)
        technician.window.close()
        technician.wait(technician.window.isHidden)
        finish_background_work()
        assert set(threading.enumerate()) <= before
        assert "works" in check_device(device)
    (stored,) = stored_ecgs()
    assert stored.report.ecg.recording.duration_s > 3
    assert stored.report.ecg.recording.source.kind is SourceKind.DEVICE
