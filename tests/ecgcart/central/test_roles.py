import psycopg
import pytest

from ecgcart.archive.errors import ArchiveError, NotPermittedError
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import Action
from ecgcart.central.roles import Role, add_login, holds, set_up
from ecgcart.errors import EcgError
from ecgcart.workflow.backup import back_up, restore
from tests.ecgcart.archive.conftest import LOGIN_PASSWORD
from tests.ecgcart.archive.making import B_UNDER_THE_ID_OF_A, A, B, report

FOR_NOBODY = [
    *(f"UPDATE {table} SET ecg_id = ecg_id" for table in ("signals", "versions", "audit")),
    *(f"DELETE FROM {table}" for table in ("signals", "versions", "audit", "ecgs", "conflicts", "outbox")),
    "UPDATE signals SET samples = ''",
    "UPDATE ecgs SET acquired_at = NULL",
    "UPDATE ecgs SET emulated = true",
    "UPDATE alembic_version SET version_num = '0'",
    "UPDATE ecgs SET confirmed = true WHERE NOT confirmed",
    "UPDATE ecgs SET confirmed_by = 'Reviewer Nine', confirmed_at = '2001-01-01' WHERE confirmed",
    "UPDATE ecgs SET patient_id = 'TEST-009'",
    "UPDATE ecgs SET version = 2 WHERE NOT confirmed AND version = 3",
    "UPDATE ecgs SET sent_by = 'cart'",
    "UPDATE signers SET name = 'Reviewer Nine'",
    "INSERT INTO signers VALUES ('cart', 'Reviewer Nine')",
    "TRUNCATE audit",
    "DROP TABLE audit",
    "ALTER TABLE signals DISABLE TRIGGER append_only",
    "CREATE TABLE extra ()",
    "CREATE ROLE extra",
]
NOT_FOR_A_CART = [
    "UPDATE ecgs SET deleted = true WHERE NOT confirmed",
    "UPDATE ecgs SET confirmed = false, version = 1 WHERE confirmed",
    "UPDATE ecgs SET rejected = true WHERE NOT confirmed",
    "DELETE FROM statements",
    "UPDATE conflicts SET outcome = 'accepted'",
    "INSERT INTO versions SELECT ecg_id, 9, uid, 'reviewed', author, at, 'X', 'X', reading FROM versions LIMIT 1",
    "INSERT INTO audit (uid, at, author, action, detail) VALUES ('x', now(), 'x', 'confirmed', '')",
]


@pytest.fixture
def filled(central):
    """A confirmed ECG, one whose confirmation was undone, and an unconfirmed one that is in conflict."""
    stored = [central.store(made) for made in (report(A, 0), report(B, 1), report(B_UNDER_THE_ID_OF_A, 2))]
    for one in stored[:2]:
        central.confirm(one.id, one.report, based_on=1, by="Reviewer One")
    central.revise(stored[1].id, stored[1].report, Action.REVIEWED, based_on=2)
    return stored


def refused(url, statements):
    found = []
    with psycopg.connect(url) as connection:
        for statement in statements:
            try:
                connection.execute(statement)
            except psycopg.errors.InsufficientPrivilege:
                found.append(statement)
            connection.rollback()
    return found


def test_the_server_refuses_each_role_what_it_must_not_do(central_url, filled):
    everything = FOR_NOBODY + NOT_FOR_A_CART
    assert refused(central_url("cart"), everything) == everything
    assert refused(central_url("reviewer"), everything) == FOR_NOBODY
    assert refused(central_url("administrator"), everything) == FOR_NOBODY
    assert refused(central_url(), FOR_NOBODY[:6]) == FOR_NOBODY[:6]


def test_only_the_administrator_hands_out_roles(central_url):
    grant = ["GRANT ecgcart_reviewer TO cart"]
    assert [refused(central_url(role), grant) for role in Role] == [grant, grant, []]


def test_a_cart_is_told_in_a_sentence(central_url, central, filled):
    confirmed, _, unconfirmed = filled
    before = central.audit_trail()
    with open_archive(central_url("cart")) as cart:
        for deed in (
            lambda: cart.confirm(unconfirmed.id, unconfirmed.report, based_on=1, by="Technician One"),
            lambda: cart.mark(unconfirmed.id, Action.DELETED),
            lambda: cart.revise(confirmed.id, confirmed.report, Action.CORRECTED, based_on=2),
            lambda: cart.accept_conflict(cart.conflicts()[0].number),
        ):
            with pytest.raises(NotPermittedError, match="only the reviewer role may"):
                deed()
    assert central.audit_trail() == before


