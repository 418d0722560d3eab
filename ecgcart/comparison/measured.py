"""Changes that count by their size alone, whatever the statements say, as in Pryor's handling of the ST-T segment."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

from ..analysis.values import LeadMeasurements
from ..interpretation.findings import because
from ..interpretation.values import Wave
from . import shifts, walls
from .categories import conducted_alike
from .changes import Change, changed
from .pair import Pair
from .shifts import INTERVALS
from .walls import INFARCT


@dataclass(frozen=True)
class Deviation:
    name: str
    wave: Wave
    sign: int  # the direction in which it grows
    size_uv: Callable[[LeadMeasurements], int]

    def is_in(self, lead: LeadMeasurements, name: str, share: float = 1) -> bool:
        return bool(self.size_uv(lead) >= share * getattr(walls.limits_in(name), f"{self.name}_uv"))


DEVIATIONS = (
    Deviation("elevation", Wave.ST, 1, lambda lead: min(lead.j_uv or 0, walls.st_uv(lead))),
    Deviation("depression", Wave.ST, -1, lambda lead: -walls.st_uv(lead)),
    Deviation("inversion", Wave.T, -1, lambda lead: lead.t_negative_uv or 0),
)


def measured_changes(pair: Pair, said: Sequence[Change]) -> Iterator[Change]:
    """What has moved, and is not already the reason for one of the changes `said`."""
    found = list(_qrs_changes(pair))
    if conducted_alike(pair):
        of_qrs = [change.finding for change in (*said, *found) if Wave.QRS in change.finding.waves]
        told = {name for finding in of_qrs for name in finding.leads or pair.leads}
        found += filter(None, (_q_change(pair, told, worse=worse) for worse in (True, False)))
        found += _repolarisation_changes(pair)
    return (change for change in found if not any(_covers(one, change) for one in said))


def _covers(said: Change, change: Change) -> bool:
    """A change for the better never stands in for one for the worse, though both come from one move."""
    return change.finding.reasons[0] in said.finding.reasons and said.worse >= change.worse


def _qrs_changes(pair: Pair) -> Iterator[Change]:
    width = shifts.qrs_width(pair)
    if width and max(measured.qrs_ms or 0 for measured in pair.measurements) >= INTERVALS.wide_qrs_ms:
        yield changed("serial-qrs-wider" if width.worse else "serial-qrs-narrower", width)
    elif shape := shifts.qrs_shape(pair):
        yield changed("serial-qrs-changed", shape)
    if conducted_alike(pair) and (axis := shifts.axis(pair, INTERVALS.axis_deg)):
        yield changed("serial-axis-shifted", axis)


def _q_change(pair: Pair, told: Collection[str], *, worse: bool) -> Change | None:
    """Leads that moved by Ariet's limits, and have an abnormal Q wave or next to no R at the worse end of that move."""

    def moved(name: str) -> bool:
        graver = pair.lead(name)[worse]
        wide_q = (graver.q_ms or 0) >= INFARCT.abnormal_q_ms and (graver.q_uv or 0) >= INFARCT.abnormal_q_uv
        abnormal = wide_q or shifts.r_uv(graver) < INFARCT.lost_r_uv
        return name not in told and abnormal and walls.early_qrs_moved(pair, name, 1 if worse else -1)

    shift = walls.q_shift(pair, walls.agreeing(pair, walls.NEIGHBOURS, moved), worse=worse)
    return changed("serial-q-grown" if worse else "serial-q-shrunk", shift, leads=shift.leads) if shift else None


def _repolarisation_changes(pair: Pair) -> Iterator[Change]:
    if qtc := shifts.qtc(pair, INTERVALS.qtc_ms):
        yield changed("serial-qtc-longer" if qtc.worse else "serial-qtc-shorter", qtc)
    for deviation in DEVIATIONS:
        for worse in (True, False):
            if change := _deviation_change(pair, deviation, worse=worse):
                yield change


def _deviation_change(pair: Pair, deviation: Deviation, *, worse: bool) -> Change | None:
    """Leads that moved by the limit and are abnormal at the worse end; half will do for twice the worsening."""
    graver, milder, sign = (1, 0, deviation.sign) if worse else (0, 1, -deviation.sign)

    def moved(name: str) -> bool:
        return any(
            deviation.is_in(pair.lead(name)[graver], name, 1 / times)
            and walls.level_moved(pair, deviation.wave, name, sign, times)
            for times in ((1, 2) if worse else (1,))
        )

    shift = walls.level_shift(pair, deviation.wave, walls.agreeing(pair, walls.NEIGHBOURS, moved), worse=worse)
    if shift is None:
        return None
    in_both = walls.enough(pair, [name for name in shift.leads if deviation.is_in(pair.lead(name)[milder], name)])
    outcome = ("more" if in_both else "new") if worse else ("less" if in_both else "gone")
    return changed(f"serial-deviation-{outcome}", shift, what=because(f"serial-{deviation.name}"), leads=shift.leads)
