"""Whose ECG is on screen, when it was taken, and how it stands."""

from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ecgcart.language import tr
from ecgcart.names import heading_of
from ecgcart.report import VOID
from ecgcart.reports.captions import SEPARATOR, identity
from ecgcart.translation import phrase_in_language, translation_notice

from ...theme import Tone, px
from ...widgets.labels import Label, OneLineLabel
from ..words import SET_ASIDE, taken, visit_words, who
from .news import News
from .opening import Opened

WIDEST_IDENTITY_PX = 520


class PatientHeader(QWidget):
    """`warning` is a line of its own, which is there only when something is in doubt."""

    def __init__(self) -> None:
        super().__init__()
        self.name, self.identity, self.time = OneLineLabel(role="title"), OneLineLabel(), Label(role="heading")
        self.source = OneLineLabel(tone=Tone.MUTED)
        self.emulated, self.status = Label(tr("EMULATED"), "badge", Tone.EMULATED), OneLineLabel(role="badge")
        self.warning = Label(role="badge", wrap=True)
        self.status.setMaximumWidth(px(340))
        self.source.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout()
        row.setContentsMargins(px(4), 0, 0, 0)
        row.setSpacing(px(14))
        for label in (self.name, self.identity, self.source, self.emulated, self.time, self.status):
            row.addWidget(label, label is self.source)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(3))
        column.addLayout(row)
        column.addWidget(self.warning)

    def show_opened(self, opened: Opened, news: News, *, edited: bool) -> None:
        ecg = opened.report.ecg
        self.name.say(ecg.patient.name or tr("No name"), Tone.PLAIN if ecg.patient.name else Tone.CAUTION)
        self.identity.say(SEPARATOR.join(identity(ecg)))
        self.source.setText(opened.path.name if opened.path else SEPARATOR.join(visit_words(ecg.visit)))
        self.time.say(taken(ecg.recording.acquired_at))
        self.emulated.setVisible(ecg.recording.emulated)
        self.status.say(*_status(opened, edited))
        # When the row is full the name gives way, and never the ID or the status.
        for label, widest in ((self.identity, px(WIDEST_IDENTITY_PX)), (self.status, self.status.maximumWidth())):
            label.setMinimumWidth(0)  # the hint is never less than the minimum
            label.setMinimumWidth(min(label.sizeHint().width(), widest))
        self.warning.say_or_hide(*_warning(opened, news, edited))


def _warning(opened: Opened, news: News, edited: bool) -> tuple[str, Tone]:
    """The gravest only."""
    report, change = opened.report, news.change
    if change:
        return tr(
            "{words} Ctrl+R shows it as it is now.", words=change.words
        ), Tone.CAUTION if change.only_compared else Tone.ALARM
    if report.comparison_is_void and not edited:
        return tr(VOID), Tone.ALARM
    if opened.rivals:
        return (
            tr(
                "Check the patient: the archive also has {patient}. The two are not compared.",
                patient=who(opened.rivals[0]),
            ),
            Tone.CAUTION,
        )
    if report.filed and report.filed.twin:
        return tr(
            "Check the patient: the same signal is stored as {twin}, under another ID.", twin=report.filed.twin
        ), Tone.CAUTION
    if report.comparison and report.comparison.unlike_earlier:
        return phrase_in_language(report.comparison.advice[0]), Tone.CAUTION
    if news.other_reader is not None:
        return tr(
            "{other_reader} is reading this ECG too.", other_reader=news.other_reader or tr("A colleague")
        ), Tone.CAUTION
    return translation_notice(report) or "", Tone.PLAIN


def _status(opened: Opened, edited: bool) -> tuple[str, Tone]:
    confirmation = opened.report.confirmation
    if opened.stored is None:
        return tr("Not in the archive"), Tone.CAUTION
    if opened.stored.status in SET_ASIDE:
        return heading_of(opened.stored.status), Tone.ALARM
    if edited:
        return tr("Edited, not saved"), Tone.CAUTION
    if confirmation and not opened.report.comparison_is_void:
        return tr(
            "Confirmed {time} by {reviewer}", time=taken(confirmation.at.astimezone()), reviewer=confirmation.reviewer
        ), Tone.GOOD
    return tr("Unconfirmed"), Tone.PLAIN
