"""The outboxes that send stored ECGs to the PACS and the central archive, each on its own thread."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ecgcart.archive.values import CENTRAL, PACS
from ecgcart.language import tr
from ecgcart.report import Report
from ecgcart.settings.store import Settings

if TYPE_CHECKING:
    from ecgcart.archive.store import Archive
    from ecgcart.central.link import CentralLink
    from ecgcart.hospital.sender import PacsSender


@dataclass(frozen=True)
class LinkStatus:
    name: str
    waiting: int
    problem: str | None

    @property
    def words(self) -> str:
        name, waiting = self.name, self.waiting
        if self.problem and waiting:
            return tr("{link} failing, {count} waiting", link=name, count=waiting)
        if self.problem:
            return tr("{link} failing", link=name)
        return tr("{link}: {count} waiting", link=name, count=waiting) if waiting else tr("{link}: all sent", link=name)


class Links:
    def __init__(self) -> None:
        self._pacs: PacsSender | None = None
        self._central: CentralLink | None = None

    def start(self, archive: "Archive", settings: Settings) -> None:
        """Start those that are set up, in place of any that run."""
        self.stop()
        if settings.hospital.pacs.host:
            from ecgcart.hospital.sender import PacsSender

            def render(report: Report) -> bytes:
                from ecgcart.reports.pdf import render_pdf

                return render_pdf([report], settings.printing)

            self._pacs = PacsSender(archive, settings.hospital, render)
            self._pacs.start()
        if settings.central.url and not archive.is_central:
            from ecgcart.central.link import CentralLink

            self._central = CentralLink(archive, settings)
            self._central.start()

    def stop(self) -> None:
        running, self._pacs, self._central = self._running(), None, None
        for link in running:
            link.stop()

    def wake(self) -> None:
        for link in self._running():
            link.wake()

    def send_now(self) -> None:
        if pacs := self._pacs:
            pacs.wake()
        if central := self._central:
            central.send_now()

    def hold_pacs(self, held: bool) -> None:
        """A PACS takes nothing back, so it waits while the technician decides whether to repeat an ECG."""
        if (pacs := self._pacs) and pacs.held != held:
            pacs.held = held
            pacs.wake()

    def fetch_history(self, patient_id: str, emulated: bool) -> None:
        """Bring the patient's earlier ECGs from the central archive. It waits a moment at most."""
        if central := self._central:
            central.fetch_history(patient_id, emulated=emulated)

    def _running(self) -> "list[PacsSender | CentralLink]":
        return [link for link in (self._pacs, self._central) if link]

    def statuses(self) -> dict[str, LinkStatus]:
        """By destination. It does not wait."""
        links = ((PACS, "PACS", self._pacs), (CENTRAL, tr("Central"), self._central))
        return {key: LinkStatus(name, link.state.waiting, link.state.problem) for key, name, link in links if link}
