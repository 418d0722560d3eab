from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QApplication

from ecgcart import leads
from ecgcart.recording import LeadOff
from ecgcart.reports.layouts import CellKind
from ecgcart.settings.printing import Layout, PrintOptions
from ecgcart.settings.review import ReviewSettings
from ecgcart.settings.store import Settings, load_settings
from ecgcart.ui.review.viewer.sheet import Ink
from ecgcart.ui.review.viewer.tabs import Tab
from ecgcart.workflow.filing import read_safely
from tests.ui.review.office import report_of


def showing(**options):
    return Settings(review=ReviewSettings(display=PrintOptions(**{"layout": Layout.AMERICAN} | options)))


def colours_near(physician, point, reach=2):
    image, at = physician.view.paper.viewport().grab().toImage(), point.toPoint()
    steps = range(-reach, reach + 1)
    return [image.pixelColor(at + QPoint(right, down)) for right in steps for down in steps]


def has_trace_at(physician, point):
    return min(colour.lightness() for colour in colours_near(physician, point)) < 120


def altered(report, **recording):
    return read_safely(replace(report.ecg, recording=replace(report.ecg.recording, **recording)), report.options)


def test_each_layout_draws_each_leads_own_signal_under_its_label(read):
    physician = read(report_of("lvh"), settings=showing(baseline_filter=False, mains_filter=False))
    recording, average = physician.report.ecg.recording, physician.report.analysis.average
    seen = set()
    for _ in Layout:
        seen.add(physician.reading.display.options.layout)
        for row, curve in physician.view.paper.sheet.curves():
            cell, frame = curve.trace.cell, physician.view.paper.frame
            signal_uv = (average if cell.kind is CellKind.AVERAGE else recording).lead(curve.label.replace("−", "-"))
            signal_uv = signal_uv[int(np.ceil(cell.start_s * 500 - 1e-6)) :][: len(curve.trace.y_mm)]
            assert np.ptp(curve.trace.y_mm - signal_uv / 100) < 0.01
            peak = int(np.abs(curve.trace.y_mm).argmax())
            tip = QPointF(frame.x(curve.trace.x_mm[peak]), frame.y(row, curve.trace.y_mm[peak]))
            if row in frame.rows(beyond=0) and tip.y() < frame.size.height() - 3:
                assert has_trace_at(physician, tip), curve.label
        physician.press("F3")
    assert seen == set(Layout)


def test_speed_gain_and_filter_change_the_traces_and_never_the_report(read):
    physician = read(report_of())
    report, height_mm = physician.report, np.ptp(physician.view.paper.sheet.rows[0].curves[0].trace.y_mm)
    physician.press("F4", "F5")
    assert np.ptp(physician.view.paper.sheet.rows[0].curves[0].trace.y_mm) == pytest.approx(2 * height_mm, rel=0.01)
    physician.press("F6", "F6", "F6")
    assert np.ptp(physician.view.paper.sheet.rows[0].curves[0].trace.y_mm) < 1.99 * height_mm
    assert physician.view.foot.caption.text().startswith("50 mm/s  ·  20 mm/mV  ·  0.5–25 Hz")
    assert physician.report is report
    assert load_settings()[0].review.display.low_pass_hz == 25


def test_calipers_read_time_rate_and_amplitude_at_any_zoom(read):
    physician = read(report_of())
    paper = physician.view.paper
    start, end = physician.point_on("II", CellKind.RHYTHM, 2.0), physician.point_on("II", CellKind.RHYTHM, 3.0, 500)
    physician.drag(paper.viewport(), start, end)
    assert paper.calipers.span_s == pytest.approx(1.0, abs=0.012)
    milliseconds, rate, millivolts = paper.calipers.reading.split("  ·  ")
    assert int(milliseconds.removesuffix(" ms")) == pytest.approx(1000, abs=12)
    assert int(rate.removesuffix("/min")) == pytest.approx(60, abs=1)
    assert float(millivolts.removesuffix(" mV")) == pytest.approx(0.5, abs=0.03)
    reading = paper.calipers.reading
    physician.press("Ctrl++", "Ctrl++", "Ctrl++", "F6")
    assert paper.calipers.reading == reading
    second = paper.frame.tip(paper.calipers, paper.calipers.second)
    physician.drag(paper.viewport(), second, second + QPointF(5 * paper.frame.px_per_mm, 0))
    assert paper.calipers.span_s == pytest.approx(1.2, abs=0.02)
    physician.press("Esc")
    assert paper.calipers is None and physician.reading.isVisible()


