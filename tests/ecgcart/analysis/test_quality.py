from dataclasses import replace

import numpy as np
import pytest

from ecgcart.analysis.cleaning.quality import assess
from ecgcart.analysis.values import Fault
from ecgcart.leads import INDEPENDENT
from tests.ecgcart.analysis.bench import STEADY, analysis_of, intervals, measured, overwritten, recorded, sine

CLEAN = recorded(STEADY)
V4 = CLEAN.lead("V4")
WHITE = np.random.default_rng(0).normal(size=5000)
FAULTS = {
    "off": (V4 * np.nan, Fault.OFF, False),
    "flat": (2 * WHITE, Fault.FLAT, False),
    "clipped": (np.minimum(V4, 900), Fault.CLIPPED, False),
    "hum": (V4 + sine(50, 150), Fault.HUM, True),
    "muscle": (V4 + 60 * WHITE, Fault.MUSCLE, True),
    "much muscle": (V4 + 400 * WHITE, Fault.MUSCLE, False),
    "wander": (V4 + sine(0.2, 900), Fault.WANDER, True),
    "loose": (V4 + sine(1.7, 600) + sine(2.9, 400), Fault.WANDER, False),
}


@pytest.mark.parametrize(("row_uv", "fault", "usable"), FAULTS.values(), ids=FAULTS)
def test_a_bad_lead_is_named_and_the_rest_is_measured(row_uv, fault, usable):
    recording = overwritten(CLEAN, row_uv, leads=["V4"])
    analysis = measured(recording)
    for quality in (analysis.quality, assess(INDEPENDENT, recording.samples_uv[:, :2000], 500)):
        assert {name: state.faults for name, state in quality.items() if state.faults} == {"V4": (fault,)}
        assert quality["V4"].usable == usable
    assert ("V4" in analysis.leads) == usable
    assert intervals(analysis) == pytest.approx(intervals(analysis_of()), abs=6)


def test_levels():
    noisy = V4 + sine(50, 150) + sine(0.2, 600) + 40 * WHITE
    state = measured(overwritten(CLEAN, noisy, leads=["V4"])).quality["V4"]
    assert [state.hum_uv, state.wander_uv, state.muscle_uv] == pytest.approx([300, 1200, 40], rel=0.2)


def test_a_brief_huge_artefact_does_not_cost_the_lead():
    analysis = measured(overwritten(CLEAN, sine(4, 15_000, 1), 1, 2, leads=["V4"]))
    assert analysis.leads["V4"].r_uv == pytest.approx(analysis_of().leads["V4"].r_uv, rel=0.05)
    assert analysis.measurements.heart_rate_bpm == 72


def test_the_front_end_may_report_a_lead_off():
    assert assess(INDEPENDENT, CLEAN.samples_uv, 500, off=["V1"])["V1"].faults == (Fault.OFF,)


def test_a_dead_lead_does_not_come_back_through_those_derived_from_it():
    dead = overwritten(CLEAN, 0, leads=["I"])
    twelve = dead.available_leads
    analysis = measured(replace(dead, leads=twelve, samples_uv=[dead.lead(name) for name in twelve]))
    assert analysis.average.leads == INDEPENDENT[1:]
    assert analysis.measurements.qrs_axis_deg is None
