"""Opening the archive at a station that has no login of its own."""

from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QWidget

from ecgcart.archive.connection.location import Location
from ecgcart.archive.errors import LoginError
from ecgcart.archive.store import Archive, open_archive
from ecgcart.central.signing import Signer, sign_in
from ecgcart.language import tr

from .sign_in import ask_to_sign_in


def open_for_review(location: Location) -> tuple[Archive, Signer | None]:
    """If the server wants a password, the first person to sign in lends the station a connection until it closes."""

    def check(name: str, password: str) -> tuple[Signer, Signer]:
        return sign_in(location, name, password), sign_in(location, name, password)

    try:
        return open_archive(location), None
    except LoginError:
        signed: list[Signer] = []
        waiting, holder = QEventLoop(), QWidget()
        dialog = ask_to_sign_in(holder, tr("Use your own login to the central archive."), check, signed.extend)
        dialog.finished.connect(waiting.quit)
        waiting.exec()
        if not signed or signed[0].central is None:
            raise
        return signed[0].central, signed[1]
