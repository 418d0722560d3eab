"""The cart's archive and its links to the hospital. Most calls wait, so make them off the GUI thread.

The archive is opened when first needed: its libraries load slowly, and the traces must run even if it cannot open.
"""

import contextlib
import threading
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from ecgcart.archive.values import Action, Query, Status, Stored
from ecgcart.ecg import Ecg
from ecgcart.errors import EcgError
from ecgcart.language import kept, tr
from ecgcart.patient import Patient
from ecgcart.placement import Placement
from ecgcart.report import Report
from ecgcart.settings.store import Settings

from ..links import Links
from .attempt import Attempt, Kind
from .rhythm_journal import abandoned_recordings

if TYPE_CHECKING:
    from ecgcart.archive.store import Archive
    from ecgcart.workflow.filing import Filing

CUT_SHORT = kept("This recording was cut short when the program stopped, and was recovered at the next start.")


class Records:
    def __init__(self, location: str | None, settings: Settings) -> None:
        self._location, self.settings = location, settings
        self._archive: Archive | None = None
        self._opening, self._keeping = threading.Lock(), threading.Lock()
        self._closed = False
        self.links = Links()

    def archive(self) -> "Archive":
        from ecgcart.archive.store import open_archive

        with self._opening:
            if self._archive is None:
                self._archive = open_archive(self._location)
                if not self._closed:
                    self.links.start(self._archive, self.settings)
            return self._archive

    def restart_links(self) -> None:
        """After `settings` have changed."""
        with self._opening:
            if self._archive and not self._closed:
                self.links.start(self._archive, self.settings)

    def close(self) -> None:
        with self._keeping, self._opening:
            self._closed = True
            self.links.stop()
            if self._archive:
                self._archive.close()

    def known_patients(self, patient_id: str, emulated: bool, besides: Collection[Attempt] = ()) -> list[Patient]:
        """Who has had ECGs under this ID, other than these. An archive that will not open knows nobody."""
        own = {attempt.stored.id for attempt in besides if attempt.stored}
        try:
            archive = self.archive()
            self.links.fetch_history(patient_id, emulated)
            return [
                known
                for known in archive.known_patients(patient_id, emulated=emulated)
                if not own or {entry.id for entry in archive.history(known, emulated=emulated)} - own
            ]
        except EcgError:
            return []

    def keep(self, attempt: Attempt, elsewhere: Path | None = None) -> None:
        """Bring the archive up to date with the attempt. It can be called any number of times."""
        from ecgcart.archive.store import open_archive
        from ecgcart.workflow.filing import Filing, read_safely

        with self._keeping, contextlib.ExitStack() as opened:
            ecg, place = attempt.ecg, attempt.place if attempt.stored else elsewhere
            try:
                archive = opened.enter_context(open_archive(place)) if place else self.archive()
                filing = Filing(archive, self.settings)
                if attempt.stored is None:
                    _note(attempt, filing.file(ecg, by=ecg.visit.technician), ecg)
                    attempt.place = place
                    if attempt.journal:
                        attempt.journal.discard()
                else:
                    _note(attempt, _current(filing, attempt.stored, attempt.filed, ecg), ecg)
                _pass_on_verdicts(filing, attempt)
                attempt.problem = None
            except EcgError as error:
                attempt.problem = str(error)
                if self._archive:
                    self._archive.close()  # the next try connects afresh, in case the disk has been put right
                if attempt.stored is None and (attempt.report is None or attempt.report.ecg is not ecg):
                    attempt.report = read_safely(ecg, self.settings.analysis)
        self.links.wake()

    def recover(self) -> list[Attempt]:
        """Store the rhythm recordings that a crash or a power cut left behind."""
        attempts = [
            Attempt.from_earlier_run(replace(ecg, warnings=(CUT_SHORT,)), Kind.RHYTHM, journal)
            for ecg, journal in abandoned_recordings()
        ]
        for attempt in attempts:
            self.keep(attempt)
        return attempts

    def unacknowledged(self) -> list[Attempt]:
        """This cart's ECGs with a critical value that nobody has acknowledged, and no physician has confirmed."""
        archive, attempts = self.archive(), []
        for entry in archive.search(Query(critical=True, recorded_here=True, status=Status.UNCONFIRMED)):
            if waiting := archive.unacknowledged(entry.id):
                stored = archive.load(entry.id)
                ecg = stored.report.ecg
                attempt = Attempt.from_earlier_run(ecg, Kind.of(ecg))
                _note(attempt, stored, ecg)
                attempt.acknowledged = attempt.noted = tuple(value for value in entry.critical if value not in waiting)
                attempt.tried = ecg
                attempts.append(attempt)
        return attempts

    def note_access(self, attempt: Attempt, action: Action) -> None:
        if attempt.stored and not attempt.place:
            self.archive().note_access([attempt.stored.id], action, by=attempt.ecg.visit.technician)

    def count_unnamed(self, emulated: bool) -> int:
        return self.archive().count(Query(unnamed=True, recorded_here=True, emulated=emulated))


def _note(attempt: Attempt, stored: Stored, ecg: Ecg) -> None:
    attempt.report, attempt.stored, attempt.filed = stored.report, stored, ecg


def _current(filing: "Filing", known: Stored, filed: Ecg | None, wanted: Ecg) -> Stored:
    """The stored ECG as it now stands, with the patient corrected if that is wanted."""
    current = filing.archive.load(known.id)
    if wanted is filed:
        return current
    if filed and current.report.ecg.patient.id != filed.patient.id:
        raise EcgError(
            tr("The ECG {id} was meanwhile moved to another patient; correct it in the archive.", id=known.id)
        )
    return filing.correct(known.id, wanted.patient, wanted.visit, based_on=current.version, by=wanted.visit.technician)


def _pass_on_verdicts(filing: "Filing", attempt: Attempt) -> None:
    if stored := attempt.stored:
        by, acknowledged = attempt.ecg.visit.technician, attempt.acknowledged
        if acknowledged != attempt.noted:
            filing.archive.acknowledge(stored.id, by=by, values=acknowledged)
            attempt.noted = acknowledged
        while attempt.to_tell:
            filing.archive.record_telling(stored.id, attempt.to_tell[0], by=by)
            del attempt.to_tell[0]
            attempt.report = filing.archive.load(stored.id).report
        if attempt.rejected and stored.status is Status.UNCONFIRMED:
            filing.reject(stored.id, by=by)
        compared = filing.earlier(stored.report, stored.id) if stored.report.comparison else ()
        attempt.earlier = tuple(each.report for each in compared)
        attempt.too_recent = _too_recent(filing.archive, stored.report)


def _too_recent(archive: "Archive", report: Report) -> datetime | None:
    from ecgcart.archive.tables import in_utc

    recording = report.ecg.recording
    if recording.acquired_at is None or recording.placement is not Placement.STANDARD:
        return None
    now, interval = in_utc(recording.acquired_at), timedelta(minutes=report.options.comparison_interval_min)
    history = archive.history(report.ecg.patient, emulated=recording.emulated)
    times = (entry.acquired_at for entry in history if entry.acquired_at)
    return max((time for time in times if now - interval < in_utc(time) < now), key=in_utc, default=None)
