"""A lead as the criteria speak of it, and the groups that leads form."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

from ..analysis.measuring.qrs_waves import LEAST_WAVE_UV
from ..analysis.values import LeadMeasurements
from ..leads import CHEST, STANDARD
from ..placement import BACK, RIGHT_CHEST

INFERIOR = ("II", "III", "aVF")
HIGH_LATERAL = ("I", "aVL")
LATERAL = (*HIGH_LATERAL, "V5", "V6")
SEPTAL = ("V1", "V2")
ANTERIOR = ("V3", "V4")

_PLACES = {name: place for place, name in enumerate(STANDARD)}


class Lead(NamedTuple):
    """One column of the measurement matrix. To a criterion an absent wave is a wave of no size, so here it is 0."""

    name: str
    p_positive_uv: int
    p_negative_uv: int
    p_negative_ms: int
    q_uv: int
    q_ms: int
    r_uv: int
    r_ms: int
    s_uv: int
    s_ms: int
    r_prime_uv: int
    r_prime_ms: int
    s_prime_uv: int
    s_prime_ms: int
    qrs_ms: int
    peak_to_peak_uv: int
    r_peak_time_ms: int
    j_uv: int
    st_1_8_uv: int
    st_2_8_uv: int
    st_3_8_uv: int
    t_positive_uv: int
    t_negative_uv: int
    qrs_area_uv_ms: int
    notches: int
    delta_wave: bool

    @classmethod
    def of(cls, name: str, measured: LeadMeasurements) -> Self:
        lead = cls._make((name, *[getattr(measured, field) or 0 for field in cls._fields[1:]]))
        # A displaced ST segment that runs straight into a T wave of the other sign is no part of that T wave.
        if lead.t_positive_uv and 0 < lead.t_negative_uv < LEAST_WAVE_UV - lead.st_2_8_uv:
            return lead._replace(t_negative_uv=0)
        if lead.t_negative_uv and 0 < lead.t_positive_uv < LEAST_WAVE_UV + lead.st_2_8_uv:
            return lead._replace(t_positive_uv=0)
        return lead

    @property
    def height_uv(self) -> int:
        """The taller of R and R′."""
        return max(self.r_uv, self.r_prime_uv)

    @property
    def depth_uv(self) -> int:
        """The deepest of Q, S and S′."""
        return max(self.q_uv, self.s_uv, self.s_prime_uv)

    @property
    def upright(self) -> bool:
        return self.height_uv > self.depth_uv

    @property
    def is_qs(self) -> bool:
        return self.q_uv > 0 and self.height_uv == 0

    @property
    def q_ratio(self) -> float:
        """Q over R, which is very large for a QS complex."""
        return self.q_uv / max(self.height_uv, 1)

    @property
    def p_uv(self) -> int:
        """The larger part of the P wave, with its sign."""
        return self.p_positive_uv if self.p_positive_uv >= self.p_negative_uv else -self.p_negative_uv

    @property
    def t_uv(self) -> int:
        """The larger part of the T wave, with its sign."""
        return self.t_positive_uv if self.t_positive_uv >= self.t_negative_uv else -self.t_negative_uv

    @property
    def elevation_uv(self) -> int:
        """J elevation that lasts into the ST segment, which the tail of an R wave or a J notch does not."""
        return min(self.j_uv, self.st_1_8_uv, self.st_2_8_uv)

    @property
    def depression_uv(self) -> int:
        """Depression that lasts from J to a quarter of the way to T end, which a rising segment does not."""
        return -max(self.j_uv, self.st_2_8_uv)


def names(leads: Iterable[Lead]) -> tuple[str, ...]:
    """In the order of the printed page."""
    return tuple(sorted((lead.name for lead in leads), key=lambda name: _PLACES.get(name, len(_PLACES))))


def mv(amplitude_uv: float) -> float:
    """Reasons give amplitudes in mV, as physicians do."""
    return amplitude_uv / 1000


def contiguous(leads: Sequence[Lead]) -> list[Lead]:
    """Those of the leads that have a neighbour among them."""
    given = set(names(leads))
    groups = [INFERIOR, HIGH_LATERAL, *pairwise(CHEST), *pairwise(RIGHT_CHEST), *pairwise(BACK)]
    kept = {name for group in groups if len(given.intersection(group)) > 1 for name in group}
    return [lead for lead in leads if lead.name in kept]
