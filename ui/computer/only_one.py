"""One cart at a time: a second start brings the first to the front, and does not fight it for the port."""

import hashlib

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtNetwork import QLocalServer, QLocalSocket
from PySide6.QtWidgets import QApplication, QWidget

from ecgcart.folders import data_folder

PATIENCE_MS = 500


class OnlyOne(QObject):
    """Carts with another home, port or archive are other carts."""

    called = Signal()

    def __init__(self, *arguments: str | None) -> None:
        super().__init__()
        self._name = "ecgcart-" + hashlib.sha256(repr((data_folder(), arguments)).encode()).hexdigest()[:16]
        self._server = QLocalServer(self)
        self._server.setSocketOptions(QLocalServer.SocketOption.UserAccessOption)
        self._server.newConnection.connect(self._answer)

    def claim(self) -> bool:
        """False if the same cart is already running, which has then been called."""
        socket = QLocalSocket()
        socket.connectToServer(self._name)
        if socket.waitForConnected(PATIENCE_MS):
            socket.abort()
            return False
        QLocalServer.removeServer(self._name)  # left by a crash
        self._server.listen(self._name)
        return True

    def release(self) -> None:
        self._server.close()

    def _answer(self) -> None:
        while connection := self._server.nextPendingConnection():
            connection.deleteLater()
        self.called.emit()


def bring_to_front(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    for each in (window, QApplication.activeModalWidget() or window):
        each.raise_()
        each.activateWindow()