def test_calipers_use_the_gain_of_their_own_lead(read):
    physician = read(report_of(), settings=showing(half_gain_chest=True))
    start, end = physician.point_on("V2", CellKind.STRIP, 5.5), physician.point_on("V2", CellKind.STRIP, 5.6, 2000)
    physician.drag(physician.view.paper.viewport(), start, end)
    assert (start.y() - end.y()) / physician.view.paper.frame.px_per_mm == pytest.approx(10)
    calipers = physician.view.paper.calipers
    assert calipers.second.level_uv - calipers.first.level_uv == pytest.approx(2000, abs=70)


def test_calipers_do_not_measure_from_one_average_beat_into_another(read):
    physician = read(report_of(), settings=showing(layout=Layout.STANDARD))
    onset_s = physician.report.analysis.limits.qrs_onset_ms / 1000
    start, end = (physician.point_on(lead, CellKind.AVERAGE, onset_s) for lead in ("I", "III"))
    physician.drag(physician.view.paper.viewport(), start, end)
    calipers = physician.view.paper.calipers
    assert calipers.second.time_s == calipers.curve.trace.cell.end_s
    assert "/min" not in calipers.reading


def test_calipers_march_and_step_by_keyboard(read):
    physician = read(report_of())
    paper, beats_s = physician.view.paper, [beat.time_s for beat in physician.report.analysis.beats]
    physician.press("F7")
    span_s = paper.calipers.span_s
    assert span_s == pytest.approx(beats_s[1] - beats_s[0])
    physician.press("Ctrl+Right", "Shift+Right", "Left", "F7")
    calipers = paper.calipers
    assert (calipers.first.time_s, calipers.span_s) == pytest.approx((beats_s[1] - 0.004, span_s + 0.004))
    marks_s = calipers.march_s(calipers.row, calipers.curve)
    assert np.diff(marks_s) == pytest.approx(calipers.span_s)
    assert marks_s[0] < calipers.span_s and marks_s[-1] > 10 - calipers.span_s
    below = physician.point_on("II", CellKind.RHYTHM, marks_s[-2], -500)
    assert any(colour.blue() > colour.red() + 40 for colour in colours_near(physician, below))


def test_the_wheel_zooms_about_the_pointer_and_the_right_button_pans(read):
    physician = read(report_of())
    paper, point = physician.view.paper, physician.point_on("V2", CellKind.STRIP, 6.0)
    fitted = paper.frame.px_per_mm
    keys, phase = Qt.KeyboardModifier.ControlModifier, Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(point, point, QPoint(), QPoint(0, 480), Qt.MouseButton.NoButton, keys, phase, False)
    QApplication.sendEvent(paper.viewport(), wheel)
    physician.settle()
    assert paper.frame.px_per_mm == pytest.approx(fitted * 1.25**4, rel=0.03)
    zoomed = physician.point_on("V2", CellKind.STRIP, 6.0)
    assert (zoomed - point).manhattanLength() < 4
    physician.drag(paper.viewport(), QPoint(300, 200), QPoint(340, 230), Qt.MouseButton.RightButton)
    assert physician.point_on("V2", CellKind.STRIP, 6.0) - zoomed == QPointF(40, 30)
    physician.press("Ctrl+0")
    assert paper.frame.px_per_mm == fitted


def test_a_selected_statement_lights_up_its_leads_and_waves_and_no_others(read):
    physician = read(report_of("rbbb"), settings=showing(layout=Layout.STANDARD))
    limits = physician.report.analysis.limits

    def is_lit(lead, time_ms):
        colours = colours_near(physician, physician.point_on(lead, CellKind.AVERAGE, time_ms / 1000), 3)
        return any(colour.blue() <= QColor(Ink.HIGHLIGHT).blue() and colour.red() > 230 for colour in colours)

    in_qrs_ms = (limits.qrs_onset_ms + limits.qrs_end_ms) / 2
    assert not is_lit("V1", in_qrs_ms)
    physician.select_statement("rbbb")
    behind = physician.reading.sidebar.statements.selected.statement.leads
    assert {lead for lead in leads.STANDARD if is_lit(lead, in_qrs_ms)} == set(behind) != set(leads.STANDARD)
    assert not is_lit("V1", limits.t_end_ms)


