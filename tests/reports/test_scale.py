"""What a ruler would find on the paper."""

from collections import Counter
from dataclasses import astuple, replace

import numpy as np
import pytest

from ecgcart.leads import CABRERA, STANDARD
from ecgcart.settings.printing import Grid, Layout, Paper
from tests.reports.samples import collisions, printed, sample, with_recording, with_statements

UNFILTERED = {"baseline_filter": False, "mains_filter": False}


def place_in(signal_uv, trace):
    """Where in a signal a trace was cut from, at what gain, and how far from it the trace strays in mm."""
    drawn = -(trace.y - trace.y.mean())
    windows = np.lib.stride_tricks.sliding_window_view(np.diff(signal_uv.astype(float)), len(drawn) - 1)
    first = int((windows @ np.diff(drawn) / np.linalg.norm(windows, axis=1)).argmax())
    cut_mv = (signal_uv[first : first + len(drawn)] - signal_uv[first : first + len(drawn)].mean()) / 1000
    gain = drawn @ cut_mv / (cut_mv @ cut_mv)
    return first, gain, np.abs(drawn - gain * cut_mv).max()


def measured(pages, report):
    """For each label on the pages: the lead, whether it is an average beat, its start, length, speed and gain."""
    recording, found = report.ecg.recording, []
    for page in pages:
        labels = [text for text in page.texts if text.text.replace("−", "-") in (*STANDARD, "-aVR")]
        assert len({id(page.trace_under(label)) for label in labels}) == len(labels) == len(page.traces)
        for label in labels:
            lead, trace = label.text.replace("−", "-"), page.trace_under(label)
            averaged = trace.x[-1] - trace.x[0] < 55
            source, rate_hz = (report.analysis.average, 500) if averaged else (recording, recording.sample_rate_hz)
            first, gain, stray_mm = place_in(source.lead(lead), trace)
            assert stray_mm < 0.02, f"the trace under {lead} is not its signal"
            length_s = (len(trace.x) - 1) / rate_hz
            found.append((lead, averaged, first / rate_hz, length_s, (trace.x[-1] - trace.x[0]) / length_s, gain))
    return found


@pytest.mark.parametrize("paper", Paper)
@pytest.mark.parametrize("gain", [5, 10, 20])
@pytest.mark.parametrize("speed", [25, 50])
@pytest.mark.parametrize("layout", Layout)
def test_each_lead_stands_under_its_label_at_true_scale(layout, speed, gain, paper):
    report = sample(rate_hz=125)
    options = {"layout": layout, "speed_mm_per_s": speed, "gain_mm_per_mv": gain, "paper": paper}
    pages = printed(report, grid=Grid.NONE, **options, **UNFILTERED)
    found = measured(pages, report)
    for *_, speed_found, gain_found in found:
        assert (speed_found, gain_found) == pytest.approx((speed, gain), rel=0.002)
    lines = speed // 25
    expected = Counter(CABRERA if layout is Layout.CABRERA else STANDARD) + Counter({"II": lines})
    expected += expected if layout is Layout.BOTH else Counter()
    expected = {Layout.RHYTHM: {"II": lines}, Layout.TWELVE_BY_ONE: dict.fromkeys(STANDARD, lines)}.get(
        layout, expected
    )
    assert Counter(lead for lead, *_ in found) == expected
    assert collisions(pages) == []
    for page in pages:
        assert (page.width, page.height) == pytest.approx((297, 210) if paper is Paper.A4 else (279.4, 215.9), abs=0.01)
        assert [np.ptp(pulse.y) for pulse in page.pulses] == pytest.approx([gain] * len(page.pulses), abs=0.01)
        assert page.pulses
        assert f"{speed} mm/s · {gain} mm/mV" in page.text


