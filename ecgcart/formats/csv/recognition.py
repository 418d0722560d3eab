"""Whether a text file in a folder is a table of samples."""

import re

from ...leads import STANDARD
from ..common.lead_names import lead_named
from .cells import is_lost, is_value, name_and_unit, names_time


def looks_like_samples(text: str) -> bool:
    """A table that names leads above numbers, or is all numbers under no other names than a signal's."""
    if text.startswith("%OpenBCI"):
        return True
    rows = [[cell.strip("\"'# ") for cell in re.split(r"[,;\t|]|(?<=\d) +", line)] for line in text.splitlines()[:300]]
    rows = [cells for cells in rows if any(cells)]
    numeric = [all(is_value(cell) or is_lost(cell) for cell in cells) for cells in rows]
    worded = [cells for cells, is_numeric in zip(rows, numeric, strict=True) if not is_numeric]
    mostly_numbers = 2 * sum(numeric) > len(rows)
    for cells in worded[:100]:
        names = [name_and_unit(cell)[0] for cell in cells]
        leads = [name for name in names if lead_named(name) in STANDARD]
        if len(leads) > 1 and 3 * len(leads) >= len(cells):
            return True
        if mostly_numbers and (
            leads
            or any(names_time(name) or re.search(r"(?i)e[ck]g(?!.?id)|lead|^ch\w*.?\d|sampl", name) for name in names)
        ):
            return True
    return bool(rows) and (not worded or len(rows[-1]) > 1000 or (mostly_numbers and len(worded[-1]) == 1))
