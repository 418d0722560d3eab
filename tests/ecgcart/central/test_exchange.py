from dataclasses import replace

import pytest

from ecgcart.archive.errors import ArchiveError
from ecgcart.archive.outbox import Outbox
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import CENTRAL, PACS, Action, Status
from ecgcart.central.exchange import Exchange
from ecgcart.recording import SourceKind
from ecgcart.workflow.filing import Filing
from tests.ecgcart.archive.making import B_UNDER_THE_ID_OF_A, FIBRILLATION, A, B, ids, plain, report
from tests.ecgcart.archive.test_filing import baselines

OTHER = replace(A, id="TEST-003")


def confirm(archive, ecg_id, statements=None):
    stored = archive.load(ecg_id)
    read = stored.report.interpretation
    signed = replace(stored.report, interpretation=replace(read, statements=statements or read.statements))
    return Filing(archive).save_review(ecg_id, signed, based_on=stored.version, by="Reviewer One", confirm=True)


def test_an_ecg_arrives_with_its_versions_and_trail(cart, central):
    stored = cart.filing.file(report(OTHER), by="Technician One")
    stored = cart.filing.correct(stored.id, A, based_on=1, by="Technician Two")
    assert (cart.sync(), cart.sync()) == ((1, 0), (0, 0))
    assert plain(central.load(stored.id)) == plain(stored)
    assert central.versions(stored.id) == cart.archive.versions(stored.id)
    trail = [(event.action, event.account) for event in central.audit_trail(stored.id)]
    assert trail == [(Action.RECEIVED, "cart"), (Action.MOVED, "cart"), (Action.STORED, "cart")]


def test_an_ecg_sent_again_after_an_interruption_arrives_once(cart, central, monkeypatch):
    def power_cut(*_arguments):
        raise KeyboardInterrupt

    stored = cart.filing.file(report())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Outbox, "mark_sent", power_cut)
        cart.exchange.send()
    assert (central.count(), cart.archive.outbox.state(CENTRAL).waiting) == (1, 1)
    cart.sync()
    assert (central.count(), len(central.versions(stored.id)), len(central.audit_trail())) == (1, 1, 2)


def test_one_damaged_ecg_does_not_hold_up_the_rest(cart, central):
    damaged, sound = cart.filing.file(report(A, 0)), cart.filing.file(report(B, 1))
    with cart.archive.database.writing() as connection:
        connection.exec_driver_sql("DROP TRIGGER signals_no_update")
        connection.exec_driver_sql("UPDATE signals SET samples = x'00' WHERE ecg_id = ?", (damaged.id,))
    cart.sync()
    assert ids(central.search()) == [sound.id]
    assert "damaged" in cart.archive.outbox.state(CENTRAL).error


def test_ecgs_from_before_the_link_are_sent_and_again_to_a_new_central_archive(local, central_url, central):
    local.store(report())
    with open_archive(central_url("cart")) as link:
        assert (Exchange(local, link).send(), Exchange(local, link).send()) == (1, 0)
        with open_archive(central_url()) as owner:
            owner.set_property("uid", "another")
        assert Exchange(local, link).send() == 1
    assert central.count() == 1


def test_a_confirmed_report_comes_back_and_goes_on_to_the_pacs(cart, central):
    stored = cart.archive.store(report(), send_to=[CENTRAL, PACS])
    cart.archive.outbox.mark_sent(*cart.archive.outbox.waiting(PACS))
    cart.sync()
    confirmed = confirm(central, stored.id, (FIBRILLATION,))
    assert (cart.sync(), cart.sync()) == ((0, 1), (0, 0))
    assert plain(cart.archive.load(stored.id)) == plain(confirmed)
    assert cart.archive.outbox.state(PACS).waiting == 1


def test_the_central_archive_compares_across_carts_and_late_arrivals(new_cart, central):
    ward, clinic = new_cart(), new_cart()
    ward.filing.file(report(A, 0))
    signed, later = clinic.filing.file(report(A, 5)), clinic.filing.file(report(A, 9))
    clinic.sync()
    signed = confirm(central, signed.id)
    ward.sync()
    clinic.sync()
    assert baselines(Filing(central), later) == baselines(clinic.filing, later) == [0, 5]
    assert plain(central.load(signed.id)) == plain(clinic.archive.load(signed.id)) == plain(signed)
    assert ward.sync() == clinic.sync() == (0, 0)