@pytest.mark.parametrize("speed", [25, 50])
def test_the_american_format_has_four_consecutive_columns(speed):
    found = measured(printed(sample(), layout=Layout.AMERICAN, speed_mm_per_s=speed, **UNFILTERED), sample())
    columns = {lead: (start_s, length_s) for lead, _, start_s, length_s, *_ in found if length_s < 3}
    for at, lead in enumerate(STANDARD):
        assert columns[lead] == pytest.approx((at // 3 * 2.4, 2.4), abs=0.005)


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({}, STANDARD),
        ({"layout": Layout.CABRERA}, CABRERA),
        ({"layout": Layout.TWELVE_BY_ONE, "cabrera_order": True}, CABRERA),
    ],
)
def test_lead_order(options, order):
    assert tuple(lead for lead, *_ in measured(printed(sample(), **options, **UNFILTERED), sample()))[:12] == order


@pytest.mark.parametrize("layout", [Layout.STANDARD, Layout.CABRERA])
@pytest.mark.parametrize("speed", [25, 50])
def test_ticks_stand_at_the_measured_limits(layout, speed):
    report = sample()
    page = printed(report, layout=layout, speed_mm_per_s=speed, grid=Grid.NONE)[0]
    ticks = [path for path in page.paths if len(path.x) == 2 and path.x[0] == path.x[1]]
    beats = page.traces[:12]
    first, *_ = place_in(report.analysis.average.lead("V6"), beats[-1])
    assert len(ticks) == 60
    for beat in beats:
        own = [tick for tick in ticks if beat.x[0] <= tick.x[0] <= beat.x[-1] and abs(tick.y.mean() - beat.y[0]) < 8]
        times_ms = [2 * first + (tick.x[0] - beat.x[0]) / speed * 1000 for tick in own]
        assert times_ms == pytest.approx(sorted(astuple(report.analysis.limits)), abs=0.5)


def test_ticks_can_be_turned_off():
    page = printed(sample(), ticks=False, grid=Grid.NONE)[0]
    assert not [path for path in page.paths if len(path.x) == 2 and path.x[0] == path.x[1]]


def test_half_gain_chest_leads_have_a_stepped_pulse_and_say_so():
    pages = printed(sample(), layout=Layout.AMERICAN, half_gain_chest=True, **UNFILTERED)
    for lead, *_, gain in measured(pages, sample()):
        assert gain == pytest.approx(5 if lead.startswith("V") else 10, rel=0.002)
    pulse = pages[0].pulses[0]
    assert sorted(set(np.round(pulse.y.max() - pulse.y, 2))) == [0, 5, 10]
    assert "chest leads 5 mm/mV" in pages[0].text


@pytest.mark.parametrize("grid", [Grid.COLOUR, Grid.GREY])
def test_the_grid_has_a_line_every_millimetre_and_a_heavy_one_every_five(grid):
    page = printed(sample(), grid=grid)[0]
    upright = [path for path in page.paths if len(path.x) == 2 and np.ptp(path.y) > 100]
    heavy = min(path.colour for path in upright)
    assert np.diff(sorted(path.x[0] for path in upright)) == pytest.approx(1, abs=0.002)
    assert np.diff([path.x[0] for path in upright if path.colour == heavy]) == pytest.approx(5, abs=0.002)
    assert (len(set(heavy)) == 1) == (grid is Grid.GREY)


def test_plus_signs_stand_under_the_averaged_beats_only():
    report = sample("bigeminy")
    page = printed(report, beat_marks=True)[0]
    strip = page.traces[-1]
    marks = [text for text in page.texts if text.text == "+"]
    averaged_s = [beat.time_s for beat in report.analysis.beats if beat.averaged]
    assert 0 < len(averaged_s) < len(report.analysis.beats)
    assert [((mark.left + mark.right) / 2 - strip.x[0]) / 25 for mark in marks] == pytest.approx(averaged_s, abs=0.01)
    assert all(mark.top > strip.y.max() for mark in marks)


@pytest.mark.parametrize("layout", [Layout.STANDARD, Layout.RHYTHM])
def test_pacing_spikes_are_marked_at_their_times(layout):
    report = sample("sequential-pacing", rate_hz=4000)
    page = printed(report, layout=layout)[0]
    marks = [path for path in page.paths if path.filled and len(path.x) in (3, 4) and np.ptp(path.x) < 2]
    spikes_s = [spike.time_s for spike in report.analysis.spikes]
    assert len(spikes_s) > 20
    assert [(mark.x[0] - page.traces[-1].x[0]) / 25 for mark in marks] == pytest.approx(spikes_s, abs=0.003)
    assert "pacing spike" in page.text


