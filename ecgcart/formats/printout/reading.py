"""An ECG recovered from a printed page. The printed patient is quoted for a person to check, and never used."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import chain

import numpy as np

from ...errors import EcgError
from ...language import kept, tr
from ...recording import Bandwidth
from ..common.contents import Channel, Contents
from ..common.foreign import foreign_reading
from ..common.text import date_in, day_and_time, one_line, positive_in
from .drawing import Drawing, drawings_in
from .traces import traces_of

_FIGURES = {  # MUSE draws each unit before its figure
    "heart_rate_bpm": r"Vent\. rate\s+(?:BPM)?(\d+)",
    "pr_ms": r"PR interval\s+(?:ms)?(\d+)",
    "qrs_ms": r"QRS duration\s+(?:ms)?(\d+)",
    "qt_ms": r"QT/QTc\S*\s+(\d+)/",
    "qtc_ms": r"QT/QTc\S*\s+\d+/(\d+)",
}
_TIME = re.compile(r"(\d\d?-[A-Z]{3}-\d{4}|\d{4}-\d\d-\d\d) +(\d\d:\d\d(?::\d\d)?)")
_LOW_PASS = re.compile(r"mm/mV\s+(\d+) ?Hz|low-pass (\d+) Hz")
_EMULATED = re.compile(r"EMUL|ÉMUL")
_PATIENT_LINES = 3
_STRIP_OVER_COLUMN = 1.5


def read_printout(content: bytes) -> Contents:
    pages, refusals = [], []
    for drawing in drawings_in(content):
        try:
            pages.append((drawing, *traces_of(drawing)))
        except EcgError as refusal:
            refusals.append(refusal)
    if not pages:
        raise refusals[0]
    if len({(drawing.text_lines()[0], rate_hz) for drawing, _, rate_hz in pages}) > 1:
        raise _several()
    drawing, _, rate_hz = pages[0]
    return _described(Contents("PDF printout", _joined([channels for _, channels, _ in pages]), rate_hz), drawing)


def _joined(pages: list[list[Channel]]) -> list[Channel]:
    """A later page may add leads or a rhythm strip. One that repeats a lead may be another ECG."""
    leads: dict[str, Channel] = {}
    for channel in chain(*pages):
        earlier = leads.get(channel.label)
        if earlier and np.isfinite(channel.values).sum() < _STRIP_OVER_COLUMN * np.isfinite(earlier.values).sum():
            raise _several()
        leads[channel.label] = channel
    length = max(len(channel.values) for channel in leads.values())
    return [
        replace(channel, values=np.append(channel.values, [np.nan] * (length - len(channel.values))).astype(float))
        for channel in leads.values()
    ]


def _several() -> EcgError:
    return EcgError(tr("The PDF's pages may show several ECGs; save the one that is wanted alone."))


def _described(contents: Contents, drawing: Drawing) -> Contents:
    lines = drawing.text_lines()
    text = "\n".join(lines)
    contents.emulated = bool(_EMULATED.search(text))
    contents.acquired_at = _time(lines[0])
    if low_pass := _LOW_PASS.search(text):
        contents.bandwidth = Bandwidth(low_pass_hz=positive_in(low_pass[1] or low_pass[2]))
    figures = {name: found[1] for name, pattern in _FIGURES.items() if (found := re.search(pattern, text))}
    contents.foreign = foreign_reading("GE MUSE", figures, ())
    contents.warnings += [
        kept("Recovered from a printout, whose filters may have changed the waves."),
        kept(
            'The page begins "{words}". Check whose ECG this is, and enter the patient.',
            words=one_line(" · ".join(_patient_words(drawing))),
        ),
    ]
    return contents


def _patient_words(drawing: Drawing) -> list[str]:
    """The top line, and the start of the next ones: further right they hold measurements."""
    top, *others = drawing.text_lines()[:_PATIENT_LINES]
    return [top[:120], *(re.split(r"  (?:Vent\.|PR interval|Heart rate)|^Heart rate", line)[0][:60] for line in others)]


def _time(top_line: str) -> datetime | None:
    with suppress(ValueError):
        if found := _TIME.search(top_line):
            return day_and_time(date_in(found[1], []), found[2], [])
    return None
