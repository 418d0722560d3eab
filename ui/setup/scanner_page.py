"""The page for the barcode scanner: how it is told from typing, and how a wristband of several fields is split."""

from PySide6.QtWidgets import QGridLayout

from ecgcart.errors import EcgError
from ecgcart.settings.bedside import KEY_GAP_RANGE_MS, BandField
from ecgcart.settings.store import Settings

from ..cart.scanning import read_wristband
from ..printing.options_form import Choice
from ..theme import Tone
from .page import Page

MOST_FIELDS = 8
SEPARATORS = {"\t": "Tab", "\n": "Enter", "\x1d": "Group separator (GS)", " ": "Space"} | {
    mark: mark for mark in "|;,^/:#$*+~"
}
FIELD_NAMES = {
    BandField.ID: "Patient ID",
    BandField.NAME: "Family, given name",
    BandField.FAMILY_NAME: "Family name",
    BandField.GIVEN_NAME: "Given name",
    BandField.BIRTH_DATE: "Date of birth",
    BandField.SEX: "Sex",
    BandField.SKIPPED: "Not used",
}


class ScannerPage(Page):
    def __init__(self, settings: Settings) -> None:
        super().__init__("Scanner", settings)
        given = settings.bedside.scanner
        self.section("Scanner", "Keys that come faster than a hand can type are a scan. At 0 ms, none is.")
        self.number("bedside.scanner.key_gap_ms", "Longest time between keys", KEY_GAP_RANGE_MS, "ms")
        card = self.section("Wristband", "A code with one field is always the patient ID.")
        self.choice(
            "bedside.scanner.separator", "Fields are parted by", {given.separator: given.separator} | SEPARATORS
        )
        self.fields = [
            Choice(f"Field {place + 1}", {None: "–"} | FIELD_NAMES)
            for place in range(max(MOST_FIELDS, len(given.fields)))
        ]
        grid = QGridLayout()
        for place, choice in enumerate(self.fields):
            choice.set_value(given.fields[place] if place < len(given.fields) else None)
            grid.addWidget(choice, *divmod(place, 4))
        self.row("Its fields, in order", grid)
        self.bind("bedside.scanner.fields", card, self._chosen_fields)
        self.row("Try it", self.outcome)
        self.outcome.say("Scan a wristband now to see how it is read.", Tone.MUTED)

    def try_scan(self, text: str) -> None:
        try:
            fields = read_wristband(text, self.read(self.settings).bedside.scanner)
        except EcgError as error:
            self.outcome.say(str(error), Tone.ALARM)
        else:
            self.outcome.say("\n".join(f"{FIELD_NAMES[name]}: {value}" for name, value in fields.items()), Tone.GOOD)

    def _chosen_fields(self) -> tuple[BandField, ...]:
        chosen = [choice.value() for choice in self.fields]
        while chosen and chosen[-1] is None:
            chosen.pop()
        return tuple(field or BandField.SKIPPED for field in chosen)
