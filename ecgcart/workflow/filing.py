"""The one way into the archive: read an ECG, compare it with the patient's earlier ones, store it, queue it.

Every later change goes through here too, so that the unconfirmed comparisons after it stay up to date.
"""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from ..analysis.values import Analysis
from ..archive.errors import ArchiveError, StaleVersionError, UnreadableError
from ..archive.identity import identity_of, patient_key
from ..archive.store import CLOCK_SLACK, Archive
from ..archive.tables import in_utc, now
from ..archive.values import CENTRAL, PACS, Action, Conflict, Entry, Order, Query, Status, Stored
from ..ecg import Ecg, Visit
from ..errors import EcgError
from ..interpretation.values import Interpretation, Summary
from ..language import kept, tr
from ..patient import Patient
from ..recording import SourceKind
from ..report import Report
from ..settings.analysis import AnalysisOptions
from ..settings.store import Settings

log = logging.getLogger(__name__)

PROGRAM = "ecgcart"  # the author of versions that no person asked for
NOT_COMPARED = kept("The comparison with earlier ECGs failed; compare them by eye.")
_MOST_TRIES = 3


class Filing:
    """`by` names who acts, for the audit trail. `based_on` is the version that the caller was looking at."""

    def __init__(self, archive: Archive, settings: Settings | None = None) -> None:
        self.archive = archive
        self.settings = settings or Settings()

    def file(self, given: Ecg | Report, *, by: str | None = None) -> Stored:
        """Store an ECG with its reading and comparison. Only a fault of the archive itself raises."""
        ecg = given if isinstance(given, Ecg) else given.ecg
        if stored := self.archive.find_copy(ecg):
            self.refresh_after(stored.report.ecg)  # the first attempt may have been cut short just before this
            return stored
        report = self.compared(read_safely(given, self.settings.analysis) if isinstance(given, Ecg) else given)
        send_to = self._destinations(ecg)
        try:
            stored = self.archive.store(report, by=by, send_to=send_to)
        except UnreadableError:
            log.exception("A reading could not be stored")
            stored = self.archive.store(_unread(ecg, report.options, None), by=by, send_to=send_to)
        self.refresh_after(stored.report.ecg)
        return stored

    def correct(
        self, ecg_id: str, patient: Patient, visit: Visit | None = None, *, based_on: int, by: str | None = None
    ) -> Stored:
        """Correct or add the patient's data, or with another patient ID move the ECG. The earlier version is kept.

        The ECG is read again if its interpretation could change; a reviewer's edits stand, but need confirming again.
        """
        before = self.archive.load(ecg_id, self._past_comparisons(ecg_id, based_on))
        old = before.report.ecg
        ecg = replace(old, patient=patient, visit=visit or old.visit)
        if (ecg.patient, ecg.visit) == (old.patient, old.visit):
            return self.archive.load(ecg_id)
        moved = patient_key(old.patient.id) not in (None, patient_key(patient.id))
        return self._relabel(before, ecg, Action.MOVED if moved else Action.CORRECTED, by)

    def correct_time(self, ecg_id: str, taken_at: datetime, *, based_on: int, by: str | None = None) -> Stored:
        """Correct when the ECG was recorded, as `correct` does its patient. The first version keeps the cart's time."""
        if in_utc(taken_at) > now() + CLOCK_SLACK:
            raise EcgError(tr("That time is in the future; correct it."))
        before = self.archive.load(ecg_id, self._past_comparisons(ecg_id, based_on))
        old = before.report.ecg
        if taken_at == old.recording.acquired_at:
            return self.archive.load(ecg_id)
        ecg = replace(old, recording=replace(old.recording, acquired_at=taken_at))
        return self._relabel(before, ecg, Action.CORRECTED, by)

    def save_review(
        self, ecg_id: str, report: Report, *, based_on: int, by: str, confirm: bool, account: str | None = None
    ) -> Stored:
        """Keep a reviewer's version, exactly as they saw it. `account` is the user whose password was checked."""
        if confirm and self.is_linked:
            raise EcgError(tr("This cart's reports are confirmed in the central archive; sign in to that."))
        if confirm and report.comparison_is_void:
            raise EcgError(tr("The comparison is void; compare the ECG again before confirming it."))
        if confirm:
            self._answer_for_pacs(ecg_id, report.ecg)
            stored = self.archive.confirm(ecg_id, report, based_on=based_on, by=by, account=account)
        else:
            stored = self.archive.revise(ecg_id, report, Action.REVIEWED, based_on=based_on, by=by)
        self.refresh_after(report.ecg)
        return stored

    def reject(self, ecg_id: str, *, by: str | None = None) -> None:
        """Set aside an attempt that was repeated. It is kept, but never compared with or sent to the PACS."""
        self._mark(ecg_id, Action.REJECTED, by, "")

    def delete(self, ecg_id: str, *, by: str | None = None, reason: str = "") -> None:
        self._mark(ecg_id, Action.DELETED, by, reason)

    def bring_back(self, ecg_id: str, *, by: str | None = None) -> None:
        """Undo a deletion, or else a rejection."""
        deleted = self.archive.entry(ecg_id).status is Status.DELETED
        self._mark(ecg_id, Action.UNDELETED if deleted else Action.ACCEPTED, by, "")

    def accept(self, conflict: Conflict, *, by: str | None = None) -> None:
        """Settle a conflict by leaving the ECGs as they stand. Under one ID, this says that the two are one person."""
        self.archive.accept_conflict(conflict.number, by=by)
        entry = self.archive.entry(conflict.ecg_id)
        self.refresh(entry.patient, entry.emulated)

    def settle(self, conflict: Conflict, right: Patient, *, by: str | None = None) -> None:
        """Settle a conflict in favour of one of its two patients, by correcting the ECGs that have the other."""
        entry = self.archive.entry(conflict.ecg_id)
        if conflict.ecg_id == conflict.other_ecg_id:
            if right == conflict.other:
                self.accept(conflict, by=by)
            else:
                self.correct(entry.id, right, based_on=entry.version, by=by)
            return
        wrong = conflict.other if right == conflict.patient else conflict.patient
        known = {name: value for name, value in vars(identity_of(right)).items() if value is not None}
        for mistaken in self.archive.history(wrong, emulated=entry.emulated):
            stored = self.archive.load(mistaken.id)
            self.correct(stored.id, replace(stored.report.ecg.patient, **known), based_on=stored.version, by=by)

    def open(self, ecg_id: str) -> Stored:
        """Load an ECG for review. A comparison that a crash or a broken link left behind is first made anew."""
        stored = self.archive.load(ecg_id)
        if stored.status is not Status.UNCONFIRMED or not self._may_be_stale(stored):
            return stored
        try:
            self._update_comparison(stored.id)
        except EcgError:
            log.exception("A comparison could not be brought up to date")
        return self.archive.load(stored.id)

    def earlier(self, report: Report, ecg_id: str | None = None) -> list[Stored]:
        """The ECGs that this one is compared with, oldest first: the patient's first and the two most recent."""
        return [self.archive.load(entry.id) for entry in self._baselines(report, ecg_id)]

    def compared(self, report: Report, ecg_id: str | None = None) -> Report:
        """`report` with its comparison made anew. A failure becomes a warning on the report."""
        warnings = tuple(warning for warning in report.analysis.warnings if warning != NOT_COMPARED)
        comparison = None
        try:
            if report.interpretation.statements and (earlier := self.earlier(report, ecg_id)):
                from ..comparison.compare import compare_with_history

                comparison = compare_with_history(report, [stored.report for stored in earlier])
        except ArchiveError:
            raise
        except Exception:
            log.exception("A serial comparison failed")
            warnings += (NOT_COMPARED,)
        report = replace(report, comparison=comparison, analysis=replace(report.analysis, warnings=warnings))
        if report.filed and report.filed.void:
            report = replace(report, confirmation=None, filed=replace(report.filed, void=False))
        if report.edits is None:
            return report
        from .overreading import with_comparison

        return with_comparison(report)

    def refresh_after(self, ecg: Ecg) -> None:
        """Bring up to date the comparisons that this ECG, newly stored or reviewed, may enter."""
        if taken := ecg.recording.acquired_at:
            self.refresh(ecg.patient, ecg.recording.emulated, after=taken)

    def refresh(self, patient: Patient, emulated: bool, after: datetime | None = None) -> None:
        """As `update_comparisons`, for after a change that is already safe on disk and must be reported as such."""
        try:
            self.update_comparisons(patient, emulated, after)
        except EcgError:
            log.exception("Later comparisons could not be brought up to date")

    def update_comparisons(
        self, patient: Patient, emulated: bool, after: datetime | None = None, only: Collection[str] | None = None
    ) -> None:
        """Compare again the unconfirmed ECGs under this patient's ID, in order, since results carry forward."""
        if patient_key(patient.id) is None:
            return
        query = Query(patient_id=patient.id, emulated=emulated, status=Status.UNCONFIRMED, order=Order.OLDEST)
        for entry in self.archive.search(query, limit=None):
            later = entry.acquired_at is not None and (after is None or in_utc(entry.acquired_at) > in_utc(after))
            if later and (only is None or entry.id in only):
                self._update_comparison(entry.id)

    def _relabel(self, before: Stored, ecg: Ecg, action: Action, by: str | None) -> Stored:
        report = self.compared(_relabelled(before.report, ecg), before.id)
        self._answer_for_pacs(before.id, ecg)
        self.archive.revise(before.id, report, action, based_on=before.version, by=by)
        if action is Action.MOVED:
            self.refresh(before.report.ecg.patient, ecg.recording.emulated)
        self.refresh(ecg.patient, ecg.recording.emulated)
        return self.archive.load(before.id)

    def _baselines(self, report: Report, ecg_id: str | None) -> list[Entry]:
        recording = report.ecg.recording
        history = self.archive.history(report.ecg.patient, emulated=recording.emulated)
        others = [entry for entry in history if entry.id != ecg_id]
        return choose_earlier(others, recording.acquired_at, report.options.comparison_interval_min)

    def _may_be_stale(self, stored: Stored) -> bool:
        """Whether it was compared with other ECGs than it would be now, or one of them has changed since."""
        baselines = self._baselines(stored.report, stored.id)
        if tuple(entry.acquired_at for entry in baselines) != _compared_with(stored.report):
            return True
        made_at = self.archive.versions(stored.id)[stored.version - 1].at
        return any(self.archive.versions(entry.id)[entry.version - 1].at > made_at for entry in baselines)

    def _is_left_to_central(self, report: Report) -> bool:
        """A cart must not undo a comparison with ECGs that only the central archive holds."""
        return self.is_linked and not all(map(self.archive.has_ecg_taken_at, filter(None, _compared_with(report))))

    @property
    def is_linked(self) -> bool:
        return self.settings.central.url is not None and not self.archive.is_central

    def _update_comparison(self, ecg_id: str) -> None:
        for _ in range(_MOST_TRIES):
            try:
                stored = self.archive.load(ecg_id)
                if stored.status is not Status.UNCONFIRMED or self._is_left_to_central(stored.report):
                    return
                report = self.compared(stored.report, ecg_id)
                if (report.comparison, report.warnings) != (stored.report.comparison, stored.report.warnings):
                    self.archive.revise(ecg_id, report, Action.COMPARED, based_on=stored.version, by=PROGRAM)
            except StaleVersionError:
                continue
            except UnreadableError:
                log.exception("An ECG could not be compared again")
            return

    def _past_comparisons(self, ecg_id: str, seen: int) -> int:
        """The current version if only the comparison has changed since the one that was seen, or else that one."""
        since = [version for version in self.archive.versions(ecg_id) if version.number > seen]
        if any(version.action is not Action.COMPARED for version in since):
            return seen
        return next((version.number for version in since if version.current), seen)

    def _mark(self, ecg_id: str, action: Action, by: str | None, reason: str) -> None:
        if self.archive.is_central and self.settings.hospital.pacs.host:
            self._answer_for_pacs(ecg_id, self.archive.load(ecg_id).report.ecg)
        self.archive.mark(ecg_id, action, by=by, reason=reason)
        entry = self.archive.entry(ecg_id)
        self.refresh(entry.patient, entry.emulated)

    def _answer_for_pacs(self, ecg_id: str, ecg: Ecg) -> None:
        """A change goes to the PACS from where it is made. A station that has no PACS leaves that to the cart."""
        if self.archive.is_central and PACS in self._destinations(ecg):
            self.archive.outbox.follow(ecg_id, PACS)

    def _destinations(self, ecg: Ecg) -> list[str]:
        recorded_here = ecg.recording.source.kind is SourceKind.DEVICE
        wanted = {
            CENTRAL: self.is_linked,
            PACS: bool(self.settings.hospital.pacs.host) and recorded_here,
        }
        return [destination for destination, is_wanted in wanted.items() if is_wanted]


