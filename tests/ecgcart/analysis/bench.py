"""Synthetic recordings, and the analysis without its interpretation."""

from dataclasses import replace
from functools import cache

import numpy as np

from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.analysis.measure import measure
from ecgcart.drivers.synthetic import SyntheticPatient, synthetic_recording
from ecgcart.settings.analysis import AnalysisOptions

STEADY = SyntheticPatient()
INTERVALS = ("p_duration_ms", "pr_ms", "qrs_ms", "qt_ms")

recorded = cache(synthetic_recording)


def measured(recording, **keywords):
    return measure(condition(recording), AnalysisOptions(), **keywords)


@cache
def analysis_of(patient=STEADY, duration_s=10, rate_hz=500):
    return measured(recorded(patient, duration_s, rate_hz))


def plus(recording, added_uv):
    return replace(recording, samples_uv=recording.samples_uv + added_uv)


def overwritten(recording, value_uv, start_s=0, end_s=None, leads=None):
    samples = recording.samples_uv.copy()
    rows = [recording.leads.index(name) for name in leads or recording.leads]
    rate_hz = recording.sample_rate_hz
    samples[rows, round(start_s * rate_hz) : end_s and round(end_s * rate_hz)] = value_uv
    return replace(recording, samples_uv=samples)


def sine(frequency_hz, amplitude_uv, duration_s=10, rate_hz=500):
    return amplitude_uv * np.sin(2 * np.pi * frequency_hz * np.arange(round(duration_s * rate_hz)) / rate_hz)


def intervals(analysis):
    return [getattr(analysis.measurements, name) for name in INTERVALS]


def beat_times_s(analysis):
    return np.array([beat.time_s for beat in analysis.beats])
