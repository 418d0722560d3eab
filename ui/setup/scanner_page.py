"""The page for the barcode scanner: how it is told from typing, and how a wristband of several fields is split."""

from PySide6.QtWidgets import QGridLayout

from ecgcart.errors import EcgError
from ecgcart.language import later, tr
from ecgcart.settings.bedside import KEY_GAP_RANGE_MS, BandField
from ecgcart.settings.store import Settings

from ..cart.scanning import read_wristband
from ..printing.options_form import Choice
from ..theme import Tone
from .page import Page

MOST_FIELDS = 8
SEPARATORS = {"\t": later("Tab"), "\n": later("Enter"), "\x1d": later("Group separator (GS)"), " ": later("Space")} | {
    mark: mark for mark in "|;,^/:#$*+~"
}
FIELD_NAMES = {
    BandField.ID: later("Patient ID"),
    BandField.NAME: later("Family, given name"),
    BandField.FAMILY_NAME: later("Family name"),
    BandField.GIVEN_NAME: later("Given name"),
    BandField.BIRTH_DATE: later("Date of birth"),
    BandField.SEX: later("Sex"),
    BandField.SKIPPED: later("Not used"),
}


class ScannerPage(Page):
    def __init__(self, settings: Settings) -> None:
        super().__init__(tr("Scanner"), settings)
        given = settings.bedside.scanner
        self.section(tr("Scanner"), tr("Keys that come faster than a hand can type are a scan. At 0 ms, none is."))
        self.number("bedside.scanner.key_gap_ms", tr("Longest time between keys"), KEY_GAP_RANGE_MS, "ms")
        card = self.section(tr("Wristband"), tr("A code with one field is always the patient ID."))
        self.choice(
            "bedside.scanner.separator",
            tr("Fields are parted by"),
            {given.separator: given.separator}
            | {mark: tr(name) if len(name) > 1 else name for mark, name in SEPARATORS.items()},
        )
        self.fields = [
            Choice(
                tr("Field {place}", place=place + 1),
                {None: "–"} | {field: tr(name) for field, name in FIELD_NAMES.items()},
            )
            for place in range(max(MOST_FIELDS, len(given.fields)))
        ]
        grid = QGridLayout()
        for place, choice in enumerate(self.fields):
            choice.set_value(given.fields[place] if place < len(given.fields) else None)
            grid.addWidget(choice, *divmod(place, 4))
        self.row(tr("Its fields, in order"), grid)
        self.bind("bedside.scanner.fields", card, self._chosen_fields)
        self.row(tr("Try it"), self.outcome)
        self.outcome.say(tr("Scan a wristband now to see how it is read."), Tone.MUTED)

    def try_scan(self, text: str) -> None:
        try:
            fields = read_wristband(text, self.read(self.settings).bedside.scanner)
        except EcgError as error:
            self.outcome.say(str(error), Tone.ALARM)
        else:
            self.outcome.say(
                "\n".join(f"{tr(FIELD_NAMES[name])}: {value}" for name, value in fields.items()), Tone.GOOD
            )

    def _chosen_fields(self) -> tuple[BandField, ...]:
        chosen = [choice.value() for choice in self.fields]
        while chosen and chosen[-1] is None:
            chosen.pop()
        return tuple(field or BandField.SKIPPED for field in chosen)
