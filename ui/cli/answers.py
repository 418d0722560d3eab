"""A report as the command line prints it: one line of JSON, or text for people."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import msgspec

from ecgcart.analysis.trust_values import TrustTable
from ecgcart.analysis.values import Measurements
from ecgcart.interpretation.values import Statement
from ecgcart.language import tr
from ecgcart.names import name_of
from ecgcart.patient import describe_age
from ecgcart.report import DISCLAIMER, Report
from ecgcart.translation import translated

Answer = dict[str, Any]


def answer(report: Report, source: str) -> Answer:
    """The fields of `--json`. They are public: add to them, and never rename or remove one."""
    report = translated(report)
    ecg, analysis, interpretation = report.ecg, report.analysis, report.interpretation
    beats = zip_longest(analysis.beats, interpretation.beat_kinds[: len(analysis.beats)])
    return {
        "source": source,
        "sample_rate_hz": _whole_if_possible(ecg.recording.sample_rate_hz),
        "duration_s": round(ecg.recording.duration_s, 3),
        "acquired_at": ecg.recording.acquired_at,
        "emulated": ecg.recording.emulated,
        "age_years": None if ecg.age_years is None else round(ecg.age_years, 3),
        "sex": ecg.patient.sex,
        "measurements": analysis.measurements,
        "leads": analysis.leads,
        "beats": [{"time_s": round(beat.time_s, 3), "averaged": beat.averaged, "kind": kind} for beat, kind in beats],
        "episodes": interpretation.episodes,
        "pacing_spikes_s": [round(spike.time_s, 4) for spike in analysis.spikes],
        "quality": analysis.quality,
        "trust": analysis.trust,
        "vectorcardiogram": analysis.vectorcardiogram,
        "statements": interpretation.statements,
        "summary": interpretation.summary,
        "critical": interpretation.critical,
        "minnesota": interpretation.minnesota,
        "comparison": report.comparison,
        "other_cart": ecg.foreign,
        "warnings": report.warnings,
        "program_version": report.program_version,
    }


def json_line(fields: Answer) -> str:
    """Plain ASCII, so that it survives any console's code page."""
    return json.dumps(msgspec.to_builtins(fields))


def plain_text(report: Report, source: str) -> str:
    return "\n".join(printable(line) for line in _lines(translated(report), source)) + "\n"


def statement_lines(statements: tuple[Statement, ...]) -> Iterator[str]:
    for statement in statements:
        reasons = f"  ({'; '.join(statement.reasons)})" if statement.reasons else ""
        yield f"  {statement.text}{reasons}"


def _lines(report: Report, source: str) -> Iterator[str]:
    ecg, interpretation = report.ecg, report.interpretation
    age = None if ecg.age_years is None else describe_age(ecg.age_years)
    yield "  ".join(
        filter(None, (source, ecg.patient.id, ecg.patient.name, age, ecg.patient.sex and name_of(ecg.patient.sex)))
    )
    if ecg.recording.emulated:
        yield "  " + tr("EMULATED ECG: not from a patient")
    yield from ("  " + tr("CRITICAL: {value}", value=value) for value in interpretation.critical)
    yield f"  {_numbers(report.analysis.measurements, report.analysis.trust)}"
    yield from statement_lines(interpretation.statements)
    if report.comparison:
        yield from statement_lines(report.comparison.statements)
    yield "  " + tr("Summary: {summary}", summary=name_of(interpretation.summary))
    if ecg.foreign:
        yield "  " + tr(
            "Reading by {cart}: {numbers}",
            cart=ecg.foreign.cart,
            numbers=_numbers(ecg.foreign.measurements, TrustTable()),
        )
        yield from (f"    {text}" for text in ecg.foreign.statements)
    yield from ("  " + tr("Warning: {warning}", warning=warning) for warning in report.warnings)
    yield f"  {tr(DISCLAIMER)}"


def _numbers(measured: Measurements, trust: TrustTable) -> str:
    shown = {name: "-" if value is None else f"{value}{trust.mark(name)}" for name, value in vars(measured).items()}
    formula = f" ({measured.qtc_formula.title()})" if measured.qtc_formula else ""
    return tr(
        "Rate {heart_rate_bpm}/min  PR {pr_ms}  QRS {qrs_ms}  QT {qt_ms}  QTc {qtc_ms} ms{formula}  "
        "P/QRS/T axes {p_axis_deg}/{qrs_axis_deg}/{t_axis_deg}°",
        formula=formula,
        **shown,
    )


def printable(line: str) -> str:
    """A name from a file must not steer the terminal or start a line of its own."""
    return "".join(character if character.isprintable() else " " for character in line)


def _whole_if_possible(value: float) -> float:
    return int(value) if value == int(value) else value
