import os
import stat
import threading
from pathlib import Path

import pytest

from ecgcart.archive.errors import ArchiveError, DamagedError
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import PACS, Action, Query, Status
from ecgcart.errors import EcgError
from ecgcart.workflow.backup import Restored, back_up, rebuild, restore
from ecgcart.workflow.filing import Filing
from tests.ecgcart.archive.making import B_UNDER_THE_ID_OF_A, A, B, ids, plain, report


def contents(archive):
    entries = [entry for status in Status for entry in archive.search(Query(status=status))]
    return {
        entry.id: (
            entry,
            archive.versions(entry.id),
            [plain(archive.load(entry.id, version.number)) for version in archive.versions(entry.id)],
            [(event.at, event.author, event.action, event.detail) for event in archive.audit_trail(entry.id)],
        )
        for entry in entries
    }


def fill(archive):
    stored = [archive.store(report(A, hours), send_to=[PACS]) for hours in range(4)]
    archive.confirm(stored[0].id, stored[0].report, based_on=1, by="Reviewer One")
    archive.mark(stored[1].id, Action.DELETED)
    archive.mark(stored[2].id, Action.REJECTED)
    archive.store(report(B_UNDER_THE_ID_OF_A, 5))
    archive.accept_conflict(archive.conflicts()[0].number)
    return stored


def test_a_backup_restores_everything(archive, local, tmp_path):
    fill(archive)
    steps = []
    assert back_up(archive, tmp_path / "copy.sqlite", progress=lambda *step: steps.append(step)) == 5
    assert steps[-1][0] == steps[-1][1] > 0
    assert os.name != "posix" or stat.S_IMODE((tmp_path / "copy.sqlite").stat().st_mode) == 0o600
    assert restore(local, tmp_path / "copy.sqlite") == Restored(added=5)
    assert contents(local) == contents(archive)
    assert (local.conflicts(), local.outbox.state(PACS).waiting) == ([], 2)
    assert restore(local, tmp_path / "copy.sqlite") == Restored(unchanged=5)
    assert (archive.audit_trail()[0].action, local.audit_trail()[0].action) == (Action.BACKED_UP, Action.RESTORED)
    assert not list(tmp_path.glob(".*"))


def test_restoring_adds_what_is_missing_and_undoes_nothing(archive, local, tmp_path):
    ahead, behind, deleted = (local.store(report(A, hours)) for hours in range(3))
    back_up(local, tmp_path / "monday.sqlite")
    restore(archive, tmp_path / "monday.sqlite")
    local.confirm(ahead.id, ahead.report, based_on=1, by="Reviewer One")
    local.store(report(B, 4))
    back_up(local, tmp_path / "tuesday.sqlite")
    archive.confirm(behind.id, behind.report, based_on=1, by="Reviewer Two")
    archive.mark(deleted.id, Action.DELETED)
    archive.store(report(B, 5))
    assert restore(archive, tmp_path / "tuesday.sqlite") == Restored(1, 1, 2, deleted_since=1)
    assert ids(archive.search(Query(status=Status.CONFIRMED))) == [behind.id, ahead.id]
    assert archive.count() == 4


def test_a_backup_made_while_ecgs_arrive_is_whole(archive, tmp_path):
    before = {archive.store(report(A, hours)).id for hours in range(3)}
    arrivals = iter(range(10, 1000))

    def store_meanwhile(_done, _total):
        writer = threading.Thread(target=archive.store, args=[report(B, next(arrivals))])
        writer.start()
        writer.join()

    back_up(archive, tmp_path / "copy.sqlite", progress=store_meanwhile)
    with open_archive(tmp_path / "copy.sqlite") as copy:
        assert {stored.id for stored in copy.each()} == before
    assert archive.count() > len(before)


def test_only_an_earlier_backup_is_overwritten(local, tmp_path):
    local.store(report())
    (tmp_path / "letter.txt").write_text("Dear colleague")
    open_archive(tmp_path / "other.sqlite").close()
    for name in ("copy.sqlite", "copy.sqlite", "in-use.sqlite", "no-extension", "no-extension"):
        back_up(local, tmp_path / name)
    with open_archive(tmp_path / "in-use.sqlite") as promoted:
        promoted.store(report(B, 1))
    for path in (local.name, "letter.txt", "other.sqlite", "in-use.sqlite", "missing/copy.sqlite"):
        with pytest.raises(EcgError, match=r"another (name|place)"):
            back_up(local, tmp_path / path)
    assert (tmp_path / "letter.txt").read_text() == "Dear colleague"


def test_what_is_not_a_backup_is_not_restored(local, tmp_path):
    (tmp_path / "empty.sqlite").touch()
    for path in (local.name, "empty.sqlite", "missing.sqlite"):
        with pytest.raises(EcgError, match=r"itself|empty|no archive"):
            restore(local, tmp_path / path)
    assert local.audit_trail() == []


