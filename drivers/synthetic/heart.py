"""The synthetic patient's signal, at any rate and for as long as it is wanted."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ecgcart.arrays import Floats
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import Recording, Source, SourceKind

from ..electrodes import ELECTRODES, LEADS_FROM_ELECTRODES
from .patient import SPIKES, SyntheticPatient, waves_of
from .rhythms import BREATH_S, Event, Timing
from .scenarios import scenario
from .waves import project

# The rhythm is under way before the first sample, and its third cycle begins this long after it.
_THIRD_CYCLE_AT_S = 0.25
_LONGEST_WAVE_S = 1.0
_PARTIALS = 7
_FRONT_DIRECTIONS = np.array([[0.7, -0.3, 0.3], [0.35, 0.75, -0.2], [-0.3, 0.4, 0.6]])
_UNREST_HZ = ((0.1, 1.5), (3, 25))
_HUM_PICKUP = np.array([1.0, 0.8, 0.6, -0.5, 0.7, 0.9, -0.6, 0.8])


def events_of(patient: SyntheticPatient, seed: int) -> Iterator[Event]:
    """The patient's events, timed from the first sample."""
    timing = Timing(60 / patient.rate_bpm, patient.true_pr_ms / 1000, patient.variation, np.random.default_rng(seed))
    lead_in_s = 2 * timing.cycle_s - _THIRD_CYCLE_AT_S
    events = (replace(event, time_s=event.time_s - lead_in_s) for event in patient.rhythm(timing))
    last_s = patient.fibrillates_from_s if patient.ventricular_fibrillation_uv else np.inf
    return takewhile(lambda event: event.time_s < last_s, events)


