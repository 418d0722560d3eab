from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import pytest

from ecgcart.archive.values import Action
from ecgcart.errors import EcgError
from ecgcart.patient import Drug, Patient, Race
from ecgcart.recording import SourceKind
from tests.ecgcart.archive.making import B_UNDER_THE_ID_OF_A, A, B, ids, report


def test_a_known_id_gives_the_identity_but_not_that_days_data(archive):
    archive.store(report(A, 0))
    archive.store(report(Patient(A.id, age_years=63, race=Race.OTHER, drugs=(Drug.DIGITALIS,), weight_kg=70), 1))
    assert archive.known_patients("test-001 ") == [replace(A, race=Race.OTHER)]
    assert archive.known_patients(B.id) == archive.known_patients(A.id, emulated=True) == archive.conflicts() == []


@pytest.mark.parametrize("other", [replace(A, family_name="Other"), replace(A, birth_date=date(1960, 4, 5))])
def test_one_id_with_two_identities_is_a_conflict_and_not_a_merger(archive, other):
    first, second = archive.store(report(A, 0)), archive.store(report(other, 1))
    third, unnamed = archive.store(report(other, 2)), archive.store(report(Patient(A.id), 3))
    (conflict,) = archive.conflicts()
    assert (conflict.ecg_id, conflict.patient) == (third.id, other)
    assert (conflict.other_ecg_id, conflict.other) == (first.id, A)
    assert (archive.conflicts(A.id), archive.conflicts(B.id)) == ([conflict], [])
    assert (ids(archive.history(A)), ids(archive.history(other))) == ([first.id], [second.id, third.id])
    assert archive.history(unnamed.report.ecg.patient) == []
    assert archive.known_patients(A.id) == [other, A]


def test_a_patient_who_is_not_yet_stored_does_not_inherit_a_namesakes_history(archive):
    archive.store(report(A))
    assert archive.history(B_UNDER_THE_ID_OF_A) == []


def test_emergency_and_emulated_ecgs_raise_no_conflict(archive):
    archive.store(report(replace(A, id="EMERGENCY"), 0))
    archive.store(report(replace(B, id="EMERGENCY"), 1))
    archive.store(report(A, 2))
    archive.store(report(B_UNDER_THE_ID_OF_A, 3, kind=SourceKind.EMULATOR))
    assert archive.conflicts() == archive.history(replace(A, id="EMERGENCY")) == []


def test_two_carts_at_the_same_moment_still_raise_the_conflict(archive):
    made = [report(replace(person, id=f"TEST-{n}"), n) for n in range(8) for person in (A, B)]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(archive.store, made))
    assert len(archive.conflicts()) == 8


def test_accepting_joins_the_histories_for_good(filing, archive):
    married = replace(A, family_name="Married")
    stored = [archive.store(report(A, 0)), archive.store(report(married, 1))]
    (conflict,) = archive.conflicts()
    filing.accept(conflict, by="Reviewer Two")
    stored.append(archive.store(report(married, 2)))
    assert (archive.conflicts(), archive.known_patients(A.id)) == ([], [married])
    assert ids(archive.history(A)) == ids(stored)
    assert "Reviewer Two" in [event.author for event in archive.audit_trail() if event.action is Action.SETTLED]
    with pytest.raises(EcgError, match="no open conflict"):
        filing.accept(conflict)


def test_settling_corrects_every_ecg_of_the_wrong_side(filing, archive):
    misspelt = replace(A, family_name="Synthetik")
    stored = [archive.store(report(person, hours)) for hours, person in enumerate([misspelt, A, misspelt])]
    filing.settle(archive.conflicts()[0], A, by="Reviewer One")
    assert archive.conflicts() == []
    assert [entry.patient for entry in archive.history(A)] == [A] * 3
    assert archive.load(stored[0].id, 1).report.ecg.patient == misspelt


def test_moving_or_deleting_the_odd_ecg_ends_the_conflict(filing, archive):
    archive.store(report(A, 0))
    odd = archive.store(report(B_UNDER_THE_ID_OF_A, 1))
    filing.delete(odd.id)
    assert archive.conflicts() == []
    filing.bring_back(odd.id)
    assert len(archive.conflicts()) == 1
    filing.correct(odd.id, B, based_on=1, by="Reviewer One")
    assert (archive.conflicts(), ids(archive.history(B))) == ([], [odd.id])
    moved = archive.audit_trail(odd.id)[0]
    assert (moved.action, moved.author) == (Action.MOVED, "Reviewer One")
    assert "from ID TEST-001" in moved.detail
    assert "to ID TEST-002" in moved.detail
