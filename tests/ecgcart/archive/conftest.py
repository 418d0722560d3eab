import itertools
import os

import psycopg
import pytest

from ecgcart.archive.connection import engines
from ecgcart.archive.store import open_archive
from ecgcart.central.roles import Role, add_login, set_up
from ecgcart.workflow.filing import Filing
from tools.postgres import programs_folder, running_server

LOGIN_PASSWORD = "throw-away-login"
SIGNS_AS = {Role.REVIEWER: "Reviewer One", Role.ADMINISTRATOR: "Reviewer Two"}
_numbers = itertools.count()


def require_postgresql():
    if programs_folder() is None:
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail("PostgreSQL must be installed in CI")
        pytest.skip("needs PostgreSQL's server programs (Debian: postgresql)")


@pytest.fixture(scope="session")
def server():
    """It has a database `template` that is set up, and a login named after each role."""
    require_postgresql()
    with pytest.MonkeyPatch.context() as patch, running_server() as running:
        for name in [name for name in os.environ if name.startswith("PG")]:  # the manual has users export some
            patch.delenv(name)
        patch.setitem(engines._NETWORK, "connect_timeout", 120)  # a busy machine is not a dead server
        set_up(running.url("template"))
        for role in Role:
            add_login(
                running.url("template"),
                role.value,
                role,
                LOGIN_PASSWORD,
                SIGNS_AS.get(role),
            )
        yield running


@pytest.fixture
def central_url(server):
    """`central_url("cart")` logs in, in that role, to a central archive of this test's own."""
    name = f"test{next(_numbers)}"
    with psycopg.connect(server.url("postgres"), autocommit=True) as owner:
        owner.execute(f"CREATE DATABASE {name} TEMPLATE template")
    yield lambda role=None: server.url(name, role, LOGIN_PASSWORD) if role else server.url(name)
    with psycopg.connect(server.url("postgres"), autocommit=True) as owner:
        owner.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "archive.sqlite")
    return request.getfixturevalue("central_url")("administrator")


@pytest.fixture
def archive(location):
    with open_archive(location) as opened:
        yield opened


@pytest.fixture
def filing(archive):
    return Filing(archive)


@pytest.fixture
def local(tmp_path):
    with open_archive(tmp_path / "local") as opened:
        yield opened