def test_a_cart_fetches_the_history_and_hears_of_its_changes(new_cart, central, monkeypatch):
    monkeypatch.setattr("ecgcart.central.exchange.MOST_FETCHED", 2)
    earlier = [central.store(report(A, hours)) for hours in range(4)]
    central.store(report(A, 4, kind=SourceKind.EMULATOR))
    cart = new_cart()
    taken_offline = cart.filing.file(report(A, 8))
    assert cart.exchange.fetch_history("test-001", emulated=False) == 3
    assert (
        baselines(cart.filing, taken_offline) == baselines(cart.filing, cart.filing.file(report(A, 8.1))) == [0, 2, 3]
    )
    assert cart.exchange.fetch_history(A.id, False) == cart.exchange.fetch_history("", False) == 0
    Filing(central).delete(earlier[3].id)
    cart.sync()
    assert cart.archive.entry(earlier[3].id).status is Status.DELETED
    assert baselines(cart.filing, taken_offline) == [0, 1, 2]
    Filing(central).bring_back(earlier[3].id)
    cart.sync()
    assert cart.archive.entry(earlier[3].id).status is Status.UNCONFIRMED


def test_two_carts_with_one_id_raise_a_conflict_whose_settlement_comes_back(new_cart, central):
    ward, clinic = new_cart(), new_cart()
    ward.filing.file(report(A, 0))
    later = clinic.filing.file(report(B_UNDER_THE_ID_OF_A, 5))
    ward.sync(), clinic.sync()
    clinic.exchange.fetch_history(A.id, False)
    (conflict,) = central.conflicts()
    assert len(clinic.archive.conflicts()) == 1
    assert baselines(Filing(central), later) == baselines(clinic.filing, later) == []
    Filing(central).accept(conflict, by="Reviewer One")
    clinic.sync()
    assert (clinic.archive.conflicts(), baselines(clinic.filing, later)) == ([], [0])


def test_a_later_correction_or_rejection_follows_the_ecg(cart, central):
    misfiled, attempt, later = (cart.filing.file(report(A, hours)) for hours in range(3))
    cart.sync()
    cart.filing.correct(misfiled.id, OTHER, based_on=1)
    cart.filing.reject(attempt.id)
    cart.sync()
    assert (central.entry(misfiled.id).patient, central.entry(attempt.id).status) == (OTHER, Status.REJECTED)
    assert baselines(Filing(central), later) == baselines(cart.filing, later) == []


@pytest.mark.parametrize("cart_was_right", [True, False])
def test_a_carts_correction_of_a_confirmed_ecg_waits_for_a_person(cart, central, cart_was_right):
    stored = cart.filing.file(report(A))
    cart.sync()
    confirmed = confirm(central, stored.id)
    cart.filing.correct(stored.id, OTHER, based_on=1)
    cart.sync()
    disputed = replace(confirmed.report, filed=replace(confirmed.report.filed, in_conflict=True))
    assert plain(central.load(stored.id).report) == plain(disputed)
    assert (cart.archive.entry(stored.id).patient, central.history(A)) == (OTHER, [])
    (conflict,) = central.conflicts(A.id)
    assert (conflict.patient, conflict.other) == (OTHER, A)

    Filing(central).settle(conflict, OTHER if cart_was_right else A, by="Reviewer One")
    cart.sync()
    assert central.conflicts() == []
    assert plain(cart.archive.load(stored.id).report) == plain(central.load(stored.id).report)
    entry = cart.archive.entry(stored.id)
    assert (entry.patient, entry.status) == ((OTHER, Status.UNCONFIRMED) if cart_was_right else (A, Status.CONFIRMED))


def test_a_cart_cannot_reject_what_is_confirmed_nor_delete_centrally(cart, central):
    rejected, deleted = cart.filing.file(report(A)), cart.filing.file(report(B, 1))
    cart.sync()
    confirm(central, rejected.id)
    cart.filing.reject(rejected.id)
    cart.filing.delete(deleted.id)
    cart.filing.delete(cart.filing.file(report(B, 2)).id)
    cart.sync()
    assert [entry.status for entry in central.search()] == [Status.UNCONFIRMED, Status.CONFIRMED]
    assert cart.archive.outbox.state(CENTRAL).error is None


@pytest.mark.parametrize("role", ["cart", "reviewer"])
def test_a_name_typed_on_a_cart_never_becomes_a_central_signature(new_cart, central, role):
    cart = new_cart(role)
    stored = confirm(cart.archive, cart.filing.file(report(A, 5)).id, (FIBRILLATION,))
    cart.sync()
    Filing(central).file(report(A, 0))
    cart.sync()
    assert (central.entry(stored.id).status, central.entry(stored.id).headline) == (
        Status.UNCONFIRMED,
        FIBRILLATION.text,
    )
    assert plain(cart.archive.load(stored.id)) == plain(stored)


def test_the_same_file_imported_on_two_carts_is_one_ecg(new_cart, central):
    for cart in (new_cart(), new_cart()):
        cart.filing.file(report(kind=SourceKind.FILE))
        cart.sync()
        assert cart.sync() == (0, 0)
    assert central.count() == 1


def test_a_cart_that_is_older_than_the_central_archive_keeps_its_ecgs(cart, central_url):
    cart.filing.file(report())
    with open_archive(central_url()) as owner, owner.database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(ArchiveError, match="newer ecgcart"):
        cart.sync()
    assert cart.archive.outbox.state(CENTRAL).waiting == 1
