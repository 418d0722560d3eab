"""The pages for the PACS, the worklist server and the central archive."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from operator import attrgetter

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit

from ecgcart.archive.errors import ArchiveError
from ecgcart.archive.values import CENTRAL, PACS
from ecgcart.errors import EcgError
from ecgcart.hospital.link import check_settings, echo
from ecgcart.language import later, tr
from ecgcart.settings.central import CentralSettings
from ecgcart.settings.hospital import DicomServer, HospitalSettings, PacsContent
from ecgcart.settings.store import Settings

from ..links import Links
from ..theme import Tone, px
from ..widgets.labels import Label
from .page import EDITOR_PX, Page

PORTS = (1, 65535)
OUTBOX_EVERY_MS = 500
_CONTENTS = {
    PacsContent.WAVEFORM: later("The waveform"),
    PacsContent.PDF: later("The report as a PDF"),
    PacsContent.BOTH: later("Both"),
}
_TLS_MODES = {
    "verify-full": later("Required; check the certificate and the name"),
    "verify-ca": later("Required; check the certificate"),
    "require": later("Required"),
    "prefer": later("If the server offers it"),
    "disable": later("Never"),
}


def identity_page(settings: Settings) -> Page:
    page = Page(tr("DICOM identity"), settings)
    page.section(tr("This cart"), tr("For both the PACS and the worklist. The cart listens on no port."))
    page.text("hospital.ae_title", tr("AE title"))
    page.section(tr("TLS files, as PEM"))
    page.file("hospital.ca_file", tr("Trusted authority"), tr("the system's authorities"))
    page.file("hospital.certificate_file", tr("This cart's certificate"), "–")
    page.file("hospital.key_file", tr("This cart's key"), "–")
    return page


def pacs_page(settings: Settings, identity: Page, links: Links) -> Page:
    page = Page("PACS", settings)
    page.section(
        "PACS", tr("ECGs are stored on the cart first, and sent in the background. Emulated ones are never sent.")
    )
    _add_server(page, "hospital.pacs")
    page.choice("hospital.content", tr("Send"), {content: tr(name) for content, name in _CONTENTS.items()})
    page.offer_test(lambda typed: partial(_echo, typed.hospital.pacs, identity.read(typed).hospital))
    _add_outbox(page, links, PACS)
    return page


def worklist_page(settings: Settings, identity: Page) -> Page:
    page = Page(tr("Worklist"), settings)
    page.section(tr("Modality worklist"), tr("Choosing an order fills in the patient and the accession number."))
    _add_server(page, "hospital.worklist")
    page.switch("hospital.worklist_this_cart_only", tr("Only orders for this cart's AE title"))
    page.offer_test(lambda typed: partial(_echo, typed.hospital.worklist, identity.read(typed).hospital))
    return page


class CentralPage(Page):
    def __init__(self, settings: Settings, links: Links) -> None:
        super().__init__(tr("Central archive"), settings)
        self.section(tr("Central archive on PostgreSQL"))
        self.text("central.host", tr("Host"), tr("none: this cart stands alone"))
        self.number("central.port", tr("Port"), PORTS)
        self.text("central.database", tr("Database"))
        self.text("central.user", tr("Login"))
        self.password = QLineEdit()
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        self.password.setPlaceholderText(tr("unchanged; kept in a private file"))
        self.password.setMaximumWidth(px(EDITOR_PX))
        self.row(tr("Password"), self.password)
        self.choice("central.tls", "TLS", {mode: tr(name) for mode, name in _TLS_MODES.items()})
        self.file("central.ca_file", tr("Trusted authority"), "–")
        self.switch("central.automatic", tr("Send each ECG at once, not only on request"))
        self.offer_test(self._prepare_test)
        _add_outbox(self, links, CENTRAL)

    def keep_password(self, central: CentralSettings) -> None:
        if self.password.text():
            from ecgcart.central.login import is_a_persons, save_password

            with suppress(ArchiveError):  # out of reach now; a kept password can never sign a report
                if is_a_persons(central, self.password.text()):
                    raise EcgError(
                        tr("A reviewer's password is not kept; give this computer a login of the cart role.")
                    )
            save_password(central, self.password.text())

    def _prepare_test(self, typed: Settings) -> Callable[[], str]:
        return partial(_log_in, typed.central, self.password.text())


def _log_in(central: CentralSettings, password: str) -> str:
    from ecgcart.central.login import check_connection

    return check_connection(central, password)


def _add_server(page: Page, path: str) -> None:
    page.text(f"{path}.host", tr("Host"), tr("none: not in use"))
    page.number(f"{path}.port", tr("Port"), PORTS)
    page.text(f"{path}.ae_title", tr("Its AE title"))
    page.switch(f"{path}.tls", tr("Encrypt with TLS"))

    def check(typed: Settings) -> None:
        if (server := attrgetter(path)(typed)).host:
            check_settings(server, typed.hospital)

    page.check = check


def _echo(server: DicomServer, hospital: HospitalSettings) -> str:
    echo(server, hospital)
    return tr("{host} answers.", host=server.host)


def _add_outbox(page: Page, links: Links, destination: str) -> None:
    page.section(tr("Outbox"))
    state = Label(wrap=True)
    page.editors["outbox"] = state
    page.row(tr("State"), state)
    (send,) = page.buttons({tr("Send now"): links.send_now})

    def show_state() -> None:
        link = links.statuses().get(destination)
        send.setEnabled(link is not None)
        if link is None:
            state.say(tr("Not in use until a host is saved."), Tone.MUTED)
        else:
            state.say(f"{link.words}. {link.problem or ''}", Tone.CAUTION if link.problem else Tone.GOOD)

    timer = QTimer(page)
    timer.timeout.connect(show_state)
    timer.start(OUTBOX_EVERY_MS)
    show_state()
