"""Every test that takes `archive` or `location` runs on SQLite and on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from ecgcart.archive.errors import NoSuchEcgError, StaleVersionError
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import CENTRAL, PACS, Action, Query, Status
from ecgcart.ecg import Ecg, Visit
from ecgcart.errors import EcgError
from ecgcart.patient import Patient
from ecgcart.recording import LeadOff, PacingSpike, Span
from tests.ecgcart.archive.making import BLOCK, FIBRILLATION, A, B, ids, plain, recording, report, report_of


def test_a_report_comes_back_bit_for_bit(archive, location):
    samples = recording().samples_uv.copy()
    samples[:, 10:20] = np.nan
    marks = {"gaps": (Span(0.02, 0.04),), "lead_off": (LeadOff("V1", 0, 0.1),), "spikes": (PacingSpike(0.3, 9.0),)}
    made = report_of(Ecg(replace(recording(), samples_uv=samples, **marks), A, Visit("Technician One")))
    stored = archive.store(made)
    with open_archive(location) as again:
        loaded = again.load(stored.id.lower().replace("-", ""))
    assert plain(loaded) == plain(stored)
    assert [(version.number, version.author) for version in archive.versions(stored.id)] == [(1, "Technician One")]


def test_an_unknown_id_or_version_is_named(archive):
    with pytest.raises(NoSuchEcgError, match="no ECG with the id '; --"):
        archive.load("'; --")
    with pytest.raises(NoSuchEcgError, match="no version 2"):
        archive.load(archive.store(report()).id, 2)


def test_odd_data_does_not_keep_an_ecg_out(archive):
    noise = "".join(map(chr, np.random.default_rng(0).integers(0x20000, 0x2A000, 5000)))
    odd = [
        Ecg(recording(1), Patient("a\0b", "<b>&'\"%\\", "\udc80")),
        Ecg(recording(2), Patient(noise, noise)),
        Ecg(recording(3), replace(A, birth_date=date(2999, 1, 1))),
        Ecg(replace(recording(4), acquired_at=None)),
        Ecg(replace(recording(5), acquired_at=datetime(1, 1, 1))),
        Ecg(replace(recording(6), acquired_at=datetime(9999, 12, 31, 23, 59))),
        Ecg(replace(recording(7), samples_uv=np.full((8, 50), np.nan))),
    ]
    for ecg in odd:
        loaded = archive.load(archive.store(report_of(ecg)).id).report.ecg
        assert plain(loaded.recording) == plain(ecg.recording)
        assert loaded.patient.family_name == ecg.patient.family_name
    assert len(archive.search()) == len(odd)


def test_every_version_is_kept_with_who_and_when(archive):
    first = archive.store(report(), by="Technician One")
    edited = archive.revise(first.id, report(statements=[FIBRILLATION]), Action.REVIEWED, based_on=1, by="Reviewer One")
    archive.confirm(first.id, edited.report, based_on=2, by="Reviewer Two")
    versions = archive.versions(first.id)
    assert [(version.action, version.author, version.current) for version in versions] == [
        (Action.STORED, "Technician One", False),
        (Action.REVIEWED, "Reviewer One", False),
        (Action.CONFIRMED, "Reviewer Two", True),
    ]
    assert abs((datetime.now().astimezone() - versions[0].at).total_seconds()) < 300
    assert plain(archive.load(first.id, 1).report) == plain(first.report)
    latest, entry = archive.load(first.id), archive.entry(first.id)
    assert latest.report.confirmation == entry.confirmation
    assert (entry.status, entry.confirmation.reviewer) == (Status.CONFIRMED, "Reviewer Two")
    assert entry.headline == "Atrial fibrillation"


def test_a_change_undoes_the_confirmation(archive):
    stored = archive.store(report())
    confirmed = archive.confirm(stored.id, stored.report, based_on=1, by="Reviewer One")
    assert archive.revise(stored.id, confirmed.report, Action.REVIEWED, based_on=2).status is Status.UNCONFIRMED


def test_of_reviewers_who_confirm_at_once_one_wins(archive, location):
    stored = archive.store(report())
    together = threading.Barrier(4)

    def confirm(name):
        with open_archive(location) as own:
            together.wait(60)
            try:
                return own.confirm(stored.id, stored.report, based_on=1, by=name).report.confirmation.reviewer
            except StaleVersionError as error:
                return error

    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(confirm, ["Reviewer 1", "Reviewer 2", "Reviewer 3", "Reviewer 4"]))
    (winner,) = (outcome for outcome in outcomes if isinstance(outcome, str))
    assert archive.entry(stored.id).confirmation.reviewer == winner
    assert all(f"confirmed by {winner}" in str(outcome) for outcome in outcomes if outcome != winner)
    assert len(archive.versions(stored.id)) == 2


def test_a_report_cannot_be_saved_onto_another_ecg_or_without_a_name(archive):
    stored = archive.store(report())
    with pytest.raises(EcgError, match="another signal"):
        archive.confirm(stored.id, report(B, 1), based_on=1, by="Reviewer One")
    with pytest.raises(EcgError, match="reviewer's name"):
        archive.confirm(stored.id, stored.report, based_on=1, by=" ")
    assert len(archive.versions(stored.id)) == 1


def test_deleting_hides_and_can_be_undone(archive):
    stored = archive.store(report(statements=[BLOCK]), by="Technician One")
    archive.acknowledge(stored.id, by="Technician One")
    for _ in range(2):
        archive.mark(stored.id, Action.DELETED, by="Reviewer Two", reason="test signal")
    assert archive.search() == archive.history(A) == archive.known_patients(A.id) == []
    assert ids(archive.search(Query(status=Status.DELETED))) == [stored.id]
    with pytest.raises(EcgError, match="bring it back"):
        archive.confirm(stored.id, stored.report, based_on=1, by="Reviewer Two")
    archive.mark(stored.id, Action.UNDELETED, by="Reviewer Two")
    assert ids(archive.search()) == [stored.id]
    assert [(event.action, event.author, event.detail) for event in archive.audit_trail(stored.id)] == [
        (Action.UNDELETED, "Reviewer Two", ""),
        (Action.DELETED, "Reviewer Two", "test signal"),
        (Action.ACKNOWLEDGED, "Technician One", "AV block"),
        (Action.STORED, "Technician One", "device test"),
    ]


def test_a_rejected_attempt_stays_rejected_and_a_confirmed_ecg_cannot_be(archive):
    rejected, confirmed = archive.store(report()), archive.store(report(hours=1))
    for action in (Action.REJECTED, Action.DELETED, Action.UNDELETED):
        archive.mark(rejected.id, action)
    assert archive.entry(rejected.id).status is Status.REJECTED
    archive.confirm(confirmed.id, confirmed.report, based_on=1, by="Reviewer One")
    with pytest.raises(EcgError, match="cannot be rejected"):
        archive.mark(confirmed.id, Action.REJECTED)


def test_threads_store_at_once_and_the_same_ecg_only_once(archive):
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda number: archive.store(report(hours=number // 3)), range(24)))
    assert archive.count() == sum(not stored.duplicate for stored in results) == 8


def test_the_outbox_sends_critical_first_and_backs_off(archive):
    routine, critical = archive.store(report(), send_to=[PACS]), archive.store(report(B, 1, [BLOCK]), send_to=[PACS])
    first, second = archive.outbox.waiting(PACS)
    assert (first.ecg_id, second.ecg_id, archive.outbox.waiting(CENTRAL)) == (critical.id, routine.id, [])
    archive.outbox.mark_sent(first)
    archive.outbox.mark_failed(second, "The PACS is down.")
    assert archive.outbox.waiting(PACS, only_due=True) == []
    assert [parcel.attempts for parcel in archive.outbox.waiting(PACS)] == [1]
    state = archive.outbox.state(PACS)
    assert (state.waiting, state.sent, state.error) == (1, 1, "The PACS is down.")
    assert state.last_sent_at is not None


def test_a_change_made_while_an_ecg_travels_is_sent_too(archive):
    stored = archive.store(report(), send_to=[CENTRAL, PACS])
    travelling = archive.outbox.waiting(CENTRAL) + archive.outbox.waiting(PACS)
    archive.revise(stored.id, stored.report, Action.COMPARED, based_on=1)
    for parcel in travelling:
        archive.outbox.mark_sent(parcel)
    assert (archive.outbox.state(CENTRAL).waiting, archive.outbox.state(PACS).waiting) == (1, 0)
    archive.confirm(stored.id, stored.report, based_on=2, by="Reviewer One")
    assert archive.outbox.state(PACS).waiting == 1


def test_a_rejected_attempt_is_held_back_from_the_pacs(archive):
    archive.mark(archive.store(report(), send_to=[CENTRAL, PACS]).id, Action.REJECTED)
    assert (len(archive.outbox.waiting(PACS)), len(archive.outbox.waiting(CENTRAL))) == (0, 1)


def test_an_ecg_and_its_outbox_row_are_stored_together_or_not_at_all(archive):
    with pytest.raises(EcgError):
        archive.store(report(), send_to=[None])
    assert (archive.count(), archive.audit_trail()) == (0, [])
