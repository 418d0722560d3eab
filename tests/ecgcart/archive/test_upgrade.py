"""The first release's archive, upgraded in place, on both databases, and killed half-way."""

import contextlib
import gzip
import json
import shutil
import sqlite3
from pathlib import Path

import psycopg
import pytest
import sqlalchemy as sa
from click.testing import CliRunner

from ecgcart.archive.connection.database import Database
from ecgcart.archive.connection.location import resolve
from ecgcart.archive.errors import DamagedError, NotPermittedError
from ecgcart.archive.migrations.upgrade import upgrade
from ecgcart.archive.store import open_archive
from ecgcart.central.roles import set_up
from ecgcart.ui.cli.main import cli
from ecgcart.workflow.backup import back_up
from tests.ecgcart.archive.conftest import LOGIN_PASSWORD
from tests.ecgcart.archive.making import report
from tests.ecgcart.archive.test_faults import start
from tests.ecgcart.archive.test_releases import losses
from tools.release_archive import RELEASES, contents

FIRST = RELEASES / "1.0.0"
FIRST_RULES = Path(__file__).with_name("first_release_rules.sql")
EXPECTED = json.loads(gzip.decompress((FIRST / "expected.json.gz").read_bytes()))["archive"]
KILLED = """
from sqlalchemy import Engine, event
from ecgcart.central.roles import set_up
event.listen(Engine, "after_cursor_execute", lambda _, __, sql, *rest: sys.argv[2] in sql and os._exit(9))
(set_up if "://" in sys.argv[1] else open_archive)(sys.argv[1])
"""
MOMENTS = ["ADD COLUMN urgent", "SET priority", "CREATE TABLE readers", "UPDATE alembic_version"]


def revision_of(path):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT * FROM alembic_version").fetchone()[0]


def kill_while_upgrading(location):
    for moment in MOMENTS:
        with start(KILLED, location, moment) as child:
            assert child.wait() == 9, moment


def test_a_local_archive_outlives_killed_upgrades_and_is_backed_up_first(tmp_path):
    path = shutil.copyfile(FIRST / "archive.sqlite", tmp_path / "archive.sqlite")
    kill_while_upgrading(path)
    assert revision_of(path) == "0001"
    with open_archive(path) as upgraded:
        assert losses(EXPECTED, contents(upgraded)) == []
    (kept,) = tmp_path.glob("*before-upgrade*.sqlite")
    assert (revision_of(kept), revision_of(path)) == ("0001", "0002")


def test_a_central_archive_outlives_killed_upgrades_and_its_logins_keep_their_roles(server):
    with psycopg.connect(server.url("postgres"), autocommit=True) as owner:
        owner.execute("CREATE DATABASE first_release")
    url = server.url("first_release")
    with contextlib.closing(Database(resolve(url))) as database, database.migrating() as central:
        upgrade(central, "0001")
        local = sa.create_engine(
            f"sqlite:///file:{FIRST / 'archive.sqlite'}?immutable=1&uri=true", poolclass=sa.NullPool
        )
        (tables := sa.MetaData()).reflect(local)
        central.exec_driver_sql("SET LOCAL session_replication_role = replica; DELETE FROM properties")
        with local.connect() as released:
            for table in (table for table in tables.sorted_tables if table.name != "alembic_version"):
                if rows := released.execute(table.select()).mappings().all():
                    central.execute(table.insert(), rows)
        central.exec_driver_sql("SELECT setval(oid, 1000) FROM pg_class WHERE relkind = 'S'")  # past the copied rows
        central.connection.driver_connection.execute(FIRST_RULES.read_text())
    kill_while_upgrading(url)
    set_up(url)
    cart_url, reviewer_url = (server.url("first_release", role, LOGIN_PASSWORD) for role in ("cart", "reviewer"))
    with open_archive(cart_url) as cart, open_archive(reviewer_url) as reviewer:
        assert losses(EXPECTED, contents(cart)) == []
        stored = cart.store(report())
        assert cart.readers.take_first_free("station", "", [stored.id]) == stored.id
        with pytest.raises(NotPermittedError):
            cart.confirm(stored.id, stored.report, based_on=1, by="Reviewer One")
        reviewer.confirm(stored.id, stored.report, based_on=1, by="Someone else")
        assert reviewer.entry(stored.id).confirmation.reviewer == "reviewer"
        assert [event.account for event in reviewer.audit_trail(stored.id)] == ["reviewer", "cart"]


def test_an_archive_file_of_no_length_is_not_taken_for_a_new_one(tmp_path):
    (tmp_path / "archive.sqlite").touch()
    with pytest.raises(DamagedError, match="is empty"):
        open_archive(tmp_path)


@pytest.mark.parametrize("emptied", [False, True])
def test_a_rebuild_exits_1_if_it_may_have_lost_anything(emptied, local, tmp_path):
    local.store(report())
    back_up(local, tmp_path / "backup.sqlite")
    local.close()
    assert (tmp_path / "backup.sqlite").read_bytes()[18] == 1  # not a WAL file, which a network share cannot open
    if emptied:
        (tmp_path / "local" / "archive.sqlite").write_bytes(b"")
    arguments = ["restore", str(tmp_path / "backup.sqlite"), "--rebuild", "--archive", local.name]
    assert CliRunner().invoke(cli, arguments).exit_code == emptied
