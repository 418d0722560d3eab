"""Gathering the codes and applying the rules by which one suppresses another."""

from collections.abc import Iterable, Sequence

from ..case import Case
from ..findings import Finding
from . import by_site, whole_ecg
from .by_site import Site

NO_CODE = "1-0"

_ST_T = ("2", "3", "4", "5", "9-2", "9-4", "9-5", "9-7")
# A code, and the codes or whole classes that are not given beside it.
_SUPPRESSES = {
    "6-8": ("1", *_ST_T, "7"),
    "6-4-1": ("1", *_ST_T, "7"),
    **dict.fromkeys(("6-1", "8-2-1", "8-2-2"), ("1", "7-1-1", "7-2-1")),
    "7-1-1": (*_ST_T, "1-2-3", "1-2-7", "1-3-2", "1-3-6", "1-3-7", "1-3-8"),
    "7-2-1": (*_ST_T, "1-3-8"),
    "7-8": (*_ST_T, "1-3-8"),
    "7-4": _ST_T,
    "7-3": ("1-3-8",),
    "3-1": ("1-3-2",),
    "3-2": ("1-3-8",),
    "3-4": ("1-3-2", "1-3-8"),
    "9-1": ("2",),
}
_FAST_BPM = 140


def minnesota_codes(case: Case, found: Sequence[Finding], *, contour: bool) -> tuple[str, ...]:
    """The codes in numerical order, those of a site with its letter: "1-2-4 F". The code is for adults."""
    if case.child:
        return ()
    codes = set(whole_ecg.rhythm_codes(case, found))
    if not contour:
        return tuple(sorted(codes, key=_numerically))
    codes.update(whole_ecg.axis_codes(case), whole_ecg.tall_r_codes(case), whole_ecg.pr_codes(case))
    codes.update(whole_ecg.conduction_codes(case, found), whole_ecg.other_codes(case))
    suppressed = _suppressed(case, codes)
    sited = [f"{code} {site}" for site in Site for code in _gravest_at(case, site, suppressed)]
    codes = set(_without(codes, suppressed))
    if any(code.startswith("1-") for code in sited):
        codes.discard("7-6")
        if "7-1-1" in codes:
            codes = codes - {"7-1-1"} | {"7-4"}
    return tuple(sorted([*codes, *sited], key=_numerically)) or (NO_CODE,)


def _suppressed(case: Case, codes: set[str]) -> tuple[str, ...]:
    """In the table's order, so that a code which is itself suppressed suppresses nothing."""
    fast = "8-4-1" in codes and (case.measurements.heart_rate_bpm or 0) >= _FAST_BPM
    suppressed = ["1"] if fast else []
    for code, others in _SUPPRESSES.items():
        if code in codes and _without([code], suppressed):
            suppressed += others
    return tuple(suppressed)


def _gravest_at(case: Case, site: Site, suppressed: Sequence[str]) -> list[str]:
    """A site has one code of each class: the lowest in number."""
    classes = [list(by_site.q_codes(case, site))]
    if case.t_measured:
        leads = case.among(*by_site.LEADS[site])
        for codes_of in (by_site.st_codes, by_site.t_codes, by_site.elevation_codes):
            classes.append([code for lead in leads for code in codes_of(lead)])
    return [min(allowed) for codes in classes if (allowed := _without(codes, suppressed))]


def _without(codes: Iterable[str], suppressed: Sequence[str]) -> list[str]:
    classes = tuple(f"{other}-" for other in suppressed)
    return [code for code in codes if not f"{code}-".startswith(classes)]


def _numerically(code: str) -> tuple[list[int], str]:
    number, _, site = code.partition(" ")
    return [int(part) for part in number.split("-")], site
