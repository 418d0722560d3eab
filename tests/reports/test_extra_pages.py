"""The matrix, the vectorcardiogram, the RR plots and the comparison pages."""

import re
from dataclasses import fields, replace
from datetime import timedelta

import numpy as np
import pytest

from ecgcart.analysis.values import LeadMeasurements
from ecgcart.analysis.vectors.vectorcardiogram import loops
from ecgcart.leads import STANDARD
from ecgcart.reports.charts import Axis
from ecgcart.reports.pen import BLUE
from ecgcart.reports.tables import MATRIX_ROWS
from ecgcart.settings.printing import Grid
from tests.reports.paper import BLACK
from tests.reports.samples import TAKEN, collisions, printed, sample, with_recording, words


def test_the_matrix_has_every_measurement_under_its_lead():
    assert {row.field for row in MATRIX_ROWS} == {field.name for field in fields(LeadMeasurements)}
    report = sample("rbbb")
    page = printed(report, matrix_page=True)[-1]
    place = {text.text: text for text in page.texts}
    for label, field in (("R amplitude", "r_uv"), ("R′ amplitude", "r_prime_uv"), ("J point", "j_uv")):
        row = [text for text in page.texts if abs(text.top - place[label].top) < 1]
        for lead in STANDARD:
            value = getattr(report.analysis.leads[lead], field)
            cell = [text.text.replace("−", "-") for text in row if abs(text.right - place[lead].right) < 1]
            assert cell == ([] if value is None else [str(value)])
    assert collisions([page]) == []


def test_the_loops_are_drawn_at_the_gain_that_the_page_states():
    report = sample("lbbb", rate_hz=500)
    page = printed(report, vector_page=True, grid=Grid.NONE)[-1]
    gain = float(re.search(r"Loops at ([\d.]+) mm/mV", page.text)[1])
    x, y, z = loops(report.analysis.average, report.analysis.limits).qrs_uv * gain / 1000
    for loop, (across, down) in zip(page.traces, ((x, y), (x, z), (z, y)), strict=True):
        assert loop.x - loop.x[0] == pytest.approx(across - across[0], abs=0.02)
        assert loop.y - loop.y[0] == pytest.approx(down - down[0], abs=0.02)
        assert max(np.ptp(loop.x), np.ptp(loop.y)) < 80


def test_the_rr_plots_have_a_point_for_each_interval_and_each_pair():
    report = sample("atrial-fibrillation")
    rr_ms = np.array([beat.rr_ms for beat in report.analysis.beats[1:]])
    page = printed(report, rr_page=True)[-1]
    dots = [path for path in page.paths if len(path.x) == 2 and np.ptp(path.x) + np.ptp(path.y) < 0.05]
    x, y = np.array([(dot.x[0], dot.y[0]) for dot in dots]).T
    tachogram, pairs = slice(len(rr_ms)), slice(len(rr_ms), None)
    assert np.corrcoef(-y[tachogram], rr_ms)[0, 1] > 0.9999
    assert np.corrcoef(-y[pairs], rr_ms[1:])[0, 1] > 0.9999
    assert np.corrcoef(x[pairs], rr_ms[:-1])[0, 1] > 0.9999
    assert f"Mean {rr_ms.mean():.0f} ms" in page.text


def test_the_comparison_pages_show_both_ecgs_and_the_trends():
    first = with_recording(sample("sinus-bradycardia"), acquired_at=TAKEN - timedelta(days=400))
    previous = with_recording(sample("lbbb"), acquired_at=TAKEN - timedelta(days=1))
    _, side_by_side, overlaid = printed(sample(), [first, previous], comparison_page=True)
    assert len(side_by_side.traces) == 26
    assert "Earlier ECG · 2026-03-13 09:26:53 UTC" in side_by_side.text
    assert previous.interpretation.statements[-1].text in side_by_side.text
    assert collisions([side_by_side]) == []
    assert "1: 2025-02-07" in overlaid.text
    assert "50 mm/s" in overlaid.text
    for measure in ("heart_rate_bpm", "pr_ms", "qrs_ms", "qtc_ms"):
        values = (str(getattr(one.analysis.measurements, measure)) for one in (first, previous, sample()))
        assert " ".join(values) in overlaid.text


def test_overlaid_beats_are_aligned_by_their_shape_not_by_a_misplaced_onset():
    report = sample()
    limits = replace(report.analysis.limits, qrs_onset_ms=report.analysis.limits.qrs_onset_ms - 16)
    earlier = replace(report, analysis=replace(report.analysis, limits=limits))
    page = printed(report, [earlier], comparison_page=True)[-1]
    blue = tuple(round(255 * part) for part in BLUE)
    under, over = (
        [path for path in page.paths if len(path.x) > 100 and np.allclose(path.colour, ink, atol=1)]
        for ink in (blue, BLACK)
    )
    assert len(under) == len(over) == 12
    for one, other in zip(under, over, strict=True):
        assert np.interp(other.x, one.x, one.y) == pytest.approx(other.y, abs=0.05)


def test_tall_ecgs_side_by_side_share_a_reduced_gain_and_say_so():
    tall = sample("lvh", rate_hz=125, scale=2)
    page = printed(tall, [sample()], comparison_page=True)[-2]
    assert {round(np.ptp(pulse.y), 1) for pulse in page.pulses} == {2.5}
    assert "Gain reduced" in page.text
    assert collisions([page]) == []


def test_there_is_no_comparison_page_without_an_earlier_ecg():
    assert len(words(sample(), comparison_page=True)) == 1


@pytest.mark.parametrize("values", [[800, 800], [-130, 75], [np.nan], [3, 1e5], [0, 1800]])
def test_an_axis_holds_its_values(values):
    axis = Axis.holding(values, 40)
    assert axis.high - axis.low >= 20
    assert 2 <= len(axis.ticks) <= 9
    assert not ((axis.share(values) < 0) | (axis.share(values) > 1)).any()
