"""The link as a cart runs it: in the background, so that recording never waits for the network."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from ..archive.courier import STOP_WAIT_S, Courier
from ..archive.store import Archive, open_archive
from ..archive.values import CENTRAL
from ..errors import EcgError
from ..language import tr
from ..settings.store import Settings
from .exchange import Exchange

log = logging.getLogger(__name__)

PAUSE_S = 10.0
FETCH_TIMEOUT_S = 2.0


@dataclass(frozen=True)
class LinkState:
    connected: bool | None = None  # None until it has been tried, and on a cart that stands alone
    waiting: int = 0
    problem: str | None = None

    @property
    def words(self) -> str:
        """For the status line; empty when there is nothing to say."""
        if self.connected is None:
            return ""
        if not self.connected:
            return (
                tr("Central offline, {waiting} to send", waiting=self.waiting)
                if self.waiting
                else tr("Central offline")
            )
        return tr("Central: {waiting} to send", waiting=self.waiting) if self.waiting else tr("Central: all sent")


class CentralLink:
    """It does nothing when no central archive is set up. `on_change` is called on a background thread."""

    def __init__(self, archive: Archive, settings: Settings, on_change: Callable[[], None] | None = None) -> None:
        self.state = LinkState()
        self._archive = archive
        self._url = None if archive.is_central else settings.central.url
        self._automatic = settings.central.automatic
        self._on_change = on_change
        self._courier = Courier("central link", self._make_round, PAUSE_S)
        self._requested = threading.Event()
        self._opening = threading.Lock()
        self._central: Archive | None = None
        self._exchange: Exchange | None = None
        self._fetches: dict[tuple[str, bool], _Fetch] = {}

    def start(self) -> None:
        if self._url:
            self._courier.start()

    def stop(self) -> None:
        self._courier.stop()
        for fetch in list(self._fetches.values()):
            fetch.join(STOP_WAIT_S)
        if self._central:
            self._central.close()

    def wake(self) -> None:
        """Something has been stored or changed."""
        self._courier.wake()

    def send_now(self) -> None:
        """Send all that waits, even if sending is not automatic or has just failed."""
        self._requested.set()
        self._courier.wake()

    def expect(self, patient_id: str, *, emulated: bool = False) -> None:
        """Begin to copy this patient's earlier ECGs to the cart."""
        self.fetch_history(patient_id, emulated=emulated, timeout_s=0)

    def fetch_history(self, patient_id: str, *, emulated: bool = False, timeout_s: float = FETCH_TIMEOUT_S) -> bool:
        """As `expect`, but wait a little and say if they have come. The copying goes on afterwards."""
        if not self._url or self._courier.stopping:
            return False
        running = {wanted: fetch for wanted, fetch in self._fetches.items() if fetch.is_alive()}
        if (fetch := running.get((patient_id, emulated))) is None:
            fetch = _Fetch(lambda: self._attempt(lambda exchange: exchange.fetch_history(patient_id, emulated)))
            fetch.start()
        self._fetches = running | {(patient_id, emulated): fetch}
        fetch.join(timeout_s)
        return fetch.succeeded

    def _make_round(self) -> None:
        requested = self._requested.is_set()
        self._requested.clear()

        def exchange_all(exchange: Exchange) -> int:
            def stopping() -> bool:
                return self._courier.stopping

            if self._automatic or requested:
                exchange.send(only_due=not requested, stopping=stopping)
            return exchange.take_back(only_due=not requested, stopping=stopping)

        self._attempt(exchange_all)

    def _attempt(self, work: Callable[[Exchange], int]) -> bool:
        """`work` says how many ECGs it changed on the cart."""
        problem, changed = None, 0
        try:
            changed = work(self._connected())
        except EcgError as error:
            problem = str(error)
        try:
            outbox = self._archive.outbox.state(CENTRAL)
            state = LinkState(problem is None, outbox.waiting, problem or outbox.error)
        except EcgError as error:
            state = LinkState(problem is None, self.state.waiting, str(error))
        if state.connected != self.state.connected:
            log.info("The central archive is %s", "connected" if state.connected else "out of reach")
        changed += state != self.state
        self.state = state
        if changed and self._on_change and not self._courier.stopping:
            self._on_change()
        return problem is None

    def _connected(self) -> Exchange:
        with self._opening:
            if self._central is None:
                self._central = open_archive(self._url)
            if self._exchange is None:
                self._exchange = Exchange(self._archive, self._central)
            exchange = self._exchange
        # Finding the link down here keeps it from counting against an ECG.
        exchange.catch_up()
        return exchange


class _Fetch(threading.Thread):
    def __init__(self, fetch: Callable[[], bool]) -> None:
        super().__init__(name="central history", daemon=True)
        self._fetch = fetch
        self.succeeded = False

    def run(self) -> None:
        self.succeeded = self._fetch()
