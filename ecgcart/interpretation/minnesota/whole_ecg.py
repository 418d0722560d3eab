"""Codes 2, 3 and 6 to 9, which are given once for the whole ECG. The numbers here define the code."""

from collections.abc import Iterator, Sequence

from ... import leads as lead_set
from ..case import Case
from ..findings import Finding, has
from ..lead import INFERIOR, SEPTAL, Lead
from ..rhythm.values import Origin
from ..values import BeatKind

_LIMB = ("I", "II", "III", "aVL", "aVF")
_OF_STATEMENT = {
    "complete-av-block": "6-1",
    "mobitz-2": "6-2-1",
    "two-to-one-block": "6-2-2",
    "high-degree-block": "6-2-2",
    "mobitz-1": "6-2-3",
    "aberrant-conduction": "6-6",
    **dict.fromkeys(
        ("atrial-pacing", "ventricular-pacing", "sequential-pacing", "demand-pacing", "paced-rhythm"), "6-8"
    ),
    **dict.fromkeys(("ventricular-fibrillation", "ventricular-flutter", "asystole"), "8-2-1"),
    **dict.fromkeys(("idioventricular-rhythm", "wide-complex-tachycardia"), "8-2-2"),
    **dict.fromkeys(("ventricular-run", "ventricular-tachycardia", "polymorphic-ventricular-tachycardia"), "8-2-3"),
    "atrial-fibrillation": "8-3-1",
    "atrial-flutter": "8-3-2",
    **dict.fromkeys(
        ("ectopic-atrial-rhythm", "ectopic-atrial-tachycardia", "junctional-rhythm", "supraventricular-tachycardia"),
        "8-4-1",
    ),
    "atrial-run": "8-4-2",
    "pause": "8-5-1",
    "undetermined-rhythm": "8-9",
    **dict.fromkeys(("arm-and-leg-swapped", "limb-cable-fault"), "9-8-1"),
    **dict.fromkeys(
        ("too-noisy", "no-average-beat", "identical-chest-leads", "leads-left-out", "leads-contradict"), "9-8-2"
    ),
    **dict.fromkeys(("arm-leads-swapped", "chest-leads-swapped"), "9-8-3"),
    **dict.fromkeys(("faulty-chest-lead", "chest-leads-high"), "9-8-4"),
}


def rhythm_codes(case: Case, found: Sequence[Finding]) -> Iterator[str]:
    """Also the technical codes 9-8, which like the rhythm need no readable contour."""
    yield from (_OF_STATEMENT[finding.id] for finding in found if finding.id in _OF_STATEMENT)
    if has(found, "av-dissociation"):
        yield "8-6-1" if case.qrs_ms >= 120 else "8-6-3"
    atrial, ventricular = (kind in case.rhythm.beat_kinds for kind in (BeatKind.ATRIAL_PREMATURE, BeatKind.VENTRICULAR))
    ventricular = ventricular and case.rhythm.origin is not Origin.VENTRICULAR
    if atrial or ventricular:
        yield "8-1-3" if atrial and ventricular else "8-1-1" if atrial else "8-1-2"
    rate_bpm = case.measurements.heart_rate_bpm
    if case.rhythm.origin is Origin.SINUS and rate_bpm and not 50 < rate_bpm < 100:
        yield "8-7" if rate_bpm >= 100 else "8-8"


def axis_codes(case: Case) -> Iterator[str]:
    axis_deg = case.qrs_axis_deg
    if axis_deg is None:
        yield from ["2-5"] if case.all_of("I", "II") else []
    elif -90 <= axis_deg <= -30:
        yield "2-1"
    elif -150 < axis_deg < -90:
        yield "2-4"
    elif not -30 < axis_deg < 90:
        yield "2-3" if 90 <= axis_deg < 120 else "2-2"


