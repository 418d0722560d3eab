"""Two ECGs of one patient, with their average beats aligned."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from math import hypot

import numpy as np

from ..analysis.values import MS_PER_SAMPLE, LeadMeasurements, Measurements
from ..arrays import Floats
from ..interpretation.values import Statement, Wave
from ..leads import INDEPENDENT, LIMB
from ..report import Report
from .scatter import level_errors_uv, rate_error_bpm

LARGEST_LAG_MS = 30
AFTER_T_MS = 20
# The stretches that are compared, from the QRS onset.
P_MS = (-260, -20)
EARLY_QRS_MS = (0, 40)
QRS_MS = (-10, 160)
ST_T_MS = (140, 500)
BEAT_MS = (-160, 400)


@dataclass(frozen=True, eq=False)
class Pair:
    """`doubtful` leads look misconnected in one ECG or the other, and are not compared."""

    earlier: Report
    later: Report
    doubtful: frozenset[str] = frozenset()
    at_face_value: bool = False  # no move of ST or T is put down to chance or drift

    @cached_property
    def leads(self) -> tuple[str, ...]:
        """The leads that were measured in both, from the same places."""
        moved = self.earlier.ecg.recording.limbs_on_torso != self.later.ecg.recording.limbs_on_torso
        shared = (name for name in self.later.analysis.leads if name in self.earlier.analysis.leads)
        return tuple(name for name in shared if name not in self.doubtful and not (moved and name in LIMB))

    @property
    def has_limb_leads(self) -> bool:
        return all(name in self.leads for name in LIMB)

    @property
    def measurements(self) -> tuple[Measurements, Measurements]:
        return self.earlier.analysis.measurements, self.later.analysis.measurements

    @cached_property
    def before(self) -> tuple[Statement, ...]:
        """The earlier findings, with those that its own comparison retained. A reviewer's word stands alone."""
        comparison = self.earlier.comparison
        retained = comparison.retained if comparison and not self.earlier.confirmation else ()
        return (*self.earlier.interpretation.statements, *retained)

    @property
    def now(self) -> tuple[Statement, ...]:
        return self.later.interpretation.statements

    def among(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name in self.leads)

    def lead(self, name: str) -> tuple[LeadMeasurements, LeadMeasurements]:
        return self.earlier.analysis.leads[name], self.later.analysis.leads[name]

    @cached_property
    def lag_ms(self) -> float:
        """How much later than its measured onset the later QRS must be read to lie on the earlier one."""
        names = self.among(INDEPENDENT) or self.leads
        reach = round(LARGEST_LAG_MS / MS_PER_SAMPLE)
        fixed = stretch_of(self.earlier, names, QRS_MS)
        wide = stretch_of(self.later, names, (QRS_MS[0] - LARGEST_LAG_MS, QRS_MS[1] + LARGEST_LAG_MS))
        moved = np.lib.stride_tricks.sliding_window_view(wide, fixed.shape[1], axis=1)
        return float((np.abs(moved - fixed[:, None]).sum(axis=(0, 2)).argmin() - reach) * MS_PER_SAMPLE)

    def beats(self, names: Sequence[str], span_ms: tuple[float, float]) -> tuple[Floats, Floats]:
        """The same stretch of both average beats, one row for each lead."""
        later_span_ms = (span_ms[0] + self.lag_ms, span_ms[1] + self.lag_ms)
        return stretch_of(self.earlier, names, span_ms), stretch_of(self.later, names, later_span_ms)

    def difference_in(self, names: Sequence[str], span_ms: tuple[float, float] = QRS_MS) -> float:
        return difference(*self.beats(names, span_ms))

    @cached_property
    def qrs_difference(self) -> float:
        """The middle lead's difference of QRS shape, whatever its size: 0 for the same, about 1 for unrelated."""
        before, now = self.beats(self.among(INDEPENDENT) or self.leads, QRS_MS)
        return float(np.median([difference(_unit(one), _unit(other)) for one, other in zip(before, now, strict=True)]))

    @property
    def rate_error_bpm(self) -> float:
        """The standard error of the difference."""
        return hypot(rate_error_bpm(self.earlier), rate_error_bpm(self.later))

    def level_error_uv(self, name: str, wave: Wave) -> float:
        return hypot(*(errors_uv.get((name, wave), 0) for errors_uv in self._level_errors_uv))

    def drift_uv(self, name: str) -> float:
        """How much higher the later beat stands at its T end, where both should be back on the baseline."""
        before_ms, now_ms = (measured.qt_ms for measured in self.measurements)
        if before_ms is None or now_ms is None:
            return 0.0
        before = stretch_of(self.earlier, [name], (before_ms, before_ms + AFTER_T_MS))
        return float((stretch_of(self.later, [name], (now_ms, now_ms + AFTER_T_MS)) - before).mean())

    @cached_property
    def _level_errors_uv(self) -> list[dict[tuple[str, Wave], float]]:
        return [level_errors_uv(self.earlier), level_errors_uv(self.later)]


def stretch_of(report: Report, names: Sequence[str], span_ms: tuple[float, float]) -> Floats:
    """Leads of the average beat, timed from the QRS onset; level beyond its ends."""
    average, limits = report.analysis.average, report.analysis.limits
    count = round((span_ms[1] - span_ms[0]) / MS_PER_SAMPLE)
    if average is None or limits is None:
        return np.zeros((len(names), count))
    first = round((limits.qrs_onset_ms + span_ms[0]) / MS_PER_SAMPLE)
    return np.array([average.lead(name).take(np.arange(first, first + count), mode="clip") for name in names])


def difference(one: Floats, other: Floats) -> float:
    """The size of the difference against the size of the signals: 0 for the same, 1 for unrelated."""
    return float(np.sqrt(((one - other) ** 2).sum() / ((one**2).sum() + (other**2).sum() + 1e-9)))


def _unit(signal: Floats) -> Floats:
    return signal / float(np.linalg.norm(signal) + 1e-9)


def taken_at(report: Report) -> datetime | None:
    return report.ecg.recording.acquired_at


def is_date_only(time: datetime) -> bool:
    """A file that gives a date and no time is read as the very start of that day."""
    return time.tzinfo is None and time.time() == datetime.min.time()


def days_between(first: datetime | None, second: datetime | None) -> float | None:
    """None if either time is unknown. If only one has a zone, both are read as on the same clock."""
    if first is None or second is None:
        return None
    if first.tzinfo is None or second.tzinfo is None:
        first, second = first.replace(tzinfo=None), second.replace(tzinfo=None)
    return (second - first).total_seconds() / 86_400
