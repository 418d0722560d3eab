"""Following an infarct from one ECG to the next, wall by wall, as in Ariet's sections 2.2 and 2.3."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from ..comparison_values import InfarctCourse, Stage
from ..interpretation.findings import Reason, because
from ..interpretation.infarcts import Age, Infarct, Site, infarct_of
from ..interpretation.values import Statement, Wave
from . import shifts, walls
from .categories import conducted_alike, gravest, not_comparable, unchanged
from .changes import Change, Shift, changed, remark
from .pair import Pair, days_between, taken_at
from .walls import INFARCT, WALLS

# Sites are grouped, so that an infarct called septal one day and anteroseptal the next is the same infarct.
_SITES = {
    "inferior": (Site.INFERIOR, Site.INFEROLATERAL, Site.WIDESPREAD),
    "anterior": (Site.ANTERIOR, Site.ANTEROSEPTAL, Site.SEPTAL, Site.ANTEROLATERAL, Site.WIDESPREAD),
    "lateral": (Site.LATERAL, Site.ANTEROLATERAL, Site.INFEROLATERAL, Site.WIDESPREAD),
    "posterior": (Site.POSTERIOR,),
}
_EVOLVED = (Stage.EVOLVING, Stage.CONTINUES, Stage.NO_FURTHER)


@dataclass(frozen=True)
class _Seen:
    statement: Statement
    infarct: Infarct

    @property
    def fresh(self) -> bool:
        return self.infarct.age in (Age.ACUTE, Age.RECENT)

    @property
    def site(self) -> Reason:
        return because(f"site-{self.infarct.site}")


Outcome = tuple[Change, InfarctCourse | None]


def infarct_changes(pair: Pair) -> tuple[list[Change], tuple[InfarctCourse, ...]]:
    """What to say of each infarct, and the courses that the next comparison continues."""
    said: dict[Site, Change] = {}
    courses = []
    for wall in WALLS:
        before, now = _seen(pair.before, wall), _seen(pair.now, wall)
        if latest := now or before:
            change, course = _follow(pair, wall, before, now)
            courses += [course] if course else []
            if "site" in change.finding.values:  # worded anew, so it must be as hedged as the statement
                change = replace(change, finding=replace(change.finding, certainty=latest.statement.certainty))
            # An infarct of two walls is spoken of once, by the wall that changed.
            site = latest.infarct.site
            if site not in said or change.significant > said[site].significant:
                said[site] = change
    return list(said.values()), tuple(courses)


def courses_carried(pair: Pair) -> tuple[InfarctCourse, ...]:
    """The earlier ECG's courses, for a comparison that could not look at the contour."""
    courses = (_course_so_far(pair, wall, _seen(pair.before, wall)) for wall in WALLS)
    return tuple(course for course in courses if course)


def walls_of(statement_id: str) -> set[str]:
    infarct = infarct_of(statement_id)
    return {wall for wall, sites in _SITES.items() if infarct and infarct.site in sites}


def _seen(statements: Iterable[Statement], wall: str) -> _Seen | None:
    infarcts = {one: infarct for one in statements if (infarct := infarct_of(one.id)) and infarct.site in _SITES[wall]}
    statement = gravest(infarcts)
    return _Seen(statement, infarcts[statement]) if statement else None


def _course_so_far(pair: Pair, wall: str, before: _Seen | None) -> InfarctCourse | None:
    if before is None:
        return None
    stored = pair.earlier.comparison.infarcts if pair.earlier.comparison else ()
    started = InfarctCourse(wall, taken_at(pair.earlier), Stage.FIRST_SEEN) if before.fresh else None
    return next((course for course in stored if course.wall == wall), started)


def _follow(pair: Pair, wall: str, before: _Seen | None, now: _Seen | None) -> Outcome:
    course = _course_so_far(pair, wall, before)
    started = InfarctCourse(wall, taken_at(pair.later), Stage.FIRST_SEEN) if now and now.fresh else None
    comparable = conducted_alike(pair) and walls.enough(pair, pair.among(WALLS[wall]))
    newly_acute = now and now.infarct.age is Age.ACUTE and not (before and before.fresh)
    shift = _evidence(pair, wall, before, now, newly_acute=bool(newly_acute)) if comparable else None
    if now and newly_acute:
        if shift or not comparable:
            return changed("serial-now-present", _worse(shift), finding=now.statement.text), started
        return remark("serial-insignificant", finding=now.statement.text), started
    if not comparable:
        if now and not before:
            return remark("serial-not-comparable", finding=now.statement.text), started
        return not_comparable(next(seen for seen in (before, now) if seen).statement), course
    if before and now:
        return _evolution(pair, course, now, shift)
    if shift is None:
        return unchanged(*(seen.statement if seen else None for seen in (before, now))), course or started
    if now:
        return changed("serial-now-present", _worse(shift), finding=now.statement.text), started
    gone = next(seen for seen in (before, now) if seen)
    if course and course.stage in _EVOLVED:
        return changed("serial-evolving-absent", replace(shift, worse=False), site=gone.site), None
    return changed("serial-now-absent", replace(shift, worse=False), finding=gone.statement.text), None


