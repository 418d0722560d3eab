"""Mains hum, estimated as a steady sine wave and subtracted.

A notch filter rings after each QRS. Here the hum's amplitude and phase are measured in short blocks, and a
running median passes over the blocks that hold a QRS, so the complex itself adds nothing to what is subtracted.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...arrays import Floats
from ..signals import blocks_of, median, running_median, smoothed, stretched

MAINS_HZ = (50, 60)
_HARMONICS = (1, 2, 3)
_DRIFT = 0.015  # how far the mains may stand from its nominal frequency
_NEIGHBOURHOOD_HZ = 6.0
_PROMINENCE = 8.0  # power of a spectral line over its neighbourhood
_LONGEST_SPECTRUM_S = 20.0
_MOST_SPECTRA = 12
_LEAST_UV = 6.0
_BLOCK_CYCLES = 3
_MEDIAN_BLOCKS = 21


@dataclass(frozen=True, eq=False)
class Hum:
    samples_uv: Floats
    mains_hz: int


def find_hum(rows: Floats, rate_hz: float, mains_hz: int | None = None) -> Hum | None:
    """The hum in rows that hold no NaN, or None if there is none. With no `mains_hz`, both are tried."""
    if rows.shape[1] < rate_hz:
        return None
    steps = _steps(rows)
    power, resolution_hz = _spectrum(steps, rate_hz)
    lines = [
        (*line, nominal_hz)
        for nominal_hz in ((mains_hz,) if mains_hz else MAINS_HZ)
        for harmonic in _HARMONICS
        if (line := _line_near(harmonic * nominal_hz, power, resolution_hz, rate_hz))
    ]
    hum = None
    # Strongest first, each in what the last one left: a short block cannot tell 50 Hz from 60.
    for _, line_hz, nominal_hz in sorted(lines, reverse=True):
        remainder = steps if hum is None else _steps(rows - hum.samples_uv)
        wave = _steady_wave(remainder, line_hz / rate_hz, round(_BLOCK_CYCLES * rate_hz / nominal_hz))
        hum = Hum(wave, nominal_hz) if hum is None else Hum(hum.samples_uv + wave, hum.mains_hz)
    return hum


def _steps(rows: Floats) -> Floats:
    """The first difference, which leaves out the offset and most of the ECG."""
    steps = np.zeros(rows.shape, dtype=np.float32)
    np.subtract(rows[:, 1:], rows[:, :-1], out=steps[:, 1:])
    return steps


def _spectrum(steps: Floats, rate_hz: float) -> tuple[Floats, float]:
    """The squared amplitude at each frequency in each row, averaged over equal pieces of a long recording."""
    pieces = blocks_of(steps, steps.shape[1] // int(np.ceil(steps.shape[1] / rate_hz / _LONGEST_SPECTRUM_S)))
    pieces = pieces[:, :: -(-pieces.shape[1] // _MOST_SPECTRA)]
    count, length = pieces.shape[2], _fast_length(pieces.shape[2])
    tapered = np.zeros((*pieces.shape[:2], length), dtype=np.float32)
    np.multiply(pieces, _taper(count), out=tapered[:, :, :count])
    # With a norm, numpy transforms single precision as it is, several rows at a time.
    spectrum = np.fft.rfft(tapered, norm="forward") * (4 * length / count)
    power = np.square(np.abs(spectrum))
    return power[:, 0] if pieces.shape[1] == 1 else power.mean(axis=1), rate_hz / length


def _fast_length(count: int) -> int:
    """A length of at least `count` with only small prime factors."""
    eighth = 1 << max(0, count.bit_length() - 3)
    return -(-count // eighth) * eighth


@lru_cache(maxsize=8)
def _taper(length: int) -> Floats:
    return np.hanning(length + 2)[1:-1].astype(np.float32)


def _line_near(nominal_hz: float, power: Floats, resolution_hz: float, rate_hz: float) -> tuple[float, float] | None:
    """The largest amplitude among the rows, and the exact frequency, of a spectral line near `nominal_hz`."""
    centre, reach = round(nominal_hz / resolution_hz), round(_NEIGHBOURHOOD_HZ / resolution_hz)
    if centre + reach >= power.shape[1]:
        return None
    around = power[:, centre - reach : centre + reach + 1]
    drift = max(1, round(_DRIFT * nominal_hz / resolution_hz))
    near = slice(reach - drift, reach + drift + 1)
    # The power is that of the first differences.
    least_power = (_LEAST_UV * (gain := 2 * math.sin(math.pi * nominal_hz / rate_hz))) ** 2
    if around[:, near].max() < least_power:
        return None
    relative = (around / (median(around)[:, None] + 1e-9)).mean(axis=0) + 1e-12
    peak = near.start + int(relative[near].argmax())
    before, top, after = np.log(relative[peak - 1 : peak + 2]).tolist()
    strongest = float(around[:, peak].max())
    if relative[peak] < _PROMINENCE or top < max(before, after) or strongest < least_power:
        return None
    between = 0.5 * (before - after) / (before - 2 * top + after - 1e-9)
    return math.sqrt(strongest) / gain, (centre - reach + peak + between) * resolution_hz


def _steady_wave(steps: Floats, cycles_per_sample: float, length: int) -> Floats:
    """The sine wave of this frequency in the rows whose first differences are `steps`."""
    count = steps.shape[1]
    turn = 2 * np.pi * cycles_per_sample
    taper = _taper(length)
    # Dividing by the response of the first difference gives the wave in the rows themselves.
    probe = 2 * taper / taper.sum() * np.exp(-1j * turn * np.arange(length)) / (1 - np.exp(-1j * turn))
    blocks = blocks_of(steps, length)
    phasors = (blocks @ probe.astype(np.complex64).view(np.float32).reshape(-1, 2)).view(np.complex64)[:, :, 0]
    phasors = phasors * np.exp(-1j * turn * length * np.arange(blocks.shape[1]))
    parts = smoothed(running_median(np.concatenate([phasors.real, phasors.imag]), _MEDIAN_BLOCKS), 3.0)
    in_phase, quadrature = np.split(stretched(parts, length, count), 2)
    cycles = cycles_per_sample * np.arange(count)
    phase = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
    in_phase *= np.cos(phase)
    quadrature *= np.sin(phase)
    wave: Floats = in_phase - quadrature
    return wave
