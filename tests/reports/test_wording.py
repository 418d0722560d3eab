"""What a report says, and that it all fits."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgcart import EcgError, Patient, compare
from ecgcart.analysis.values import Measurements
from ecgcart.ecg import ForeignReading, Visit
from ecgcart.interpretation.values import Summary
from ecgcart.patient import ClinicalClass, Drug
from ecgcart.recording import Bandwidth, Source, SourceKind
from ecgcart.report import DISCLAIMER, Confirmation
from ecgcart.reports import captions, fonts
from ecgcart.reports.pdf import render_pdf
from ecgcart.settings.printing import Layout, Paper, PrintOptions
from ecgcart.version import VERSION
from tests.reports.paper import read_pages
from tests.reports.samples import (
    PATIENT,
    TAKEN,
    collisions,
    printed,
    sample,
    with_ecg,
    with_recording,
    with_statements,
    words,
)

EVERY_PAGE = {"matrix_page": True, "vector_page": True, "rr_page": True, "comparison_page": True}
REASONS = ("Q in II, III, aVF (42 ms, 0.31 mV in III)", "R′ ≥ R, ST ≤ −100 µV, axis −45°, QT/√RR × 2")


def named(name):
    return with_ecg(sample(), patient=replace(PATIENT, family_name=name, given_name=None))


def test_every_page_says_who_when_how_and_which_page():
    pages = words(sample(), [sample("rbbb")], layout=Layout.TWELVE_BY_ONE, **EVERY_PAGE)
    assert len(pages) >= 6
    for number, text in enumerate(pages, 1):
        for part in ("Synthetic, Patient A", "TEST-001", "2026-03-14 09:26:53 UTC", "mm/s", "10 mm/mV", "Filters"):
            assert part in text
        assert f"ecgcart {VERSION}" in text
        assert f"Page {number} of {len(pages)}" in text
        assert "Unconfirmed" in text
    assert " ".join(pages).count(DISCLAIMER) == 1


def test_a_confirmed_report_names_its_reviewer_on_every_page():
    report = replace(sample(), confirmation=Confirmation("Reviewer One", TAKEN + timedelta(hours=1)))
    for text in words(report, matrix_page=True):
        assert "Confirmed by Reviewer One, 2026-03-14 10:26:53 UTC" in text
        assert "nconfirmed" not in text


def test_an_emulated_ecg_is_marked_on_every_page():
    report = with_recording(sample(), source=Source(SourceKind.EMULATOR, "Synthetic patient"))
    assert all("EMULATED" in text for text in words(report, rr_page=True))
    assert "EMULATED" not in words(sample())[0]


def test_the_patient_the_measurements_and_the_bandwidth_are_printed():
    patient = replace(PATIENT, classes=(ClinicalClass.VALVE_DISEASE,), drugs=(Drug.DIGITALIS,), systolic_mmhg=150)
    report = with_recording(
        with_ecg(sample(), patient=patient, visit=Visit("Technician One")), bandwidth=Bandwidth(0.05, 150)
    )
    text, measured = words(report)[0], report.analysis.measurements
    for part in ("Born 1960-05-17", "65 years", "Female", "valve disease", "digitalis", "150/– mmHg", "Technician One"):
        assert part in text
    assert (
        f"PR {measured.pr_ms} ms QRS {measured.qrs_ms} ms QT {measured.qt_ms} ms QTc Hodges {measured.qtc_ms}" in text
    )
    assert "Recorded: 0.05–150 Hz" in text


def test_an_emergency_ecg_says_what_is_not_known():
    text = words(with_recording(with_ecg(sample(), patient=Patient()), acquired_at=None))[0]
    for part in ("No name entered", "No ID", "Age not given", "Time not recorded", "bandwidth not known"):
        assert part in text


def test_a_report_from_an_older_version_names_both_versions():
    assert f"Analysed by ecgcart 0.1, printed by {VERSION}" in words(replace(sample(), program_version="0.1"))[0]


def test_reasons_stand_beside_their_statement_and_can_be_turned_off():
    report = with_statements(sample(), "A finding", reasons=REASONS)
    texts = {text.text: text for text in printed(report)[0].texts}
    statement, reason = texts["A finding"], texts["; ".join(REASONS)]
    assert reason.left > statement.right
    assert reason.bottom == pytest.approx(statement.bottom, abs=0.5)
    assert "42 ms" not in words(report, reasons=False)[0]


@pytest.mark.parametrize("interpretation", [True, False])
def test_critical_values_stand_first_and_are_never_left_out(interpretation):
    report = with_statements(sample(), "A grave finding", critical="Acute infarction")
    texts = printed(with_ecg(report, warnings=("An odd file.",)), interpretation=interpretation)[0].texts
    top_of = {" ".join(text.text.split()): text.top for text in texts}
    assert top_of["CRITICAL VALUE: Acute infarction"] < min(top_of["Heart rate"], top_of["A grave finding"])
    assert "Warning: An odd file." in top_of


def test_the_interpretation_can_be_left_out():
    text = words(with_statements(sample(), "A finding"), interpretation=False)[0]
    assert "A finding" not in text
    assert "Normal ECG" not in text
    assert "not printed" in text


def test_another_carts_reading_stands_beside_ours():
    foreign = ForeignReading("Cart B", Measurements(heart_rate_bpm=177), ("THEIR FINDING",))
    pages = printed(with_ecg(with_statements(sample(), "Our finding"), foreign=foreign))
    texts = {text.text: text for text in pages[0].texts}
    assert texts["THEIR FINDING"].left > texts["Our finding"].right
    assert texts["177"].bottom == pytest.approx(texts["Heart rate"].bottom, abs=0.2)
    assert "Other cart: Cart B" in texts


def test_minnesota_codes_are_optional():
    report = replace(sample(), interpretation=replace(sample().interpretation, minnesota=("1-2-4 F", "7-3")))
    assert "Minnesota codes: 1-2-4 F, 7-3" in words(report, minnesota=True)[0]
    assert "Minnesota" not in words(report)[0]


def test_comparison_statements_are_printed():
    report = replace(sample("lbbb"), comparison=compare(sample(), sample("lbbb")))
    text = words(report)[0]
    assert all(statement.text in text for statement in report.comparison.statements)


@pytest.mark.parametrize("paper", Paper)
@pytest.mark.parametrize("count", [15, 60])
def test_a_crowded_report_loses_nothing_and_overlaps_nothing(paper, count):
    texts = [f"Finding number {at} with a wording that is as long as any in the catalogue" for at in range(count)]
    report = with_statements(
        sample("lvh", rate_hz=125), *texts, reasons=REASONS, summary=Summary.ABNORMAL, critical="Grave"
    )
    patient = replace(PATIENT, id="TEST-" + "0" * 60, family_name="Synthetic-" * 9, given_name="Patient A " * 6)
    foreign = ForeignReading(
        "Cart B", Measurements(1, 2, 3, 4, 5, 6, -179, -179, -179), ("THEIR LONG FINDING " * 4,) * 8
    )
    report = with_ecg(report, patient=patient, foreign=foreign, visit=Visit(*["Somewhere far " * 6] * 5))
    report = replace(report, confirmation=Confirmation("Reviewer One " * 8, TAKEN))
    pages = printed(report, [report], paper=paper, layout=Layout.AMERICAN, **EVERY_PAGE)
    text = " ".join(page.text for page in pages)
    assert [collision for collision in collisions(pages) if collision != "two traces cross"] == []
    assert all(f"Finding number {at} " in text for at in range(count))
    assert patient.name.replace(" ", "") in "".join(one.text for one in pages[0].texts if one.left < 30).replace(
        " ", ""
    )
    assert sum(len(page.traces) for page in pages) >= 13


@pytest.mark.parametrize(
    "name", ["Ångström-Łukasiewicz Nguyễn", "Δοκιμή Συνθετική", "Тестова Їжак Ђорђе", "<b>&amp; (\\) %s {0}"]
)
def test_names_print_as_they_are_written(name):
    text = words(named(name))[0]
    assert name in text
    assert "font is missing" not in text


def test_separate_accents_are_composed_and_control_characters_are_spaces():
    assert "Zoë A B" in words(named("Zoe\u0308\nA\x00B"))[0]


def test_right_to_left_names_are_drawn_from_the_right_with_joined_letters():
    assert [run for _, run in fonts.runs("אבג", False)] == ["גבא"]
    assert [run for _, run in fonts.runs("بيت", False)] == ["\ufe96\ufef4\ufe91"]


@pytest.mark.parametrize("name", ["試験", "परीक्षण", "\U0010fffd", "\ud800"])
def test_another_script_is_printed_or_said_to_be_missing(name):
    text = words(named(name))[0]
    assert (name in text) != ("font is missing" in text)


@settings(max_examples=10)
@given(st.text(max_size=400))
def test_any_text_stays_inside_the_page(text):
    report = with_ecg(with_statements(sample(), text, reasons=(text,)), patient=Patient(text, text), warnings=(text,))
    page = read_pages(render_pdf([report], PrintOptions()), paths=False)[0]
    assert "Page 1 of" in page.text
    assert not [collision for collision in page.collisions() if "margin" in collision]


def test_an_endless_name_is_shortened_visibly():
    assert "…" in words(named("Synthetic " * 500))[0]


def test_several_reports_each_have_their_own_pages_and_disclaimer():
    pages = read_pages(render_pdf([named("First"), named("Second")], PrintOptions(matrix_page=True)), paths=False)
    assert [page.texts[0].text for page in pages] == ["First", "First", "Second", "Second"]
    assert ["Page 1 of 2" in page.text and DISCLAIMER in page.text for page in pages] == [True, False] * 2


def test_threads_may_print_at_once():
    names = ["Ωμέγα", "Жук", "Plain", "Åå"]
    with ThreadPoolExecutor(4) as pool:
        pdfs = list(pool.map(lambda report: render_pdf([report], PrintOptions()), [named(name) for name in names]))
    assert [read_pages(pdf, paths=False)[0].texts[0].text for pdf in pdfs] == names


def test_viewers_are_told_not_to_fit_the_page():
    assert b"/PrintScaling /None" in render_pdf([sample()], PrintOptions())


def test_nothing_to_print_is_said_plainly():
    with pytest.raises(EcgError, match="no ECG to print"):
        render_pdf([], PrintOptions())


@pytest.mark.parametrize("leads", [(), ("II", "II"), ("I", "II", "V1", "V5")])
def test_impossible_rhythm_leads_are_refused(leads):
    with pytest.raises(EcgError, match="one to 3 different leads"):
        PrintOptions(rhythm_leads=leads)


def test_a_time_keeps_its_own_zone():
    assert captions.moment(datetime(2026, 1, 2, 3, 4, 5)) == "2026-01-02 03:04:05"
    assert captions.moment(datetime(2026, 1, 2)) == "2026-01-02"
    assert captions.moment(TAKEN.astimezone(timezone(-timedelta(hours=3.5)))) == "2026-03-14 05:56:53 UTC−03:30"
