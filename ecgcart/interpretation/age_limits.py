"""Limits of rate and PR interval, which move with a child's age. An unknown age is read as an adult's."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .. import resources
from ..patient import DAYS_PER_YEAR
from ..settings.analysis import AnalysisOptions

ADULT_YEARS = 18


@dataclass(frozen=True)
class RateLimits:
    """A rate is slow or fast when it lies beyond the limit, not on it."""

    extreme_bradycardia_bpm: int
    bradycardia_bpm: int
    tachycardia_bpm: int
    extreme_tachycardia_bpm: int


@dataclass(frozen=True)
class PrLimits:
    """PR is short below `short_ms`, borderline from `borderline_ms` and prolonged from `long_ms`."""

    short_ms: int
    borderline_ms: int
    long_ms: int


def is_child(age_years: float | None) -> bool:
    return age_years is not None and age_years < ADULT_YEARS


def rate_limits(age_years: float | None, options: AnalysisOptions) -> RateLimits:
    return RateLimits(
        _limit("extreme-bradycardia-bpm", age_years),
        _limit("bradycardia-bpm", age_years, options.bradycardia_bpm),
        _limit("tachycardia-bpm", age_years, options.tachycardia_bpm),
        _limit("extreme-tachycardia-bpm", age_years),
    )


def pr_limits(age_years: float | None) -> PrLimits:
    return PrLimits(*(_limit(name, age_years) for name in ("short-pr-ms", "borderline-pr-ms", "long-pr-ms")))


@lru_cache(maxsize=16)
def _limit(name: str, age_years: float | None, adult: int | None = None) -> int:
    """The table's straight lines at this age. They end at the adult limit, which a setting may supply."""
    table = resources.table("limits/rate_and_pr")[name]
    limits = [*table["child"], table["adult"] if adult is None else adult]
    days = (ADULT_YEARS if age_years is None else age_years) * DAYS_PER_YEAR
    return round(float(np.interp(days, table["days"], limits)))
