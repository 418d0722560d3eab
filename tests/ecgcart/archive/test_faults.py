"""Crashes, bad disks, and files that are not ours."""

import os
import sqlite3
import stat
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from ecgcart.archive import tables
from ecgcart.archive.errors import ArchiveError, UnreadableError
from ecgcart.archive.migrations.upgrade import FOLDER
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import CENTRAL
from ecgcart.errors import EcgError
from ecgcart.workflow.backup import back_up
from tests.ecgcart.archive.making import ids, plain, report
from tests.ecgcart.archive.test_commands import run

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX file modes and limits")
PRELUDE = """
import itertools, os, sys
from ecgcart.archive.store import open_archive
from ecgcart.errors import EcgError
from tests.ecgcart.archive.making import report
"""


def start(script, *arguments):
    command = [sys.executable, "-c", PRELUDE + script, *map(str, arguments)]
    return subprocess.Popen(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE, text=True)


def printed(script, *arguments):
    with start(script, *arguments) as child:
        lines = child.stdout.read().splitlines()
    assert child.returncode == 0
    return lines


def test_killing_writers_loses_nothing_that_was_shown_as_stored(tmp_path):
    script = """
archive = open_archive(sys.argv[1])
for hours in itertools.count(int(sys.argv[2])):
    print(hours, archive.store(report(hours=hours, length=5000), send_to=["central"]).id, flush=True)
"""
    shown = {}
    # They also race to create the archive.
    children = [start(script, tmp_path, 10_000 * number) for number in range(4)]
    for number, child in enumerate(children):
        with child:
            lines = [child.stdout.readline() for _ in range(2)]
            time.sleep(0.007 * number)
            child.kill()
            lines += child.stdout.readlines()
        shown |= dict(line.split() for line in lines if line.endswith("\n"))
    assert len(shown) >= 8
    with open_archive(tmp_path) as archive:
        whole = {stored.id: stored.report for stored in archive.each()}
        for hours, ecg_id in shown.items():
            assert plain(replace(whole[ecg_id], filed=None)) == plain(report(hours=int(hours), length=5000))
        assert archive.outbox.state(CENTRAL).waiting == len(archive.audit_trail(limit=None)) == len(whole)
        with archive.database.reading() as connection:
            assert connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"


def test_a_commit_waits_for_the_disk(local):
    with local.database.reading() as connection:
        pragmas = [connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in ("journal_mode", "synchronous")]
    assert pragmas == ["wal", 2]


def test_a_full_disk_is_named_and_the_ecg_can_be_stored_afterwards(local):
    first = local.store(report())
    with local.database.reading() as connection:
        connection.exec_driver_sql("PRAGMA max_page_count = 1")
    with pytest.raises(ArchiveError, match="the disk is full; free some space"):
        local.store(report(hours=1, length=5000))
    assert ids(local.search()) == [first.id]
    local.close()
    assert not local.store(report(hours=1, length=5000)).duplicate


@posix_only
def test_a_write_that_the_system_refuses_half_way_leaves_the_archive_whole(tmp_path):
    script = """
import resource
archive = open_archive(sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (900_000, 900_000))
try:
    for hours in range(50):
        print(archive.store(report(hours=hours, length=5000)).id)
except EcgError as error:
    print(error)
"""
    *shown, message = printed(script, tmp_path)
    assert "full" in message
    with open_archive(tmp_path) as archive:
        assert shown
        assert {stored.id for stored in archive.each()} == set(shown)


@posix_only
def test_an_archive_on_a_disk_with_no_room_at_all_can_be_read_and_recovers(local):
    script = """
import resource
most = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
resource.setrlimit(resource.RLIMIT_FSIZE, (0, most))
archive = open_archive(sys.argv[1])
print(len(list(archive.each())))
try:
    archive.store(report(hours=1))
except EcgError as error:
    print(error)
resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
archive.store(report(hours=1))
print(open_archive(sys.argv[1]).count())
"""
    local.store(report())
    local.close()
    before, refusal, after = printed(script, local.name)
    assert (before, "full" in refusal, after) == ("1", True, "2")