def test_the_matrix_and_the_plots_show_the_analysis(read):
    physician = read(report_of("bigeminy"))
    analysis = physician.report.analysis
    physician.press("Ctrl+4")
    table = physician.view.table
    row = next(row for row in range(table.rowCount()) if table.verticalHeaderItem(row).text().startswith("R ampl"))
    assert (table.horizontalHeaderItem(10).text(), table.item(row, 10).text()) == ("V5", str(analysis.leads["V5"].r_uv))
    physician.press("F2")
    frontal = analysis.vectorcardiogram.planes[0]
    assert f"{frontal.maximal_qrs.magnitude_uv} µV" in physician.view.figures[frontal.plane].text()
    physician.press("F2")
    plotted_ms = physician.view.tachogram.listDataItems()[0].getData()[1]
    assert plotted_ms[1:] == pytest.approx([beat.rr_ms for beat in analysis.beats[1:]])


def test_a_patients_ecgs_are_compared_side_by_side_overlaid_and_as_trends(start):
    scenarios = ("normal", "sinus-tachycardia", "rbbb")
    reports = [report_of(scenario, 1, hours=24 * day) for day, scenario in enumerate(scenarios)]
    physician = start(*reports, report_of("lbbb", 2, hours=-5))
    physician.press("End", "Return", "Ctrl+3")
    view = physician.view

    def days_drawn():
        return [curve.report.ecg.recording.acquired_at.day for curve in view.paper.sheet.rows[0].curves]

    assert (view.other.count(), days_drawn()) == (2, [11, 11, 12, 12])
    assert "Sinus tachycardia" in view.reading.text()
    view.other.setFocus()
    physician.press("Up")
    assert days_drawn() == [10, 10, 12, 12]
    physician.press("F3")
    lead_i = view.paper.sheet.rows[0].curves[:3]
    assert days_drawn()[:3] == [11, 10, 12]
    onsets_mm = [curve.trace.cell.x_mm(curve.report.analysis.limits.qrs_onset_ms / 1000) for curve in lead_i]
    assert np.ptp(onsets_mm) < 1
    physician.press("F3")
    rates = view.trends.plots[0].listDataItems()[0].getData()[1]
    assert list(rates) == [report.analysis.measurements.heart_rate_bpm for report in reports]


def test_the_next_patient_never_shows_the_last_ones_comparison_or_calipers(start):
    physician = start(report_of("normal", 1), report_of("rbbb", 1, hours=5), report_of("lvh", 2, hours=9))
    physician.press("Down", "Return", "F7", "Ctrl+3", "F8")
    assert (physician.reading.viewer.tab, physician.view.paper.calipers) == (Tab.ECG, None)
    physician.press("Ctrl+3")
    assert physician.view.paper.sheet.rows == ()
    assert "no other ECG" in physician.view.paper.sheet.instead


def test_a_long_recording_can_be_followed_to_its_end(read):
    physician = read(report_of(duration_s=40))
    assert physician.view.time_bar.isVisible()
    physician.press(*["Ctrl+PgDown"] * 4)
    strip = physician.view.paper.sheet.rows[-1].curves[0].trace.cell
    assert (strip.start_s, strip.end_s) == (30, 40)


def test_a_lead_that_was_off_is_a_named_blank_and_not_a_line(read):
    physician = read(altered(report_of(), lead_off=(LeadOff("V2", 0, 10),)))
    trace = next(curve.trace for _, curve in physician.view.paper.sheet.curves() if curve.label == "V2")
    assert np.isnan(trace.y_mm).all()
    assert [blank.cause for blank in trace.blanks] == ["lead off"]


ODD = {
    "no beats": lambda report: altered(report, samples_uv=np.zeros((8, 5000))),
    "no signal": lambda report: altered(report, samples_uv=np.full((8, 5000), np.nan)),
    "one lead": lambda report: altered(report, leads=("V5",), samples_uv=report.ecg.recording.samples_uv[6:7]),
    "one second": lambda report: altered(report, samples_uv=report.ecg.recording.samples_uv[:, :500]),
    "off scale": lambda report: altered(report, samples_uv=report.ecg.recording.samples_uv * 300),
}


@pytest.mark.parametrize("kind", ODD)
def test_every_view_copes_with_an_odd_ecg(start, kind):
    physician = start(report_of("normal", 1), ODD[kind](report_of("normal", 1, hours=9)))
    physician.press("F2", "Return")
    visited = []
    for layouts in (6, 3, 3, 0, 0, 0, 0):
        visited.append(physician.reading.viewer.tab)
        for _ in range(layouts):
            physician.press("F3", "F7", "Right", "Down")
            physician.window.grab()
        physician.window.grab()
        physician.press("F2")
    assert visited == list(Tab)
    assert physician.dialog is None
    assert physician.window.size().toTuple() == (1280, 720)
