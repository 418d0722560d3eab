from dataclasses import replace

import pytest

from ecgcart.interpretation.rhythm.values import Origin
from ecgcart.interpretation.values import BeatKind

from .cases import LAFB, LBBB, MAN, NORMAL, RBBB, SINUS, STRAIN, inverted, lead, q_waves, raised, reading, rhythm

QS = lead(900, q_ms=80)


def codes(*args, **kwargs):
    return list(reading(*args, **kwargs).minnesota)


@pytest.mark.parametrize(
    ("leads", "expected"),
    [
        ({}, "1-0"),
        (q_waves("I", q=200, r=600, q_ms=30), "1-1-1 L"),
        (q_waves("I", q=200, r=600, q_ms=29), "1-2-1 L"),
        (q_waves("II", q=150, r=1000, q_ms=40), "1-1-2 F"),
        (q_waves("V5", q=150, r=1000, q_ms=35), "1-2-2 A"),
        (q_waves("V6", q=150, r=700, q_ms=24), "1-3-1 L"),
        (q_waves("V6", q=99, r=200, q_ms=50), "1-0"),
        (q_waves("aVL", q=150, r=300, q_ms=40), "1-1-3 L"),
        (q_waves("III", q_ms=50), "1-0"),
        (q_waves("III", q_ms=50) | q_waves("aVF", q=100, q_ms=20), "1-1-4 F"),
        (q_waves("aVF", q_ms=45), "1-2-5 F"),
        ({"III": QS, "aVF": QS}, "1-3-6 F"),
        ({"V2": QS}, "1-1-6 A"),
        ({"V1": QS, "V2": QS}, "1-3-2 A"),
        ({"V1": QS, "V2": QS, "V3": QS}, "1-2-7 A"),
        ({"V3": lead(0, 150, 900)}, "1-3-8 A"),
        ({"V5": lead(50, 2601, 200)}, "3-1"),
        ({"I": lead(40, 1600)}, "3-3"),
        ({"V1": lead(0, 600, 300)}, "3-2"),
        (raised("V5", -200), "4-1-1 A"),
        (raised("aVF", -100), "4-1-2 F"),
        (raised("I", -50), "4-2 L"),
        ({"II": replace(NORMAL["II"], j_uv=-120)}, "4-4 F"),
        (inverted("V4", t=500), "5-1 A"),
        (inverted("II", t=100), "5-2 F"),
        (inverted("V6", t=60), "5-3 L"),
        (inverted("aVL III V1"), "1-0"),
        (raised("V4", 0, t_positive_uv=60), "5-4 A"),
        ({"V1": lead(0, 200, 500, 300)}, "7-3"),
        ({"V1": lead(0, 200, 500, 100)}, "7-5"),
        (raised("V3", 190), "1-0"),
        (raised("III", 100), "9-2 F"),
        (raised("V2", 0, t_positive_uv=1300), "9-5"),
    ],
)
def test_one_pattern_gives_one_code(leads, expected):
    assert codes(leads) == [expected]


@pytest.mark.parametrize(
    ("measured", "expected"),
    [
        ({"qrs_axis_deg": -30}, "2-1"),
        ({"qrs_axis_deg": -160}, "2-2"),
        ({"qrs_axis_deg": 100}, "2-3"),
        ({"qrs_axis_deg": -120}, "2-4"),
        ({"pr_ms": 220}, "6-3"),
        ({"pr_ms": 118}, "6-5"),
        ({"heart_rate_bpm": 100}, "8-7"),
        ({"heart_rate_bpm": 50}, "8-8"),
        ({"beats": rhythm(Origin.FIBRILLATION, "atrial-fibrillation")}, "8-3-1"),
        ({"beats": replace(SINUS, beat_kinds=(BeatKind.VENTRICULAR, BeatKind.ATRIAL_PREMATURE))}, "8-1-3"),
    ],
)
def test_one_measurement_gives_one_code(measured, expected):
    assert codes(**measured) == [expected]


def test_codes_stand_in_order_with_one_of_a_class_for_each_site():
    assert codes(STRAIN) == ["3-1", "4-1-2 A", "4-2 L", "5-2 A", "5-2 L"]


def test_suppression():
    assert codes(LBBB | {"V1": QS, "V2": QS, "V3": QS}, qrs_ms=150, qrs_axis_deg=-50) == ["7-1-1"]
    assert codes(LBBB | q_waves("II"), qrs_ms=150) == ["1-1-1 F", "7-4"]
    assert codes(RBBB, qrs_ms=140) == ["7-2-1"]
    assert codes(RBBB | LAFB, qrs_ms=140, qrs_axis_deg=-60) == ["7-8"]
    assert codes(LBBB, qrs_ms=150, pr_ms=100) == ["6-4-1"]
    assert codes(STRAIN, beats=rhythm(Origin.ATRIAL_PACED, "atrial-pacing")) == ["6-8"]
    assert codes({"V1": QS, "V2": QS, "V5": lead(50, 2700)}) == ["3-1"]
    assert codes({name: lead(0, 200, 200) for name in ("I", "II", "III")}, qrs_axis_deg=-40) == ["9-1"]


def test_children_are_not_coded():
    assert codes(STRAIN, patient=replace(MAN, age_years=10)) == []
