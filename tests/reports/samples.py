"""Analysed synthetic ECGs, and their printed pages."""

from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache

import numpy as np

from ecgcart import Ecg, Patient, analyse
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.interpretation.values import Section, Statement
from ecgcart.patient import Sex
from ecgcart.recording import Source, SourceKind
from ecgcart.reports.pdf import render_pdf
from ecgcart.settings.printing import PrintOptions
from tests.reports.paper import read_pages

PATIENT = Patient("TEST-001", "Synthetic", "Patient A", date(1960, 5, 17), sex=Sex.FEMALE)
TAKEN = datetime(2026, 3, 14, 9, 26, 53, tzinfo=UTC)


@cache
def sample(scenario="normal", duration_s=10, rate_hz=250, scale=1.0):
    """A little noise makes every stretch of every lead unlike every other."""
    recording = synthetic_recording(scenario, duration_s, rate_hz)
    samples_uv = recording.samples_uv * scale + np.random.default_rng(0).normal(0, 4, recording.samples_uv.shape)
    source = Source(SourceKind.DEVICE, "Test ECG module")
    return analyse(Ecg(replace(recording, samples_uv=samples_uv, acquired_at=TAKEN, source=source), PATIENT))


def with_ecg(report, **changes):
    return replace(report, ecg=replace(report.ecg, **changes))


def with_recording(report, **changes):
    return with_ecg(report, recording=replace(report.ecg.recording, **changes))


def with_leads(report, leads, names=None):
    samples_uv = [report.ecg.recording.lead(name) for name in leads]
    return analyse(with_recording(report, leads=names or leads, samples_uv=samples_uv).ecg)


def with_statements(report, *texts, **fields):
    statements = tuple(Statement(f"test-{at}", Section.MISCELLANEOUS, text, **fields) for at, text in enumerate(texts))
    return replace(report, interpretation=replace(report.interpretation, statements=statements))


def printed(report, earlier=(), **options):
    return read_pages(render_pdf([report], PrintOptions(**options), earlier=[earlier]))


def words(report, earlier=(), **options):
    """The text of each page."""
    return [
        page.text for page in read_pages(render_pdf([report], PrintOptions(**options), earlier=[earlier]), paths=False)
    ]


def collisions(pages):
    return [collision for page in pages for collision in page.collisions()]
