"""The tables of `resources/limits/`, each of which names its source."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .. import resources


class Limits:
    """One table, read by name: `limits("conduction", "width").complete_ms`."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        vars(self).update(entries)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> float: ...


class AgeBands:
    """A table with a column for each age band. Its row `from_years` says where each band starts."""

    def __init__(self, file: str, table: str) -> None:
        rows = {name: row for name, row in resources.table(f"limits/{file}")[table].items() if name != "source"}
        self._starts_years = rows.pop("from_years")
        self._bands = [Limits(dict(zip(rows, column, strict=True))) for column in zip(*rows.values(), strict=True)]

    def at(self, age_years: float) -> Limits:
        return self._bands[max(bisect_right(self._starts_years, age_years) - 1, 0)]


def limits(file: str, table: str) -> Limits:
    return Limits(resources.table(f"limits/{file}")[table])
