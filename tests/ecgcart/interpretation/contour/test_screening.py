from dataclasses import replace

import numpy as np
import pytest

from ecgcart.interpretation.interpret import interpret

from .cases import MAN, NORMAL, case, lead


def screened(one=NORMAL["I"], st_uv=0, **changes):
    alone = case(dict.fromkeys(NORMAL) | {"I": one}, **{"qt_ms": 360, **changes})
    beat_uv = np.zeros((1, 650))
    beat_uv[0, 250], beat_uv[0, 290] = 800, st_uv
    analysis = replace(alone.analysis, average=replace(alone.analysis.average, samples_uv=beat_uv))
    return interpret(replace(alone, analysis=analysis))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "negative"),
        ({"one": lead(310, 800)}, "q-wave"),
        ({"one": lead(100, 800, q_ms=42)}, "q-wave"),
        ({"one": lead(0, 800, 300, s_ms=60), "qrs_ms": 130}, "rbbb"),
        ({"one": lead(0, 800, r_ms=130), "qrs_ms": 130, "st_uv": -200}, "lbbb"),
        ({"one": lead(0, 900, t=150)}, "flat-t"),
        ({"one": lead(0, 900, t=90)}, "isoelectric-t"),
        ({"one": lead(0, 900, t=-300)}, "inverted-t"),
        ({"qt_ms": 405}, "abnormal-qt"),
        ({"qt_ms": 318}, "abnormal-qt"),
        ({"st_uv": -110}, "st-depression"),
        ({"st_uv": 110}, "st-elevation"),
    ],
)
def test_each_finding(changes, expected):
    statements = screened(**changes).statements
    assert [each.id for each in statements] == [
        "limited-leads",
        "screening-lead-i",
        "sinus-rhythm",
        f"screening-{expected}",
    ]


def test_one_lead_never_shows_that_an_ecg_is_normal():
    assert not any("NORM" in each.scp for each in screened().statements)
    assert screened().minnesota == ()


def test_a_dangerous_qt_is_still_critical():
    assert screened(qt_ms=560, qtc_ms=578).critical == ("QTc above 520 ms",)


def test_a_child_is_not_screened():
    assert screened(patient=replace(MAN, age_years=4)).summary == "technically unsatisfactory"