def _worse(shift: Shift | None) -> Shift:
    return replace(shift, worse=True) if shift else Shift(True, ())


def _evidence(pair: Pair, wall: str, before: _Seen | None, now: _Seen | None, *, newly_acute: bool) -> Shift | None:
    """A statement that comes or goes needs a smaller move, in its own direction. That of an old infarct, in Q or R."""
    seen = [one for one in (before, now) if one]
    q_only = len(seen) == 1 and seen[0].infarct.age is Age.OLD
    if newly_acute:  # too grave to be explained away
        pair = replace(pair, at_face_value=True)
    shift = _wall_shift(pair, wall, 1, q_only=q_only)
    if shift or (len(seen) == 2 and not newly_acute):
        return shift
    slight = _wall_shift(pair, wall, shifts.AMPLITUDES.statement_share, q_only=q_only)
    return slight if slight and (newly_acute or slight.worse == bool(now)) else None


def _wall_shift(pair: Pair, wall: str, share: float, *, q_only: bool) -> Shift | None:
    """Progression and regression count alike."""
    names = WALLS[wall]
    levels = (walls.level(pair, Wave.ST, [names], 1, share), walls.level(pair, Wave.T, [names], -1, share))
    shift = walls.together((walls.q_waves(pair, names, share), *(() if q_only else levels)))
    return shifts.opposite(shift) if wall == "posterior" else shift


def _evolution(pair: Pair, course: InfarctCourse | None, now: _Seen, shift: Shift | None) -> Outcome:
    """The infarct is in both ECGs."""
    days = days_between(course.first_seen, taken_at(pair.later)) if course else None
    if course is None or course.first_seen is None or days is None or days < 0:
        return _undated(now, shift), course
    dated = _first_seen(course.first_seen, days)
    if days >= INFARCT.evolution_days + 1:
        return _after_the_window(pair, course, now, shift, dated)
    if shift:
        first = course.stage is Stage.FIRST_SEEN
        shift = Shift(True, (dated, *shift.reasons), shift.leads, shift.waves)
        change = changed("serial-evolving" if first else "serial-evolution-continues", shift, site=now.site)
        return change, replace(course, stage=Stage.EVOLVING if first else Stage.CONTINUES)
    if course.stage in _EVOLVED:
        return remark("serial-no-further-evolution", dated, site=now.site), replace(course, stage=Stage.NO_FURTHER)
    return remark("serial-infarct-as-before", dated, site=now.site), course


def _after_the_window(pair: Pair, course: InfarctCourse, now: _Seen, shift: Shift | None, dated: Reason) -> Outcome:
    names = WALLS[course.wall]
    sign = -1 if course.wall == "posterior" else 1
    st_shift = walls.level(pair, Wave.ST, [names], sign)
    if now.infarct.age is Age.ACUTE and st_shift and st_shift.worse:  # a new infarct of the same wall
        restarted = InfarctCourse(course.wall, taken_at(pair.later), Stage.FIRST_SEEN)
        return changed("serial-now-present", st_shift, finding=now.statement.text), restarted
    raised = walls.agreeing(pair, [names], lambda name: (pair.lead(name)[1].j_uv or 0) >= INFARCT.persisting_j_uv)
    if not raised or sign < 0 or course.stage is Stage.SETTLED:
        return _undated(now, shift), replace(course, stage=Stage.SETTLED)
    reasons = (dated, because("serial-j-raised", leads=raised, limit_uv=INFARCT.persisting_j_uv))
    change = remark("serial-st-elevation-persists", *reasons, site=now.site)
    if shift:
        shift = replace(shift, reasons=reasons + shift.reasons)
        change = changed("serial-st-elevation-persists", shift, site=now.site)
    return change, replace(course, stage=Stage.PERSISTS)


def _undated(now: _Seen, shift: Shift | None) -> Change:
    """Macfarlane's two statements, for an infarct that is not being followed by date."""
    if shift:
        return changed("serial-infarct-changes", shift, site=now.site)
    return remark("serial-infarct-as-before", site=now.site)


def _first_seen(time: datetime, days: float) -> Reason:
    return because("serial-first-seen", date=f"{time:%Y-%m-%d}", day=int(days))
