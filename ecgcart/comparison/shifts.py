"""Whether the measurements behind each kind of finding have really moved. Each test gives None if they have not."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..analysis.values import LeadMeasurements
from ..arrays import Floats
from ..interpretation.findings import because
from ..interpretation.limits import limits
from ..interpretation.values import Wave
from ..leads import INDEPENDENT, LIMB
from .changes import Shift, signed
from .pair import P_MS, QRS_MS, ST_T_MS, Pair, difference

INTERVALS = limits("serial", "intervals")
AMPLITUDES = limits("serial", "amplitudes")
CHANCE = limits("serial", "chance")
NORMAL_AXIS_DEG = 45
_P_MARGIN_MS = 20


def qrs_width(pair: Pair) -> Shift | None:
    """A change of duration counts only if the shape changed too: otherwise a limit was placed differently."""
    before, now = (measured.qrs_ms for measured in pair.measurements)
    if before is None or now is None or abs(now - before) < INTERVALS.qrs_ms:
        return None
    if pair.qrs_difference < INTERVALS.qrs_shape:
        return None
    return Shift(now > before, (because("serial-qrs", before=before, now=now),), waves=(Wave.QRS,))


def qrs_shape(pair: Pair) -> Shift | None:
    if pair.qrs_difference < INTERVALS.new_qrs_shape:
        return None
    before, now = (measured.qrs_ms or 0 for measured in pair.measurements)
    return Shift(now >= before, (because("serial-qrs-shape"),), waves=(Wave.QRS,))


def conduction(pair: Pair) -> Shift | None:
    return qrs_width(pair) or qrs_shape(pair)


def axis(pair: Pair, least_deg: float = INTERVALS.axis_with_statement_deg) -> Shift | None:
    before, now = (measured.qrs_axis_deg for measured in pair.measurements)
    if before is None or now is None or not pair.has_limb_leads or angle_between(before, now) < least_deg:
        return None
    if pair.difference_in(LIMB[:3]) < INTERVALS.axis_shape:
        return None  # a QRS that is nearly equiphasic in every lead swings its axis for nothing
    further = angle_between(now, NORMAL_AXIS_DEG) > angle_between(before, NORMAL_AXIS_DEG)
    return Shift(further, (because("serial-axis", before=signed(before), now=signed(now)),), LIMB, (Wave.QRS,))


def angle_between(one_deg: float, other_deg: float) -> float:
    return abs((one_deg - other_deg + 180) % 360 - 180)


def qtc(pair: Pair, least_ms: float = INTERVALS.qtc_with_statement_ms) -> Shift | None:
    """Both by the later ECG's formula."""
    formula = pair.later.options.qtc_formula
    before, now = (getattr(measured, f"qtc_{formula}_ms") for measured in pair.measurements)
    if before is None or now is None or abs(now - before) < least_ms:
        return None
    for side in (0, 1):
        if max(abs(t_uv(pair.lead(name)[side])) for name in pair.leads) < INTERVALS.qtc_least_t_uv:
            return None
    if pair.difference_in(pair.leads, ST_T_MS) < INTERVALS.qtc_shape and not rate_moved(pair, INTERVALS.qtc_rate_bpm):
        return None
    return Shift(now > before, (because("serial-qtc", before=before, now=now),), waves=(Wave.QT,))


def rate_moved(pair: Pair, least_bpm: float) -> bool:
    before, now = (measured.heart_rate_bpm or 0 for measured in pair.measurements)
    return abs(now - before) >= max(least_bpm, min(CHANCE.gross * least_bpm, CHANCE.errors * pair.rate_error_bpm))


def short_qtc(pair: Pair) -> Shift | None:
    return opposite(qtc(pair))


def opposite(shift: Shift | None) -> Shift | None:
    return shift and Shift(not shift.worse, shift.reasons, shift.leads, shift.waves)


def t_uv(lead: LeadMeasurements) -> int:
    """The T wave as one signed number, which passes smoothly through the biphasic forms."""
    return (lead.t_positive_uv or 0) - (lead.t_negative_uv or 0)


def r_uv(lead: LeadMeasurements) -> int:
    return max(lead.r_uv or 0, lead.r_prime_uv or 0)


