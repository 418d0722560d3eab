import os
import shutil
import socket
import stat
import subprocess
import threading
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest

from ecgcart.archive.connection import engines
from ecgcart.archive.connection.passwords import password_file
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import Status
from ecgcart.central.link import CentralLink, LinkState
from ecgcart.central.login import check_connection, save_password, settings_from
from ecgcart.errors import EcgError
from ecgcart.settings.central import CentralSettings
from ecgcart.settings.store import Settings, load_settings, save_settings, settings_path
from ecgcart.workflow.filing import Filing
from tests.ecgcart.archive.making import B_UNDER_THE_ID_OF_A, A, report
from tests.ecgcart.archive.test_commands import run
from tools.postgres import PASSWORD

SECRET = "s3cr:t \\@/#ü"


def wait_until(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def joined(central_url):
    central, password = settings_from(central_url("cart"), None, None)
    save_password(central, password)
    return central


@contextmanager
def running(archive, central, on_change=None):
    link = CentralLink(archive, Settings(central=central), on_change)
    link.start()
    try:
        yield link
    finally:
        link.stop()


def test_the_link_sends_by_itself_outlives_the_server_and_ends(server, joined, local, central):
    filing, changed, threads = Filing(local, Settings(central=joined)), threading.Event(), set(threading.enumerate())
    first = filing.file(report(A, 0))
    with running(local, joined, changed.set) as link:
        wait_until(lambda: link.state == LinkState(True, 0) and changed.is_set())
        central.confirm(first.id, first.report, based_on=1, by="Reviewer One")
        server.stop()
        try:
            filing.file(report(A, 1))
            link.wake()
            wait_until(lambda: link.state.words == "Central offline, 1 to send")
            assert "cannot be reached" in link.state.problem
            assert not link.fetch_history(A.id)
        finally:
            server.start()
        link.send_now()
        wait_until(lambda: link.state.words == "Central: all sent")
        wait_until(lambda: local.entry(first.id).status is Status.CONFIRMED)
        assert central.count() == 2
    wait_until(lambda: set(threading.enumerate()) <= threads)


def test_on_request_it_fetches_but_sends_only_when_asked(joined, local, central):
    central.store(report(A, 0))
    local.store(report(A, 1))
    with running(local, replace(joined, automatic=False)) as link:
        assert link.fetch_history(A.id, timeout_s=120)
        wait_until(lambda: link.state == LinkState(True, 1))
        assert (local.count(), central.count()) == (2, 1)
        link.send_now()
        wait_until(lambda: central.count() == 2)


def test_a_silent_server_does_not_hold_the_cart_up(local, monkeypatch):
    monkeypatch.setitem(engines._NETWORK, "connect_timeout", 3600)  # so only the closing socket ends the attempt
    with socket.create_server(("127.0.0.1", 0)) as silent:
        link = CentralLink(local, Settings(central=CentralSettings("127.0.0.1", silent.getsockname()[1], user="cart")))
        assert not link.fetch_history(A.id, timeout_s=0.05)
        assert link.state.connected is None
    wait_until(lambda: link.state.connected is False)
    link.stop()


def test_a_cart_that_stands_alone_has_no_link(local):
    with running(local, CentralSettings()) as link:
        assert (link.fetch_history(A.id), link.state.words) == (False, "")


def test_no_error_shows_a_password(server, caplog):
    caplog.set_level("DEBUG")
    place = f"127.0.0.1:{server.port}"
    for url in (
        f"postgresql://cart:hunter2@{place}/template",
        f"postgresql://cart@{place}/template?password=hunter2",
        f"postgresql://cart:hunter2@{place}/template?nonsense=1",
        f"postgresql://cart:x@hunter2@{place}/template",
        "postgresql://cart:hunter2/template",
        f"postgresql:/cart:hunter2@{place}/template",
        f"mysql://cart:hunter2@{place}/template",
        f"host=127.0.0.1 port={server.port} password=hunter2",
    ):
        with pytest.raises(EcgError) as refusal:
            open_archive(url)
        assert "hunter2" not in f"{refusal.value} {refusal.value.__cause__} {caplog.text}"


def test_from_an_empty_server_to_a_sent_ecg_by_commands(server, home, monkeypatch):
    place = f"127.0.0.1:{server.port}/department"
    with monkeypatch.context() as patch:
        patch.setenv("PGPASSWORD", PASSWORD)
        assert "is ready" in run("central", "init", f"postgresql://postgres@{place}").stdout
        run("central", "add-login", f"postgresql://postgres@{place}", "cart 1", "--role", "cart", input=f"{SECRET}\n")
    join = ("central", "join", f"postgresql://cart%201@{place}")
    assert "refused the login" in run(*join, input="wrong\n", succeeds=False).stderr
    assert not list(home.iterdir())
    with monkeypatch.context() as patch:
        patch.setenv("PGPASSWORD", SECRET)
        run(*join, input="\n")
    assert [path.name for path in home.iterdir()] == ["settings.json"]
    assert "in the cart role" in run(*join, input=f"{SECRET}\n").stdout
    assert "s3cr" not in settings_path().read_text() + server.log.read_text()
    assert os.name != "posix" or stat.S_IMODE(password_file().stat().st_mode) == 0o600

    with open_archive() as cart:
        cart.store(report(A, 0))
        cart.store(report(B_UNDER_THE_ID_OF_A, 1))
    assert "Waiting: 2. Sent: 0." in run("central", "status").stdout
    assert "Sent: 2." in run("central", "send").stdout
    assert "Sent: 2." in run("central", "send", "--again").stdout
    assert "Patient B; born 1971-01-02" in run("central", "conflicts").stdout
    assert run("central", "statistics").stdout.splitlines()[-1].split() == ["sinus-rhythm", "2", "0", "0"]
    run("central", "leave")
    assert (load_settings()[0].central.url, password_file().read_text()) == (None, "")


def test_sending_by_command_leaves_nothing_waiting_when_a_comparison_was_voided_and_signed_anew(joined, central):
    save_settings(Settings(central=joined))
    with open_archive() as cart:
        earlier, later = (Filing(cart).file(report(A, hours)).id for hours in (0, 30))
    run("central", "send")
    stored = central.load(later)
    central.confirm(later, stored.report, based_on=stored.version, by="Reviewer One")
    run("central", "send")
    reviewing = Filing(central)
    reviewing.delete(earlier)
    stored = central.load(later)
    central.confirm(later, reviewing.compared(stored.report, later), based_on=stored.version, by="Reviewer One")
    assert run("central", "send").stdout.endswith("Waiting: 0.\n")
    with open_archive() as cart:
        assert [(one.entry(later).status, one.entry(later).void) for one in (cart, central)] == [
            (Status.CONFIRMED, False)
        ] * 2


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make certificates")
def test_tls_checks_the_servers_certificate(server, joined, tmp_path):
    for name in ("server", "other"):
        make = "openssl req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
        files = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
        subprocess.run(make.split() + files, cwd=tmp_path, check=True, capture_output=True)
    with pytest.raises(EcgError, match="SSL"):
        check_connection(replace(joined, tls="require"))
    for name in ("server.key", "server.crt"):
        server.hand_over(shutil.copy(tmp_path / name, server.data))
    server.configure(ssl="on")
    server.stop()
    server.start()
    verified = replace(joined, tls="verify-full", ca_file=str(tmp_path / "server.crt"))
    assert check_connection(verified).endswith("with TLS.")
    assert check_connection(replace(joined, tls="disable")).endswith("without TLS.")
    with pytest.raises(EcgError, match=r"is not trusted .*certificate"):
        check_connection(replace(verified, ca_file=str(tmp_path / "other.crt")))
