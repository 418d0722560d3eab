"""Section 5: the frontal QRS axis. A fascicular block or pre-excitation already accounts for it."""

from collections.abc import Iterator, Sequence

from ..case import Case
from ..findings import Finding, because, has
from ..lead import mv
from ..limits import AgeBands, limits
from ..values import Wave
from .conduction import FASCICULAR_BLOCKS

AXIS = limits("atria_and_axis", "axis")
NORMAL = AgeBands("atria_and_axis", "normal-axis")


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    limbs = case.all_of("I", "II", "III")
    if not limbs or has(found, *FASCICULAR_BLOCKS, "pre-excitation"):
        return
    axis_deg = case.qrs_axis_deg
    if axis_deg is None:
        net_uv = max(abs(lead.height_uv - lead.depth_uv) for lead in limbs)
        yield Finding("indeterminate-axis", (because("no-net-qrs", mv=mv(net_uv)),), waves=(Wave.QRS,))
        return
    normal = NORMAL.at(case.years)
    if axis_deg > normal.most_deg:
        statement_id = "right-axis-deviation" if case.child or axis_deg > AXIS.right_deg else "rightward-axis"
    elif axis_deg < AXIS.extreme_deg:
        statement_id = "extreme-axis"
    elif axis_deg < normal.least_deg:
        statement_id = "marked-left-axis-deviation" if axis_deg <= AXIS.marked_left_deg else "left-axis-deviation"
    else:
        return
    reason = because("axis-range", deg=axis_deg, least=normal.least_deg, most=normal.most_deg)
    yield Finding(statement_id, (reason,), leads=("I", "aVF"), waves=(Wave.QRS,))
