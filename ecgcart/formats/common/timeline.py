"""Pieces of leads, laid out in time. What no piece covers is lost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...language import tr
from .contents import Channel
from .limits import DamagedFileError, check_size

_SAME_SIGNAL = 0.2


def laid_out(pieces: Sequence[tuple[int, Channel]]) -> list[Channel]:
    """Each piece comes with the number of its first sample. Pieces of a lead that overlap and differ stay apart."""
    if len({(start, len(piece.values)) for start, piece in pieces}) <= 1:
        return [piece for _, piece in pieces]
    first = min(start for start, _ in pieces)
    length = max(start + len(piece.values) for start, piece in pieces) - first
    channels: list[Channel] = []
    latest: dict[str, Channel] = {}
    for start, piece in pieces:
        place = slice(start - first, start - first + len(piece.values))
        whole = latest.get(piece.lead or piece.label)
        if whole is None or not _fits(piece, whole, place):
            check_size(len(channels) + 1, length)
            whole = latest[piece.lead or piece.label] = replace(piece, values=np.full(length, np.nan))
            channels.append(whole)
        elif (~np.isnan(whole.values[place])).all():
            continue
        if piece.step_uv == whole.step_uv:
            whole.values[place] = piece.values
        elif piece.step_uv and whole.step_uv:
            whole.values[place] = piece.values * (piece.step_uv / whole.step_uv)
        else:
            raise DamagedFileError(tr("a part of {label} has no scale", label=piece.label[:20]))
    return channels


def _fits(piece: Channel, whole: Channel, place: slice) -> bool:
    """A page's rhythm strip repeats the short piece of its lead."""
    known = ~np.isnan(whole.values[place])
    if not known.any():
        return True
    scale = piece.step_uv / whole.step_uv if piece.step_uv and whole.step_uv else 1
    difference = whole.values[place][known] - scale * piece.values[known]
    # The two may have been rounded, filtered or levelled apart.
    return bool(np.nanstd(difference) <= _SAME_SIGNAL * np.std(whole.values[place][known]))