class Heart:
    """Gives I, II and V1 to V6 in µV. The signal does not depend on the sizes in which it is read."""

    def __init__(self, patient: SyntheticPatient, rate_hz: float, seed: int = 0) -> None:
        self._patient = patient
        self._rate_hz = rate_hz
        self._position = 0
        self._events = events_of(patient, seed)
        self._current: list[Event] = []
        self._noise = np.random.default_rng([seed, 1])
        self._chance = np.random.default_rng([seed, 2]).random((4, len(INDEPENDENT), _PARTIALS))

    def read(self, count: int) -> Floats:
        times_s = (self._position + np.arange(count)) / self._rate_hz
        self._position += count
        leads = self._fibrillation(times_s)
        if count:
            for event in self._events_near(times_s[0], times_s[-1]):
                self._add(event, times_s, leads)
        if self._patient.swapped_arms:
            leads[:2] = -leads[0], leads[1] - leads[0]
        return leads + self._interference(times_s)

    def _events_near(self, start_s: float, end_s: float) -> list[Event]:
        while not self._current or self._current[-1].time_s < end_s + _LONGEST_WAVE_S:
            if (event := next(self._events, None)) is None:
                break
            self._current.append(event)
        self._current = [event for event in self._current if event.time_s > start_s - _LONGEST_WAVE_S]
        return [event for event in self._current if event.time_s < end_s + 1 / self._rate_hz]

    def _add(self, event: Event, times_s: Floats, leads: Floats) -> None:
        if event.kind in SPIKES:
            # Each sample holds the mean over its period, so a spike keeps its area at any rate.
            width_ms, vector = SPIKES[event.kind]
            since = (times_s - event.time_s) * self._rate_hz
            overlap = np.minimum(since + 0.5, width_ms / 1000 * self._rate_hz) - np.maximum(since - 0.5, 0)
            leads += np.outer(project(np.array(vector, dtype=float)), np.maximum(overlap, 0))
            return
        for wave in waves_of(self._patient, event):
            end_s = event.time_s + max(lobe.end for lobe in wave.lobes) / 1000
            first, last = np.searchsorted(times_s, (event.time_s, end_s))
            if last > first:
                seen = wave.twisted(event.time_s / self._patient.twist_s) if self._patient.twist_s else wave
                leads[:, first:last] += seen.leads_uv(1000 * (times_s[first:last] - event.time_s))

    def _fibrillation(self, times_s: Floats) -> Floats:
        vectors = np.zeros((3, len(times_s)))
        if atrial_uv := self._patient.atrial_fibrillation_uv:
            vectors += atrial_uv * np.array([[0.3], [0.8], [0.8]]) * self._wavelets(times_s, 6.4)
        if ventricular_uv := self._patient.ventricular_fibrillation_uv:
            begun = np.clip((times_s - self._patient.fibrillates_from_s) / 0.2, 0, 1)
            vectors += ventricular_uv * begun * np.array([[0.7], [1.0], [0.8]]) * self._rotors(times_s)
        return project(vectors)

    def _rotors(self, times_s: Floats) -> Floats:
        """Fronts near 5/s that swell, fade, merge and cancel. Each wave is lopsided, and no two are alike."""
        phase = 2 * np.pi * np.array([[4.4], [5.1], [5.9]]) * times_s + 2 * self._drift(times_s, 0, 3, 0.2, 1.3)
        size = np.exp(0.55 * self._drift(times_s, 1, 3, 0.15, 2.2))
        fronts = size * (np.sin(phase) + 0.2 * np.sin(2 * phase + 2 * self._drift(times_s, 2, 3, 0.3, 2.5)))
        seen: Floats = _FRONT_DIRECTIONS @ fronts
        return seen

    def _wavelets(self, times_s: Floats, mean_hz: float) -> Floats:
        """Three oscillations whose frequency and size drift at random."""
        phase = 2 * np.pi * mean_hz * times_s + 2.4 * self._drift(times_s, 0, 3, 0.15, 1.3)
        size = 1 + 0.45 * self._drift(times_s, 1, 3, 0.2, 1.6)
        wavelets: Floats = size * (np.sin(phase) + 0.25 * np.sin(2 * phase))
        return wavelets

    def _drift(self, times_s: Floats, draw: int, rows: int, lowest_hz: float, highest_hz: float) -> Floats:
        """Smooth random rows that mostly stay within ±1."""
        chance = self._chance[draw, :rows, :, None]
        angles = 2 * np.pi * ((lowest_hz + chance * (highest_hz - lowest_hz)) * times_s + 997 * chance)
        drift: Floats = np.sin(angles).sum(axis=1) / np.sqrt(_PARTIALS)
        return drift

    def _interference(self, times_s: Floats) -> Floats:
        patient = self._patient
        leads = patient.noise_uv * self._noise.standard_normal((len(times_s), len(INDEPENDENT))).T
        if patient.unrest_uv:
            slow, quick = (self._drift(times_s, draw, len(INDEPENDENT), *hz) for draw, hz in enumerate(_UNREST_HZ))
            leads += patient.unrest_uv * (slow + 0.2 * quick)
        if patient.wander_uv:
            phases = 2 * np.pi * self._chance[2, :, 0]
            breath = 2 * np.pi * times_s / BREATH_S
            leads += (
                patient.wander_uv * np.stack([np.cos(phases), np.sin(phases)], 1) @ [np.sin(breath), np.cos(breath)]
            )
        if patient.hum_uv or patient.loose_electrode:
            hum = np.sin(2 * np.pi * patient.mains_hz * times_s)
            leads += patient.hum_uv * np.outer(_HUM_PICKUP, hum)
        if patient.loose_electrode:
            movement = 900 * self._drift(times_s, 3, 1, 0.2, 3) + 160 * self._drift(times_s, 2, 1, 6, 45)
            leads += np.outer(LEADS_FROM_ELECTRODES[:, ELECTRODES.index(patient.loose_electrode)], movement + 250 * hum)
        return leads


def synthetic_recording(
    patient: SyntheticPatient | str = "normal", duration_s: float = 10, rate_hz: float = 500, seed: int = 0
) -> Recording:
    """A recording of a described patient or a named scenario, as an ideal front end would make it."""
    samples = Heart(scenario(patient), rate_hz, seed).read(round(duration_s * rate_hz))
    return Recording(INDEPENDENT, samples, rate_hz, source=Source(SourceKind.EMULATOR, "Synthetic patient"))
