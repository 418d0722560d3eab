"""From a file's contents to an ECG: the same questions and checks for every format."""

import math
import re
from dataclasses import replace

import numpy as np

from ... import leads as lead_set
from ...arrays import Floats, runs
from ...ecg import Ecg
from ...errors import EcgError
from ...language import kept, listed, tr
from ...lead_groups import SHORTEST_GROUP_S, groups_of
from ...recording import Recording, Source, SourceKind, Span
from .choices import AmbiguousFileError, Choices, Option
from .columns import in_own_time
from .contents import NO_TIME, Channel, Contents
from .demographics import possible_on
from .limits import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, DamagedFileError, check_duration, check_size, is_ecg_rate

# A typical lead of any ECG spans between these; one that is a thousand times off does not.
PLAUSIBLE_SPAN_UV = (15.0, 100_000.0)
_FRANK = ("X", "Y", "Z")
_OF_THE_SCALP = re.compile(r"(?i)\b(eeg|eog|fp[12z]|[fcpo]z)")
LARGEST_UV = 1e12
ROUNDING_UV = 3.0
VISIBLE_UV = 50.0  # half a millimetre on paper


def assemble(contents: Contents, choices: Choices) -> Ecg:
    warnings = contents.warnings
    if not contents.channels:
        raise EcgError(tr("The file holds no ECG signal; export it again with its waveforms."))
    channels = _named(_without_namesakes(contents.channels), choices, warnings)
    rate_hz = _rate(contents.rate_hz, choices, warnings)
    _ask_what_is_open(channels, rate_hz, choices)
    assert rate_hz is not None
    channels = _leads_among(channels, warnings)
    check_size(len(channels), len(channels[0].values))
    check_duration(len(channels[0].values), rate_hz)
    samples_uv, step_uv = _in_microvolts(channels, choices, warnings)
    samples_uv = _without_calibration_pulse(samples_uv, rate_hz)
    leads, samples_uv = _upright([str(channel.lead) for channel in channels], samples_uv)
    samples_uv = in_own_time(leads, samples_uv, rate_hz, warnings)
    leads, samples_uv = _independent(leads, samples_uv, rate_hz, step_uv, warnings)
    taken = contents.acquired_at if contents.acquired_at and contents.acquired_at.year > NO_TIME.year else None
    recording = Recording(
        leads,
        samples_uv,
        rate_hz,
        taken,
        Source(SourceKind.EMULATOR if contents.emulated else SourceKind.FILE, contents.format_name),
        contents.bandwidth,
        _gaps(leads, samples_uv, rate_hz, warnings),
        contents.lead_off,
        contents.spikes,
        limbs_on_torso=contents.limbs_on_torso,
        notes=tuple(event for event in contents.events if 0 <= event.time_s <= samples_uv.shape[1] / rate_hz),
    )
    patient = possible_on(taken.date() if taken else None, contents.patient, warnings)
    return Ecg(recording, patient, contents.visit, contents.foreign, tuple(dict.fromkeys(warnings)))


def _without_namesakes(channels: list[Channel]) -> list[Channel]:
    """C1 to C6 are electrodes of an EEG too, and X, Y and Z the axes of a plot or an accelerometer."""
    leads = {channel.lead for channel in channels}
    has_eeg = any(_OF_THE_SCALP.search(channel.label) for channel in channels)
    only_c3_and_c4 = leads.intersection(lead_set.CHEST) <= {"V3", "V4"}
    any_scaled = any(channel.step_uv is not None for channel in channels)

    def is_namesake(channel: Channel) -> bool:
        if channel.lead in _FRANK:
            return not leads >= {*_FRANK} or (channel.step_uv is None and any_scaled)
        return (has_eeg or only_c3_and_c4) and bool(re.match(r"(?i)\s*C[1-6]", channel.label))

    return [replace(channel, lead=None) if is_namesake(channel) else channel for channel in channels]


def _named(channels: list[Channel], choices: Choices, warnings: list[str]) -> list[Channel]:
    """Chosen leads name what the file does not; they never overrule it."""
    if choices.leads is None:
        return channels
    filled = [channel for channel in channels if not np.isnan(channel.values).all()]
    candidates = channels if len(choices.leads) == len(channels) else filled
    if len(choices.leads) == len(candidates):
        pairs = list(zip(candidates, choices.leads, strict=True))
        named = [channel.lead for channel in candidates]
        if all(
            lead in (None, channel.lead) or not channel.lead or named.count(channel.lead) > 1 for channel, lead in pairs
        ):
            return [replace(channel, lead=lead) for channel, lead in pairs if lead]
    elif not any(channel.lead for channel in channels):
        raise AmbiguousFileError(
            tr(
                "--leads names {count} channels but the file has {other_count}; "
                "name each in order, with - for one to leave out.",
                count=len(choices.leads),
                other_count=len(channels),
            ),
            ("leads",),
            tuple(channel.label for channel in channels),
        )
    warnings.append(kept("The file names its own leads, so --leads was not used."))
    return channels


