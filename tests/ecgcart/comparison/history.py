"""Synthetic ECGs of one patient on different days, with chosen statements and measurements."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from ecgcart.analysis.values import MS_PER_SAMPLE
from ecgcart.comparison.compare import compare_with_history
from ecgcart.interpretation.catalogue import catalogue, definitions
from ecgcart.interpretation.values import Certainty, Statement
from ecgcart.report import Confirmation
from tests.reports.samples import TAKEN, sample, with_recording

INFERIOR = ("II", "III", "aVF")


def statement(statement_id, certainty=Certainty.DEFINITE):
    """Worded as its id, so that the tests do not depend on the diagnostic wording."""
    definition = definitions()[statement_id]
    critical = definition.critical and catalogue().words["critical"][definition.critical]
    return Statement(statement_id, definition.section, statement_id, certainty, definition.summary, critical=critical)


def ecg(day, *statements, scenario="normal", rhythm="sinus-rhythm", minnesota=("1-0",), **measurements):
    report = with_recording(sample(scenario, rate_hz=500), acquired_at=TAKEN + timedelta(days=day))
    said = tuple(one if isinstance(one, Statement) else statement(one) for one in (rhythm, *statements))
    return replace(
        report,
        analysis=replace(report.analysis, measurements=replace(report.analysis.measurements, **measurements)),
        interpretation=replace(report.interpretation, statements=said, minnesota=minnesota),
    )


def with_waves(report, names, **values):
    leads = {name: replace(lead, **values) if name in names else lead for name, lead in report.analysis.leads.items()}
    return replace(report, analysis=replace(report.analysis, leads=leads))


def with_st(report, names, level_uv):
    return with_waves(report, names, j_uv=level_uv, st_1_8_uv=level_uv)


def with_t(report, names, t_uv):
    return with_waves(report, names, t_positive_uv=max(t_uv, 0) or None, t_negative_uv=max(-t_uv, 0) or None)


def with_inferior_q(report, q_uv, q_ms):
    """The Q waves are put into the average beat as well as the matrix."""
    average, first = report.analysis.average, round(report.analysis.limits.qrs_onset_ms / MS_PER_SAMPLE)
    samples_uv = average.samples_uv.copy()
    samples_uv[average.leads.index("II"), first : first + 20] -= q_uv
    report = replace(report, analysis=replace(report.analysis, average=replace(average, samples_uv=samples_uv)))
    return with_waves(report, INFERIOR, q_uv=q_uv, q_ms=q_ms)


def with_qtc(report, qtc_ms):
    """The T wave of the average beat is put off by as much as the QTc exceeds 400 ms."""
    analysis = report.analysis
    first, delay = (round(time_ms / MS_PER_SAMPLE) for time_ms in (analysis.limits.qrs_end_ms + 20, qtc_ms - 400))
    places = np.arange(analysis.average.samples_uv.shape[1])
    samples_uv = analysis.average.samples_uv[:, np.maximum(places - delay, np.minimum(places, first))]
    average = replace(analysis.average, samples_uv=samples_uv)
    measurements = replace(analysis.measurements, qtc_hodges_ms=qtc_ms)
    return replace(report, analysis=replace(analysis, average=average, measurements=measurements))


def confirmed(report, *statements):
    said = tuple(map(statement, ("sinus-rhythm", *statements)))
    interpretation = replace(report.interpretation, statements=said)
    return replace(report, interpretation=interpretation, confirmation=Confirmation("Reviewer One", TAKEN))


def filed(*reports):
    """Each report with its comparison, made as the archive makes it: with the first and the two most recent."""
    done = [reports[0]]
    for report in reports[1:]:
        done.append(replace(report, comparison=compare_with_history(report, done[:-2][:1] + done[-2:])))
    return done


def last(*reports):
    return filed(*reports)[-1].comparison


def said(comparison):
    """The statements before the conclusion, in lower case."""
    return [one.text.lower() for one in comparison.statements[:-1]]
