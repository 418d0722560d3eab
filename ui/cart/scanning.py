"""Telling a scanner from typing, and reading what a wristband holds. A scanner is a keyboard that no hand can match."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Generic, TypeVar

from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.settings.bedside import BandField, ScannerSettings

Key = TypeVar("Key")
ENTER = "\n"
FEWEST_ENDED = 2  # characters before an Enter
FEWEST_UNENDED = 4
# A wireless scanner stumbles, and the rest of its code must not pass for a code of its own.
FIRST_STUMBLE_MS = 100
STUMBLE_MS = 300


@dataclass(frozen=True)
class Scan:
    text: str


class KeySorter(Generic[Key]):
    """Holds each key until it knows, then gives back either the keys as typed or one whole `Scan`.

    It goes by the times at which the keys were struck, so a program that is held up judges them no differently.
    """

    def __init__(self, settings: ScannerSettings) -> None:
        self.settings = settings
        self._text, self._times_ms = "", list[float]()
        self._held: list[Key] = []
        self._ended_at_ms = float("-inf")

    @property
    def patience_ms(self) -> int:
        """How long to wait for another key before calling `release`."""
        return STUMBLE_MS if self.is_scan else self.settings.key_gap_ms * 3 // 2

    @property
    def is_scan(self) -> bool:
        characters = sum(character > " " for character in self._text)
        enough = characters >= (FEWEST_ENDED if self._text.endswith(ENTER) else FEWEST_UNENDED)
        return enough and median(b - a for a, b in pairwise(self._times_ms)) <= self.settings.key_gap_ms

    def press(self, character: str, at_ms: float, key: Key) -> list[Key | Scan]:
        if character == ENTER and not self._text and 0 <= at_ms - self._ended_at_ms <= self.settings.key_gap_ms:
            return []  # the line feed after a carriage return
        longest_ms = max(2 * self.settings.key_gap_ms, STUMBLE_MS if self.is_scan else FIRST_STUMBLE_MS)
        due = self.end() if self._text and not 0 <= at_ms - self._times_ms[-1] <= longest_ms else []
        self._text += character
        self._times_ms += [at_ms] * len(character)
        self._held.append(key)
        lines = len(self.settings.fields) if self.settings.separator == ENTER else 1
        if character == ENTER and self.is_scan and self._text.lstrip().count(ENTER) >= lines:
            self._ended_at_ms = at_ms
            due += self.end()
        return due

    def release(self) -> list[Key | Scan]:
        """No key has followed. Should one yet turn out to have, the scan is given again, whole."""
        held, self._held = self._held, []
        return [Scan(self._text.lstrip("\t\n").rstrip(ENTER))] if held and self.is_scan else [*held]

    def end(self) -> list[Key | Scan]:
        """What follows is no part of what came before."""
        due = self.release()
        self._text, self._times_ms = "", []
        return due


def read_wristband(text: str, settings: ScannerSettings) -> dict[BandField, str]:
    """The fields that the set-up names. A code with a single field is a plain label, and holds the ID."""
    parts = [" ".join(re.sub(r"[\x00-\x1f]", " ", part).split()) for part in text.split(settings.separator)]
    if not any(parts[1:]):
        fields = {BandField.ID: parts[0]}
    elif len(parts) < len(settings.fields):
        raise EcgError(
            tr(
                "The code has {found} of the {wanted} fields that a wristband is set up to have; type the ID.",
                found=len(parts),
                wanted=len(settings.fields),
            )
        )
    else:
        fields = dict(zip(settings.fields, parts, strict=False))
    if not fields[BandField.ID]:
        raise EcgError(tr("The code holds no patient ID; scan the wristband, or type the ID."))
    if name := fields.pop(BandField.NAME, None):
        family, *given = re.split(r"\s*[,^]\s*", name)
        fields |= {BandField.FAMILY_NAME: family, BandField.GIVEN_NAME: " ".join(given).strip()}
    return {field: value for field, value in fields.items() if value and field is not BandField.SKIPPED}
