import csv
import io
import threading

import numpy as np
import pdfplumber
import pytest
from click.testing import CliRunner
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QCheckBox

from ecgcart.archive.store import open_archive
from ecgcart.archive.values import PACS, Action
from ecgcart.formats import files
from ecgcart.settings.hospital import DicomServer, HospitalSettings
from ecgcart.settings.printing import PrintOptions
from ecgcart.settings.store import Settings
from ecgcart.ui.cli.commands.review import command
from ecgcart.ui.review.chores.exporting import FORMATS, STUDY_TABLE
from ecgcart.ui.review.walk import Walk
from ecgcart.workflow.filing import Filing
from tests.ecgcart.hospital.conftest import patient_cart  # noqa: F401
from tests.ecgcart.hospital.servers import HOST, Server
from tests.ui.review.office import NAME, ids_of, report_of

LEADS = "I,II,V1,V2,V3,V4,V5,V6"


@pytest.fixture
def inbox(tmp_path):
    folder = tmp_path / "inbox"
    folder.mkdir()
    for number, scenario in enumerate(("normal", "rbbb"), 1):
        files.write(report_of(scenario, number).ecg, folder / f"{number}.scp")
    return folder


def bare_csv(path, scenario="normal"):
    np.savetxt(path, report_of(scenario).ecg.recording.samples_uv.T.round(), fmt="%d", delimiter=",")
    return path


