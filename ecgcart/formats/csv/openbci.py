"""The text that the OpenBCI GUI saves: a packet counter, the channels in µV, and much else."""

import numpy as np

from ...arrays import Floats, Ints
from ...language import kept
from ..common.contents import Channel, Contents
from ..common.limits import check_size
from ..common.notes import Notes
from ..common.text import whole_in
from .cells import numbers_of, times_of
from .notes import notes_of, stated_rate_hz
from .table import parse_table
from .timing import Timing

_COUNTS = 256


def is_openbci(text: str) -> bool:
    return "%OpenBCI" in text[:20]


def read_openbci(text: str, warnings: list[str]) -> Contents:
    table = parse_table(text, warnings)
    notes = Notes(notes_of(table.above, table.delimiter))
    named = sum(label.startswith("EXG") for label in table.labels)
    count, rate_hz = named or whole_in(notes.get("number of channels")) or 8, stated_rate_hz(notes)
    rows = [row for row in table.rows(0, len(table.lines)) if len(row[1]) > count]  # a short row is a lost packet
    columns = [numbers_of([cells[at] for _, cells in rows], [number for number, _ in rows]) for at in range(count + 1)]
    clock = table.labels.index("Timestamp") if "Timestamp" in table.labels else None
    times_s = None if clock is None else times_of(["".join(cells[clock : clock + 1]) for _, cells in rows])
    timing = Timing(places=_places(columns[0], times_s, rate_hz))
    if timing.places is None:
        warnings.append(kept("The time column does not rise in even steps and was not used; rows may be missing."))
    check_size(count, timing.sample_count(len(rows)))
    channels = [
        Channel(f"EXG Channel {at}", None, timing.spread(values), 1.0, resolution=0.0)
        for at, values in enumerate(columns[1:])
    ]
    return Contents("OpenBCI text", channels, rate_hz, warnings=warnings)


def _places(counter: Floats, times_s: Floats | None, rate_hz: float | None) -> Ints | None:
    """The counter shows lost packets. It wraps round, and the computer's jittery clock shows how often."""
    steps = np.mod(np.diff(np.nan_to_num(counter)), _COUNTS).astype(np.int64)
    usual = int(np.median(steps)) if len(steps) else 0  # 2 with the Daisy board
    if usual not in (1, 2) or counter.max() < min(len(counter), _COUNTS) - 3:
        return None
    lap = _COUNTS // usual
    strides = np.maximum(steps // usual, 1)
    if times_s is not None and rate_hz and np.isfinite(times_s).all():
        late = times_s * rate_hz - np.cumsum([0, *strides])
        for at in np.flatnonzero(np.diff(late) > lap / 2)[:1000] + 1:
            # Packets that were only held up catch up again.
            laps = round((late[at : at + lap].min() - late[max(0, at - lap) : at].min()) / lap)
            strides[at - 1] += lap * min(max(laps, 0), 10**6)
    places: Ints = np.cumsum([0, *strides])
    return places