def _rate(stated_hz: float | None, choices: Choices, warnings: list[str]) -> float | None:
    if stated_hz is None or not is_ecg_rate(stated_hz):
        rate_hz = choices.rate_hz or stated_hz
        if rate_hz is not None and not is_ecg_rate(rate_hz):
            raise AmbiguousFileError(
                tr(
                    "A sample rate of {rate_hz:g} Hz is outside the {lowest_rate_hz} to {highest_rate_hz} Hz that an "
                    "ECG can have; give the right one with --rate.",
                    rate_hz=rate_hz,
                    lowest_rate_hz=LOWEST_RATE_HZ,
                    highest_rate_hz=HIGHEST_RATE_HZ,
                ),
                ("rate",),
            )
        return rate_hz
    if choices.rate_hz and not math.isclose(stated_hz, choices.rate_hz, rel_tol=1e-3):
        warnings.append(
            kept(
                "The file gives its own rate, {stated_hz:g} Hz, so --rate {rate_hz:g} was not used.",
                stated_hz=stated_hz,
                rate_hz=choices.rate_hz,
            )
        )
    return stated_hz


def _ask_what_is_open(channels: list[Channel], rate_hz: float | None, choices: Choices) -> None:
    leads = [channel.lead for channel in channels if channel.lead]
    labels = tuple(channel.label for channel in channels)
    wanted = [channel for channel in channels if channel.lead or not leads]
    open_: dict[Option, tuple[str, str]] = {}
    if rate_hz is None:
        open_["rate"] = tr("its sample rate"), tr("--rate (such as 500)")
    if choices.unit_uv is None and any(channel.step_uv is None for channel in wanted):
        open_["unit"] = tr("the unit of its values"), tr("--unit (uV, mV, or a count such as 4.88uV)")
    example = ",".join(
        lead_set.STANDARD if len(channels) > len(lead_set.INDEPENDENT) else lead_set.INDEPENDENT[: len(channels)]
    )
    if not leads:
        shown = f" ({', '.join(label[:20] for label in labels[:4])}{', …' * (len(labels) > 4)})" * any(labels)
        open_["leads"] = (
            tr("which lead each channel{shown} is", shown=shown),
            tr("--leads ({count} in order, such as {example})", count=len(labels), example=example),
        )
    elif twice := next((lead for lead in leads if leads.count(lead) > 1), None):
        open_["leads"] = (
            tr("which of its channels named {twice} to use", twice=twice),
            tr("--leads (with - for a channel to leave out)"),
        )
    if open_:
        unsaid, flags = zip(*open_.values(), strict=True)
        what, options = listed(unsaid, either=True), listed(flags)
        raise AmbiguousFileError(
            tr("The file does not say {what}; give {options}.", what=what, options=options), tuple(open_), labels
        )


def _leads_among(channels: list[Channel], warnings: list[str]) -> list[Channel]:
    named = [
        channel
        for channel in channels
        if channel.lead and len(channel.values) and not (np.isnan(channel.values[0]) and np.isnan(channel.values).all())
    ]
    if not named:
        raise EcgError(tr("The file's leads hold no samples; export it again with its waveforms."))
    if len({len(channel.values) for channel in named}) > 1:
        raise DamagedFileError(tr("its leads differ in length"))
    if empty := [channel.lead for channel in channels if channel.lead and channel not in named]:
        warnings.append(kept("The file names {empty} but holds no samples there.", empty=", ".join(empty)))
    others = [channel.label[:20] for channel in channels if channel.label and not channel.lead]
    if others and not {*lead_set.available([str(channel.lead) for channel in named])} >= {*lead_set.STANDARD}:
        warnings.append(
            kept(
                "Channels that name no lead were left out ({others}); --leads can name them.",
                others=", ".join(others[:12]),
            )
        )
    return named


def _in_microvolts(channels: list[Channel], choices: Choices, warnings: list[str]) -> tuple[Floats, float]:
    """The samples, and the coarsest step among them."""
    steps_uv = np.array([choices.unit_uv if channel.step_uv is None else channel.step_uv for channel in channels])
    values = np.array([channel.values for channel in channels], dtype=np.float64)
    highest, lowest = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    if not (steps_uv.all() and (np.abs(steps_uv) * np.maximum(np.maximum(highest, -lowest), 1) < LARGEST_UV).all()):
        raise DamagedFileError(tr("its scale or its values are impossible"))
    spans = highest - lowest
    if choices.unit_uv:
        # The chosen unit replaces the file's own only where that one cannot be right.
        chosen = np.array([1.0 if c.step_uv is None else choices.unit_uv / c.unit_uv for c in channels])
        if _amplitude_doubt(spans * steps_uv) and not _amplitude_doubt(spans * steps_uv * chosen):
            steps_uv *= chosen
        elif not np.allclose(chosen, 1):
            warnings.append(kept("The file gives its own unit, so --unit was not used."))
    if doubt := _amplitude_doubt(spans * steps_uv):
        warnings.append(doubt)
    values *= steps_uv[:, None]
    return values, max(abs(step) * channel.resolution for step, channel in zip(steps_uv, channels, strict=True))


