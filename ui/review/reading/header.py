"""Whose ECG is on screen, when it was taken, and how it stands."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from ecgcart.archive.values import Status
from ecgcart.reports.captions import SEPARATOR, identity

from ...theme import Tone, px
from ...widgets.labels import Label, OneLineLabel
from ..words import happened, taken
from .opening import Opened


class PatientHeader(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name, self.identity, self.time = OneLineLabel(role="title"), OneLineLabel(), Label(role="heading")
        self.emulated, self.status = Label("EMULATED", "badge", Tone.EMULATED), OneLineLabel(role="badge")
        self.name.setMaximumWidth(px(420))
        self.status.setMaximumWidth(px(340))
        row = QHBoxLayout(self)
        row.setContentsMargins(px(4), 0, 0, 0)
        row.setSpacing(px(14))
        for label in (self.name, self.identity, self.emulated, self.time, self.status):
            row.addWidget(label, label is self.identity)

    def show_opened(self, opened: Opened, *, edited: bool) -> None:
        ecg = opened.report.ecg
        self.name.say(ecg.patient.name or "No name", Tone.PLAIN if ecg.patient.name else Tone.CAUTION)
        self.identity.say(SEPARATOR.join((*identity(ecg), *([opened.path.name] if opened.path else ()))))
        self.time.say(taken(ecg.recording.acquired_at))
        self.emulated.setVisible(ecg.recording.emulated)
        self.status.say(*_status(opened, edited))


def _status(opened: Opened, edited: bool) -> tuple[str, Tone]:
    confirmation = opened.report.confirmation
    if opened.stored is None:
        return "Not in the archive", Tone.CAUTION
    if opened.stored.status in (Status.DELETED, Status.REJECTED):
        return opened.stored.status.capitalize(), Tone.ALARM
    if edited:
        return "Edited, not saved", Tone.CAUTION
    if confirmation:
        return f"Confirmed {happened(confirmation.at)[:-3]} by {confirmation.reviewer}", Tone.GOOD
    return "Unconfirmed", Tone.PLAIN
