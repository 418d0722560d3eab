"""The ECG in hand: opening it, moving on to the next, saving and confirming. The page shows what is on the desk."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from ecgcart.archive.values import Action, Stored
from ecgcart.central.signing import Signer
from ecgcart.errors import EcgError
from ecgcart.formats.options import FileOptions
from ecgcart.language import tr
from ecgcart.report import Report
from ecgcart.translation import statement_in_language
from ecgcart.workflow import overreading
from ecgcart.workflow.filing import Filing
from ecgcart.workflow.importing import Failure
from ecgcart.workflow.merging import merged

from ...widgets.background import in_background
from ...widgets.latest import Latest
from ...widgets.messages import Answers, ask, tell
from ..chores.importing import NOTHING_SAID, FileQuestions
from ..station import Station
from ..walk import Walk
from ..words import who
from .draft import Draft
from .news import Change, News, news_of
from .opening import Opened, open_ecg
from .saving import save
from .unsaved import Unsaved

Then = Callable[[], object]
NEWS_EVERY_MS = 5000
NOTE_EDITS_MS = 300


class Desk(QObject):
    opened_anew = Signal()
    changed = Signal()
    finished = Signal()  # there is nothing more to show

    def __init__(self, station: Station, page: QWidget) -> None:
        super().__init__(page)
        self._station, self._page = station, page
        self.walk: Walk | None = None
        self.opened: Opened | None = None
        self.draft: Draft | None = None
        self.news = News()
        self._opening, self._saving, self._watching = Latest(self), Latest(self), Latest(self)
        self._unsaved: Unsaved | None = None
        self._noting = QTimer(self, singleShot=True, interval=NOTE_EDITS_MS)
        self._noting.timeout.connect(self._note_edits)
        self.changed.connect(self._noting.start)
        self._reader: str | None = None
        station.sitting.changed.connect(self._hand_over)
        timer = QTimer(self)
        timer.timeout.connect(self.look_for_news)
        timer.start(NEWS_EVERY_MS)

    @property
    def locked(self) -> bool:
        """An ECG is on its way in or out, so nothing may be edited."""
        return self._opening.busy or self._saving.busy

    @property
    def busy(self) -> bool:
        return self.locked or bool(self.draft and self.draft.busy)

    @property
    def edited(self) -> bool:
        return bool(self.draft and self.draft.edited)

    def edit(self, action: Callable[[Draft], None]) -> None:
        if self.draft and not self.locked:
            action(self.draft)

    def begin(self, walk: Walk, said: FileOptions | None = None) -> None:
        self._go(lambda: walk, said)

    def reopen(self, ecg_id: str, *, with_edits: bool = False) -> None:
        """Show the ECG as it now stands in the archive."""
        if self.walk and self.draft:
            self._go(
                partial(self.walk.stored_as, ecg_id), edits=self.draft.changes() if with_edits and self.edited else None
            )

    def look_for_news(self) -> None:
        def take(news: News) -> None:
            if news != self.news and not self.locked:
                self.news = news
                self.changed.emit()

        station = self._station
        if self.opened and not (self.locked or self._watching.busy or station.sitting.is_locked):
            # A failure is not said here: saving and printing look again, and say it then.
            look = partial(news_of, station.archive, self.opened.stored, station.key, station.reviewer or "")
            self._watching.run(look, take, lambda _: None)

    def catch_up(self) -> None:
        if self.opened and self.opened.id and not self.busy:
            if self.news.change and self.edited:
                self._overtaken(self.news.change)
            else:
                self.reopen(self.opened.id, with_edits=True)

    def onward(self) -> None:
        if self.walk:
            self._go_on_from(self.walk)

    def back(self) -> None:
        if self.walk and (walk := self.walk.back()):
            self.begin(walk)

    def clear(self) -> None:
        self._opening.cancel()
        self._take(None)
        self.walk = None
        in_background(
            self, partial(self._station.archive.readers.hold, self._station.key, "", None), None, lambda _: None
        )
        self.finished.emit()

    def after_saving(self, then: Then) -> None:
        """Go on at once if there are no edits; or else ask what is to become of them."""
        if self.busy:
            return
        if not self.edited:
            then()
            return

        def discard() -> None:
            self._take(self.opened)
            self.changed.emit()
            then()

        answers: Answers = {
            tr("Save unconfirmed"): partial(self.save, then=then),
            tr("Discard"): discard,
            tr("Cancel"): None,
        }
        text = tr("Your changes to this report have not been saved.")
        if self.opened and self.opened.report.confirmation:
            text += tr(" It was confirmed; saving them puts it back in the queue.")
        ask(self._page, tr("Keep your changes?"), text, answers)

    def confirm(self) -> None:
        opened, draft = self.opened, self.draft
        if opened is None or draft is None:
            return
        if draft.report.comparison_is_void:
            draft.apply(lambda report: report)  # every edit makes the comparison anew
            self._station.said.emit(tr("The comparison has been made anew. Check it, then confirm."))
        elif opened.report.confirmation and not self.edited:
            self.onward()
        else:
            overreading.check_complete(draft.finished())
            sign = partial(self.save, confirm=True, then=self.onward)
            if not opened.rivals:
                sign()
                return
            text = tr(
                "This ECG is filed under:\n{patient}\n\nThe archive also has:\n{patient2}\n\nThe report is marked "
                "until that is settled.",
                patient=who(opened.report.ecg.patient),
                patient2=who(opened.rivals[0]),
            )
            ask(
                self._page,
                tr("Whose ECG is this?"),
                text,
                {tr("Confirm all the same"): sign, tr("Go back"): None},
                insist=True,
            )

    def save(self, *, confirm: bool = False, then: Then | None = None) -> None:
        opened, draft = self.opened, self.draft
        if opened is None or draft is None or self.busy:
            return
        report = draft.finished()

        def start(signer: Signer) -> None:
            work = partial(save, self._station.filing, opened, report, signer, confirm=confirm)
            self._saving.run(work, partial(self._saved, opened, then), self._not_saved)
            self.changed.emit()

        self._station.sitting.with_signer(self._page, start, confirming=confirm)

    def _go_on_from(self, walk: Walk) -> None:
        self._go(partial(walk.onward, self._station.archive, self._station.key, self._station.reviewer or ""))

    def _note_reader(self, opened: Opened) -> None:
        self._reader = self._station.reviewer
        self._station.note_access([opened.id], Action.OPENED)

    def _hand_over(self) -> None:
        """Whoever signs in next sees the ECG that was left open, and would sign the edits that were left on it."""
        before, now = self._reader, self._station.reviewer
        if not (self.opened and now) or now == before:
            return
        if before is None:  # they have only now been asked their name
            self._reader = now
            return
        self._note_reader(self.opened)
        if self.edited:
            text = tr("{name} left unsaved changes in this report.", name=before)
            tell(self._page, tr("Check the report before you confirm it"), text)

    def _note_edits(self) -> None:
        if self._unsaved and self.draft and not self.draft.busy:
            with contextlib.suppress(EcgError):  # a comment that is too long is refused when it is saved
                in_background(self, partial(self._unsaved.keep, self.draft.finished() if self.edited else None))

    def _merge(self, draft: Draft, before: Report, after: Report) -> None:
        outcome = merged(before, after, draft.report)
        draft.adopt(outcome.report)
        if not set(outcome.displaced) <= set(before.interpretation.statements) or outcome.refused:
            lines = [
                tr("Your changes take away: {words}", words=statement_in_language(one).text)
                for one in outcome.displaced
            ]
            tell(self._page, tr("Check the report before you confirm it"), "\n".join([*lines, *outcome.refused]))

    def _saved(self, opened: Opened, then: Then | None, outcome: Stored | Change) -> None:
        if isinstance(outcome, Change):
            self._overtaken(outcome)
            return
        self._take(replace(opened, report=outcome.report, stored=outcome))
        patient = who(outcome.report.ecg.patient)
        self._station.changed(
            tr("Last confirmed: {patient}", patient=patient)
            if outcome.report.confirmation
            else tr("Last saved: {patient}", patient=patient)
        )
        self.changed.emit()
        if then:
            then()

    def _not_saved(self, problem: str) -> None:
        self.changed.emit()
        tell(self._page, tr("Not saved"), tr("{problem}\nYour changes are still on screen.", problem=problem))

    def _overtaken(self, change: Change) -> None:
        """Nothing is merged unseen: the result comes on screen, to be checked and saved again."""
        self.news = replace(self.news, change=change)
        self.changed.emit()
        reopen = partial(self.reopen, change.ecg_id)
        if change.only_compared:
            reopen(with_edits=True)
            tell(self._page, tr("Not saved yet"), tr("{words} Check it, and then save or confirm.", words=change.words))
            return
        answers: dict[str, Then | None] = {tr("Open it as it is now"): reopen}
        if self.edited:
            answers = {tr("Add my changes to theirs"): partial(reopen, with_edits=True), tr("Drop my changes"): reopen}
        answers[tr("Cancel")] = None
        ask(self._page, tr("Not saved: someone else came first"), change.words, answers)

    def _go(
        self,
        find: Callable[[], Walk | None],
        said: FileOptions | None = None,
        edits: tuple[Report, Report] | None = None,
    ) -> None:
        filing, settings = self._station.filing, self._station.settings

        def work() -> tuple[Walk, Opened | Failure] | None:
            if (found := find()) is None:
                return None
            walk = found.unfolded()
            return walk, open_ecg(filing, settings, walk.here, said or walk.said or NOTHING_SAID)

        def arrive(found: tuple[Walk, Opened | Failure] | None) -> None:
            if found is None:
                self.clear()
                return
            walk, opened = found
            if isinstance(opened, Failure):
                self._cannot_open(walk, opened, said or walk.said or NOTHING_SAID)
                return
            self.walk, is_another = walk, self.opened is None or self.opened.id != opened.id
            self._take(opened)
            self.opened_anew.emit()
            if is_another:
                self._note_reader(opened)
            if (carried := edits or (opened.left_over if is_another else None)) and self.draft:
                self._merge(self.draft, *carried)
                if not edits:
                    text = tr("Edits that were never saved have been put back.")
                    tell(self._page, tr("Check the report before you confirm it"), text)
                self.changed.emit()
            self.look_for_news()

        self._opening.run(work, arrive, self._not_opened)
        self.changed.emit()

    def _cannot_open(self, walk: Walk, failure: Failure, said: FileOptions) -> None:
        """One bad file or damaged ECG does not end the walk."""
        skip = partial(self._go_on_from, walk)
        self.changed.emit()
        if failure.missing:
            dialog = FileQuestions(self._page, failure, said, partial(self.begin, walk))
            dialog.rejected.connect(skip)
            dialog.present()
        elif self.edited:  # it is the ECG on screen that could not be read again
            tell(
                self._page,
                tr("The ECG cannot be opened"),
                tr("{message}\nYour changes are still on screen.", message=failure.message),
            )
        else:
            answers: Answers = {tr("Go on to the next"): skip, tr("Back to the list"): self.clear}
            ask(self._page, tr("This ECG cannot be opened"), f"{failure.path}: {failure.message}", answers)

    def _not_opened(self, problem: str) -> None:
        self.changed.emit()
        tell(self._page, tr("The ECG cannot be opened"), problem)

    def _take(self, opened: Opened | None) -> None:
        if self.draft:
            self.draft.blockSignals(True)
            self.draft.deleteLater()
        if self._unsaved:
            self._unsaved.forget()
        self._unsaved = Unsaved(self._station.archive, opened.stored) if opened and opened.stored else None
        self._watching.cancel()
        self.opened, self.news = opened, replace(self.news, change=None, other_reader=None)
        # A draft outlasts a change of reviewer, so it must not hold this one's login.
        filing = Filing(self._station.archive, self._station.settings)
        self.draft = Draft(opened.report, opened.id, filing, self) if opened else None
        if self.draft:
            self.draft.changed.connect(self.changed)
            self.draft.refused.connect(partial(tell, self._page, tr("That cannot be done")))