def drop(physician, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    common = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(physician.screen, QDragEnterEvent(QPointF(9, 9), *common))
    QApplication.sendEvent(physician.screen, QDropEvent(QPointF(9, 9), *common))
    physician.settle()


def settle_file(physician, rate="500"):
    physician.type(rate)
    physician.press("Tab")
    physician.type("uV")
    physician.press("Tab")
    physician.enter(LEADS)


def test_an_import_stores_each_ecg_once_and_names_the_bad_file(start, inbox):
    bad = inbox / "bad.scp"
    bad.write_bytes((inbox / "1.scp").read_bytes()[:900])
    physician = start()
    physician.press("F5")
    physician.choose_path(inbox / "1.scp")
    assert physician.listed == ["TEST-001"]
    drop(physician, bad, inbox / "1.scp", inbox / "2.scp")
    physician.answer("Import")
    assert physician.dialog.text.text() == "1 stored, 1 already in the archive, 1 failed."
    assert physician.table_rows[0][:2] == ["Failed", "bad.scp"]
    assert physician.listed == ["TEST-001", "TEST-002"]


def test_an_import_can_be_cancelled(start, inbox, monkeypatch):
    begun, go_on, file = threading.Event(), threading.Event(), Filing.file

    def slowly(self, ecg):
        begun.set()
        go_on.wait(60)
        return file(self, ecg)

    monkeypatch.setattr(Filing, "file", slowly)
    physician = start()
    physician.listing.import_files([inbox])
    physician.wait(lambda: begun.is_set() and physician.dialog.bar.maximum() == 2)
    physician.dialog.buttons["Cancel"].click()
    go_on.set()
    physician.settle()
    assert physician.listed == ["TEST-001"]
    assert "1 not tried" in physician.listing.status.text()


def test_an_ambiguous_file_is_asked_about_and_never_guessed(start, tmp_path):
    physician = start()
    drop(physician, bare_csv(tmp_path / "a.csv"), bare_csv(tmp_path / "b.csv", "rbbb"))
    physician.answer("Import")
    questions = physician.dialog
    assert {name: line.text() for name, line in questions.lines.items()} == {"rate": "", "unit": "", "leads": ""}
    physician.press("Return")
    assert "is empty" in questions.problem.text()
    questions.findChild(QCheckBox).click()
    questions.lines["rate"].setFocus()
    settle_file(physician)
    recordings = [stored.report.ecg.recording for stored in physician.archive.each()]
    assert [(each.sample_rate_hz, ",".join(each.leads)) for each in recordings] == [(500, LEADS)] * 2


def test_a_skipped_file_is_named_in_the_summary(start, tmp_path):
    physician = start()
    drop(physician, bare_csv(tmp_path / "a.csv"))
    physician.answer("Import")
    physician.press("Esc")
    assert physician.table_rows[0][:2] == ["Failed", "a.csv"]
    assert physician.archive.count() == 0


def test_files_open_without_being_stored_until_one_is_confirmed(start, inbox):
    physician = start()
    drop(physician, inbox)
    physician.answer("Open without storing")
    assert (physician.patient_on_screen, physician.reading.header.status.text()) == ("TEST-001", "Not in the archive")
    physician.press("F8")
    assert (physician.patient_on_screen, physician.archive.count()) == ("TEST-002", 0)
    physician.enter("lvh")
    physician.confirm()
    (entry,) = physician.archive.search()
    assert entry.confirmation.reviewer == NAME
    assert "lvh" not in ids_of(physician.archive.load(entry.id, 1).report)
    assert "lvh" in ids_of(physician.archive.load(entry.id).report)


def test_opening_passes_a_bad_file_and_asks_about_an_ambiguous_one(start, tmp_path):
    (tmp_path / "bad.xml").write_text("<not-an-ecg/>")
    physician = start()
    drop(physician, tmp_path / "bad.xml", bare_csv(tmp_path / "a.csv"))
    physician.answer("Open without storing")
    assert "bad.xml" in physician.dialog.text
    physician.answer("Go on to the next")
    settle_file(physician)
    assert physician.report.analysis.measurements.heart_rate_bpm == report_of().analysis.measurements.heart_rate_bpm


def export(physician, chosen, place, *, anonymous=False, everything=False):
    physician.press(
        "F6", *["Down"] * FORMATS.index(chosen), "Tab", *["Down"] * everything, "Tab", *["Space"] * anonymous
    )
    physician.answer("Export…")
    physician.choose_path(place)
    if physician.dialog:
        assert physician.dialog.title.startswith(("Exported", "2 ECGs exported")), physician.dialog.text
        physician.press("Esc")


def text_of(pdf):
    with pdfplumber.open(io.BytesIO(pdf)) as document:
        return [page.extract_text() for page in document.pages]


@pytest.mark.parametrize("chosen", FORMATS[:-1], ids=lambda each: each.name)
def test_each_format_is_exported_with_and_without_identifiers(start, tmp_path, chosen):
    report = report_of()
    physician = start(report)
    for anonymous in (False, True):
        path = tmp_path / f"out{anonymous:d}{chosen.suffix}"
        export(physician, chosen, path, anonymous=anonymous)
        content = path.read_bytes()
        if chosen.printed:
            assert ("TEST-001" in text_of(content[content.index(b"%PDF") :])[0]) != anonymous
        else:
            again = files.read(path).recording
            assert np.abs(again.lead("V5") - report.ecg.recording.lead("V5")).max() <= 1
        if chosen.suffix != ".pdf":
            assert (b"TEST-001" in content) != anonymous


def test_an_exported_pdf_has_the_comparison_pages_unless_it_is_anonymous(start, tmp_path):
    settings = Settings(printing=PrintOptions(comparison_page=True))
    physician = start(report_of(hours=1), report_of("rbbb", hours=5), settings=settings)
    physician.press("End")
    for anonymous in (False, True):
        path = tmp_path / f"out{anonymous:d}.pdf"
        export(physician, FORMATS[0], path, anonymous=anonymous)
        assert any("side by side" in page for page in text_of(path.read_bytes())) != anonymous


def test_several_ecgs_go_to_a_folder_and_replace_nothing(start, tmp_path):
    physician = start(report_of("normal", 1, id="../A/B"), report_of("rbbb", 2))
    out = tmp_path / "out"
    out.mkdir()
    (out / "ecg.scp").write_text("someone's file")
    export(physician, FORMATS[1], out, everything=True)
    export(physician, FORMATS[1], out, everything=True, anonymous=True)
    named = ["ecg-A-B-20240310-130000.scp", "ecg-TEST-002-20240310-140000.scp"]
    assert sorted(path.name for path in out.iterdir()) == ["ecg-2.scp", "ecg-3.scp", *named, "ecg.scp"]
    assert (out / "ecg.scp").read_text() == "someone's file"


def test_the_study_table_holds_every_ecg_of_the_search(start, tmp_path):
    physician = start(report_of("normal", 1), report_of("rbbb", 2))
    export(physician, STUDY_TABLE, tmp_path / "study.csv", everything=True)
    with (tmp_path / "study.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["patient_id"], "rbbb" in row["statement_ids"]) for row in rows] == [
        ("TEST-001", False),
        ("TEST-002", True),
    ]


def test_several_ecgs_are_printed_in_one_go(start):
    physician = start(report_of("normal", 1), report_of("rbbb", 2), report_of("lvh", 3))
    physician.press("Shift+Down", "F9")
    pages = text_of(physician.dialog.preview.pdf)
    assert [("TEST-001" in page, "TEST-002" in page) for page in pages] == [(True, False), (False, True)]


def test_the_report_is_printed_as_it_is_on_screen(read):
    physician = read(report_of())
    physician.enter("lvh")
    physician.press("F9")
    (page,) = text_of(physician.dialog.preview.pdf)
    assert "Left ventricular hypertrophy" in page and "Unconfirmed" in page and "normal limits" not in page


def test_a_backup_made_from_the_menu_restores_from_the_menu(start, tmp_path):
    physician = start(report_of("normal", 1), report_of("rbbb", 2))
    physician.from_menu("Back up the archive…")
    physician.choose_path(tmp_path / "copy.sqlite")
    assert physician.listing.status.text().startswith("2 ECGs backed up")
    with open_archive(tmp_path / "new") as empty:
        other = start(on=empty)
        other.from_menu("Restore from a backup…")
        other.choose_path(tmp_path / "copy.sqlite")
        other.answer("Restore")
        assert other.listed == ["TEST-001", "TEST-002"]
        assert Action.RESTORED in [event.action for event in empty.audit_trail()]


def test_sending_needs_a_pacs(start):
    physician = start(report_of())
    physician.from_menu("Send to the PACS")
    assert "No PACS is set up" in physician.dialog.text
    assert physician.archive.outbox.state(PACS).waiting == 0


@pytest.fixture
def held_port(tmp_path):
    """It refuses connections until the test listens on it, and no other program can take it meanwhile."""
    with Server(tmp_path, "PACS") as server:
        yield server.address.port


@pytest.mark.filterwarnings(
    "ignore::pytest.PytestUnraisableExceptionWarning"
)  # pynetdicom leaves a refused socket open
def test_an_ecg_waits_in_the_outbox_while_the_pacs_is_down_and_goes_when_it_is_back(start, held_port):
    from pynetdicom import AE, AllStoragePresentationContexts, evt

    received = []
    address = (HOST, held_port)
    physician = start(report_of(), settings=Settings(hospital=HospitalSettings(pacs=DicomServer(*address, "PACS"))))
    physician.from_menu("Send to the PACS")
    physician.wait(lambda: physician.archive.outbox.state(PACS).error)
    physician.listing.refresh()
    physician.from_menu("Outbox…")
    assert physician.listing.outbox.text() == "PACS: 1 waiting, failing"
    assert "TEST-001" in physician.table_rows[0][1] and physician.table_rows[0][4]
    pacs = AE("PACS")
    pacs.supported_contexts = AllStoragePresentationContexts
    handlers = [(evt.EVT_C_STORE, lambda event: received.append(event.dataset.PatientID) or 0)]
    server = pacs.start_server(address, block=False, evt_handlers=handlers)
    try:
        physician.answer("Send now")
        physician.wait(lambda: physician.table_rows == [])
    finally:
        server.shutdown()
    assert set(received) == {"TEST-001"}


def test_what_the_command_line_says_holds_for_every_file_opened(start, tmp_path):
    physician = start()
    paths = [bare_csv(tmp_path / "a.csv"), bare_csv(tmp_path / "b.csv", "rbbb")]
    physician.reading.desk.begin(Walk.through_files(paths, {"rate_hz": 500, "unit": "uV", "leads": LEADS}))
    physician.settle()
    physician.press("F8")
    assert (physician.dialog, physician.reading.header.source.text()) == (None, "b.csv")


@pytest.mark.parametrize(
    ("flags", "advice"), [(["--central"], "No central archive"), (["--central", "--archive", "x"], "not both")]
)
def test_the_command_says_why_it_cannot_open_the_central_archive(flags, advice):
    result = CliRunner().invoke(command, flags)
    assert result.exit_code and advice in f"{result.output}{result.exception}"
