"""Thirty carts send sixty ECGs each at once, while the server crashes and a sender is killed."""

import itertools
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest

from ecgcart.archive.errors import ArchiveError
from ecgcart.archive.store import open_archive
from ecgcart.archive.tables import audit, signals, versions
from ecgcart.archive.values import CENTRAL
from ecgcart.central.exchange import Exchange
from tests.ecgcart.archive.making import A, report
from tests.ecgcart.central.test_link import wait_until

CARTS, EACH = 30, 60
HELD_AT = 40  # however fast it is, no sender gets further than this before the fault that is meant for it
SENDER = f"""
import itertools, sys
from ecgcart.archive.store import open_archive
from ecgcart.central.exchange import Exchange
exchange = Exchange(open_archive(sys.argv[1]), open_archive(sys.argv[2]))
print("ready", flush=True)
sys.stdin.readline()
turns = itertools.count()
exchange.send(stopping=lambda: print("next", flush=True) or (next(turns) == {HELD_AT} and sys.stdin.readline()))
"""


def record_a_round(cart, number):
    """Returns each ECG's samples by its id. Three carts meet each patient, at times too close to compare."""
    patients = [replace(A, id=f"TEST-{number // 3}-{n}") for n in range(EACH)]
    made = [report(patient, n + number / 120, seed=number * EACH + n) for n, patient in enumerate(patients)]
    return {cart.store(one, send_to=[CENTRAL]).id: one.ecg.recording.samples_uv.tobytes() for one in made}


def send_all(cart, url, crashed, failed, giving_up):
    turns = itertools.count()

    def stopping():
        if next(turns) >= HELD_AT:
            crashed.wait()
        return giving_up.is_set()

    while cart.outbox.state(CENTRAL).waiting and not giving_up.is_set():
        try:
            with open_archive(url) as central:
                Exchange(cart, central).send(stopping=stopping)
        except ArchiveError:
            failed.set()
            giving_up.wait(0.5)


def rows(archive, table, *columns):
    with archive.database.reading() as connection:
        return sorted(map(tuple, connection.execute(table.select().with_only_columns(*table.c[columns]))))


@pytest.mark.timeout(900)
def test_every_ecg_arrives_once_bit_for_bit(server, central_url, central, tmp_path):
    url = central_url("cart")
    crashed, failed, giving_up = signs = [threading.Event() for _ in range(3)]
    with ExitStack() as stack:
        carts = [stack.enter_context(open_archive(tmp_path / str(number))) for number in range(CARTS)]
        recorded = {}
        for number, cart in enumerate(carts):
            recorded |= record_a_round(cart, number)
        command = [sys.executable, "-c", SENDER, carts[0].name, url]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        doomed = stack.enter_context(subprocess.Popen(command, cwd=Path(__file__).parents[3], **pipes))
        assert doomed.stdout.readline() == "ready\n"
        pool = stack.enter_context(ThreadPoolExecutor(CARTS))
        stack.callback(crashed.set)
        stack.callback(giving_up.set)

        senders = [pool.submit(send_all, cart, url, *signs) for cart in carts[1:]]
        print(file=doomed.stdin, flush=True)
        assert [doomed.stdout.readline() for _ in range(5)] == ["next\n"] * 5
        doomed.kill()
        doomed.wait()
        assert 0 < carts[0].outbox.state(CENTRAL).waiting < EACH
        senders.append(pool.submit(send_all, carts[0], url, *signs))

        wait_until(lambda: central.count() > 300, timeout_s=600)
        server.stop()
        try:
            crashed.set()
            wait_until(failed.is_set)
            assert sum(cart.outbox.state(CENTRAL).waiting for cart in carts) > 0
        finally:
            server.start()
        for sender in senders:
            sender.result()

        assert len(recorded) == central.count() == CARTS * EACH
        assert {stored.id: stored.report.ecg.recording.samples_uv.tobytes() for stored in central.each()} == recorded
        for table, *columns in [(signals, "ecg_id", "description", "samples"), (versions, "uid", "reading")]:
            assert rows(central, table, *columns) == sorted(
                row for cart in carts for row in rows(cart, table, *columns)
            )
        events = sorted((ecg_id, action) for ecg_id in recorded for action in ("received", "stored"))
        assert rows(central, audit, "ecg_id", "action") == events
