"""Small ECGs and reports, made without the analysis so that tests of storage stay quick."""

from dataclasses import replace
from datetime import date, datetime, timedelta, timezone

import msgspec
import numpy as np

from ecgcart.analysis.values import Analysis, AverageBeat, Measurements
from ecgcart.ecg import Ecg
from ecgcart.interpretation.values import Interpretation, Section, Statement, Summary
from ecgcart.leads import INDEPENDENT
from ecgcart.patient import Patient, Sex
from ecgcart.recording import Recording, Source, SourceKind
from ecgcart.report import Report

START = datetime(2024, 3, 1, 9, 0, tzinfo=timezone(timedelta(hours=1)))
A = Patient("TEST-001", "Synthetic", "Patient A", date(1960, 5, 4), sex=Sex.FEMALE)
B = Patient("TEST-002", "Synthetic", "Patient B", date(1971, 1, 2), sex=Sex.MALE)
B_UNDER_THE_ID_OF_A = replace(B, id=A.id)

SINUS = Statement("sinus-rhythm", Section.RHYTHM, "Sinus rhythm")
FIBRILLATION = Statement("atrial-fibrillation", Section.RHYTHM, "Atrial fibrillation", summary=Summary.ABNORMAL)
BLOCK = Statement("complete-block", Section.RHYTHM, "Complete AV block", summary=Summary.ABNORMAL, critical="AV block")


def recording(hours=0, *, kind=SourceKind.DEVICE, seed=None, length=250):
    """Noise taken `hours` after START, which is another signal for each hour unless a seed is given."""
    noise = np.random.default_rng(int(hours * 60) % 2**32 if seed is None else seed).normal(0, 200, (8, length))
    return Recording(INDEPENDENT, noise, 500, START + timedelta(hours=hours), Source(kind, "test"))


def report(patient=A, hours=0, statements=(SINUS,), **signal):
    return report_of(Ecg(recording(hours, **signal), patient), statements)


def report_of(ecg, statements=(SINUS,)):
    average = AverageBeat(ecg.recording.leads, ecg.recording.samples_uv[:, :40], 20.0, 9)
    analysis = Analysis(average=average, measurements=Measurements(heart_rate_bpm=70, qrs_ms=90))
    return Report(ecg, analysis, Interpretation(tuple(statements)))


def plain(value):
    """A value as builtins, arrays as their bytes, so that == compares every bit."""
    return msgspec.to_builtins(value, enc_hook=lambda item: item.tobytes() if item.ndim else item.item())


def ids(entries):
    return [entry.id for entry in entries]
