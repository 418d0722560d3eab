"""How far a figure may be out by chance, judged by how the beats of one ECG differ among themselves.

Pryor asks that a change lie clearly outside what the same patient would give twice. In atrial fibrillation, or with few
or unsteady beats, that is more than any fixed limit.
"""

import numpy as np

from ..analysis.cleaning.conditioning import condition
from ..analysis.values import MS_PER_SAMPLE
from ..interpretation.values import Wave
from ..leads import available
from ..report import Report


def rate_error_bpm(report: Report) -> float:
    """The standard error of the heart rate."""
    rr_ms = np.array([beat.rr_ms for beat in report.analysis.beats if beat.rr_ms])
    if rr_ms.size < 2:
        return 0.0
    return float(60_000 * rr_ms.std(ddof=1) / rr_ms.mean() ** 2 / np.sqrt(rr_ms.size))


def level_errors_uv(report: Report) -> dict[tuple[str, Wave], float]:
    """The standard errors of each lead's ST and T levels: over the first and the second half of ST-T."""
    average, limits = report.analysis.average, report.analysis.limits
    times_ms = np.array([beat.time_s * 1000 for beat in report.analysis.beats if beat.averaged])
    if average is None or limits is None or limits.t_end_ms is None or times_ms.size < 2:
        return {}
    strip = condition(report.ecg.recording, report.options.mains_hz)
    offsets_ms = np.concatenate([[limits.qrs_onset_ms], np.linspace(limits.qrs_end_ms, limits.t_end_ms, 16)])
    places = np.rint((times_ms[:, None] + offsets_ms - average.fiducial_ms) / MS_PER_SAMPLE).astype(int)
    errors_uv = {}
    for name in available(strip.leads):
        beats_uv = strip.lead(name).take(places, mode="clip")
        for wave, levels_uv in zip((Wave.ST, Wave.T), np.hsplit(beats_uv[:, 1:] - beats_uv[:, :1], 2), strict=True):
            errors_uv[name, wave] = float(levels_uv.mean(axis=1).std(ddof=1) / np.sqrt(times_ms.size))
    return errors_uv
