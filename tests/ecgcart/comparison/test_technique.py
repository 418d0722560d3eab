"""Pryor's quality check, Minnesota serial change, and real ECGs."""

from dataclasses import replace

import numpy as np
import pytest

import ecgcart
from ecgcart import analyse, compare
from ecgcart.analysis.values import Fault, LeadQuality
from ecgcart.comparison.compare import compare_with_history
from tests.ecgcart.comparison.history import INFERIOR, ecg, last, said, with_st, with_t, with_waves
from tests.reports.samples import TAKEN, sample, with_leads, with_recording
from tools import validate_comparison

ONE, TWO, *CHEST = sample(rate_hz=500).ecg.recording.samples_uv


def recorded(*rows):
    return analyse(with_recording(sample(rate_hz=500), samples_uv=np.array(rows)).ecg)


def noisy(report, lead):
    quality = {**report.analysis.quality, lead: LeadQuality(faults=(Fault.MUSCLE,))}
    return replace(report, analysis=replace(report.analysis, quality=quality))


def test_a_change_in_noisy_leads_asks_for_another_recording():
    changed = with_st(ecg(1), INFERIOR, -200)
    comparison = compare(ecg(0), noisy(changed, "II"))
    assert comparison.significant_change
    assert "noise in II" in comparison.advice[0]
    assert compare(ecg(0), noisy(changed, "V3")).advice == ()
    assert compare(ecg(0), noisy(ecg(1), "II")).advice == ()


def test_noise_in_the_earlier_ecg_is_reported_but_asks_nothing_of_the_technician():
    comparison = compare(noisy(ecg(0), "II"), with_st(ecg(1), INFERIOR, -200))
    assert said(comparison)[-1].endswith("of the earlier ecg")
    assert comparison.advice == ()


@pytest.mark.parametrize(
    "limbs", [(-ONE, TWO - ONE), (ONE - TWO, -TWO), (TWO, ONE), (TWO - ONE, -ONE), (-TWO, ONE - TWO)]
)
def test_exchanged_limb_cables_are_not_a_change_of_the_heart(limbs):
    comparison = compare(sample(rate_hz=500), recorded(*limbs, *CHEST))
    assert "cables" in comparison.advice[0]
    assert (comparison.significant_change, comparison.complete) == (False, False)


@pytest.mark.parametrize("order", [(2, 1, 0, 3, 4, 5), (0, 4, 2, 3, 1, 5), (5, 4, 3, 2, 1, 0)])
def test_exchanged_chest_cables_are_named(order):
    comparison = compare(sample(rate_hz=500), recorded(ONE, TWO, *(CHEST[at] for at in order)))
    assert ", ".join(f"V{at + 1}" for at in range(6) if order[at] != at) in comparison.advice[0]
    assert not comparison.significant_change


def test_an_st_change_that_a_neighbour_shares_is_not_blamed_on_one_electrode():
    later = with_st(recorded(ONE, TWO, *CHEST[:3], CHEST[1], *CHEST[4:]), ("V3", "V4"), 400)
    comparison = compare(sample(rate_hz=500), later)
    assert (comparison.contour_change, comparison.advice) == (True, ())


def test_a_change_in_one_chest_lead_looks_like_a_moved_electrode():
    comparison = compare(sample(rate_hz=500), recorded(ONE, TWO, *CHEST[:3], CHEST[1], *CHEST[4:]))
    assert "V4" in comparison.advice[0]
    assert not comparison.significant_change


@pytest.mark.parametrize("scenario", ["rbbb", "lbbb", "inferior-infarction", "anterior-infarction"])
def test_a_real_change_is_not_blamed_on_the_electrodes(scenario):
    comparison = compare(sample(rate_hz=500), sample(scenario, rate_hz=500))
    assert comparison.contour_change
    assert [advice for advice in comparison.advice if "name and ID" not in advice] == []


