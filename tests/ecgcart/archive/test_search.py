from dataclasses import replace
from datetime import date

from ecgcart.archive.values import UNCONFIRMED_QUEUE, Action, Order, Query, StatementCount, Status
from ecgcart.ecg import Ecg, Visit
from ecgcart.interpretation.values import Summary
from ecgcart.patient import Patient
from ecgcart.recording import SourceKind
from ecgcart.report import Edits
from tests.ecgcart.archive.making import BLOCK, FIBRILLATION, SINUS, A, B, ids, recording, report, report_of


def test_names_and_ids_are_found_without_case_or_accents(archive):
    people = [
        Patient("TEST-0012", "Prüfer-Øst", "Zoë"),
        Patient("TEST-0345", "Δοκιμή", "Άλφα"),
        Patient("test/77", "Тестов", "Пётр"),
        Patient(None, "O'Sample <b>&"),
    ]
    stored = [archive.store(report(patient, hours)).id for hours, patient in enumerate(people)]
    expected = {
        "PRUFER": [0],
        "zoe prüfer": [0],
        "ost,": [0],
        "test-0012": [0],
        "345": [1],
        "ΔΟΚΙΜΗ": [1],
        "петр": [2],
        "TEST/77": [2],
        "osample": [3],
        "o'sam": [3],
        "test": [2, 1, 0],
        " ": [3, 2, 1, 0],
        stored[1].lower(): [1],
        "zoe петр": [],
        "%": [],
        "_": [],
        "'; DROP TABLE ecgs; --\0": [],
    }
    for text, places in expected.items():
        assert ids(archive.search(Query(text))) == [stored[place] for place in places], text
        assert archive.count(Query(text)) == len(places)


def test_filters(archive):
    normal = archive.store(report(A, 0))
    just_after_midnight = archive.store(report(B, 15.5, [FIBRILLATION]))  # still the 1st in UTC
    critical = archive.store(report(A, 48, [SINUS, BLOCK], kind=SourceKind.EMULATOR))
    archive.confirm(normal.id, normal.report, based_on=1, by="Reviewer One")
    expected = {
        Query(since=date(2024, 3, 2), until=date(2024, 3, 2)): [just_after_midnight],
        Query(until=date(2024, 3, 1)): [normal],
        Query(since=date.min, until=date.max): [critical, just_after_midnight, normal],
        Query(summary=Summary.ABNORMAL): [critical, just_after_midnight],
        Query(statements=("sinus-rhythm",)): [critical, normal],
        Query(statements=("sinus-rhythm", "complete-block", "atrial-fibrillation"), order=Order.OLDEST): [
            normal,
            just_after_midnight,
            critical,
        ],
        Query(statements=("sinus-rhythm",), status=Status.UNCONFIRMED): [critical],
        Query(status=Status.CONFIRMED): [normal],
        Query(critical=True): [critical],
        Query(emulated=False, patient_id="test-001"): [normal],
        Query(patient_id=""): [],
        Query(order=Order.NAME): [normal, critical, just_after_midnight],
        Query(order=Order.PATIENT_ID): [normal, critical, just_after_midnight],
    }
    for query, found in expected.items():
        assert ids(archive.search(query)) == ids(found), query
        assert archive.count(query) == len(found)


def test_pages_neither_skip_nor_repeat_ecgs_of_one_moment(archive):
    stored = {archive.store(report(seed=seed)).id for seed in range(7)}
    pages = [ids(archive.search(offset=offset, limit=3)) for offset in (0, 3, 6)]
    assert sorted(ecg_id for page in pages for ecg_id in page) == sorted(stored)


def test_the_queue_has_critical_ecgs_first_and_then_the_oldest(archive):
    new, old, critical, done, repeated = (
        archive.store(report(A, hours, [statement]))
        for hours, statement in [(2, SINUS), (1, SINUS), (3, BLOCK), (0, BLOCK), (4, BLOCK)]
    )
    archive.confirm(done.id, done.report, based_on=1, by="Reviewer One")
    archive.mark(repeated.id, Action.REJECTED)
    assert ids(archive.search(UNCONFIRMED_QUEUE)) == ids([critical, old, new])
    assert [stored.id for stored in archive.each(UNCONFIRMED_QUEUE)] == ids([critical, old, new])


def test_search_and_statistics_follow_the_reviewer(archive):
    kept, changed, deleted = (archive.store(report(A, hours)) for hours in range(3))
    edits = Edits(program=(SINUS,), removed=(SINUS.id,), added=(FIBRILLATION,))
    archive.confirm(changed.id, replace(report(A, 1, [FIBRILLATION]), edits=edits), based_on=1, by="Reviewer One")
    archive.mark(deleted.id, Action.DELETED)
    assert ids(archive.search(Query(statements=(SINUS.id,)))) == [kept.id]
    assert ids(archive.search(Query(statements=(FIBRILLATION.id,)))) == [changed.id]
    assert archive.statistics() == [StatementCount(SINUS.id, 2, 1, 0), StatementCount(FIBRILLATION.id, 0, 0, 1)]
    assert archive.statistics(Query(status=Status.UNCONFIRMED)) == [StatementCount(SINUS.id, 1, 0, 0)]
    assert len(archive.statistics(Query(statements=(FIBRILLATION.id,)))) == 2


def visited(archive, hours, patient=A, statements=(SINUS,), kind=SourceKind.DEVICE, **visit):
    return archive.store(report_of(Ecg(recording(hours, kind=kind), patient, Visit(**visit)), statements)).id


def test_the_answers_about_a_visit_are_listed_and_searched(archive):
    pain = visited(archive, 0, indication="Chest pain", comment="Après l'effort", location="Ward 1")
    paced = visited(archive, 1, pacemaker=True, location="Ward 2")
    urgent = visited(archive, 2, urgent=True)
    found = {
        Query("pain apres"): [pain],
        Query("pain zzz"): [],
        Query(pacemaker=True): [paced],
        Query(urgent=True): [urgent],
        Query(location="Ward 2"): [paced],
    }
    assert {query: ids(archive.search(query)) for query in found} == found
    assert (archive.entry(pain).indication, archive.entry(pain).comment) == ("Chest pain", "Après l'effort")


def test_urgent_ecgs_wait_behind_the_critical_only(archive):
    routine, urgent = visited(archive, 0), visited(archive, 1, urgent=True)
    critical = visited(archive, 2, statements=[BLOCK])
    assert ids(archive.search(UNCONFIRMED_QUEUE)) == [critical, urgent, routine]
    assert ids(archive.search(Query(critical=True))) == [critical]


def test_a_cart_finds_its_unnamed_ecgs_and_what_was_not_acknowledged(archive):
    visited(archive, 0)
    visited(archive, 1, Patient(), kind=SourceKind.FILE)
    unnamed = visited(archive, 2, Patient("STAT"), [BLOCK])
    assert ids(archive.search(Query(unnamed=True, recorded_here=True))) == [unnamed]
    archive.acknowledge(unnamed, values=["Another value"])
    assert archive.unacknowledged(unnamed) == ("AV block",)
    archive.acknowledge(unnamed)
    assert archive.unacknowledged(unnamed) == ()
