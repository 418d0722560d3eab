"""Single complexes drawn with straight lines, so that each wave is known exactly."""

import numpy as np
import pytest

from ecgcart.analysis.measuring.matrix import lead_matrix
from ecgcart.analysis.values import AverageBeat, WaveLimits
from tests.ecgcart.analysis.bench import analysis_of

LIMITS = WaveLimits(qrs_onset_ms=450, qrs_end_ms=550, t_end_ms=870, p_onset_ms=300, p_end_ms=400)


def column(*corners):
    """Corners are (ms from the QRS onset, µV)."""
    times_ms, values_uv = zip(*corners, strict=True)
    row = np.interp(np.arange(-450, 850, 2), times_ms, values_uv)
    return lead_matrix(AverageBeat(("V1",), row[None], 500, 10), LIMITS)["V1"]


def waves(lead):
    named = {name: getattr(lead, f"{name}_uv") for name in ("q", "r", "s", "r_prime", "s_prime")}
    return {name: size_uv for name, size_uv in named.items() if size_uv is not None}


@pytest.mark.parametrize(
    ("corners", "expected"),
    [
        ([(50, -900)], {"q": 900}),
        ([(50, 900)], {"r": 900}),
        ([(20, -300), (60, 800)], {"q": 300, "r": 800}),
        ([(20, 300), (60, -800)], {"r": 300, "s": 800}),
        ([(20, 200), (40, -500), (70, 900)], {"r": 200, "s": 500, "r_prime": 900}),
        (
            [(10, -100), (30, 600), (50, -400), (70, 300), (86, -200)],
            {"q": 100, "r": 600, "s": 400, "r_prime": 300, "s_prime": 200},
        ),
        ([(10, 15), (20, 0), (50, -900)], {"q": 900}),
        ([(8, 0), (10, -60), (12, 0), (50, 900)], {"r": 900}),
        ([(50, 12)], {}),
    ],
    ids=["QS", "R", "QR", "RS", "rSR", "qRSRS", "r too low", "q too brief", "nothing"],
)
def test_no_wave_is_invented_or_lost(corners, expected):
    assert waves(column((0, 0), *corners, (100, 0))) == expected


def test_a_qs_that_runs_into_st_elevation_has_no_r():
    lead = column((0, 0), (50, -900), (100, 200), (300, 200), (420, 0))
    assert (waves(lead), lead.j_uv, lead.r_peak_time_ms) == ({"q": 900}, 200, None)


def test_durations_leave_out_the_isoelectric_ends():
    lead = column((10, 0), (20, -200), (30, 0), (50, 1000), (70, 0), (80, -300), (90, 0))
    assert (lead.q_ms, lead.r_ms, lead.s_ms, lead.qrs_ms, lead.r_peak_time_ms) == (20, 40, 20, 80, 50)
    assert (lead.peak_to_peak_uv, lead.qrs_area_uv_ms) == (1300, 20_000 - 2000 - 3000)


def test_st_and_t():
    lead = column((0, 0), (50, 1000), (100, -100), (260, 60), (320, 400), (330, 400), (420, 0))
    assert [lead.j_uv, lead.st_1_8_uv, lead.st_2_8_uv, lead.st_3_8_uv] == [-100, -60, -20, 20]
    assert lead.st_slope_uv_per_s == 1000
    assert lead.t_positive_uv == pytest.approx(400, abs=5)
    assert lead.st_t_area_uv_ms == pytest.approx(-3200 + 13_800 + 4000 + 18_000, rel=0.01)


def test_a_biphasic_p_stands_against_its_own_sloping_baseline():
    lead = column((-150, 40), (-130, 132), (-110, 24), (-80, -68), (-50, 0), (0, 0), (50, 900), (100, 0))
    assert [lead.p_positive_uv, lead.p_negative_uv] == pytest.approx([100, 80], abs=10)
    assert [lead.p_positive_ms, lead.p_negative_ms] == pytest.approx([40, 60], abs=4)


@pytest.mark.parametrize(("dip_uv", "notches"), [(30, 0), (200, 1)])
def test_notches(dip_uv, notches):
    lead = column((0, 0), (30, 900), (50, 900 - dip_uv), (70, 1000), (100, 0))
    assert (waves(lead), lead.notches) == ({"r": 1000}, notches)


def test_delta_waves():
    assert column((0, 0), (40, 240), (64, 1400), (100, 0)).delta_wave
    assert not column((0, 0), (64, 1400), (100, 0)).delta_wave
    assert sum(lead.delta_wave for lead in analysis_of("wpw").leads.values()) >= 2
    assert not any(lead.delta_wave for lead in analysis_of().leads.values())
