"""Another cart's reading. Carts mark a missing figure in many ways, so each is checked against what is possible."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...analysis.values import Measurements
from ...ecg import ForeignReading
from .text import number_in, one_line

MOST_STATEMENTS = 200
_RANGES = {"heart_rate_bpm": (5, 400), "rr_ms": (150, 12_000)}
_INTERVAL_MS = (10, 1500)


def foreign_reading(
    cart: str | None, figures: Mapping[str, object], statements: Iterable[object]
) -> ForeignReading | None:
    """`figures` are by the field names of Measurements. None if the cart said nothing."""
    known: dict[str, Any] = {name: _figure(name, value) for name, value in figures.items()}
    if not known.get("heart_rate_bpm") and known.get("rr_ms"):
        known["heart_rate_bpm"] = round(60_000 / known["rr_ms"])
    if (known.get("p_duration_ms") or 0) > (known.get("pr_ms") or _INTERVAL_MS[1]):
        known["p_duration_ms"] = None  # Philips keeps figures there that no P wave can have
    lines = tuple(filter(None, map(one_line, statements)))[:MOST_STATEMENTS]
    measurements = Measurements(**known)
    if measurements == Measurements() and not lines:
        return None
    return ForeignReading(one_line(cart) or "Another cart", measurements, lines)


def cart_name(*parts: object) -> str:
    """The maker and the model, without the word that some files put for neither."""
    named = dict.fromkeys(filter(None, map(one_line, parts)))
    return " ".join(part for part in named if part.casefold() != "unknown")


def _figure(name: str, text: object) -> int | None:
    value = number_in(text)
    if value is None:
        return None
    if name.endswith("_deg"):
        return 180 - (180 - round(value)) % 360 if abs(value) <= 360 else None
    lowest, highest = _RANGES.get(name, _INTERVAL_MS)
    return round(value) if lowest <= value <= highest else None