def tall_r_codes(case: Case) -> Iterator[str]:
    def tallest_uv(*names: str) -> int:
        return max((lead.height_uv for lead in case.among(*names)), default=0)

    v1 = case.leads.get("V1")
    left = tallest_uv("V5", "V6") > 2600 or tallest_uv("I", *INFERIOR) > 2000 or tallest_uv("aVL") > 1200
    turns = any(not lead.upright for lead in case.among(*lead_set.CHEST[1:]))
    right = v1 is not None and v1.height_uv >= max(500, v1.depth_uv) and turns
    if left or right:
        yield "3-4" if left and right else "3-1" if left else "3-2"
    if not left and (tallest_uv("I") > 1500 or (v1 and v1.depth_uv + tallest_uv("V5", "V6") > 3500)):
        yield "3-3"


def pr_codes(case: Case) -> Iterator[str]:
    pr_ms = case.measurements.pr_ms
    if pr_ms is None or not case.rhythm.conducted_p:
        return
    if pr_ms >= 220:
        yield "6-3"
    elif pr_ms < 120 and case.rhythm.origin is Origin.SINUS:
        leads = case.among("I", "II", "aVL", "V4", "V5", "V6")
        yield "6-4-1" if any(lead.qrs_ms >= 120 and _slow_r(lead) for lead in leads) else "6-5"


def _slow_r(lead: Lead) -> bool:
    return lead.upright and lead.r_peak_time_ms >= 60


def conduction_codes(case: Case, found: Sequence[Finding]) -> Iterator[str]:
    septal = case.among(*SEPTAL)
    left_axis = case.qrs_axis_deg is not None and -90 <= case.qrs_axis_deg <= -45
    hemiblock = left_axis and any(lead.q_uv >= 25 and lead.q_ms < 30 for lead in case.among("I", "aVL"))
    if any(lead.qrs_ms >= 120 for lead in case.among(*_LIMB)):
        yield _wide_code(case, hemiblock)
    else:
        if any(lead.r_prime_uv for lead in septal):
            yield "7-3" if any(lead.r_prime_uv > lead.r_uv for lead in septal) else "7-5"
        if hemiblock:
            yield "7-7"
        long = {lead.name for lead in case.among("I", "aVL", "V5", "V6") if lead.qrs_ms >= 100}
        if {"I", "aVL"} < long:
            yield "7-6"
        if sum(lead.notches > 1 for lead in case.leads.values()) > 1:
            yield "7-10"
    for finding in found:
        if finding.id.startswith("brugada") and len(finding.leads) > 1:
            yield "7-9-1" if finding.id == "brugada-type-1" else "7-9-2"


def _wide_code(case: Case, hemiblock: bool) -> str:
    late_r = any(v1.r_prime_uv > v1.r_uv for v1 in case.among("V1")) or any(map(_slow_r, case.among(*SEPTAL)))
    if not late_r and any(map(_slow_r, case.among("I", "II", "aVL", "V5", "V6"))):
        return "7-1-1"
    if late_r or any(lead.s_ms > lead.r_ms > 0 for lead in case.among("I")):
        return "7-8" if hemiblock else "7-2-1"
    return "7-4"


def other_codes(case: Case) -> Iterator[str]:
    for names, limit_uv in ((("I", "II", "III"), 500), (lead_set.CHEST, 1000)):
        if (leads := case.all_of(*names)) and all(lead.peak_to_peak_uv < limit_uv for lead in leads):
            yield "9-1"
    if any(lead.p_positive_uv >= 250 for lead in case.among(*INFERIOR)):
        yield "9-3"
    if any(v1.p_negative_uv >= 100 and v1.p_negative_ms >= 40 for v1 in case.among("V1")):
        yield "9-6"
    if transition := case.all_of("V3", "V4"):
        v3, v4 = transition
        yield from ["9-4-1"] if v3.upright else [] if v4.upright else ["9-4-2"]
    if any(lead.t_positive_uv > 1200 for lead in case.leads.values() if lead.name != "aVR"):
        yield "9-5"
    concave = [
        lead for lead in case.among("V3", "V4", "V5", "V6") if lead.j_uv >= 100 and 2 * lead.st_2_8_uv < lead.t_uv
    ]
    if any(lead.t_uv >= 500 and (lead.notches or lead.j_uv >= 200) for lead in concave):
        yield "9-7-1"
    elif any(lead.t_uv >= 800 for lead in concave):
        yield "9-7-2"
