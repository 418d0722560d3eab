"""A statement is no surer than the leads and measurements that it rests on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..analysis.trust.leads import STEADY_ST_UV
from ..analysis.trust_values import Cause, Trust
from .case import Case
from .catalogue import definitions
from .findings import Finding, cause_of
from .lead import Lead, names
from .sections.ischaemia import acute
from .values import Certainty, Section, Wave

_MEASUREMENTS = {Wave.P: "p_duration_ms", Wave.PR: "pr_ms", Wave.QRS: "qrs_ms", Wave.QT: "qt_ms"}
_HOPELESS_UV = 300
_NOTES = (Section.WARNINGS, Section.PRELIMINARY, Section.NORMAL)


def inherited(case: Case, finding: Finding) -> Finding:
    """A dangerous rhythm is never softened: a false alarm costs a look at the patient, and a missed one a life."""
    definition = definitions()[finding.id]
    of_rhythm, critical = definition.section is Section.RHYTHM, finding.critical or definition.critical
    if definition.section in _NOTES or (of_rhythm and critical) or finding.id in ("qt-uncertain", "st-uncertain"):
        return finding
    table = case.analysis.trust
    if of_rhythm:
        trusts = [table.of("heart_rate_bpm"), *(table.of("pr_ms") for wave in finding.waves if wave is Wave.PR)]
    else:
        trusts = [table.of(_MEASUREMENTS[wave]) for wave in finding.waves if wave in _MEASUREMENTS]
        unsound = [trust for name in finding.leads if not (trust := table.of_lead(name)).sound]
        trusts += unsound if 2 * len(unsound) >= len(finding.leads) else []
        trusts += [table.of("qrs_ms")] if Wave.ST in finding.waves else []  # the J point is the end of the QRS
        # One impossible value shows that the beat was misread, whichever wave it belongs to.
        trusts += [trust for trust in table.measurements.values() if finding.waves and trust.cause is Cause.IMPOSSIBLE]
    doubt = next((trust for trust in trusts if not trust.sound), None)
    if doubt is None:
        return finding
    return replace(
        finding, certainty=Certainty.POSSIBLE, reasons=(*finding.reasons[:1], cause_of(doubt)), doubtful=True
    )


def acute_in_trusted_leads(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    """An alert stands if it still does without the leads whose ST shift may be artefact."""
    alerts = list(acute.read(case, found))
    analysis = case.analysis
    leads = [Lead.of(name, column) for name, column in analysis.leads.items()] if alerts else []
    qrs = analysis.trust.of("qrs_ms")
    trusts = {lead: qrs if qrs.cause is Cause.BLURRED_SPIKES else analysis.trust.of_lead(lead.name) for lead in leads}
    unsure = names(lead for lead in leads if not _st_is_real(lead, trusts[lead]))
    if not unsure:
        yield from alerts
        return
    sure = {name: column for name, column in analysis.leads.items() if name not in unsure}
    if confirmed := list(acute.read(replace(case, analysis=replace(analysis, leads=sure)), found)):
        yield from confirmed
        return
    shifted = tuple(name for name in unsure if any(name in alert.leads for alert in alerts)) or unsure
    reason = cause_of(next(trust for lead, trust in trusts.items() if lead.name == shifted[0]))
    yield Finding("st-uncertain", (reason,), values={"leads": shifted}, leads=shifted, waves=(Wave.ST,), doubtful=True)


def _st_is_real(lead: Lead, trust: Trust) -> bool:
    """The lead is steady, or its shift stands clear of what its beats disagree by."""
    if trust.margin is None:
        return trust.sound
    shift_uv = max(lead.elevation_uv, lead.depression_uv)
    stands_clear = trust.margin < _HOPELESS_UV and shift_uv - trust.margin >= STEADY_ST_UV
    return stands_clear or (trust.sound and trust.margin < STEADY_ST_UV)
