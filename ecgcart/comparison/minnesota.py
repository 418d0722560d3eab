"""Minnesota serial change: a worse code counts only when the two waveforms bear it out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..analysis.values import LeadMeasurements
from ..interpretation.findings import Reason, because
from ..interpretation.limits import limits
from ..interpretation.minnesota.by_site import LEADS, Site
from ..report import Report
from .pair import Pair
from .shifts import INTERVALS

MINNESOTA = limits("serial", "minnesota")
_BLOCKS = ("7-1-1", "7-2-1", "7-4")
Waveform = Callable[[LeadMeasurements, LeadMeasurements], bool]


def _q_grew(before: LeadMeasurements, now: LeadMeasurements) -> bool:
    """Q/R is up by half; or, where no R is left, the R that was lost was big enough."""
    if not now.r_uv:
        return (before.r_uv or 0) >= MINNESOTA.lost_r_uv
    if not before.r_uv or not now.q_uv:
        return False
    return now.q_uv / now.r_uv >= MINNESOTA.q_r_factor * (before.q_uv or 0) / before.r_uv


def _doubled(size_uv: Callable[[LeadMeasurements], int], least_uv: float) -> Waveform:
    return lambda before, now: size_uv(now) >= max(least_uv, MINNESOTA.st_t_factor * size_uv(before))


@dataclass(frozen=True)
class _Rule:
    what: str
    grades: tuple[str, ...]  # from the gravest; a code outside them is milder than all
    borne_out: Waveform

    def code(self, report: Report, site: Site) -> tuple[int, str | None]:
        """The grade of this site's code, 0 being the gravest, and the code itself."""
        codes = [code.split()[0] for code in report.interpretation.minnesota if code.endswith(f" {site}")]
        for grade, start in enumerate(self.grades):
            if found := [code for code in codes if f"{code}-".startswith(f"{start}-")]:
                return grade, found[0]
        return len(self.grades), None


_Q = _Rule("serial-major-q", ("1-1", "1-2", "1-3"), _q_grew)
_DEPRESSION = _Rule("serial-depression", ("4-1", "4-2"), _doubled(lambda lead: -(lead.j_uv or 0), 50))
_INVERSION = _Rule("serial-inversion", ("5-1", "5-2"), _doubled(lambda lead: lead.t_negative_uv or 0, 100))
_ELEVATION = _Rule("serial-elevation", ("9-2",), _doubled(lambda lead: lead.j_uv or 0, 100))


def minnesota_changes(pair: Pair) -> Iterator[Reason]:
    before, now = (set(report.interpretation.minnesota) for report in (pair.earlier, pair.later))
    if not (before and now and pair.leads):
        return
    before_ms, now_ms = (measured.qrs_ms or 0 for measured in pair.measurements)
    for code in _BLOCKS:
        if code in now - before and now_ms - before_ms >= INTERVALS.qrs_ms:
            yield because("serial-minnesota-block", code=code)
    if before.isdisjoint((*_BLOCKS, "6-4-1", "6-8", "7-8")):  # these suppress codes, which then only seem new
        for site in Site:
            yield from _at_site(pair, site)


def _at_site(pair: Pair, site: Site) -> Iterator[Reason]:
    new_st_t = False
    for rule in (_DEPRESSION, _INVERSION, _ELEVATION, _Q):
        (was, before), (grade, now) = rule.code(pair.earlier, site), rule.code(pair.later, site)
        if grade >= was or not any(rule.borne_out(*pair.lead(name)) for name in pair.among(LEADS[site])):
            continue
        what = rule.what
        if rule is _Q and was - grade == 1:
            if not (new_st_t and grade):
                continue
            what = "serial-lesser-q"
        new_st_t |= rule in (_DEPRESSION, _INVERSION)
        earlier = before or because("serial-no-code")
        yield because("serial-minnesota", what=because(what), site=site, before=earlier, now=now)
