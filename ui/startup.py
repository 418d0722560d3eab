"""Starting Qt, or saying why it cannot start. Qt aborts the process when it finds no screen, so we look first."""

import ctypes
import logging
import os
import re
import shutil
import signal
import sys
import threading
import traceback
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from ecgcart.errors import EcgError
from ecgcart.language import tr

from .computer.memory import give_back_large_arrays
from .logs import describe_fault, start_logging

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication, QWidget

log = logging.getLogger(__name__)

# The GUI thread gives way at nearly every call into Qt or numpy. Beside a busy thread it would wait Python's usual
# 5 ms each time, which stops the traces.
SWITCH_INTERVAL_S = 0.0002

INSTALL_COMMANDS = {
    "apt-get": "sudo apt-get install libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 "
    "libxcb-xkb1",
    "dnf": "sudo dnf install mesa-libEGL mesa-libGL glib2 fontconfig dbus-libs libxkbcommon-x11 xcb-util-cursor "
    "xcb-util-wm xcb-util-keysyms",
    "pacman": "sudo pacman -S libglvnd glib2 fontconfig dbus libxkbcommon-x11 xcb-util-cursor xcb-util-wm "
    "xcb-util-keysyms",
}


def create_application(without_screen: str) -> "QApplication":
    """The themed application, with its log and last-resort handler. Import Qt widgets only after this.

    `without_screen` is the command to suggest when there is no display.
    """
    platform = _linux_platform(without_screen) if sys.platform == "linux" else None
    try:
        from PySide6.QtCore import QLibraryInfo
        from PySide6.QtWidgets import QApplication

        if platform == "xcb":
            plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
            for plugin in plugins.glob("platforms/libqxcb.so"):
                ctypes.CDLL(str(plugin))
    except (ImportError, OSError) as error:
        raise EcgError(missing_library_advice(error)) from error
    if platform == "xcb" and not _x_server_answers():
        raise EcgError(
            f"The display {os.environ.get('DISPLAY', '')} cannot be opened; with no screen, use `{without_screen}`."
        )
    from .theme import apply_theme
    from .widgets.language import start_speaking

    existing = QApplication.instance()
    app = existing if isinstance(existing, QApplication) else QApplication(["ecgcart"])
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    give_back_large_arrays()
    apply_theme(app)
    start_speaking(app)
    start_logging()
    install_last_resort()
    return app


def run_window(app: "QApplication", window: "QWidget", *, full_screen: bool = False) -> int:
    """Fill the screen with `window` until it closes. Ctrl-C and a request to terminate close it in good order."""
    from PySide6.QtCore import QTimer

    from .widgets.background import finish_background_work

    def close_window(*_: object) -> None:
        from .widgets.messages import Message

        for message in window.findChildren(Message):
            message.withdraw()
        QTimer.singleShot(0, window.close)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, close_window)
    # Python handles a signal only when it gets to run.
    heartbeat = QTimer(window)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start(250)
    window.setGeometry(app.primaryScreen().availableGeometry())
    if full_screen:
        window.setGeometry(app.primaryScreen().geometry())
    (window.showFullScreen if full_screen else window.showMaximized)()
    window.activateWindow()
    try:
        return app.exec()
    finally:
        finish_background_work()


def missing_library_advice(error: Exception) -> str:
    found = re.search(r"lib[\w.+-]+\.so[.\d]*", str(error))
    if sys.platform != "linux" or not found:
        return f"Qt cannot be loaded ({error}); install it again with `pip install --force-reinstall PySide6`."
    manager = next((name for name in INSTALL_COMMANDS if shutil.which(name)), "apt-get")
    return f"Qt needs the system library {found[0]}, which is missing; run: {INSTALL_COMMANDS[manager]}"


def install_last_resort() -> None:
    """Log any error that nothing else caught, say so once, and keep running: an ECG may be waiting in memory."""
    from PySide6.QtWidgets import QApplication

    from .widgets.messages import tell

    told: set[tuple[object, ...]] = set()

    def on_error(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        place = (kind, *(line for _, line in traceback.walk_tb(trace)))
        if place in told:  # a fault in a timer recurs thirty times a second
            return
        told.add(place)
        log.error("Uncaught error", exc_info=error)
        message = tell(QApplication.activeWindow(), tr("Something went wrong"), describe_fault(error))
        shown.append(message)
        if isinstance(error, EcgError):
            message.finished.connect(lambda: told.discard(place))

    shown: list[QWidget] = []  # a message with no parent lives only while we hold it
    sys.excepthook = on_error
    threading.excepthook = lambda hook: log.error("Uncaught error in a thread", exc_info=hook.exc_value)


def _linux_platform(without_screen: str) -> str:
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen
    if os.environ.get("WAYLAND_DISPLAY"):
        return "wayland"
    if os.environ.get("DISPLAY"):
        return "xcb"
    raise EcgError(f"There is no display to open a window on; with no screen, use `{without_screen}`.")


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: an X server resets itself when its last client leaves, and would refuse Qt a moment later.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