def choose_earlier(history: Sequence[Entry], taken_at: datetime | None, interval_min: int) -> list[Entry]:
    """From a patient's ECGs, oldest first: the first and the last two that are old enough.

    A technically unsatisfactory ECG serves only when there is no other, and one that was never read does not.
    """
    if taken_at is None:
        return []
    least = timedelta(minutes=interval_min) or timedelta.resolution
    old_enough = [
        entry
        for entry in history
        if entry.headline and entry.acquired_at and in_utc(taken_at) - in_utc(entry.acquired_at) >= least
    ]
    sound = [entry for entry in old_enough if entry.summary is not Summary.UNSATISFACTORY] or old_enough[-1:]
    return sound[:1] + sound[1:][-2:]


def read_safely(ecg: Ecg, options: AnalysisOptions) -> Report:
    """Analyse an ECG. If that fails, the report has no reading and says why, so that the ECG can still be stored."""
    try:
        from ..pipeline import analyse

        return analyse(ecg, options)
    except Exception as error:
        log.exception("An analysis failed")
        return _unread(ecg, options, error)


def _compared_with(report: Report) -> tuple[datetime | None, ...]:
    return report.comparison.compared_with if report.comparison else ()


def _unread(ecg: Ecg, options: AnalysisOptions, error: Exception | None) -> Report:
    cause = (
        str(error)
        if isinstance(error, EcgError)
        else kept("The program failed on it; have a physician read the traces.")
    )
    return Report(
        ecg,
        Analysis(warnings=(kept("The ECG is kept, but was not analysed. {cause}", cause=cause),)),
        Interpretation(),
        options,
    )


def _relabelled(report: Report, ecg: Ecg) -> Report:
    """The report with new patient data or a new time, read again unless only names and labels changed."""
    old = report.ecg.patient
    # An impossible birth date is refused here, where it can still be typed again.
    same_age = ecg.age_years is None or ecg.recording is report.ecg.recording or not old.birth_date
    if same_age and replace(ecg.patient, id=old.id, family_name=old.family_name, given_name=old.given_name) == old:
        return replace(report, ecg=ecg)
    if report.edits is None:
        return read_safely(ecg, report.options)
    from .overreading import with_limits

    return with_limits(replace(report, ecg=ecg), report.analysis.limits if report.edits.limits_moved else None)