def _amplitude_doubt(spans_uv: Floats) -> str | None:
    moving = sorted(abs(span) for span in spans_uv.tolist() if span)
    if not moving or PLAUSIBLE_SPAN_UV[0] <= (typical_uv := moving[len(moving) // 2]) <= PLAUSIBLE_SPAN_UV[1]:
        return None
    span_mv = np.format_float_positional(typical_uv / 1000, precision=3, fractional=False, trim="-")
    size = kept("too small") if typical_uv < PLAUSIBLE_SPAN_UV[0] else kept("too large")
    return kept(
        "The leads span about {span_mv} mV, so the amplitudes may be a thousand times {size}; "
        "check the unit, and give the right one with --unit.",
        span_mv=span_mv,
        size=size,
    )


def _without_calibration_pulse(samples_uv: Floats, rate_hz: float) -> Floats:
    """Philips carts end a strip with a 1 mV pulse in its last second, and converters carry it into other formats."""
    second = round(rate_hz)
    if samples_uv.shape[1] <= 2 * second:
        return samples_uv
    tail_uv = samples_uv[:, -round(0.38 * second) :] - samples_uv[:, -1:]
    high = np.abs(tail_uv - 1000) < 20
    if not high.any():
        return samples_uv
    square = (high.mean(axis=1) > 0.25) & ((high | (np.abs(tail_uv) < 20)).mean(axis=1) > 0.9)
    return samples_uv[:, :-second] if 2 * square.sum() >= len(square) else samples_uv


def _upright(leads: list[str], samples_uv: Floats) -> tuple[tuple[str, ...], Floats]:
    """With aVR in place of the −aVR of Cabrera's order."""
    if "-aVR" not in leads:
        return tuple(leads), samples_uv
    rows = dict(zip(leads, samples_uv, strict=True))
    rows.setdefault("aVR", -rows.pop("-aVR"))
    return tuple(rows), np.array(list(rows.values()))


def _independent(
    leads: tuple[str, ...], samples_uv: Floats, rate_hz: float, step_uv: float, warnings: list[str]
) -> tuple[tuple[str, ...], Floats]:
    """The leads in their standard order, without the limb leads that only repeat the first two."""
    rows = dict(zip(leads, samples_uv, strict=True))
    limbs = [lead for lead in lead_set.LIMB if lead in rows]
    basis = np.array([rows[lead] for lead in limbs[:2]])
    differing = {}
    for lead in limbs[2:]:
        derived = lead_set.signal_of(lead, limbs[:2], basis)
        error = rows[lead] - derived
        only_here = np.isnan(derived) & ~np.isnan(rows[lead])
        if not (error := error[~np.isnan(error)]).size:
            continue
        if np.abs(error).max() <= max(step_uv, ROUNDING_UV) * 1.001:
            if only_here.sum() < SHORTEST_GROUP_S * rate_hz:  # or it has a time of its own
                del rows[lead]
        elif (error_uv := np.abs(error - error.mean()).max()) > max(VISIBLE_UV, 2 * step_uv):
            differing[lead] = error_uv
    if differing:
        rule = "III ≠ II − I" if "III" in differing and limbs[:2] == ["I", "II"] else kept("The limb leads disagree")
        warnings.append(
            kept(
                "{rule}: the file's {differing} and what follows from {first} and {second} differ by up to "
                "{uv:.0f} µV; leads may be misnamed, or scaled or filtered separately.",
                rule=rule,
                differing=", ".join(differing),
                first=limbs[0],
                second=limbs[1],
                uv=max(differing.values()),
            )
        )
    order = tuple(lead for lead in lead_set.available(list(rows)) if lead in rows)
    return order, np.array([rows[lead] for lead in order])


def _gaps(leads: tuple[str, ...], samples_uv: Floats, rate_hz: float, warnings: list[str]) -> tuple[Span, ...]:
    lost = np.isnan(samples_uv)
    if not lost.any():
        return ()
    everywhere = np.all(lost, axis=0)
    if groups := groups_of(leads, samples_uv, rate_hz):  # a lead is not missing outside its own time
        expected = np.zeros_like(lost)
        for group in groups:
            expected[[leads.index(lead) for lead in group.leads], group.samples(rate_hz)] = True
        lost &= expected
        everywhere &= expected.any(axis=0)
    if holed := [lead for lead, row in zip(leads, lost, strict=True) if row.any()]:
        where = kept("every lead") if len(holed) == len(leads) > 1 else ", ".join(holed)
        warnings.append(
            kept("{lost:.3g} s of signal is missing from {where}.", lost=lost.any(axis=0).sum() / rate_hz, where=where)
        )
    return tuple(Span(start / rate_hz, end / rate_hz) for start, end in runs(everywhere))
