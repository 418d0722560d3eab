"""What the detector is shown. Real arrests are few, so more are put together from real beats and real noise."""

import numpy as np

from ecgcart.analysis.activity.view import VIEW_HZ
from ecgcart.analysis.activity_values import State
from ecgcart.arrays import Floats

from .examples import HARMLESS, LENGTH, STILL, VENTRICULAR, Example, Library, fading, read_at, states

TIME_S = np.arange(LENGTH, dtype=np.float32) / VIEW_HZ
# How often each kind of source is drawn.
_ORGANISED = {
    "sinus": 6,
    "af": 1,
    "flutter": 0.6,
    "paced": 0.5,
    "bigeminy": 1,
    "junctional": 0.5,
    "avb2": 0.2,
    "svt": 0.8,
    "idioventricular": 0.5,
    "marked": 3,
    "extrasystoles": 5,
    "twelve-paced": 2.5,
    "twelve-fast": 2,
    "twelve-broad": 4,
    "twelve-other": 4,
    "twelve-plain": 3,
}
_BACKGROUND = {"sinus": 2, "twelve-other": 2, "twelve-plain": 2, "twelve-broad": 1, "twelve-paced": 0.5}
_REAL = {"vf": 11, "vt": 6, "vt-12-lead": 0.7, "vt-run": 6, "vf-onset": 0.2, "asystole": 1, "standstill": 1}
_REAL |= {"false-alarm": 14, "noise": 2, "hook-up": 5}
_SCENES = {"real": sum(_REAL.values()), "organised": 27, "quick": 5, "onset": 5, "run": 9, "still": 5, "burst": 5}


def scene(library: Library, leads: int) -> Example:
    name = library.one_of(_SCENES)
    if name == "real":
        kind = library.kind(_REAL)
        example = _drawn(library, kind, leads)
        gentle = kind in ("false-alarm", "noise", "hook-up", "asystole", "standstill")
    else:
        example, gentle = _MAKERS[name](library, leads), name in ("still", "burst")
    _vary_gain(library, example, widely=not gentle)
    if not gentle:
        _spoil(library, example)
    if leads > 1 and library.chance(0.12):
        _lose_lead(library, example)
    example.samples_uv += library.between(1, 12) * library.random.standard_normal(example.samples_uv.shape, np.float32)
    return example


def _drawn(library: Library, kind: str, leads: int, speed: float | None = None) -> Example:
    return library.example(library.source(kind), leads, speed)[0]


def _organised(library: Library, leads: int) -> Example:
    return _drawn(library, library.kind(_ORGANISED), leads)


def _quick(library: Library, leads: int) -> Example:
    """Narrow complexes at the rates of a baby or of a supraventricular tachycardia."""
    kind = library.one_of({"twelve-plain": 2, "twelve-other": 2, "twelve-fast": 1})
    return _drawn(library, kind, leads, library.between(1.25, {"twelve-plain": 2.3}.get(kind, 1.7)))


def _stretch(library: Library, shortest_s: float, longest_s: float) -> tuple[float, float]:
    duration_s = library.between(shortest_s, longest_s)
    start_s = library.random.uniform(-0.2 * duration_s, 10 - 0.8 * duration_s)
    return start_s, start_s + duration_s


def _onset(library: Library, leads: int) -> Example:
    """One patient's fibrillation or tachycardia starts or stops within another's rhythm."""
    example = _drawn(library, library.one_of(_BACKGROUND), leads)
    other = _drawn(library, library.one_of({"vf": 1, "vt": 1}), leads)
    start_s, end_s = _stretch(library, 1.8, 7)
    gain = example.size_uv() / other.size_uv() * library.between(0.8, 3.5)
    example.samples_uv += fading(start_s, end_s) * (gain * other.samples_uv - example.samples_uv)
    example.label(start_s, end_s, VENTRICULAR, other.preferred[0])
    return example


def _run(library: Library, leads: int) -> Example:
    """A real extrasystole, repeated as a run or for the whole strip."""
    source, random = library.source("with-beat"), library.random
    example, carried = library.example(source, leads, 1.0)
    centre = VIEW_HZ * carried(float(random.choice(source.ventricular_s or ())))
    if not 30 < centre < LENGTH - 50:
        return example
    cycle_s = library.between(0.25, 0.52)
    count = 45 if library.chance(0.3) else round(library.between(3.5, 12))
    first_s = -random.random() if count == 45 else random.uniform(0, max(0.1, 10.3 - count * cycle_s))
    times_s = first_s + np.cumsum(cycle_s * (1 + library.between(0.005, 0.07) * random.standard_normal(count)))
    times_s -= cycle_s
    # At speed the QRS stays as broad, and the T wave comes sooner.
    since_s = TIME_S - times_s[:, None]
    within_s = np.where(since_s < 0.08, since_s, 0.08 + (since_s - 0.08) * max(1.0, (0.5 / cycle_s) ** 0.8))
    within_s /= library.between(0.95, 1.25)
    taper = np.clip(np.minimum((within_s + 0.16) / 0.06, (0.48 - within_s) / 0.12), 0, 1)
    run = np.zeros_like(example.samples_uv)
    for beat, weights in enumerate(taper):
        at = np.flatnonzero(weights)
        complex_uv = read_at(example.samples_uv, centre + VIEW_HZ * within_s[beat, at])
        run[:, at] += complex_uv * weights[at] * random.normal(1, 0.07)
    start_s, end_s = times_s[0] - 0.15, times_s[-1] + cycle_s + random.uniform(0, 0.5)
    inside = fading(start_s, end_s)
    run -= inside * run[:, inside > 0.5].mean(axis=1, keepdims=True) * random.uniform(0.4, 1)
    example.samples_uv += inside * (run - example.samples_uv)
    example.label(start_s, end_s, VENTRICULAR | HARMLESS)
    example.label(start_s, times_s[-1] + 0.25, VENTRICULAR, states(State.TACHYCARDIA))
    for time_s in times_s:
        example.mark(time_s, 1)
    return example


