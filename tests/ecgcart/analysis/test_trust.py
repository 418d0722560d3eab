"""What is doubted or withheld, and what must survive the doubt."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import ecgcart
from ecgcart.analysis.trust_values import Cause, Level
from ecgcart.archive.readings import decode_reading, encode_reading
from ecgcart.drivers.synthetic import SCENARIOS
from ecgcart.leads import CHEST, LIMB, STANDARD
from tests.ecgcart.analysis.bench import STEADY, overwritten, plus, recorded
from tools.damage import DAMAGES, alerts_to_infarct, damaged, reads_alike, says_doubt, warns

NORMAL = recorded(STEADY)
NOISE = np.random.default_rng(0).normal(size=5000)


def read(recording):
    return ecgcart.analyse(ecgcart.Ecg(recording))


def stated(report):
    return {statement.id: statement for statement in report.interpretation.statements}


def with_leads(recording, names, **changes):
    rows = [changes.get(name, lambda row: row)(recording.lead(name)) for name in names]
    return replace(recording, leads=names, samples_uv=np.array(rows))


def bumps(recording, leads, after_s, width_s, sizes_uv):
    """A smooth wave after each beat, in these leads."""
    times_s = np.arange(5000) / 500
    beats = zip(read(recording).analysis.beats, sizes_uv, strict=False)
    wave = sum(size * np.exp(-(((times_s - beat.time_s - after_s) / width_s) ** 2)) for beat, size in beats)
    return plus(recording, np.outer([name in leads for name in recording.leads], wave))


@cache
def real_normals(folder):
    with (folder / "labels.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["original"] == "SR NONE"][:8]
    return [ecgcart.read(folder / f"{row['record']}.hea") for row in rows]


def check_damage(ecgs, kind):
    for seed, ecg in enumerate(ecgs):
        clean, report = ecgcart.analyse(ecg), ecgcart.analyse(damaged(ecg, kind, seed))
        assert not alerts_to_infarct(report), seed
        assert reads_alike(report, clean) or says_doubt(report) or warns(report, clean), seed


@pytest.mark.parametrize("kind", DAMAGES)
def test_a_damaged_synthetic_ecg_reads_the_same_or_says_so(kind):
    check_damage([ecgcart.Ecg(NORMAL)] * 12, kind)


@pytest.mark.parametrize("kind", DAMAGES)
def test_a_damaged_real_ecg_reads_the_same_or_says_so(real_set, kind):
    ecgs = real_normals(real_set("chapman"))
    assert len(ecgs) == 8
    check_damage(ecgs * 2, kind)


def test_a_clean_ecg_is_sound_throughout():
    report = read(NORMAL)
    trust = report.analysis.trust
    assert tuple(trust.leads) == STANDARD
    assert all(each.sound for each in (*trust.leads.values(), *trust.measurements.values()))
    assert not (says_doubt(report) or report.warnings)


@pytest.mark.parametrize(
    "harm",
    [lambda row: row + 500 * NOISE, lambda row: row * 0, lambda row: row * 10, lambda row: np.roll(row, 40)],
    ids=["noise", "flat", "gain", "late"],
)
@pytest.mark.parametrize(
    ("site", "bad"), [("inferior", "V2"), ("inferior", "I"), ("anterior", "II"), ("anterior", "V6")]
)
def test_a_real_elevation_in_good_leads_alerts_beside_a_bad_lead(site, bad, harm):
    infarct = recorded(SCENARIOS[f"{site}-infarction"])
    assert alerts_to_infarct(read(with_leads(infarct, STANDARD, **{bad: harm})))


def test_an_elevation_that_only_some_beats_have_is_no_alert():
    report = read(bumps(NORMAL, ("V2", "V3", "V4"), 0.11, 0.08, [900, -100, 600, 0, 1200, 100] * 3))
    assert not report.interpretation.critical
    assert "V3" in stated(report)["st-uncertain"].leads
    assert report.analysis.trust.of_lead("V3").cause is Cause.BEATS_DISAGREE


def test_limb_leads_that_do_not_add_up_withhold_the_contour_but_not_the_rate():
    report = read(
        replace(with_leads(NORMAL, STANDARD), samples_uv=np.roll(with_leads(NORMAL, STANDARD).samples_uv, 3, 0))
    )
    assert "leads-contradict" in stated(report)
    assert report.interpretation.summary == "technically unsatisfactory"
    assert report.analysis.trust.of("qrs_ms").level is Level.WITHHELD
    measured = report.analysis.measurements
    assert (measured.qrs_ms, measured.qt_ms, report.analysis.leads) == (None, None, {})
    assert measured.heart_rate_bpm == read(NORMAL).analysis.measurements.heart_rate_bpm
    assert decode_reading(encode_reading(report), report.ecg.recording, None).analysis.trust == report.analysis.trust


def test_one_limb_lead_that_the_others_contradict_is_rebuilt_from_them():
    report = read(with_leads(NORMAL, STANDARD, I=lambda row: np.roll(row, 100)))
    assert reads_alike(report, read(NORMAL))
    assert report.warnings == ("Left out for contradicting the other limb leads: I. Check the file.",)


def test_a_column_of_leads_from_another_time_is_not_read():
    report = read(with_leads(NORMAL, NORMAL.leads, **dict.fromkeys(CHEST[:3], lambda row: np.roll(row, 50))))
    assert stated(report)["leads-contradict"].reasons == ("the leads are out of step in time",)


def test_a_flat_t_makes_the_qt_uncertain_until_a_reviewer_sets_its_end():
    report = read(replace(NORMAL, samples_uv=NORMAL.samples_uv * 0.15))
    assert stated(report)["qt-uncertain"].reasons == ("the T wave is flat in every lead",)
    assert report.analysis.measurements.qt_ms
    reviewed = ecgcart.pipeline.reanalyse(report.ecg, report.options, report.analysis.limits)
    assert "qt-uncertain" not in stated(reviewed)


def test_a_statement_inherits_the_doubt_of_its_lead():
    statements = stated(read(with_leads(NORMAL, NORMAL.leads, V5=lambda row: row * 5)))
    assert statements["leads-doubtful"].leads == ("V5",)
    doubted = [statement for statement in statements.values() if statement.doubtful]
    assert doubted
    assert all(statement.certainty == "possible" and "V5" in statement.leads for statement in doubted)


def test_six_flat_chest_leads_get_one_warning():
    (warning,) = read(overwritten(NORMAL, 0, leads=CHEST)).warnings
    assert ", ".join(CHEST) in warning


@pytest.mark.parametrize("names", [("I",), ("II",), ("I", "II"), ("II", "V1"), LIMB, CHEST], ids="+".join)
def test_a_clean_recording_of_few_leads_is_limited_and_not_unsatisfactory(names):
    report = read(with_leads(NORMAL, names))
    assert "limited-leads" in stated(report)
    assert not says_doubt(report)
    assert "normal" not in stated(report)
