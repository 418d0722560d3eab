"""A finding that a reviewer has struck out does not come back as one that remains from an earlier ECG."""

from dataclasses import replace

from ..interpretation.values import Statement
from .categories import CATEGORIES
from .changes import Change
from .differences import Differences
from .infarction import walls_of
from .rhythm import family_of

_CARRYING = ("serial-remains", "serial-not-comparable")


def as_reviewed(found: Differences) -> Differences:
    pair = found.pair
    if pair.later.edits is None:
        return found
    standing = {one.id for one in pair.now}
    struck = {subject for one in pair.later.edits.program if one.id not in standing for subject in _subjects(one)}
    overruled = [one for one in pair.before if one.id not in standing and _subjects(one) & struck]
    texts = {one.text for one in overruled}
    walls = struck.difference(*(walls_of(one.id) for one in pair.now))

    def without(changes: tuple[Change, ...]) -> tuple[Change, ...]:
        return tuple(
            one for one in changes if not (one.finding.id in _CARRYING and one.finding.values.get("finding") in texts)
        )

    return replace(
        found,
        rhythm=without(found.rhythm),
        contour=without(found.contour),
        retained=tuple(one for one in found.retained if one not in overruled),
        infarcts=tuple(course for course in found.infarcts if course.wall not in walls),
    )


def _subjects(statement: Statement) -> set[object]:
    """Whatever the comparison would take for the same finding."""
    categories = (category.ids for category in CATEGORIES if statement.id in category.ids)
    return {family_of(statement.id), *walls_of(statement.id), *categories}
