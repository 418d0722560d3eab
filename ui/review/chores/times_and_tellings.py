"""Correcting when an ECG was recorded, and noting who was told of its critical value."""

import re
from collections.abc import Callable
from datetime import datetime, time, tzinfo
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from ecgcart.archive.values import Stored
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.reports.captions import tellings

from ...patient.form import typed_text
from ...patient.parsing import parse_date
from ...patient.wording import date_style
from ...widgets.background import in_background
from ..dialogs import Dialog
from ..station import Station
from ..words import taken, who

_CLOCK = re.compile(r"([01]?\d|2[0-3])[:.]([0-5]\d)(?:[:.]([0-5]\d))?")


class _MomentDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, text: str, moment: datetime | None) -> None:
        super().__init__(parent, title, text)
        self._style = date_style()
        self._zone: tzinfo | None = moment.tzinfo if moment else None
        self.day = QLineEdit(self._style.digits(moment.date()) if moment else "")
        self.clock = QLineEdit(f"{moment:%H:%M:%S}" if moment else "")
        self.day.setPlaceholderText(self._style.hint)

    def finish_with(self, prepare: Callable[[datetime], Callable[[], object]], done: Callable[[], object]) -> None:
        """`prepare` takes the moment, and gives the slow work."""

        def saved(_: object) -> None:
            self.accept()
            done()

        self.form.addRow(tr("Date"), self.day)
        self.form.addRow(tr("Time"), self.clock)
        self.add_button(
            tr("Save"), lambda: in_background(self, prepare(self._moment()), saved, self.complain), default=True
        )
        self.add_button(tr("Cancel"), self.reject)
        self.present()

    def _moment(self) -> datetime:
        if not (clock := _CLOCK.fullmatch(self.clock.text().strip())):
            raise EcgError(tr("The time is not complete; type it as 14:05."))
        day = parse_date(self.day.text(), self._style)
        return datetime.combine(day, time(int(clock[1]), int(clock[2]), int(clock[3] or 0)), self._zone)


def correct_time(parent: QWidget, station: Station, stored: Stored, done: Callable[[], object]) -> None:
    def present(reviewer: str) -> None:
        ecg = stored.report.ecg
        text = tr(
            "The ECG of {time} is filed under {patient}.",
            time=taken(ecg.recording.acquired_at),
            patient=who(ecg.patient),
        )
        correct = partial(station.filing.correct_time, stored.id, based_on=stored.version, by=reviewer)
        dialog = _MomentDialog(parent, tr("Correct the time of recording"), text, ecg.recording.acquired_at)
        dialog.finish_with(lambda moment: partial(correct, moment), done)

    station.as_reviewer(parent, present)


def note_telling(parent: QWidget, station: Station, stored: Stored, done: Callable[[], object]) -> None:
    def present(reviewer: str) -> None:
        text = "\n".join([who(stored.report.ecg.patient), *tellings(stored.report)])
        dialog = _MomentDialog(parent, tr("Who was told of the critical value?"), text, datetime.now().astimezone())
        whom, record = QLineEdit(), partial(station.own_archive.record_telling, stored.id, by=reviewer)
        dialog.form.addRow(tr("Name and role"), whom)
        dialog.finish_with(lambda moment: partial(record, typed_text(whom) or "", at=moment), done)
        whom.setFocus()

    if not stored.report.interpretation.critical:
        raise EcgError(tr("This ECG has no critical value; if you have added one, save it first."))
    station.as_reviewer(parent, present)
