"""Section 7: left, right and biventricular hypertrophy, each by a score."""

from collections.abc import Iterator, Sequence

from ...case import Case
from ...findings import Finding, because, has
from ...implant import Verdict, weakest
from ...lead import mv
from ...limits import limits
from ...values import Certainty, Wave
from ..conduction import MASKING
from . import left_ventricle, right_ventricle

BOTH = limits("hypertrophy", "biventricular")
MIMIC = limits("networks", "mimic")

LEFT_HYPERTROPHY = ("lvh", "biventricular-hypertrophy")
RIGHT_HYPERTROPHY = ("rvh", "biventricular-hypertrophy")


def infarct_threshold(found: Sequence[Finding]) -> float:
    """The least probability at which a network's infarct is believed beside these findings."""
    return MIMIC.infarct_from if has(found, *LEFT_HYPERTROPHY, "high-voltage") else 0


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    if has(found, *MASKING):
        return
    yield from left_ventricle.race_note(case)
    voltage = left_ventricle.highest_voltage(case, found)
    left = left_ventricle.hypertrophy(case, voltage) if voltage else None
    right = right_ventricle.hypertrophy(case, found) or (_extreme_voltage(case) if left else None)
    if left and right:
        leads = tuple(dict.fromkeys(left.leads + right.leads))
        both = Verdict(weakest(left.certainty, right.certainty), (left.reasons[0], right.reasons[0]), leads)
        yield both.finding("biventricular-hypertrophy", Wave.QRS)
    elif left:
        yield left.finding("lvh", Wave.QRS)
    elif right:
        yield right.finding("rvh", Wave.QRS)
    elif voltage and voltage.points:
        yield Finding("high-voltage", (voltage.reason,), leads=voltage.leads, waves=(Wave.QRS,))


def _extreme_voltage(case: Case) -> Verdict | None:
    """A left ventricle this thick nearly always has a thick right one beside it (Gottdiener, cited by Macfarlane)."""
    for lead in case.among("V2", "V3", "V4"):
        if lead.peak_to_peak_uv >= BOTH.size_uv and min(lead.height_uv, lead.depth_uv) >= BOTH.each_way_uv:
            reason = because("qrs-size", lead=lead.name, mv=mv(lead.peak_to_peak_uv))
            return Verdict(Certainty.POSSIBLE, (reason,), (lead.name,))
    return None
