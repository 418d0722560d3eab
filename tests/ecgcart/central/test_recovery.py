"""The central archive is lost, and comes back from a backup and from the carts."""

import shutil
from dataclasses import replace

import psycopg
import pytest

from ecgcart.archive.store import open_archive
from ecgcart.archive.values import CENTRAL, Action, Status
from ecgcart.central.exchange import Exchange
from ecgcart.central.roles import set_up
from ecgcart.workflow.backup import back_up, restore
from tests.ecgcart.archive.conftest import LOGIN_PASSWORD
from tests.ecgcart.archive.making import BLOCK, A, B, plain, report
from tests.ecgcart.archive.test_filing import baselines


@pytest.fixture
def new_url(server, request):
    """As `central_url`, for the archive that takes the lost one's place."""
    name = request.node.name[-40:]
    set_up(server.url(name))
    return lambda role: server.url(name, role, LOGIN_PASSWORD)


def test_a_confirmation_is_restored_though_the_cart_has_sent_its_ecg_first(
    cart, central, central_url, new_url, tmp_path
):
    stored = cart.filing.file(report())
    cart.sync()
    confirmed = central.confirm(stored.id, stored.report, based_on=1, by="Reviewer One")
    cart.sync()
    with open_archive(central_url("administrator")) as old:
        back_up(old, tmp_path / "copy.sqlite")
    with open_archive(new_url("cart")) as link, open_archive(new_url("administrator")) as new:
        exchange = Exchange(cart.archive, link)
        assert (exchange.send(), new.entry(stored.id).status) == (1, Status.UNCONFIRMED)
        assert [restore(new, tmp_path / "copy.sqlite").updated for _ in range(2)] == [1, 0]
        exchange.take_back()
        assert exchange.send() == 0
        for archive in (new, cart.archive):
            assert plain(archive.load(stored.id).report) == plain(confirmed.report)
        accounts = [event.account for event in new.audit_trail(stored.id) if event.action is Action.CONFIRMED]
        assert accounts == ["reviewer via administrator"]


def test_a_disputed_correction_is_still_open_after_a_restore(cart, central, central_url, new_url, tmp_path):
    stored = cart.filing.file(report())
    cart.sync()
    central.confirm(stored.id, stored.report, based_on=1, by="Reviewer One")
    cart.filing.correct(stored.id, replace(A, id=B.id), based_on=1)
    cart.sync()
    with open_archive(central_url("administrator")) as old, open_archive(new_url("administrator")) as new:
        back_up(old, tmp_path / "copy.sqlite")
        restore(new, tmp_path / "copy.sqlite")
        assert [(one.patient.id, one.other.id) for one in new.conflicts()] == [(B.id, A.id)]


def test_a_server_that_has_gone_back_in_time_is_sent_what_it_forgot(cart, central, central_url):
    cart.filing.file(report(A, 0))
    forgotten = cart.filing.file(report(B, 1))
    cart.sync()
    cart.exchange.catch_up()
    assert cart.sync() == (0, 0)
    with psycopg.connect(central_url()) as owner:
        owner.execute("SET session_replication_role = replica")
        for table in ("signals", "versions", "audit", "statements", "outbox"):
            owner.execute(f"DELETE FROM {table} WHERE ecg_id = %s", [forgotten.id])
        owner.execute("DELETE FROM ecgs WHERE id = %s", [forgotten.id])
    cart.exchange.catch_up()
    cart.sync()
    assert (central.count(), plain(central.load(forgotten.id))) == (2, plain(forgotten))


def test_a_review_after_the_backup_returns_unconfirmed(cart, central, central_url, new_url, tmp_path):
    stored = cart.filing.file(report())
    cart.sync()
    with open_archive(central_url("administrator")) as old:
        back_up(old, tmp_path / "copy.sqlite")
    central.confirm(stored.id, report(statements=[BLOCK]), based_on=1, by="Reviewer One")
    cart.sync()
    with open_archive(new_url("cart")) as link, open_archive(new_url("administrator")) as new:
        restore(new, tmp_path / "copy.sqlite")
        exchange = Exchange(cart.archive, link)
        exchange.send()
        back = new.load(stored.id)
        assert (back.status, back.report.interpretation.statements) == (Status.UNCONFIRMED, (BLOCK,))
        new.confirm(back.id, back.report, based_on=back.version, by="Reviewer Two")
        exchange.take_back()
        assert cart.archive.entry(stored.id).confirmation.account == "administrator"


def test_carts_from_one_disk_image_each_get_their_own_reports_back(local, central, central_url, tmp_path):
    local.close()
    with (
        open_archive(shutil.copy(local.name, tmp_path / "clone.sqlite")) as clone,
        open_archive(central_url("cart")) as link,
        open_archive(central_url("reviewer")) as other_link,
    ):
        stored, exchange = local.store(report(), send_to=[CENTRAL]), Exchange(local, link)
        exchange.send()
        central.confirm(stored.id, stored.report, based_on=1, by="Reviewer One")
        assert (Exchange(clone, other_link).take_back(), exchange.take_back()) == (0, 1)


def test_a_critical_ecg_overtakes_a_backlog(cart, central):
    for hours in range(30):
        cart.archive.store(report(replace(A, id=None), hours), send_to=[CENTRAL])

    def record_meanwhile():
        cart.archive.store(report(B, 99, [BLOCK]), send_to=[CENTRAL])

    assert cart.exchange.send(stopping=record_meanwhile) == 31
    assert central.audit_trail()[0].ecg_id != central.history(B)[0].id


def test_a_cart_keeps_a_comparison_with_an_ecg_that_only_the_central_archive_holds(cart, central):
    central.store(report(A, 0))
    stored = cart.filing.file(report(A, 5))
    cart.sync()
    cart.filing.open(stored.id)
    cart.filing.refresh(A, emulated=False)
    assert (cart.archive.count(), baselines(cart.filing, stored)) == (1, [0])
