"""The Brugada patterns in V1 and V2, after the consensus of Bayés de Luna et al. (J Electrocardiol 2012;45:433).

They are read from the high take-off after the S wave, and not from the J point: the end of the QRS is ill-defined in
these leads, and is often put after the very wave that matters.
"""

from dataclasses import dataclass

import numpy as np

from ...analysis.signals import samples_in
from ..case import Case
from ..findings import Finding, because
from ..lead import SEPTAL, Lead, mv
from ..limits import limits
from ..values import Certainty, Wave

BRUGADA = limits("conduction", "brugada")
_STEP = samples_in(40)


@dataclass(frozen=True)
class _Segment:
    """From the high take-off to the end of T. The dip is the deepest point that the trace later rises from."""

    lead: Lead
    depth_uv: float
    take_off_uv: float
    after_40_ms_uv: float
    after_80_ms_uv: float
    lowest_uv: float
    dip_uv: float
    after_dip_uv: float

    @property
    def sinks_slowly(self) -> bool:
        """The R′ of a right bundle branch block is back at the baseline within 40 ms."""
        return self.take_off_uv > self.after_40_ms_uv >= max(BRUGADA.held_uv, BRUGADA.held_share * self.take_off_uv)

    @property
    def coved(self) -> bool:
        high = self.take_off_uv >= BRUGADA.coved_take_off_uv and self.depth_uv < BRUGADA.deepest_coved_s_uv
        into_inverted_t = self.lowest_uv <= -BRUGADA.inverted_t_uv and self.after_dip_uv < BRUGADA.upright_t_uv
        return high and self.sinks_slowly and self.after_40_ms_uv > self.after_80_ms_uv >= 0 and into_inverted_t

    @property
    def saddleback(self) -> bool:
        high = self.take_off_uv >= BRUGADA.saddle_take_off_uv and self.depth_uv < BRUGADA.deepest_saddle_s_uv
        sags = BRUGADA.saddle_st_uv <= self.dip_uv <= min(self.take_off_uv, self.after_dip_uv) - BRUGADA.sag_uv
        return high and self.sinks_slowly and sags


def brugada_pattern(case: Case) -> Finding | None:
    # A QS points to an infarct.
    segments = [segment for lead in case.among(*SEPTAL) if lead.r_uv and (segment := _segment(case, lead))]
    if coved := [segment for segment in segments if segment.coved]:
        plain = max(segment.take_off_uv for segment in coved) >= BRUGADA.plain_take_off_uv
        return _finding("brugada-type-1", "coved-st", Certainty.PROBABLE if plain else Certainty.POSSIBLE, coved)
    if saddles := [segment for segment in segments if segment.saddleback]:
        return _finding("brugada-type-2", "saddleback-st", Certainty.POSSIBLE, saddles)
    return None


def _finding(statement_id: str, reason_id: str, certainty: Certainty, segments: list[_Segment]) -> Finding:
    leads = tuple(segment.lead.name for segment in segments)
    reason = because(reason_id, leads=leads, mv=mv(max(segment.take_off_uv for segment in segments)))
    return Finding(statement_id, (reason,), certainty, leads=leads, waves=(Wave.ST, Wave.T))


def _segment(case: Case, lead: Lead) -> _Segment | None:
    average, marks = case.analysis.average, case.analysis.limits
    if average is None or marks is None or marks.t_end_ms is None:
        return None
    beat = average.lead(lead.name)
    onset, end, t_end = map(samples_in, (marks.qrs_onset_ms, marks.qrs_end_ms, marks.t_end_ms))
    nadir = onset + int(beat[onset:end].argmin())
    rise = beat[nadir : end + _STEP]
    tops = np.flatnonzero((rise[1:-1] >= rise[:-2]) & (rise[1:-1] > rise[2:]) & (rise[1:-1] > rise.max() / 2))
    # After a Q, only a wave within the QRS is a take-off and not an infarct's dome.
    if not len(tops) or (lead.q_uv and (nadir + tops[0] >= end or -beat[nadir] >= BRUGADA.deepest_q_uv)):
        return None
    st_t = beat[nadir + 1 + tops[0] : t_end]
    if len(st_t) <= 2 * _STEP:
        return None
    dip = int((np.maximum.accumulate(st_t[::-1])[::-1] - st_t).argmax())
    levels = (-beat[nadir], *st_t[[0, _STEP, 2 * _STEP]], st_t.min(), st_t[dip], st_t[dip:].max())
    return _Segment(lead, *map(float, levels))
