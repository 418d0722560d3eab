"""The page on which an ECG is read: the viewer, the reading beside it, and the keys that act on them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from ecgcart.analysis.values import WaveLimits
from ecgcart.archive.values import Entry, Stored
from ecgcart.errors import EcgError
from ecgcart.language import later, tr
from ecgcart.recording import Recording
from ecgcart.reports.traces import shown_recording
from ecgcart.workflow import overreading

from ...theme import Tone, px
from ...widgets.background import in_background
from ...widgets.file_dialogs import file_stem
from ...widgets.labels import Label, OneLineLabel
from ...widgets.latest import Latest
from ..chores import deleting, records
from ..chores.batch import Batch, Labelled, labelled
from ..chores.exporting import ExportDialog, print_batch
from ..chores.patients import change_patient
from ..chores.times_and_tellings import correct_time, note_telling
from ..page import Page
from ..station import Station
from ..viewer.layouts import Shown
from ..viewer.tabs import Tab, Viewer
from ..viewer.view import Subject
from .desk import Desk
from .display import Display, filters_of
from .draft import Draft, Edit
from .header import PatientHeader
from .news import change_since
from .sidebar import Sidebar
from .statement_list import Line

GLANCE_MS = 400  # a key that bounces must not confirm an ECG that nobody has seen
NOTICE_MS = 6000
OTHER_KEYS = (
    (later("Letters"), later("Add a statement: type its words or shorthand, choose with Up and Down, press Enter")),
    (later("Up, Down"), later("Select a statement, and light up the leads and waves behind it")),
    (later("Delete"), later("Strike out the selected statement, or bring it back")),
    (
        later("Arrows, with calipers"),
        later("Carry them; with Shift, move the second tip; with Ctrl, step by their span"),
    ),
    (
        later("Arrows, in Beats"),
        later("Up and Down choose a wave limit; Left and Right move it 2 ms, or with Shift 10 ms"),
    ),
    (later("Delete, in Beats"), later("Drop or add the P wave or the T end")),
    ("Esc", later("Put away the suggestions or calipers; then go back to the list")),
)


class ReadingPage(Page):
    deleted = Signal(str)

    def __init__(self, station: Station) -> None:
        super().__init__(station, OTHER_KEYS)
        self.desk = Desk(station, self)
        self.header, self.viewer, self.sidebar = PatientHeader(), Viewer(station), Sidebar()
        self.notice, self.place = OneLineLabel(), Label(tone=Tone.MUTED)
        self.critical = Label(role="badge")
        self._subject: Subject | None = None
        self._filtering = Latest(self)
        self.glance = QTimer(self, singleShot=True, interval=GLANCE_MS)
        self._notice_timer = QTimer(self, singleShot=True, interval=NOTICE_MS)
        self.add_key("Esc", tr("Back"), self._escape, icon="back")
        self.display = Display(self, self.viewer, self._apply_display)
        self.add_key("F8", tr("Skip"), self._skip, icon="next", value=tr("unchanged"))
        self.add_key("F9", tr("Print…"), self._print, icon="print")
        self._add_commands()
        self.add_menu_key()
        self.confirm_key = self.add_key("F12", tr("Confirm"), self._confirm, icon="accept", primary=True)
        self._lay_out()
        self._connect()
        self.setFocusProxy(self.sidebar.statements)

    def _add_commands(self) -> None:
        add, desk = self.add_command, self.desk
        add(tr("Save without confirming"), desk.save, "Ctrl+S")
        add(tr("Undo"), partial(desk.edit, Draft.undo), "Ctrl+Z")
        add(tr("Redo"), partial(desk.edit, Draft.redo), "Ctrl+Shift+Z", "Ctrl+Y")
        add(tr("Fetch the latest version"), desk.catch_up, "Ctrl+R")
        add(tr("Back to the program's wave limits"), partial(self._move_limits, None))
        add(tr("Back to the program's reading"), partial(self._edit, overreading.unedited))
        self.menu.addSeparator()
        self.display.add_commands()
        self.menu.addSeparator()
        add(tr("Correct the patient's data…"), partial(self._on_stored, partial(self._change_patient, False)), "Ctrl+E")
        add(tr("Move to another patient…"), partial(self._on_stored, partial(self._change_patient, True)))
        add(tr("Correct the time of recording…"), partial(self._on_stored, self._correct_time))
        add(tr("Who was told…"), self._note_telling, "Ctrl+T")
        add(tr("Export…"), self._export)
        add(tr("Send to the PACS"), partial(self._on_stored, self._send))
        add(tr("Audit trail…"), lambda: records.show_audit_trail(self, self.station.archive, self._stored().id))
        add(tr("Delete this ECG…"), partial(self._on_stored, self._delete))
        add(tr("Next ECG"), self._skip, "PgDown", listed=False)
        add(tr("Previous ECG"), partial(self._leave_for, desk.back), "PgUp", "Shift+F8", listed=False)
        add(tr("Final comment"), self.sidebar.comment.setFocus, "Ctrl+K", listed=False)
        add(tr("Confirm, and go to the next"), self._confirm, "Ctrl+Return", listed=False).setAutoRepeat(False)
        add(tr("Print"), self._print, "Ctrl+P", listed=False)

    def _lay_out(self) -> None:
        above = QHBoxLayout()
        above.setSpacing(px(14))
        for widget in (self.viewer.bar, self.notice, self.critical, self.place):
            above.addWidget(widget, widget is self.notice)
        left = QVBoxLayout()
        left.setSpacing(px(3))
        left.addLayout(above)
        left.addWidget(self.viewer, 1)
        middle = QHBoxLayout()
        middle.setSpacing(px(8))
        middle.addLayout(left, 1)
        middle.addWidget(self.sidebar)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(5))
        column.addWidget(self.header)
        column.addLayout(middle, 1)
        column.addWidget(self.keys)

    def _connect(self) -> None:
        sidebar = self.sidebar
        self.desk.opened_anew.connect(self._show_anew)
        self.desk.changed.connect(self._show)
        self.glance.timeout.connect(self._show)
        self._notice_timer.timeout.connect(self.notice.clear)
        self.station.sitting.changed.connect(self._show)
        self.station.said.connect(self._say)
        self.viewer.limits_moved.connect(self._move_limits)
        self.viewer.bar.currentChanged.connect(self._focus_for_tab)
        sidebar.statements.lit.connect(self.viewer.light_up)
        sidebar.statements.toggled.connect(self._toggle)
        sidebar.adding.chosen.connect(self._edit)
        sidebar.comment.textChanged.connect(self._take_comment)

    def _say(self, text: str) -> None:
        self.notice.say(text, Tone.GOOD)
        self._notice_timer.start()

    def _show_anew(self) -> None:
        self.glance.start()
        self._subject = None
        self.sidebar.adding.clear()
        with QSignalBlocker(self.sidebar.comment):
            self.sidebar.comment.clear()  # with its undo history, which holds the last patient's words
        with QSignalBlocker(self.viewer.bar):
            self.viewer.go_to(Tab.ECG)
        self._show()
        self._apply_display()
        self.sidebar.statements.setFocus()

    def _show(self) -> None:
        desk, sidebar = self.desk, self.sidebar
        opened, draft = desk.opened, desk.draft
        if opened is None or draft is None:
            return
        self.header.show_opened(opened, desk.news, edited=desk.edited)
        waiting = desk.news.critical_waiting
        self.critical.say_or_hide(tr("{waiting:,} critical waiting", waiting=waiting) if waiting else "", Tone.ALARM)
        self.place.setText(desk.walk.words if desk.walk else "")
        sidebar.show_report(draft.report, afresh=self._subject is None)
        if sidebar.comment.toPlainText() != draft.comment:
            sidebar.comment.setPlainText(draft.comment)
        sidebar.comment.setReadOnly(desk.locked)
        subject = self._subject or Subject(Shown(draft.report, opened.filtered), opened.display, None, opened.others)
        if not draft.busy and (self._subject is None or subject.shown.report is not draft.report):
            self._view(replace(subject, shown=Shown(draft.report, subject.shown.filtered), ecg_id=opened.id))
        settled = opened.report.confirmation and not desk.edited
        void = draft.report.comparison_is_void
        self.confirm_key.setText(tr("Compare again") if void else tr("Next") if settled else tr("Confirm"))
        reviewer = self.station.reviewer
        self.confirm_key.show_value(
            "" if settled else tr("as {reviewer}", reviewer=reviewer) if reviewer else tr("and go on")
        )
        self.confirm_key.setEnabled(not desk.busy and not self.glance.isActive())

    def _view(self, subject: Subject) -> None:
        self._subject = subject
        self.viewer.show_subject(subject)

    def _apply_display(self) -> None:
        subject, options = self._subject, self.display.options
        self._filtering.cancel()
        if subject is None or subject.options == options:
            return

        def show(filtered: Recording) -> None:
            if now := self._subject:
                self._view(replace(now, shown=Shown(now.shown.report, filtered), options=options))

        if filters_of(options) == filters_of(subject.options):
            show(subject.shown.filtered)
        else:
            self._filtering.run(partial(shown_recording, subject.shown.report, options), show, self._say)

    def _focus_for_tab(self) -> None:
        """The arrow keys go to the wave limits in Beats, to the list in Versions, and otherwise to the statements."""
        view = self.viewer.view
        own = self.viewer.tab in (Tab.BEATS, Tab.VERSIONS)
        (view.paper or view if own else self.sidebar.statements).setFocus()

    def _edit(self, edit: Edit) -> None:
        self.desk.edit(lambda draft: draft.apply(edit))

    def _toggle(self, line: Line) -> None:
        if line.statement:
            self._edit(partial(overreading.restore if line.struck else overreading.remove, statement=line.statement))

    def _move_limits(self, limits: WaveLimits | None) -> None:
        self.desk.edit(lambda draft: draft.move_limits(limits))

    def _take_comment(self) -> None:
        if self.desk.draft:
            self.desk.draft.comment = self.sidebar.comment.toPlainText()
            self.desk.changed.emit()

    def _confirm(self) -> None:
        self._refuse_half_typed()
        if self.confirm_key.isEnabled():
            self.desk.confirm()

    def _refuse_half_typed(self) -> None:
        if self.sidebar.adding.text().strip():
            raise EcgError(tr("A statement is typed but not added; press Enter to add it, or Esc to drop it."))

    def _leave_for(self, step: Callable[[], None]) -> None:
        self._refuse_half_typed()
        self.desk.after_saving(step)

    def _skip(self) -> None:
        self._leave_for(self.desk.onward)

    def _escape(self) -> None:
        paper, sidebar = self.viewer.view.paper, self.sidebar
        if sidebar.adding.text() or sidebar.adding.hasFocus() or sidebar.comment.hasFocus():
            sidebar.adding.clear()
            self._focus_for_tab()
        elif paper and paper.calipers:
            paper.set_calipers(None)
            self._focus_for_tab()
        else:
            self.desk.after_saving(self.desk.clear)

    def _batch(self) -> Batch | None:
        """The report as it is on screen, saved or not."""
        opened, draft = self.desk.opened, self.desk.draft
        if opened is None or draft is None or self.desk.busy:
            return None
        report, stored, archive = draft.finished(), opened.stored, self.station.archive

        def load() -> Iterator[Labelled]:
            if stored and (change := change_since(archive, stored)):
                raise EcgError(tr("{words} Press Ctrl+R to see it as it is now.", words=change.words))
            yield labelled(replace(stored, report=report)) if stored else (None, report)

        return Batch(1, load, str(opened.path) if opened.path else None)

    def _print(self) -> None:
        if batch := self._batch():
            print_batch(self, self.station, batch)

    def _export(self) -> None:
        if (batch := self._batch()) and self.desk.opened:
            ExportDialog(self, self.station, {tr("This ECG"): batch}, file_stem(self.desk.opened.report.ecg)).present()

    def _stored(self) -> Stored:
        if self.desk.opened is None or self.desk.opened.stored is None:
            raise EcgError(tr("This ECG is not in the archive; store it first, with Ctrl+S."))
        return self.desk.opened.stored

    def _on_stored(self, action: Callable[[str], object]) -> None:
        self.desk.after_saving(partial(self.attempt, partial(action, self._stored().id)))

    def _change_patient(self, moving: bool, ecg_id: str) -> None:
        change_patient(self, self.station, ecg_id, moving=moving, done=partial(self.desk.reopen, ecg_id))

    def _correct_time(self, ecg_id: str) -> None:
        correct_time(self, self.station, self._stored(), partial(self.desk.reopen, ecg_id))

    def _note_telling(self) -> None:
        stored = self._stored()
        note_telling(self, self.station, stored, partial(self.desk.reopen, stored.id, with_edits=True))

    def _send(self, ecg_id: str) -> None:
        records.send_to_pacs(self, self.station, [ecg_id])

    def _delete(self, ecg_id: str) -> None:
        def done(deleted: list[str]) -> None:
            if deleted:
                self.desk.clear()
                self.deleted.emit(ecg_id)

        def ask(entry: Entry) -> None:
            deleting.delete(self, self.station, [entry], done)

        in_background(self, partial(self.station.archive.entry, ecg_id), ask)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A letter that the traces have no use for begins a statement."""
        plain = not event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
        if plain and event.text().isalnum():
            self.sidebar.start_adding(event.text())
        else:
            super().keyPressEvent(event)