def _still(library: Library, leads: int) -> Example:
    """No QRS: a little noise, and perhaps P waves or pacing spikes that capture nothing."""
    example, random = _drawn(library, library.one_of(_BACKGROUND), leads), library.random
    still = _noise(library, leads) * library.between(3, 35)
    for likely, sigma_s, height_uv in ((0.4, library.between(0.018, 0.03), (40, 220)), (0.2, 0.005, (200, 2500))):
        if library.chance(likely):
            cycle_s = library.between(0.5, 1.2)
            offsets = ((TIME_S + random.random()) % cycle_s - cycle_s / 2) / sigma_s
            heights_uv = library.between(*height_uv) * random.uniform(0.3, 1, (leads, 1))
            still += heights_uv * np.exp(-(offsets**2) / 2) * (1 if sigma_s > 0.01 else np.cos(offsets))
    start_s, end_s = (-1.0, 11.0) if library.chance(0.35) else _stretch(library, 3.5, 8)
    example.samples_uv += fading(start_s, end_s) * (still - example.samples_uv)
    example.label(start_s - 1.0, end_s + 1.0, STILL | HARMLESS)
    example.label(start_s + 0.3, end_s - 0.3, STILL)
    return example


def _burst(library: Library, leads: int) -> Example:
    """An ordinary rhythm under heavy noise, a tremor or the brushing of teeth, which leave its beats marching on."""
    example, random = _organised(library, leads), library.random
    start_s, end_s = _stretch(library, 1.5, 14)
    spoilt = random.random((leads, 1)) < 0.7
    if library.chance(0.35):
        pace = np.cumsum(library.between(3, 9) * (1 + 0.15 * np.sin(TIME_S * random.uniform(0.5, 3)))) / VIEW_HZ
        swing = 1 + 0.4 * np.sin(TIME_S * random.uniform(0.5, 4) + 6 * random.random())
        waves = np.sin(2 * np.pi * pace) + 0.3 * random.random() * np.sin(4 * np.pi * pace + 6 * random.random())
        added: Floats = waves * swing * library.between(0.4, 1.6) * random.uniform(0.5, 1, (leads, 1))
        drowned = False
    else:
        strength = library.between(0.8, 12)
        added, drowned = _noise(library, leads) * strength, strength > 5 and bool(spoilt.all())
    example.samples_uv += fading(start_s, end_s, 0.3) * spoilt * added * example.size_uv()
    beats = example.beats.copy()
    example.label(start_s, end_s, HARMLESS, states(State.ARTEFACT) if drowned else HARMLESS)
    example.beats = np.where(beats == 0, 0, example.beats)
    return example


_MAKERS = {"organised": _organised, "quick": _quick, "onset": _onset, "run": _run, "still": _still, "burst": _burst}


def _noise(library: Library, leads: int) -> Floats:
    """Real noise with an rms of one."""
    rows = library.source("pure-noise").view.samples_uv
    speed = library.between(0.8, 1.5)
    starts = library.random.uniform(0, rows.shape[1] - speed * LENGTH, leads)
    noise = np.vstack([read_at(rows[[lead % 2]], at + speed * np.arange(LENGTH)) for lead, at in enumerate(starts)])
    scaled: Floats = noise / (noise.std(axis=1, keepdims=True) + 1)
    return scaled


def _vary_gain(library: Library, example: Example, *, widely: bool) -> None:
    signs = library.random.choice([-1, 1], (len(example.on), 1))
    gains = np.array([[library.between(0.75, 1.35)] for _ in example.on])
    example.samples_uv *= signs * gains * (library.between(0.4, 1.7) if widely else library.between(0.8, 1.25))


def _spoil(library: Library, example: Example) -> None:
    """Moderate noise and clipping, alike for every rhythm so that neither says which it is."""
    if library.chance(0.3):
        strengths = np.array([[library.between(0.05, 0.6)] for _ in example.on])
        example.samples_uv += _noise(library, len(example.on)) * strengths * example.size_uv()
    if library.chance(0.1):
        row = example.samples_uv[0]
        np.clip(row, row.min() * library.between(0.4, 1), row.max() * library.between(0.4, 1), out=row)


def _lose_lead(library: Library, example: Example) -> None:
    """One lead is off, flat or wild, and the others must serve."""
    if example.on[:-1].any(axis=0).mean() < 0.8 or example.somewhere.any():
        return
    if library.chance(0.25):
        example.on[-1] = False
    else:
        size_uv = library.between(2, 20) if library.chance(0.4) else library.between(200, 1500)
        example.samples_uv[-1] = _noise(library, 1)[0] * size_uv