def test_backup_and_restore_are_the_administrators(central, local, tmp_path):
    for deed in (lambda: back_up(central, tmp_path / "copy.sqlite"), lambda: restore(central, tmp_path / "local")):
        with pytest.raises(NotPermittedError, match="only the administrator role"):
            deed()


def test_the_server_names_the_account_in_the_trail(central):
    central.store(report(), by="Someone Else")
    assert [(event.author, event.account) for event in central.audit_trail()] == [("Someone Else", "reviewer")]


def test_setting_up_again_keeps_everything(central_url, central, filled):
    set_up(central_url())
    assert central.count() == 3
    assert refused(central_url("cart"), NOT_FOR_A_CART) == NOT_FOR_A_CART
    with pytest.raises(NotPermittedError):
        set_up(central_url("administrator"))


def test_an_older_program_does_not_set_up_a_newer_archive(central_url):
    with psycopg.connect(central_url()) as owner:
        owner.execute("UPDATE alembic_version SET version_num = '9999'")
    for deed in (lambda: set_up(central_url()), lambda: add_login(central_url(), "late", Role.CART, None)):
        with pytest.raises(ArchiveError, match="newer ecgcart"):
            deed()


def test_a_database_that_is_not_set_up_or_not_ours_is_refused(server):
    with psycopg.connect(server.url("postgres"), autocommit=True) as owner:
        owner.execute("CREATE DATABASE foreign_one")
        owner.execute(f"CREATE ROLE stranger LOGIN PASSWORD '{LOGIN_PASSWORD}'")
    with pytest.raises(ArchiveError, match="ecgcart central init"):
        open_archive(server.url("foreign_one"))
    with psycopg.connect(server.url("foreign_one")) as owner:
        owner.execute("CREATE TABLE recipes ()")
    with pytest.raises(ArchiveError, match="another program's database"):
        set_up(server.url("foreign_one"))
    with pytest.raises(NotPermittedError):
        open_archive(server.url("template", "stranger", LOGIN_PASSWORD))


def test_a_lost_cart_is_shut_out_and_can_be_let_in_again(central_url):
    add_login(central_url(), "lost", Role.CART, LOGIN_PASSWORD)
    with open_archive(central_url("lost")) as connected:
        with psycopg.connect(central_url()) as owner:
            owner.execute("ALTER ROLE lost NOLOGIN; REVOKE ecgcart_cart FROM lost")
        with pytest.raises(NotPermittedError):
            connected.count()
    with pytest.raises(ArchiveError, match="does not admit this login"):
        open_archive(central_url("lost"))
    add_login(central_url(), "lost", Role.CART, None)
    open_archive(central_url("lost")).close()


def test_a_login_with_an_odd_name_is_made_and_demoted(server, central_url):
    name = 'Dr. Ö"; 100%s'
    add_login(central_url(), name, Role.ADMINISTRATOR, "first")
    add_login(central_url(), name, Role.CART, None)
    with open_archive(central_url()) as owner, owner.database.reading() as connection:
        assert [holds(connection, role, name) for role in Role] == [True, False, False]
    psycopg.connect(central_url(), user=name, password="first").close()
    with pytest.raises(EcgError, match="cannot be a login's name"):
        add_login(central_url(), "ecgcart_cart", Role.REVIEWER, None)


def test_a_confirmation_forged_in_sql_gets_the_servers_name_and_time_and_an_audit_row(central_url, central):
    stored = central.store(report(A, 0))
    with psycopg.connect(central_url("reviewer")) as forger:
        forger.execute(
            "INSERT INTO versions (ecg_id, number, uid, action, author, at, confirmed_by, confirmed_at, reading) "
            "SELECT ecg_id, 2, 'x', 'confirmed', 'Nine', '2001-01-01', 'Nine', '2001-01-01T00:00:00+00:00', reading "
            "FROM versions"
        )
        forger.execute("UPDATE ecgs SET version = 2")
    confirmation = central.load(stored.id).report.confirmation
    assert (confirmation.reviewer, confirmation.account) == ("Reviewer One", "reviewer") and confirmation.at.year > 2001
    assert (Action.CONFIRMED, "reviewer") in [(event.action, event.account) for event in central.audit_trail()]


@pytest.mark.parametrize(("role", "flag"), [("reviewer", "deleted"), ("reviewer", "rejected"), ("cart", "rejected")])
def test_what_a_role_may_do_in_sql_is_written_down_by_the_server(role, flag, central_url, central):
    with open_archive(central_url("cart")) as cart:
        stored = cart.store(report(A, 0))
    with psycopg.connect(central_url(role)) as connection:
        connection.execute(f"UPDATE ecgs SET {flag} = true")
    assert (flag, role) in [(event.action, event.account) for event in central.audit_trail(stored.id)]
