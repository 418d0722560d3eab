"""Section 1: doubts about the measurements, which a reviewer may remove."""

from collections.abc import Iterator

import numpy as np

from ... import leads as lead_set
from ...analysis.values import Fault
from ..case import Case
from ..findings import Finding, Reason, because
from ..lead import mv
from ..limits import limits
from ..rhythm.values import Origin
from ..values import Certainty

PLAUSIBLE = limits("leads", "plausible")
NOISE = limits("leads", "noise")


def read(case: Case) -> Iterator[Finding]:
    average = case.analysis.average
    if average is None or not case.leads:
        # Asystole and ventricular fibrillation have no beats either, and must not pass for a bad recording.
        if case.rhythm.origin is not Origin.NONE or not case.rhythm.findings:
            yield Finding("no-average-beat", (because("beats-found", count=len(case.analysis.beats)),))
        return
    yield from _identical_chest_leads(case)
    yield from _noise(case, average.beat_count)
    if doubt := _implausible(case):
        yield Finding("measurement-error", (doubt,), Certainty.POSSIBLE)
    if not case.t_measured:
        yield Finding("t-unmeasured", (because("beats-averaged", count=average.beat_count),))
    elif average.beat_count < NOISE.fewest_beats:
        yield Finding("few-beats", (because("beats-averaged", count=average.beat_count),))


def _identical_chest_leads(case: Case) -> Iterator[Finding]:
    """Electrodes bridged by gel, or left together on the couch, give one signal six times."""
    average = case.analysis.average
    rows = [row for row, name in enumerate(average.leads) if name in lead_set.CHEST] if average else []
    if average and len(rows) >= PLAUSIBLE.identical_leads:
        chest_uv = average.samples_uv[rows]
        spread_uv = float(np.ptp(chest_uv, axis=0).max())
        if spread_uv < PLAUSIBLE.chest_spread_share * np.ptp(chest_uv):
            yield Finding("identical-chest-leads", (because("chest-spread", mv=mv(spread_uv)),))


def _noise(case: Case, beat_count: int) -> Iterator[Finding]:
    """Averaging divides noise by the root of the number of beats; what is left must not rival small waves."""
    quality = case.analysis.quality
    noise_uv = {name: lead.muscle_uv or 0 for name, lead in quality.items() if Fault.MUSCLE in lead.faults}
    noisy = tuple(name for name in noise_uv if noise_uv[name] / beat_count**0.5 > NOISE.left_in_average_uv)
    if 2 * len(noisy) > len(quality):
        yield Finding("too-noisy", (because("noise", leads=noisy, uv=round(max(noise_uv.values()))),), leads=noisy)


def _implausible(case: Case) -> Reason | None:
    """A measurement that no heart gives, so that a wave limit is likely to be wrong."""
    tallest = max(case.leads.values(), key=lambda lead: abs(lead.p_uv))
    if abs(tallest.p_uv) > PLAUSIBLE.largest_p_uv:
        return because("p-size", lead=tallest.name, mv=mv(abs(tallest.p_uv)))
    if not PLAUSIBLE.shortest_qrs_ms <= case.qrs_ms <= PLAUSIBLE.longest_qrs_ms:
        return because("qrs", ms=case.qrs_ms)
    qt_ms = case.measurements.qt_ms
    if qt_ms is not None and not PLAUSIBLE.shortest_qt_ms <= qt_ms <= PLAUSIBLE.longest_qt_ms:
        return because("qt", ms=qt_ms)
    rr_ms = case.measurements.rr_ms
    if qt_ms and rr_ms and qt_ms > PLAUSIBLE.longest_share_of_rr * rr_ms and case.qrs_ms < PLAUSIBLE.wide_qrs_ms:
        return because("qt-fills-cycle", ms=qt_ms, rr_ms=rr_ms)
    return None