def test_an_unsatisfactory_ecg_is_not_the_baseline_while_there_is_another():
    spoilt = ecg(1, "too-noisy", "lbbb", scenario="lbbb")
    comparison = compare_with_history(ecg(2), [ecg(0), spoilt])
    assert (comparison.compared_with, comparison.significant_change) == ((TAKEN,), False)
    assert not compare(spoilt, ecg(2)).complete


def test_only_the_leads_that_both_have_are_compared():
    comparison = compare(sample(rate_hz=500), with_leads(sample(rate_hz=500), ("I",)))
    assert any(text.startswith("ii, iii") and "not compared" in text for text in said(comparison))
    assert (comparison.significant_change, comparison.complete) == (False, False)


def test_ecgs_with_no_lead_in_common_are_compared_by_rhythm_alone():
    one, other = (with_leads(sample(rate_hz=500), (name,)) for name in ("I", "V2"))
    assert not compare(one, other).complete


@pytest.mark.parametrize(
    ("codes", "change", "before_uv", "now_uv", "expected"),
    [
        (("5-3 F", "5-2 F"), with_t, -40, -200, ("T inversion at site F, no code → 5-2",)),
        (("5-3 F", "5-2 F"), with_t, -90, -110, ()),
        (("5-2 F", "5-1 F"), with_t, -200, -600, ("T inversion at site F, 5-2 → 5-1",)),
        (("5-1 F", "5-2 F"), with_t, -600, -200, ()),
        (("4-2 F", "4-1-2 F"), with_st, -60, -150, ("ST depression at site F, 4-2 → 4-1-2",)),
        (("4-2 F", "4-1-2 F"), with_st, -90, -110, ()),
        (("1-0", "9-2 F"), with_st, 20, 150, ("ST elevation at site F, no code → 9-2",)),
    ],
)
def test_a_minnesota_st_t_change_must_be_borne_out(codes, change, before_uv, now_uv, expected):
    before, now = (
        change(ecg(0, minnesota=codes[:1]), INFERIOR, before_uv),
        change(ecg(1, minnesota=codes[1:]), INFERIOR, now_uv),
    )
    assert compare(before, now).minnesota == expected


def test_minnesota_q_changes():
    def with_q(q_uv, *codes):
        return with_waves(ecg(0, minnesota=codes), INFERIOR, q_uv=q_uv, r_uv=600)

    assert compare(with_q(100, "1-0"), with_q(300, "1-2-2 F")).minnesota == ("major Q wave at site F, no code → 1-2-2",)
    assert compare(with_q(250, "1-0"), with_q(300, "1-2-2 F")).minnesota == ()
    assert compare(with_q(100, "1-0"), with_q(300, "1-3-4 F")).minnesota == ()
    with_inversion = with_t(with_q(300, "1-3-4 F", "5-2 F"), INFERIOR, -200)
    assert compare(with_q(100, "1-0"), with_inversion).minnesota[-1].startswith("lesser Q")


@pytest.mark.parametrize(("qrs_ms", "expected"), [(110, ()), (100, ("new conduction defect 7-2-1",))])
def test_a_minnesota_block_needs_20_ms(qrs_ms, expected):
    assert compare(ecg(0, qrs_ms=qrs_ms), ecg(1, minnesota=("7-2-1",), qrs_ms=124)).minnesota == expected


def test_a_real_infarct_changes_over_two_weeks_and_then_not_overnight(real_set):
    reports = [analyse(ecgcart.read(real_set("ptbdb") / name)) for name in ("s0010_re", "s0014lre", "s0016lre")]
    assert last(*reports[:2]).contour_change
    overnight = last(*reports)
    assert any("infarction" in text for text in said(overnight))
    assert not overnight.significant_change


def test_real_noise_added_to_real_ecgs_is_seldom_a_change(real_set):
    tracks, random = validate_comparison.noise_tracks(real_set("noise").parent), np.random.default_rng(0)
    ecgs = [ecgcart.read(path) for path in sorted(real_set("ludb").rglob("*.hea"))[:12]]
    assert sum(compare(one, validate_comparison.noisy(one, tracks, random)).significant_change for one in ecgs) <= 1
