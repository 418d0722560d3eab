"""Joining a network's opinion to a rule's verdict, after method M2 of Yang's thesis (section 6.4.1).

As in M2 the rules run whatever the network says, a definite infarct stands, the higher grade wins, and a measured
reason is found for what only the network saw. Unlike M2, a confident network also withdraws a verdict:
that removes the false infarcts in hypertrophy which the thesis reports. Critical findings never come this way.
"""

from dataclasses import dataclass

from .case import Case
from .findings import Finding, Reason, because
from .limits import Limits, limits
from .values import Certainty, Wave

THRESHOLDS = {name: Limits(row) for name, row in vars(limits("networks", "implants")).items()}
_GRADES = limits("networks", "grades")


@dataclass(frozen=True)
class Verdict:
    """How sure a criterion is, why, and in which leads."""

    certainty: Certainty
    reasons: tuple[Reason, ...]
    leads: tuple[str, ...] = ()

    def finding(self, statement_id: str, *waves: Wave, **values: object) -> Finding:
        return Finding(statement_id, self.reasons[:2], self.certainty, values, self.leads, waves)

    @property
    def network_alone(self) -> bool:
        return self.reasons[0].id == "network-alone"


@dataclass(frozen=True)
class Sign:
    """What was measured in favour of a finding, though it falls short of the criteria."""

    reason: Reason
    leads: tuple[str, ...] = ()


def implant(case: Case, network: str, ruled: Verdict | None, sign: Sign | None, least: float = 0) -> Verdict | None:
    """The rule's verdict as the network leaves it. Without a `sign` the network may not raise the finding.

    `least` lifts the thresholds, where something else on this ECG imitates the finding.
    """
    probability = case.opinion(network)
    if probability is None:
        return ruled
    thresholds = THRESHOLDS[network]
    grade = Certainty.PROBABLE if probability >= _GRADES.probable_from else Certainty.POSSIBLE
    if ruled is None:
        if sign is None or probability < max(thresholds.raises_from, least):
            return None
        return Verdict(grade, (network_alone(probability), sign.reason), sign.leads)
    if probability >= max(thresholds.withdraws_below, least):
        return Verdict(surest(ruled.certainty, grade), ruled.reasons, ruled.leads)
    stands = ruled.certainty is Certainty.DEFINITE and probability >= thresholds.overrules_below
    return Verdict(Certainty.PROBABLE, ruled.reasons, ruled.leads) if stands else None


def network_alone(probability: float) -> Reason:
    return because("network-alone", percent=min(round(100 * probability), 99))


def surest(*grades: Certainty) -> Certainty:
    return max(grades, key=list(Certainty).index)


def weakest(*grades: Certainty) -> Certainty:
    return min(grades, key=list(Certainty).index)


def graded(points: float, possible: float, probable: float, definite: float) -> Certainty | None:
    """The grade that a score reaches."""
    if points >= definite:
        return Certainty.DEFINITE
    if points >= probable:
        return Certainty.PROBABLE
    return Certainty.POSSIBLE if points >= possible else None