def test_a_fast_recording_keeps_its_narrowest_peak():
    report = sample("sequential-pacing", rate_hz=4000)
    strip = printed(report, layout=Layout.RHYTHM, **UNFILTERED)[0].traces[0]
    assert np.ptp(strip.y) == pytest.approx(np.ptp(report.ecg.recording.lead("II")) / 100, abs=0.02)
    assert len(strip.x) <= 10_000


def test_a_long_rhythm_recording_is_printed_whole_and_in_order():
    report = sample(duration_s=95, rate_hz=125)
    pages = printed(report, layout=Layout.RHYTHM, rhythm_leads=("V1", "II", "V5"), **UNFILTERED)
    found = measured(pages, report)
    assert len(pages) > 2
    assert [(lead, start_s) for lead, _, start_s, *_ in found] == [
        (lead, start_s) for start_s in range(0, 95, 10) for lead in ("V1", "II", "V5")
    ]
    assert found[-1][3] == pytest.approx(5, abs=0.01)
    assert "1:30" in pages[-1].text
    assert collisions(pages) == []


def test_print_filters_change_the_strips_only_and_are_named():
    report = sample("hum", rate_hz=500)
    plain, smooth = printed(report, **UNFILTERED)[0], printed(report, low_pass_hz=40)[0]
    assert np.median(np.abs(np.diff(smooth.traces[-1].y))) < np.median(np.abs(np.diff(plain.traces[-1].y))) / 5
    assert np.diff(smooth.traces[0].y) == pytest.approx(np.diff(plain.traces[0].y), abs=0.011)
    assert "–40 Hz, mains 50 Hz" in smooth.text
    assert "none added" in plain.text


@pytest.mark.parametrize("layout", Layout)
def test_a_5_mv_qrs_is_neither_clipped_nor_overlapped(layout):
    report = sample("lvh", rate_hz=125, scale=2)
    assert np.abs(report.ecg.recording.samples_uv).max() > 5000
    pages = printed(report, layout=layout, **UNFILTERED)
    assert [gain for *_, gain in measured(pages, report)] == pytest.approx(
        [10] * sum(len(p.traces) for p in pages), 0.002
    )
    assert collisions(pages) == []


def test_twelve_leads_stay_together_when_the_statements_leave_them_no_room():
    report = with_statements(sample("lvh", rate_hz=125), *(f"Finding {at}" for at in range(15)))
    pages = printed(report, layout=Layout.AMERICAN, **UNFILTERED)
    assert [sorted(lead for lead, *_ in measured([page], report)) for page in pages] == [["II"], sorted(STANDARD)]
    assert "Traces continue on the next page" in pages[0].text


def test_a_row_taller_than_the_page_has_its_gain_reduced_and_says_so():
    report = sample("lvh", rate_hz=125, scale=2)
    pages = printed(report, gain_mm_per_mv=20, **UNFILTERED)
    gains = {lead: round(gain) for lead, averaged, *_, gain in measured(pages, report) if averaged}
    assert (gains["I"], gains["V5"]) == (20, 10)
    assert any("V5 10 mm/mV" in page.text and "Gain reduced" in page.text for page in pages)
    assert collisions(pages) == []


def test_a_trace_that_no_gain_can_hold_is_cut_and_says_so():
    samples_uv = sample().ecg.recording.samples_uv.copy()
    samples_uv[1, 1000:1010] = 400_000
    pages = printed(with_recording(sample(), samples_uv=samples_uv), layout=Layout.RHYTHM)
    assert any("Off scale" in page.text for page in pages)
    assert collisions(pages) == []


def test_beats_too_long_for_six_in_a_row_go_four_in_a_row():
    report = sample("long-qt")
    report = replace(report, analysis=replace(report.analysis, limits=replace(report.analysis.limits, p_onset_ms=80)))
    pages = printed(report, speed_mm_per_s=50)
    assert len({round(beat.x[0]) for beat in pages[0].traces[:12]}) == 4
    assert collisions(pages) == []
