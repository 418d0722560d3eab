"""Which line of a page is which lead, and at what scale. Each row needs a calibration pulse and lead names."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import tr
from ..common.contents import Channel
from ..common.lead_names import ID_OF_LEAD
from ..common.limits import check_size
from .drawing import Drawing, Words, rows_of

SHORTEST_LEAD_S = 2.0  # less is an average beat, or too little to average
_FEWEST_POINTS = 40
_LEVEL = 0.05  # points
_PULSE_WIDTH, _LOWEST_PULSE = (5, 60), 5
_LABEL_BEFORE = 35
_USUAL_RATES_HZ = (100, 125, 200, 250, 256, 360, 500, 512, 1000)
_LEADS = {lead.upper(): lead for lead in ID_OF_LEAD}


@dataclass(frozen=True)
class _Pulse:
    """With chest leads at half gain it has a second, lower step."""

    right: float
    baseline: float
    heights: tuple[float, ...]


def traces_of(drawing: Drawing) -> tuple[list[Channel], float]:
    """The leads in µV on one time axis, and their sample rate."""
    rising = [line for line in drawing.lines if len(line) > 3 and np.diff(line[:, 0]).min() > -_LEVEL]
    shapes = [(line, _pulse(line)) for line in rising]
    pulses = sorted((pulse for _, pulse in shapes if pulse), key=lambda pulse: -pulse.baseline)
    lines = [line for line, pulse in shapes if not pulse and len(line) >= _FEWEST_POINTS and np.ptp(line[:, 0]) > 1]
    if not lines:
        if drawing.has_picture:
            raise EcgError(tr("The PDF is a scan, and no signal is taken from a picture; ask for the cart's file."))
        raise EcgError(tr("The PDF has no ECG traces drawn in it; ask for the cart's file."))
    text = "\n".join(drawing.text_lines())
    speeds, gains = _figures(text, "s"), _figures(text, "mV")
    heights = [height for pulse in pulses for height in pulse.heights]
    if len(speeds) != 1 or not gains or not pulses or len(gains) != len({round(max(heights) / h) for h in heights}):
        raise _unknown(tr("no single speed and gain with calibration pulses to match"))
    per_s = speeds[0] * max(heights) / max(gains)  # the pulse gives the millimetre, even on a page that was shrunk
    cells = _cells(lines, pulses, drawing.words)
    left = min(line[0, 0] for line in lines)
    rate_hz = _rate_hz(lines, per_s)
    count = round((max(line[-1, 0] for line in lines) - left) / per_s * rate_hz) + 1
    check_size(len(cells), count)
    places = left + np.arange(count) * per_s / rate_hz
    leads: dict[str, Floats] = {}
    for (label, pulse), pieces in cells.items():
        lead = str(_lead_of(label))
        per_mv = (min if lead[0] == "V" else max)(pulse.heights)
        values = (_sampled(pieces, places) - pulse.baseline) / per_mv * 1000
        if lead not in leads or np.isfinite(values).sum() > np.isfinite(leads[lead]).sum():
            leads[lead] = values
    if np.median([np.isfinite(values).sum() for values in leads.values()]) < SHORTEST_LEAD_S * rate_hz:
        raise _unknown(tr("average beats, or leads shorter than two seconds"))
    return [Channel(lead, lead, values, 1.0, resolution=40.0) for lead, values in leads.items()], rate_hz


def _lead_of(run: Words) -> str | None:
    return _LEADS.get(run.text.upper().replace("−", "-"))


def _unknown(cause: str) -> EcgError:
    return EcgError(tr("The PDF's layout is not one that is read ({cause}); ask for the cart's file.", cause=cause))


def _figures(text: str, per: str) -> list[float]:
    found = re.findall(rf"(\d+(?:[.,]\d+)?)(?: ?/ ?(\d+(?:[.,]\d+)?))? *mm/{per}", text)
    return sorted({float(figure.replace(",", ".")) for pair in found for figure in pair if figure} - {0.0})


def _pulse(line: Floats) -> _Pulse | None:
    (left, baseline), (right, last) = line[0], line[-1]
    if not _PULSE_WIDTH[0] < right - left < _PULSE_WIDTH[1] or abs(last - baseline) > _LEVEL:
        return None
    levels = np.unique(np.round(line[:, 1] - baseline, 2)).tolist()
    is_pulse = 2 <= len(levels) <= 3 and levels[0] == 0 and levels[1] > _LOWEST_PULSE
    return _Pulse(right, baseline, tuple(levels[1:])) if is_pulse else None


def _cells(lines: list[Floats], pulses: list[_Pulse], words: list[Words]) -> dict[tuple[Words, _Pulse], list[Floats]]:
    """The pieces of line of each lead name in each row. The columns of a row are equally wide."""
    rows = [pulse.baseline for pulse in pulses]
    pitch = min((upper - lower for upper, lower in pairwise(rows)), default=150)
    left, right = min(line[0, 0] for line in lines), max(line[-1, 0] for line in lines)
    labels = [run for run in words if _lead_of(run) and min(abs(run.y - row) for row in rows) < pitch]
    named_rows = rows_of(labels)
    if len(named_rows) != len(rows) or pitch < _LOWEST_PULSE:
        raise _unknown(tr("not every row has one pulse and a lead's name"))
    cells: dict[tuple[Words, _Pulse], list[Floats]] = {}
    for line in lines:
        row = int(np.abs(np.median(line[:, 1]) - np.array(rows)).argmin())
        width = (right - left) / len(named_rows[row])
        column = int((line[:, 0].mean() - left) / width)
        label = named_rows[row][column]
        if not -_LABEL_BEFORE < label.x - left - column * width < width or np.ptp(line[:, 0]) > 1.2 * width:
            raise _unknown(tr("not every row has one pulse and a lead's name"))
        pieces = cells.setdefault((label, pulses[row]), [])
        if any(other[0, 0] < line[-1, 0] - 1 and line[0, 0] < other[-1, 0] - 1 for other in pieces):
            raise _unknown(tr("a trace strays into the next row"))
        pieces.append(line)
    return cells


def _rate_hz(lines: list[Floats], per_s: float) -> float:
    longest = max(lines, key=len)
    drawn_hz = (len(longest) - 1) * per_s / np.ptp(longest[:, 0])
    return float(next((hz for hz in _USUAL_RATES_HZ if abs(drawn_hz / hz - 1) < 0.01), 500))


def _sampled(pieces: list[Floats], places: Floats) -> Floats:
    values = np.full(len(places), np.nan)
    reach = (places[1] - places[0]) / 2
    for piece in pieces:
        within = (places >= piece[0, 0] - reach) & (places <= piece[-1, 0] + reach)
        values[within] = np.interp(places[within], *piece.T)
    return values
