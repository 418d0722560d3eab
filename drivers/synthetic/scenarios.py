"""The named patients that `--port demo:NAME` plays."""

from dataclasses import replace
from functools import partial

from ecgcart.errors import EcgError

from . import contours, rhythms
from .patient import SyntheticPatient

_RESTING = SyntheticPatient(variation=0.015, wander_uv=12)
_resting = partial(replace, _RESTING)
_steady = partial(replace, _RESTING, variation=0)

SCENARIOS: dict[str, SyntheticPatient] = {
    "normal": _RESTING,
    "sinus-bradycardia": _resting(rate_bpm=44),
    "sinus-tachycardia": _resting(rate_bpm=118, variation=0.006),
    "sinus-arrhythmia": _resting(rate_bpm=66, variation=0.17),
    "ectopic-atrial": _resting(rate_bpm=68, rhythm=rhythms.ectopic_atrial, pr_ms=136),
    "junctional": _steady(rate_bpm=48, rhythm=rhythms.junctional),
    "atrial-fibrillation": _steady(rate_bpm=88, rhythm=rhythms.irregular, atrial_fibrillation_uv=50),
    "flutter-2to1": _steady(rate_bpm=150, rhythm=rhythms.flutter, t_uv=130),
    "flutter-4to1": _steady(rate_bpm=75, rhythm=rhythms.flutter, t_uv=180),
    "svt": _steady(rate_bpm=184, rhythm=rhythms.junctional, qrs_ms=84),
    "wide-complex-tachycardia": _steady(rate_bpm=168, rhythm=rhythms.dissociated, contour=contours.LEFT_VENTRICULAR),
    "idioventricular": _steady(rate_bpm=36, rhythm=rhythms.without_p, contour=contours.LEFT_VENTRICULAR),
    "ventricular-tachycardia": _resting(rate_bpm=190, rhythm=rhythms.dissociated, contour=contours.RE_ENTRANT),
    "torsades": _resting(rate_bpm=215, rhythm=rhythms.without_p, contour=contours.RE_ENTRANT, twist_s=4.6),
    "ventricular-fibrillation": _steady(ventricular_fibrillation_uv=420),
    "collapse": _resting(ventricular_fibrillation_uv=420, fibrillates_from_s=15),
    "asystole": _steady(rhythm=rhythms.no_beats, unrest_uv=22),
    "standstill": _steady(rhythm=rhythms.standstill, unrest_uv=12),
    "first-degree-block": _resting(rate_bpm=66, pr_ms=268),
    "mobitz-1": _steady(rate_bpm=74, rhythm=rhythms.mobitz_1, pr_ms=180),
    "mobitz-2": _steady(rate_bpm=74, rhythm=rhythms.mobitz_2, pr_ms=176, contour=contours.RBBB),
    "block-2to1": _steady(rate_bpm=80, rhythm=rhythms.two_to_one, pr_ms=180),
    "complete-block": _resting(rate_bpm=38, rhythm=rhythms.complete_block),
    "av-dissociation": _resting(rate_bpm=76, rhythm=rhythms.dissociated),
    "pause": _steady(rhythm=rhythms.sinus_pauses),
    "atrial-extrasystoles": _steady(rhythm=rhythms.atrial_extrasystoles),
    "aberrancy": _steady(rhythm=rhythms.aberrant_extrasystoles),
    "ventricular-extrasystoles": _resting(rhythm=rhythms.ventricular_extrasystoles),
    "bigeminy": _resting(rhythm=rhythms.bigeminy),
    "trigeminy": _resting(rhythm=rhythms.trigeminy),
    "couplets": _resting(rhythm=rhythms.couplets),
    "ventricular-run": _resting(rate_bpm=76, rhythm=rhythms.ventricular_runs),
    "atrial-pacing": _steady(rate_bpm=70, rhythm=rhythms.atrial_pacing, pr_ms=176),
    "ventricular-pacing": _steady(rate_bpm=70, rhythm=rhythms.ventricular_pacing),
    "sequential-pacing": _steady(rate_bpm=70, rhythm=rhythms.sequential_pacing, pr_ms=170),
    "demand-pacing": _steady(rate_bpm=60, rhythm=rhythms.demand_pacing),
    "rbbb": _resting(contour=contours.RBBB),
    "lbbb": _resting(contour=contours.LBBB),
    "lvh": _resting(contour=contours.LVH),
    "wpw": _resting(contour=contours.PRE_EXCITED, pr_ms=100, p_duration_ms=92),
    "inferior-infarction": _resting(rate_bpm=62, contour=contours.ACUTE_INFERIOR),
    "anterior-infarction": _resting(rate_bpm=88, contour=contours.ACUTE_ANTERIOR),
    "long-qt": _resting(rate_bpm=62, qt_ms=550),
    "swapped-arms": _resting(swapped_arms=True),
    "loose-electrode": _resting(loose_electrode="V3"),
    "hum": _resting(hum_uv=120),
}


def scenario(patient: SyntheticPatient | str) -> SyntheticPatient:
    """The patient of this name, or the one given."""
    if isinstance(patient, SyntheticPatient):
        return patient
    if patient not in SCENARIOS:
        raise EcgError(f"There is no synthetic patient named {patient}; choose one of {', '.join(SCENARIOS)}.")
    return SCENARIOS[patient]