@posix_only
def test_a_read_only_archive_can_be_read_and_says_why_it_cannot_be_written_until_it_can():
    script = """
os.access = lambda *_: True  # as Windows answers for every folder
if os.geteuid() == 0:  # root may write anywhere
    open_archive(sys.argv[2]).store(report())  # loads the modules, which the other user may not be able to read
    os.setuid(65534)
for attempt in (lambda: open_archive(sys.argv[1]).count(), lambda: open_archive(sys.argv[1]).store(report(hours=1)),
                lambda: open_archive(sys.argv[1] + "/new")):
    try:
        print(attempt())
    except EcgError as error:
        print(error)
archive = open_archive(sys.argv[1])
os.chmod(sys.argv[1], 0o755)
os.chmod(archive.name, 0o644)
print(archive.store(report(hours=1)).duplicate)
"""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as spare:
        with open_archive(folder) as archive:
            archive.store(report())
        if os.geteuid() == 0:
            for path in (folder, archive.name):
                os.chown(path, 65534, -1)
        Path(archive.name).chmod(0o444)
        Path(folder).chmod(0o555)
        count, stored, created, later = printed(script, folder, spare)
    assert (count, later) == ("1", "False")
    assert "is read-only" in stored
    assert "cannot be created (Permission denied); choose another place" in created


@posix_only
def test_the_archive_is_its_owners_only(home):
    with open_archive() as archive:
        archive.store(report())
        modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in home.iterdir()}
    assert modes == dict.fromkeys(["archive.sqlite", "archive.sqlite-wal", "archive.sqlite-shm"], 0o600)


@pytest.mark.parametrize(
    ("given", "made"), [("a b/ü?#%41", "a b/ü?#%41/archive.sqlite"), ("deep/er/cart.db", "deep/er/cart.db")]
)
def test_a_location_is_a_folder_or_a_file(tmp_path, given, made):
    if os.name == "nt":
        given, made = given.replace("?", ""), made.replace("?", "")
    with open_archive(str(tmp_path / given)) as archive:
        archive.store(report())
    assert (tmp_path / made).stat().st_size > 0


def test_other_files_are_refused_untouched(tmp_path):
    (tmp_path / "letter.txt").write_text("Dear colleague, " * 100)
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE recipes (name)")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name, cause in [("letter.txt", "no archive"), ("other.db", "another program"), ("letter.txt/x", "created")]:
        with pytest.raises(ArchiveError, match=cause):
            open_archive(tmp_path / name)
    with pytest.raises(ArchiveError, match="There is no archive"):
        open_archive(tmp_path / "mistyped", create=False)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_older_program_refuses_a_newer_archive(archive, request):
    stored = archive.store(report())
    owner = request.getfixturevalue("central_url")() if archive.is_central else archive.name
    with open_archive(owner) as upgrader, upgrader.database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(ArchiveError, match="made by a newer ecgcart, and nothing in it was changed"):
        open_archive(owner)
    with pytest.raises(ArchiveError, match="newer ecgcart"):  # one that was running during the upgrade
        archive.store(report(hours=1))
    assert ids(archive.search()) == [stored.id]


def test_no_command_changes_a_byte_of_a_newer_archive(local, tmp_path):
    local.store(report())
    older = tmp_path / "older.sqlite"
    back_up(local, older)
    with local.database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    local.close()
    before = {path: path.read_bytes() for path in Path(local.name).parent.iterdir()}
    for command in (["list"], ["backup", tmp_path / "x.sqlite"], ["restore", older], ["restore", "--rebuild", older]):
        assert "newer ecgcart" in run(*command, "--archive", local.name, succeeds=False).stderr
    assert "newer ecgcart" in run("restore", local.name, succeeds=False).stderr
    run("backup", local.name, "--archive", older, succeeds=False)
    assert {path: path.read_bytes() for path in Path(local.name).parent.iterdir()} == before


def test_the_migrations_make_the_tables_as_defined(archive):
    with archive.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
    assert ScriptDirectory(FOLDER).get_heads() == [tables.REVISION]


def test_a_current_archive_opens_without_alembic(local):
    script = "open_archive(sys.argv[1]).count(); print({'alembic', 'psycopg', 'scipy'} & set(sys.modules))"
    assert printed(script, local.name) == ["set()"]


@pytest.mark.parametrize("change", ["UPDATE signals SET digest = ''", "DELETE FROM audit", "DELETE FROM versions"])
def test_signals_versions_and_the_trail_cannot_be_rewritten(archive, change):
    archive.store(report())
    with pytest.raises(EcgError, match=r"never changed|permission denied"), archive.database.writing() as connection:
        connection.exec_driver_sql(change)


def test_a_damaged_signal_is_never_shown(local):
    one, other = local.store(report()), local.store(report(hours=1))
    with local.database.writing() as connection:
        connection.exec_driver_sql("DROP TRIGGER signals_no_update")
        swap = "UPDATE signals SET samples = (SELECT samples FROM signals WHERE ecg_id = ?) WHERE ecg_id = ?"
        connection.exec_driver_sql(swap, (other.id, one.id))
    with pytest.raises(UnreadableError, match="checksum"):
        local.load(one.id)
    assert plain(local.load(other.id)) == plain(other)
