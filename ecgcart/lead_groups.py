"""Leads that were recorded one group after another, as in the 3×4 and 6×2 of a printed page.

Such a recording has one time axis like any other, and each lead is NaN outside its own time. So every format and
every copy that keeps a lost sample keeps the groups too.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats

SHORTEST_GROUP_S = 0.5
_LONGEST_HOLE_S = 1.0  # a shorter loss lies within a lead's time, and does not end it
_SAME_TIME_S = 0.25  # printouts trim a little from some leads, for a label or a mark between the columns
_STRIP_OVER_COLUMN = 1.5
LONGEST_COLUMN_S = 5.3
_MOST_STRIP_LEADS = 3


@dataclass(frozen=True)
class LeadGroup:
    """Stored leads that were recorded together, and when. A rhythm strip is a group that outlasts the others."""

    leads: tuple[str, ...]
    start_s: float
    end_s: float
    is_strip: bool = False

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def samples(self, rate_hz: float) -> slice:
        return slice(round(self.start_s * rate_hz), round(self.end_s * rate_hz))

    def overlaps(self, other: "LeadGroup") -> bool:
        return min(self.end_s, other.end_s) - max(self.start_s, other.start_s) > _SAME_TIME_S

    def covers(self, other: "LeadGroup") -> bool:
        return self.start_s <= other.start_s + _SAME_TIME_S and self.end_s >= other.end_s - _SAME_TIME_S


def groups_of(leads: Sequence[str], samples_uv: Floats, rate_hz: float) -> tuple[LeadGroup, ...]:
    """The groups in the order of their time, any rhythm strip last. Empty if the leads are simultaneous.

    They are sequential when most leads are partial, and some have no time in common or a few go on as a rhythm
    strip. One or two electrodes that came off do not make them so.
    """
    if 2 * np.isnan(samples_uv[:, [0, -1]]).any(axis=1).sum() <= len(leads):
        return ()
    groups: list[LeadGroup] = []
    for name, row in zip(leads, samples_uv, strict=True):
        for start_s, end_s in _stretches_s(~np.isnan(row), rate_hz):
            _join(groups, LeadGroup((name,), start_s, end_s))
    if len(groups) < 2:
        return ()
    longest = max(groups, key=lambda group: group.duration_s)
    others = sorted((group for group in groups if group is not longest), key=lambda group: group.start_s)
    in_turn = any(_apart(first, second, groups) for first in leads for second in leads)
    if longest.duration_s < _STRIP_OVER_COLUMN * float(np.median([group.duration_s for group in others])):
        return tuple(sorted(groups, key=lambda group: group.start_s)) if in_turn else ()
    brief = all(group.duration_s <= LONGEST_COLUMN_S for group in others)
    if in_turn or (brief and len(longest.leads) <= _MOST_STRIP_LEADS and not {"I", "II"} <= {*longest.leads}):
        return (*others, LeadGroup(longest.leads, longest.start_s, longest.end_s, is_strip=True))
    return ()


def _stretches_s(known: Flags, rate_hz: float) -> list[tuple[float, float]]:
    at = np.flatnonzero(known)
    if not at.size:
        return []
    holes = np.flatnonzero(np.diff(at) > _LONGEST_HOLE_S * rate_hz)
    starts_s, ends_s = at[[0, *(holes + 1)]] / rate_hz, (at[[*holes, -1]] + 1) / rate_hz
    pairs = zip(starts_s.tolist(), ends_s.tolist(), strict=True)
    return [(start_s, end_s) for start_s, end_s in pairs if end_s - start_s >= SHORTEST_GROUP_S]


def _join(groups: list[LeadGroup], lead: LeadGroup) -> None:
    for index, group in enumerate(groups):
        if group.covers(lead) and lead.covers(group):
            common_s = max(group.start_s, lead.start_s), min(group.end_s, lead.end_s)
            groups[index] = LeadGroup((*group.leads, *lead.leads), *common_s)
            return
    groups.append(lead)


def _apart(first: str, second: str, groups: Sequence[LeadGroup]) -> bool:
    pairs = [(one, other) for one in groups if first in one.leads for other in groups if second in other.leads]
    return bool(pairs) and not any(one is other or one.overlaps(other) for one, other in pairs)
