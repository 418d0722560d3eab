"""Comparing findings category by category, as in Ariet's section 2.1: a statement changes only if its waves do."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ..interpretation.catalogue import definitions
from ..interpretation.findings import because
from ..interpretation.values import Certainty, Section, Statement, Wave
from . import shifts, walls
from .changes import Change, Shift, changed, remark
from .pair import Pair
from .walls import NEIGHBOURS, WALLS

Test = Callable[[Pair], Shift | None]


@dataclass(frozen=True)
class Category:
    """Statements that rest on the same measurements. Those of different `kinds` replace each other."""

    ids: frozenset[str]
    shift: Test
    kinds: tuple[frozenset[str], ...] = ()
    needs: Callable[[Pair], bool] = lambda pair: True  # without it the category cannot be compared
    absent_id: str = "serial-now-absent"
    less_id: str = "serial-less-prominent"


def _ids(names: str) -> frozenset[str]:
    return frozenset(names.split())


def _section(section: Section) -> frozenset[str]:
    return frozenset(name for name, definition in definitions().items() if definition.section is section)


_HIDE_THE_CONTOUR = _ids("lbbb screening-lbbb pre-excitation")


def conducted_alike(pair: Pair) -> bool:
    """Left bundle branch block or pre-excitation, in one ECG only, changes all that follows the QRS onset."""
    before, now = (any(one.id in _HIDE_THE_CONTOUR for one in side) for side in (pair.before, pair.now))
    return before == now or shifts.conduction(pair) is None


def _both_have_p(pair: Pair) -> bool:
    return all(measured.p_duration_ms is not None for measured in pair.measurements)


def _both_have_qt(pair: Pair) -> bool:
    return all(measured.qt_ms is not None for measured in pair.measurements) and conducted_alike(pair)


def _levels(ids: frozenset[str], worse_signs: dict[Wave, int], groups: Sequence[Sequence[str]] = NEIGHBOURS) -> Test:
    """A smaller move of ST or T is enough if the statement came or went with it, in the direction of the move."""

    def shift(pair: Pair) -> Shift | None:
        before, now = (any(one.id in ids for one in side) for side in (pair.before, pair.now))
        share = 1 if before == now else shifts.AMPLITUDES.statement_share
        moves = (walls.level(pair, wave, groups, sign, share) for wave, sign in worse_signs.items())
        return walls.together(move for move in moves if move and (before == now or move.worse == now))

    return shift


def _any_q_waves(pair: Pair) -> Shift | None:
    return walls.together(walls.q_waves(pair, WALLS[wall]) for wall in ("inferior", "anterior", "lateral"))


_BLOCKS = (
    _ids("lbbb screening-lbbb"),
    _ids("rbbb screening-rbbb rbbb-with-lafb rbbb-with-lpfb"),
    _ids("incomplete-lbbb"),
    _ids("incomplete-rbbb"),
    _ids("intraventricular-block intraventricular-delay"),
    _ids("pre-excitation"),
)
_AXES = (
    _ids("left-axis-deviation marked-left-axis-deviation lafb rbbb-with-lafb"),
    _ids("rightward-axis right-axis-deviation lpfb rbbb-with-lpfb"),
    _ids("extreme-axis"),
)
_BRUGADA, _TALL_T = _ids("brugada-type-1 brugada-type-2"), _ids("tall-t hyperacute-t de-winter hyperkalaemia")
_ELEVATION, _ST_T = _section(Section.ST_ELEVATION), _section(Section.ST_T) - _TALL_T
CATEGORIES = (
    Category(frozenset().union(*_BLOCKS), shifts.conduction, _BLOCKS),
    Category(frozenset().union(*_AXES), shifts.axis, _AXES, lambda pair: pair.has_limb_leads and conducted_alike(pair)),
    Category(_section(Section.ATRIA), shifts.atria, needs=_both_have_p),
    Category(_ids("borderline-long-qt long-qt drug-long-qt screening-abnormal-qt"), shifts.qtc, needs=_both_have_qt),
    Category(_ids("short-qt digitalis-short-qt"), shifts.short_qtc, needs=_both_have_qt),
    Category(_ids("high-voltage lvh biventricular-hypertrophy"), shifts.left_voltage, needs=conducted_alike),
    Category(_ids("rvh pulmonary-pattern"), shifts.right_voltage, needs=conducted_alike),
    Category(_ids("low-limb-voltage low-chest-voltage low-voltage"), shifts.low_voltage),
    Category(_ids("abnormal-q-for-age screening-q-wave"), _any_q_waves, needs=conducted_alike),
    Category(_BRUGADA, _levels(_BRUGADA, {Wave.ST: 1}, [WALLS["posterior"]])),
    Category(_TALL_T, _levels(_TALL_T, {Wave.T: 1}), needs=conducted_alike),
    Category(_ELEVATION, _levels(_ELEVATION, {Wave.ST: 1}), needs=conducted_alike),
    Category(
        _ST_T, _levels(_ST_T, {Wave.T: -1, Wave.ST: -1}), (), conducted_alike, "serial-st-t-gone", "serial-st-t-less"
    ),
)


def gravest(statements: Iterable[Statement]) -> Statement | None:
    """The most severe statement; of equals, the first."""
    return max(
        statements,
        key=lambda one: (bool(one.critical), one.summary.gravity, list(Certainty).index(one.certainty)),
        default=None,
    )


def category_changes(pair: Pair) -> Iterator[Change]:
    for category in CATEGORIES:
        before, now = (gravest(one for one in side if one.id in category.ids) for side in (pair.before, pair.now))
        if before is None and now is None:
            continue
        in_shared_leads = all(pair.among(one.leads) for one in (before, now) if one and one.leads)
        if in_shared_leads and category.needs(pair):
            newly_critical = now and now.critical and not (before and before.critical)
            shift = category.shift(replace(pair, at_face_value=True) if newly_critical else pair)
            yield from _compared(category, before, now, shift)
        elif before and not now:
            yield not_comparable(before)
        elif now and now.critical and not before:
            yield changed("serial-now-present", Shift(True, (), now.leads, now.waves), finding=now.text)


def not_comparable(before: Statement) -> Change:
    return remark("serial-not-comparable", retained=before, finding=before.text)


def unchanged(before: Statement | None, now: Statement | None) -> Change:
    """The statements may differ, but the measurements do not: the graver one stands."""
    standing = gravest(one for one in (now, before) if one)
    text = standing.text if standing else ""
    if before is None:
        return remark("serial-insignificant", finding=text)
    if standing is now:
        return remark("serial-remains", finding=text)
    return remark("serial-remains", because("serial-short-of-criteria"), retained=before, finding=text)


def _compared(
    category: Category, before: Statement | None, now: Statement | None, shift: Shift | None
) -> Iterator[Change]:
    if shift is None:
        yield unchanged(before, now)
    elif before and now and all((before.id in kind) == (now.id in kind) for kind in category.kinds):
        yield changed("serial-more-prominent" if shift.worse else category.less_id, shift, finding=now.text)
    else:
        if now:
            yield changed("serial-now-present", replace(shift, worse=True), finding=now.text)
        if before:
            yield changed(category.absent_id, replace(shift, worse=False), finding=before.text)
