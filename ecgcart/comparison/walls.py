"""Changes of Q, R, ST and T in the leads that face one wall. Two leads must agree, as in Ariet's table 1."""

from collections.abc import Callable, Iterable, Sequence

from ..analysis.values import LeadMeasurements
from ..interpretation.findings import because
from ..interpretation.limits import Limits, limits
from ..interpretation.values import Wave
from .changes import Shift, signed
from .pair import EARLY_QRS_MS, Pair
from .shifts import AMPLITUDES, CHANCE, r_uv, t_uv

WALLS = {
    "inferior": ("II", "III", "aVF"),
    "anterior": ("V1", "V2", "V3", "V4"),
    "lateral": ("I", "aVL", "V5", "V6"),
    "posterior": ("V1", "V2", "V3"),  # seen from the front, so upside down
}
NEIGHBOURS = (WALLS["inferior"], WALLS["anterior"], WALLS["lateral"], ("V4", "V5"))
INFARCT = limits("serial", "infarct")
_LIMB, _CHEST = limits("serial", "limb"), limits("serial", "chest")


def limits_in(name: str) -> Limits:
    return _CHEST if name.startswith("V") else _LIMB


def st_uv(lead: LeadMeasurements) -> int:
    """The level just after the J point, where a QRS end placed a little early or late matters least."""
    return lead.st_1_8_uv if lead.st_1_8_uv is not None else lead.j_uv or 0


def enough(pair: Pair, names: Sequence[str]) -> bool:
    """Two leads; or one, if the ECGs share no more."""
    return len(names) >= min(INFARCT.leads, max(1, len(pair.leads)))


def agreeing(pair: Pair, groups: Iterable[Sequence[str]], moved: Callable[[str], bool]) -> tuple[str, ...]:
    """The leads that have `moved`, from each group in which enough have."""
    found = [[name for name in pair.among(group) if moved(name)] for group in groups]
    return tuple(name for name in pair.leads if any(name in names and enough(pair, names) for names in found))


def level_shift(pair: Pair, wave: Wave, names: tuple[str, ...], *, worse: bool) -> Shift | None:
    """The change of the ST or T level in these leads, with the figures of the one that moved most."""
    if not names:
        return None
    level = st_uv if wave is Wave.ST else t_uv
    most = max(names, key=lambda name: abs(level(pair.lead(name)[1]) - level(pair.lead(name)[0])))
    before, now = (signed(level(lead)) for lead in pair.lead(most))
    return Shift(worse, (because("serial-level", wave=wave, lead=most, before=before, now=now),), names, (wave,))


def level_moved(pair: Pair, wave: Wave, name: str, sign: int, share: float = 1) -> bool:
    """By this share of the limit, and unless the move is gross, beyond the baseline's drift and the beats' scatter."""
    before, now = (sign * (st_uv if wave is Wave.ST else t_uv)(lead) for lead in pair.lead(name))
    limit_uv = limits_in(name).st_uv if wave is Wave.ST else limits_in(name).t_uv
    # Macfarlane's "more obvious change", from upright to inverted, needs less; but V1 turns with the electrode's place.
    if wave is Wave.T and name != "V1" and min(now, -before) >= AMPLITUDES.turned_t_uv:
        share = min(share, max(1, share) * AMPLITUDES.turned_t_share)
    move_uv, least_uv = now - before, share * limit_uv
    if move_uv < least_uv or move_uv >= CHANCE.gross * limit_uv or pair.at_face_value:
        return move_uv >= least_uv
    drift_uv = sign * pair.drift_uv(name) * (CHANCE.st_drift_share if wave is Wave.ST else 1)
    return move_uv - drift_uv >= least_uv and move_uv >= CHANCE.errors * pair.level_error_uv(name, wave)


def level(pair: Pair, wave: Wave, groups: Sequence[Sequence[str]], worse_sign: int, share: float = 1) -> Shift | None:
    """The ST or T level has moved by this share of its limit. If both ways, the way of more leads is given."""
    worse = agreeing(pair, groups, lambda name: level_moved(pair, wave, name, worse_sign, share))
    better = agreeing(pair, groups, lambda name: level_moved(pair, wave, name, -worse_sign, share))
    return level_shift(pair, wave, max(worse, better, key=len), worse=len(worse) >= len(better))


def q_waves(pair: Pair, wall: Sequence[str], share: float = 1) -> Shift | None:
    """Q waves that grew or R waves that were lost by this share of their limits, or the reverse."""
    grown = agreeing(pair, [wall], lambda name: early_qrs_moved(pair, name, 1, share))
    shrunk = agreeing(pair, [wall], lambda name: early_qrs_moved(pair, name, -1, share))
    return q_shift(pair, max(grown, shrunk, key=len), worse=len(grown) >= len(shrunk))


def q_shift(pair: Pair, names: tuple[str, ...], *, worse: bool) -> Shift | None:
    """With the figures of the first lead: of its Q wave, unless that has hardly moved."""
    if not names:
        return None
    before, now = pair.lead(names[0])
    before_uv, now_uv = before.q_uv or 0, now.q_uv or 0
    before_ms, now_ms, limit = before.q_ms or 0, now.q_ms or 0, limits_in(names[0])
    if max(abs(now_uv - before_uv) / limit.q_uv, abs(now_ms - before_ms) / limit.q_ms) < AMPLITUDES.statement_share:
        reason = because("serial-level", wave="R", lead=names[0], before=r_uv(before), now=r_uv(now))
    else:
        reason = because("serial-q", lead=names[0], before=before_uv, now=now_uv, before_ms=before_ms, now_ms=now_ms)
    return Shift(worse, (reason,), names, (Wave.QRS,))


def early_qrs_moved(pair: Pair, name: str, sign: int, share: float = 1) -> bool:
    """The waveform must bear it out: the loss of a minute r turns a whole S into a Q, and nothing has happened."""
    (before, now), limit = pair.lead(name), limits_in(name)
    least_r_uv = share * max(limit.r_uv, AMPLITUDES.r_share * max(r_uv(before), r_uv(now)))
    deeper = sign * ((now.q_uv or 0) - (before.q_uv or 0)) >= share * limit.q_uv
    wider = sign * ((now.q_ms or 0) - (before.q_ms or 0)) >= share * limit.q_ms
    lower = sign * (r_uv(before) - r_uv(now)) >= least_r_uv
    early_before, early_now = pair.beats([name], EARLY_QRS_MS)
    return (deeper or wider or lower) and sign * float((early_before - early_now).mean()) >= limit.early_qrs_uv


def together(shifts: Iterable[Shift | None]) -> Shift | None:
    """Several shifts as one, in the direction of the first."""
    found = [shift for shift in shifts if shift]
    if not found:
        return None
    return Shift(
        found[0].worse,
        tuple(reason for shift in found for reason in shift.reasons),
        tuple(dict.fromkeys(name for shift in found for name in shift.leads)),
        tuple(dict.fromkeys(wave for shift in found for wave in shift.waves)),
    )
