"""A normal measurement matrix to vary, so that each rule is tested on exactly the numbers that it reads."""

from dataclasses import replace

import numpy as np

from ecgcart.analysis.trust.intervals import possible_p, possible_qrs, possible_qt
from ecgcart.analysis.trust_values import TrustTable
from ecgcart.analysis.values import Analysis, AverageBeat, LeadMeasurements, Measurements, WaveLimits
from ecgcart.interpretation.case import Case
from ecgcart.interpretation.findings import Finding
from ecgcart.interpretation.interpret import interpret
from ecgcart.interpretation.opinions import Opinions
from ecgcart.interpretation.rhythm.values import Origin, Rhythm
from ecgcart.patient import Patient, Sex
from ecgcart.placement import placement_of
from ecgcart.settings.analysis import AnalysisOptions


def lead(q=0, r=0, s=0, r2=0, *, t=250, st=0, p=80, q_ms=14, r_ms=40, s_ms=24, r2_ms=24, peak_ms=36, **more):
    """Amplitudes in µV. `st` is level from J to 3/8 of ST-T."""
    waves = {"q": (q, q_ms), "r": (r, r_ms), "s": (s, s_ms), "r_prime": (r2, r2_ms)}
    present = {name: wave for name, wave in waves.items() if wave[0]}
    return LeadMeasurements(
        **{
            **{f"{name}_uv": uv for name, (uv, _) in present.items()},
            **{f"{name}_ms": ms for name, (_, ms) in present.items()},
            **dict.fromkeys(("j_uv", "st_1_8_uv", "st_2_8_uv", "st_3_8_uv"), st),
            "p_positive_uv" if p > 0 else "p_negative_uv": abs(p),
            "t_positive_uv" if t > 0 else "t_negative_uv": abs(t),
            "qrs_ms": sum(ms for _, ms in present.values()),
            "peak_to_peak_uv": max(r, r2) + max(q, s),
            "r_peak_time_ms": peak_ms if r or r2 else None,
            "qrs_area_uv_ms": (r * r_ms + r2 * r2_ms - q * q_ms - s * s_ms) // 2,
            **more,
        }
    )


NORMAL = {
    "I": lead(40, 800, 100),
    "II": lead(40, 1100, 100, t=320, p=120),
    "III": lead(0, 400, 100, t=90, p=40),
    "aVR": lead(0, 40, 900, t=-280, p=-100),
    "aVL": lead(0, 350, 150, t=110, p=30),
    "aVF": lead(0, 700, 100, t=200),
    "V1": lead(0, 200, 900, t=60, p=40, r_ms=24, s_ms=56, peak_ms=16),
    "V2": lead(0, 500, 1400, t=600, p=40, r_ms=30, s_ms=50, peak_ms=22),
    "V3": lead(0, 900, 900, t=550),
    "V4": lead(0, 1500, 500, t=500),
    "V5": lead(50, 1400, 250, t=400),
    "V6": lead(50, 1100, 100, t=300),
}
MEASURED = Measurements(70, 104, 160, 90, 390, 408, 50, 45, 40, rr_ms=857)
MAN = Patient(age_years=55, sex=Sex.MALE)
WOMAN = Patient(age_years=55, sex=Sex.FEMALE)
OPTIONS = AnalysisOptions()
LIMITS = WaveLimits(460, 550, 850, 300, 404)
SINUS = Rhythm(Origin.SINUS, (Finding("sinus-rhythm"),), conducted_p=True)


def rhythm(origin, *statement_ids):
    return Rhythm(origin, tuple(map(Finding, statement_ids)), conducted_p=origin is Origin.SINUS)


def case(leads=None, *, patient=MAN, beats=SINUS, options=OPTIONS, network=None, limits=LIMITS, **measured):
    """The normal case with these leads and measurements changed. A lead given as None is missing."""
    matrix = {name: column for name, column in {**NORMAL, **(leads or {})}.items() if column}
    names = tuple(name for name in matrix if name not in ("III", "aVR", "aVL", "aVF"))
    # One shape in every lead, at different sizes: no sign of a misplaced electrode.
    samples_uv = np.outer(np.arange(1, len(names) + 1), 200 * np.hanning(650))
    analysis = Analysis(
        average=AverageBeat(names, samples_uv, 500, 10),
        limits=limits,
        measurements=replace(MEASURED, **measured),
        leads=matrix,
    )
    doubts = {"p_duration_ms": possible_p(analysis), "qrs_ms": possible_qrs(analysis), "qt_ms": possible_qt(analysis)}
    analysis = replace(analysis, trust=TrustTable(doubts))
    return Case(
        analysis, beats, patient, patient.age_years, options, Opinions(network or {}), placement=placement_of(matrix)
    )


def reading(*args, **kwargs):
    return interpret(case(*args, **kwargs))


def stated(*args, **kwargs):
    """The statements by id, less the rhythm's."""
    return {each.id: each for each in reading(*args, **kwargs).statements if each.section != "rhythm"}


def raised(names, st, **changes):
    """These normal leads with their ST segment moved."""
    level = dict.fromkeys(("j_uv", "st_1_8_uv", "st_2_8_uv", "st_3_8_uv"), st)
    return {name: replace(NORMAL[name], **level, **changes) for name in names.split()}


def inverted(names, t=250, st=0):
    return raised(names, st, t_positive_uv=None, t_negative_uv=t)


def flat_t(names):
    return raised(names, 0, t_positive_uv=40)


def q_waves(names, q=400, r=500, q_ms=44, **more):
    return {name: lead(q, r, q_ms=q_ms, **more) for name in names.split()}


RBBB = {
    "V1": lead(0, 200, 300, 900, t=-200, r2_ms=70, peak_ms=100),
    "V2": lead(0, 500, 500, 600, t=-150, r2_ms=60, peak_ms=100),
    "I": lead(40, 800, 300, s_ms=70),
    "V6": lead(50, 1100, 300, s_ms=70),
}
LBBB = {
    **{name: lead(0, 1000, t=-200, st=-60, r_ms=140, peak_ms=85, notches=1) for name in ("I", "aVL", "V5", "V6")},
    **{name: lead(0, 60, 2400, t=800, st=250, r_ms=14, s_ms=126, peak_ms=8) for name in ("V1", "V2", "V3")},
}
LAFB = {
    "aVL": lead(60, 800, peak_ms=50, r_ms=70),
    **{name: lead(0, 250, 800, r_ms=28, s_ms=60) for name in ("II", "III", "aVF")},
}
LVH = {"V1": lead(0, 200, 2200, r_ms=24, peak_ms=16), "V5": lead(50, 2900, 200, t=400)}
STRAIN = {**LVH, "V5": lead(50, 2900, 200, t=-300, st=-110), **inverted("I V6", st=-70)}
INFERIOR_INJURY = {**raised("II III aVF", 250), **raised("I aVL", -120)}