def test_a_restored_ecg_enters_later_comparisons(local, tmp_path):
    local.store(report(A, 0))
    back_up(local, tmp_path / "copy.sqlite")
    with open_archive(tmp_path / "new") as new:
        later = Filing(new).file(report(A, 24))
        restore(new, tmp_path / "copy.sqlite")
        assert len(new.load(later.id).report.comparison.compared_with) == 1


def test_rebuilding_takes_the_backup_and_rescues_later_ecgs(local, tmp_path):
    old = local.store(report(A, 0))
    back_up(local, tmp_path / "copy.sqlite")
    later, lost = local.store(report(B, 1)), local.store(report(B, 2))
    with local.database.writing() as connection:
        connection.exec_driver_sql("DROP TRIGGER signals_no_update")
        connection.exec_driver_sql("UPDATE signals SET samples = x'00' WHERE ecg_id <> ?", (later.id,))
    with pytest.raises(ArchiveError, match="in use"):
        rebuild(local.name, tmp_path / "copy.sqlite")
    local.close()
    _, notes = rebuild(local.name, tmp_path / "copy.sqlite")
    assert [plain(stored) for stored in local.each()] == [plain(later), plain(old)]
    assert notes[-1] == f"Unreadable, and not in the backup: {lost.id}."


def test_rebuilding_keeps_a_file_that_no_longer_opens(local, tmp_path):
    stored = local.store(report())
    back_up(local, tmp_path / "copy.sqlite")
    local.close()
    Path(local.name).write_bytes(b"\xff" * 9000)
    assert rebuild(local.name, tmp_path / "copy.sqlite")[0] == Restored(added=1, lost_in_rebuild=True)
    assert ids(local.search()) == [stored.id]
    assert [path.read_bytes() for path in Path(local.name).parent.glob("*damaged*")] == [b"\xff" * 9000]


def test_a_rebuild_that_was_cut_short_is_finished_by_the_next(local, tmp_path):
    old = local.store(report(A, 0))
    back_up(local, tmp_path / "copy.sqlite")
    later = local.store(report(B, 1))
    local.close()

    def interrupt(_done, _total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rebuild(local.name, tmp_path / "copy.sqlite", progress=interrupt)
    rebuild(local.name, tmp_path / "copy.sqlite")
    assert ids(local.search()) == [later.id, old.id]


def test_a_backup_is_not_replaced_by_one_that_lacks_its_ecgs(archive, local, tmp_path):
    local.store(report())
    back_up(local, tmp_path / "monday.sqlite")
    before = (tmp_path / "monday.sqlite").read_bytes()
    with pytest.raises(EcgError, match="holds ECGs or changes that this archive lacks"):
        back_up(archive, tmp_path / "monday.sqlite")
    assert (tmp_path / "monday.sqlite").read_bytes() == before
    restore(archive, tmp_path / "monday.sqlite")
    assert back_up(archive, tmp_path / "monday.sqlite") == 1


@pytest.mark.parametrize(("table", "column"), [("signals", "samples"), ("versions", "reading")])
def test_damage_is_named_and_never_replaces_a_good_backup(local, tmp_path, table, column):
    damaged, sound = local.store(report(A, 0)), local.store(report(B, 1))
    back_up(local, tmp_path / "monday.sqlite")
    with local.database.writing() as connection:
        connection.exec_driver_sql(f"DROP TRIGGER {table}_no_update")
        connection.exec_driver_sql(
            f"UPDATE {table} SET {column} = substr({column}, 1, 99) WHERE ecg_id = '{damaged.id}'"
        )
    for name, whole in (("monday.sqlite", damaged), ("tuesday.sqlite", sound)):
        with pytest.raises(DamagedError, match=damaged.id):
            back_up(local, tmp_path / name)
        with open_archive(tmp_path / name, create=False) as copy:
            assert plain(copy.load(whole.id)) == plain(whole)


def test_the_draft_of_a_backup_that_was_killed_is_cleared_away(local, tmp_path):
    abandoned, running = tmp_path / ".ecgcart-backup-1.part", tmp_path / ".ecgcart-backup-2.part"
    abandoned.touch()
    running.touch()
    os.utime(abandoned, (0, 0))
    back_up(local, tmp_path / "copy.sqlite")
    assert list(tmp_path.glob(".*")) == [running]


def test_the_trail_of_backups_and_what_the_pacs_has_are_restored(archive, local, tmp_path):
    stored = local.store(report(), send_to=[PACS])
    local.outbox.mark_sent(local.outbox.waiting(PACS)[0])
    for _ in range(2):
        back_up(local, tmp_path / "copy.sqlite")
    for _ in range(2):
        restore(archive, tmp_path / "copy.sqlite")
    assert [event.action for event in archive.audit_trail()].count(Action.BACKED_UP) == 1
    assert archive.outbox.state(PACS).waiting == 0
    archive.confirm(stored.id, stored.report, based_on=1, by="Reviewer One")
    assert archive.outbox.state(PACS).waiting == 1
