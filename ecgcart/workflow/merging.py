"""Carrying a reviewer's unsaved changes over to the version that is now current."""

from dataclasses import dataclass, replace

from ..errors import EcgError
from ..interpretation.values import Statement
from ..report import COMMENT_ID, Report
from . import overreading
from .overreading import comment_of, edits_of


@dataclass(frozen=True, eq=False)
class Merged:
    report: Report
    displaced: tuple[Statement, ...]  # these stood in their version, and no longer do
    refused: tuple[str, ...]  # why some of my changes could not be made


def merged(base: Report, mine: Report, theirs: Report) -> Merged:
    """`theirs` with what was done to `base` to make `mine`. Their new comment stays, before mine."""
    was, now, report = edits_of(base), edits_of(mine), theirs
    if (mine.analysis.limits, now.limits_moved) != (base.analysis.limits, was.limits_moved):
        report = overreading.with_limits(report, mine.analysis.limits if now.limits_moved else None)
    edits = edits_of(report)
    restored = set(was.removed) - set(now.removed)
    struck = [one for one in now.removed if one not in was.removed]
    removed = tuple(dict.fromkeys(one for one in (*edits.removed, *struck) if one not in restored))
    kept = tuple(one for one in edits.added if one.id == COMMENT_ID or one in now.added or one not in was.added)
    report = overreading.with_edits(report, replace(edits, removed=removed, added=kept))
    back = [one for one in overreading.struck_out(report) if one.id in restored]
    new = [one for one in now.added if one not in was.added and one.id != COMMENT_ID]
    refused = []
    for change, statement in (*((overreading.restore, one) for one in back), *((overreading.add, one) for one in new)):
        try:
            report = change(report, statement)
        except EcgError as error:
            refused.append(str(error))
    old, own, other = map(comment_of, (base, mine, theirs))
    if own != old:
        try:
            report = overreading.with_comment(report, own if other == old or other in own else f"{other} {own}")
        except EcgError as error:
            refused.append(f"{error} {own}")
    standing = {one.text for one in report.interpretation.statements}
    gone = (one for one in theirs.interpretation.statements if one.text not in standing and one.id != COMMENT_ID)
    return Merged(report, tuple(gone), tuple(refused))