def depth_uv(lead: LeadMeasurements) -> int:
    """The deepest part of the QRS, whether it is called Q or S."""
    return max(lead.q_uv or 0, lead.s_uv or 0, lead.s_prime_uv or 0)


Term = tuple[str, Callable[[LeadMeasurements], int | None]]


def _amplitude(
    pair: Pair, wave: Wave, reason: str, terms: Sequence[Term], least_uv: float, least_share: float
) -> Shift | None:
    """A sum of amplitudes that moved by both so many µV and such a share of the larger sum."""
    names = tuple(name for name, _ in terms)
    if pair.among(names) != names:
        return None
    before, now = (sum(value(pair.lead(name)[side]) or 0 for name, value in terms) for side in (0, 1))
    if abs(now - before) < max(least_uv, least_share * max(before, now)):
        return None
    return Shift(now > before, (because(reason, before=before / 1000, now=now / 1000),), names, (wave,))


def atria(pair: Pair) -> Shift | None:
    """The waveform must bear it out, since a P wave whose limits were misplaced measures as nothing."""
    terms: dict[str, Term] = {
        "serial-p-tall": ("II", lambda lead: lead.p_positive_uv),
        "serial-p-deep": ("V1", lambda lead: lead.p_negative_uv),
    }
    for reason, term in terms.items():
        if shift := _amplitude(pair, Wave.P, reason, [term], AMPLITUDES.p_uv, 0):
            before, now = (float(np.ptp(beat)) for beat in pair.beats(shift.leads, P_MS))
            if (now - before if shift.worse else before - now) >= AMPLITUDES.p_uv:
                return shift
    return None


def pr_moved(pair: Pair) -> bool:
    """As with the QRS, the waveform must differ too."""
    before_ms, now_ms = (measured.pr_ms or 0 for measured in pair.measurements)
    return abs(now_ms - before_ms) >= INTERVALS.pr_ms and not atrial_waves_alike(pair)


def atrial_waves_alike(pair: Pair) -> bool:
    """Whether the same thing precedes the QRS in both average beats."""
    if not pair.leads:
        return False
    before, now = (beat - beat.mean(axis=1, keepdims=True) for beat in pair.beats(pair.leads, P_MS))
    return difference(before, now) < INTERVALS.p_shape


def p_wave_in_both(pair: Pair) -> bool:
    """Whether the P wave found in one ECG stands in the other's average beat too, where noise may have hidden it."""
    names = pair.among(INDEPENDENT) or pair.leads
    for report in (pair.earlier, pair.later):
        waves = report.analysis.limits
        if not names or waves is None or waves.p_onset_ms is None or waves.p_end_ms is None:
            continue
        start_ms, end_ms = waves.p_onset_ms - waves.qrs_onset_ms, waves.p_end_ms - waves.qrs_onset_ms
        beats = pair.beats(names, (start_ms - _P_MARGIN_MS, min(end_ms + _P_MARGIN_MS, QRS_MS[0])))
        if difference(*map(_levelled, beats)) < INTERVALS.same_p_shape:
            return True
    return False


def _levelled(leads_uv: Floats) -> Floats:
    """Each lead less its best straight line."""
    line = np.vander(np.arange(leads_uv.shape[1], dtype=float), 2)
    return np.asarray(leads_uv - leads_uv @ np.linalg.pinv(line).T @ line.T)


def left_voltage(pair: Pair) -> Shift | None:
    voltage = partial(_amplitude, pair, Wave.QRS, least_uv=AMPLITUDES.voltage_uv, least_share=AMPLITUDES.voltage_share)
    sokolow = voltage("serial-sokolow", [("V1", depth_uv), ("V5", r_uv)])
    return sokolow or voltage("serial-limb-voltage", [("I", r_uv), ("III", depth_uv)])


def right_voltage(pair: Pair) -> Shift | None:
    terms: list[Term] = [("V1", r_uv)]
    return _amplitude(pair, Wave.QRS, "serial-r-v1", terms, AMPLITUDES.right_r_uv, AMPLITUDES.voltage_share)


def low_voltage(pair: Pair) -> Shift | None:
    terms: list[Term] = [(name, lambda lead: lead.peak_to_peak_uv) for name in pair.leads]
    total = _amplitude(pair, Wave.QRS, "serial-total-voltage", terms, AMPLITUDES.voltage_uv, AMPLITUDES.voltage_share)
    return opposite(total)
