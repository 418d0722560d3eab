"""Emptying the archive's outbox into the PACS. An ECG leaves the outbox only when the PACS has confirmed it."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..archive.courier import Courier
from ..archive.errors import ArchiveError
from ..archive.store import Archive
from ..archive.values import PACS
from ..errors import EcgError
from ..language import tr
from ..report import Report
from ..settings.hospital import HospitalSettings
from .link import Line, ServerError

log = logging.getLogger(__name__)

PAUSE_S = 5.0
Render = Callable[[Report], bytes]


@dataclass(frozen=True)
class SenderState:
    waiting: int = 0
    problem: str | None = None


def send_waiting(
    archive: Archive,
    hospital: HospitalSettings,
    render: Render,
    *,
    only_due: bool = False,
    line: Line | None = None,
    halted: Callable[[], bool] = lambda: False,
) -> Iterator[tuple[str, str | None]]:
    """Try each waiting ECG, and give its id and why it failed. A PACS that is down ends the round."""
    for parcel in archive.outbox.waiting(PACS, only_due=only_due):
        if halted():
            return
        from .storage import update

        if archive.is_central and not archive.outbox.claim(parcel):
            continue  # another station is sending it
        try:
            update(archive, parcel.ecg_id, hospital, render, line)
        except Exception as error:
            known = isinstance(error, EcgError)
            log.warning("An ECG did not reach the PACS", exc_info=not known)
            problem = str(error) if known else tr("The program failed to send an ECG; please report this as a fault.")
            archive.outbox.mark_failed(parcel, problem)
            yield parcel.ecg_id, problem
            if isinstance(error, ServerError):
                return
        else:
            archive.outbox.mark_sent(parcel)
            yield parcel.ecg_id, None


class PacsSender:
    """Sends in the background. Only `stop` waits, briefly; `state` is as the thread last saw it.

    While `held` it sends nothing, so that an attempt which may yet be repeated does not reach the PACS.
    """

    def __init__(
        self, archive: Archive, hospital: HospitalSettings, render: Render, on_change: Callable[[], None] | None = None
    ) -> None:
        self.state = SenderState()
        self.held = False
        self._archive = archive
        self._hospital = hospital
        self._render = render
        self._on_change = on_change
        self._hurry = True
        self._line = Line()
        self._courier = Courier("pacs", self._make_round, PAUSE_S)

    def start(self) -> None:
        if self._hospital.pacs.host:
            self._courier.start()

    def wake(self) -> None:
        """Try now, even what failed a moment ago."""
        self._hurry = True
        self._courier.wake()

    def stop(self) -> None:
        self._courier.stop()
        self._line.hang_up()

    def _make_round(self) -> None:
        hurry, self._hurry = self._hurry, False
        try:
            self._publish()
            for _ in send_waiting(
                self._archive, self._hospital, self._render, only_due=not hurry, line=self._line, halted=self._halted
            ):
                if not self._courier.stopping:
                    self._publish()
        except ArchiveError as error:  # a central archive is out of reach, or nobody is signed in to it
            self._show(SenderState(self.state.waiting, str(error)))

    def _halted(self) -> bool:
        return self.held or self._courier.stopping

    def _publish(self) -> None:
        outbox = self._archive.outbox.state(PACS)
        self._show(SenderState(outbox.waiting, outbox.error))

    def _show(self, state: SenderState) -> None:
        before, self.state = self.state, state
        if self._on_change and self.state != before:
            self._on_change()
