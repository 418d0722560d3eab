"""Section 1: doubts about the measurements, which a reviewer may remove."""

from collections.abc import Iterator

import numpy as np

from ... import leads as lead_set
from ...analysis.trust_values import Cause, Level
from ..case import Case
from ..findings import Finding, because, cause_of
from ..lead import mv
from ..limits import limits
from ..rhythm.values import Origin
from ..values import Certainty, Summary, Wave

PLAUSIBLE = limits("leads", "plausible")
FEWEST_BEATS = 3


def read(case: Case) -> Iterator[Finding]:
    average, trust = case.analysis.average, case.analysis.trust
    if trust.of("qrs_ms").level is Level.WITHHELD:
        yield Finding("leads-contradict", (cause_of(trust.of("qrs_ms")),))
        return
    if average is None or not case.leads:
        # Asystole and ventricular fibrillation have no beats either, and must not pass for a bad recording.
        if case.rhythm.origin is not Origin.NONE or not case.rhythm.findings:
            yield Finding("no-average-beat", (because("beats-found", count=len(case.analysis.beats)),))
        return
    yield from _identical_chest_leads(case)
    yield from _doubtful_leads(case)
    yield from _doubtful_measurements(case)
    if not case.t_measured:
        yield Finding("t-unmeasured", (because("beats-averaged", count=average.beat_count),))
    elif average.beat_count < FEWEST_BEATS:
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


def _doubtful_leads(case: Case) -> Iterator[Finding]:
    trusts = {name: case.analysis.trust.of_lead(name) for name in case.leads}
    # A single beat has its own statement.
    trusts = {name: trust for name, trust in trusts.items() if trust.cause not in (None, Cause.ONE_BEAT)}
    if not trusts:
        return
    leads, reasons = tuple(trusts), tuple({trust.cause: cause_of(trust) for trust in trusts.values()}.values())[:2]
    # The derived limb leads would count one electrode several times.
    independent = case.analysis.average.leads if case.analysis.average else leads
    if 2 * sum(name in trusts for name in independent) >= len(independent):
        yield Finding("too-noisy", reasons, leads=leads)
    else:
        yield Finding("leads-doubtful", reasons, values={"leads": leads}, leads=leads)


def _doubtful_measurements(case: Case) -> Iterator[Finding]:
    trust = case.analysis.trust
    if not (rate := trust.of("heart_rate_bpm")).sound:
        hopeless = sum(beat.averaged for beat in case.analysis.beats) < FEWEST_BEATS
        yield Finding("rhythm-uncertain", (cause_of(rate),), summary=Summary.UNSATISFACTORY if hopeless else None)
    if any(trust.of(name).cause is Cause.IMPOSSIBLE for name in ("p_duration_ms", "qrs_ms", "qt_ms")):
        yield Finding("measurement-error", (because("doubt-impossible"),), Certainty.POSSIBLE)
    elif not (qrs := trust.of("qrs_ms")).sound:
        yield Finding("qrs-uncertain", (cause_of(qrs),), waves=(Wave.QRS,), doubtful=True)
