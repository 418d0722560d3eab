"""Listing and opening serial ports, with a sentence for each way in which opening fails."""

import contextlib
import errno
import sys
from dataclasses import dataclass
from pathlib import Path

import serial
from serial.urlhandler import protocol_socket

from ecgcart.errors import EcgError
from ecgcart.language import tr

_READ_TIMEOUT_S = 0.006
_WRITE_TIMEOUT_S = 2.0
_SOCKET = "socket://"


@dataclass(frozen=True)
class PortInfo:
    name: str
    description: str
    usb_id: tuple[int, int] | None = None


def list_ports() -> list[PortInfo]:
    """The serial ports, those on USB first. None is opened."""
    from serial.tools.list_ports import comports

    ports = [
        PortInfo(
            port.device,
            "" if port.description == "n/a" else port.description,
            (port.vid, port.pid) if port.vid and port.pid else None,
        )
        for port in sorted(comports())
    ]
    return sorted(ports, key=lambda port: port.usb_id is None)


def usb_id(name: str) -> tuple[int, int] | None:
    """The vendor and product of the USB device behind a port."""
    if name.startswith(_SOCKET):
        return None
    name = name if sys.platform == "win32" else str(Path(name).resolve())
    return next((port.usb_id for port in list_ports() if port.name.casefold() == name.casefold()), None)


class _SocketPort(protocol_socket.Serial):
    def reset_input_buffer(self) -> None:
        """A new connection holds nothing stale."""

    def close(self) -> None:
        # pyserial's own sleeps for 0.3 s, and leaks the socket if the other end has gone.
        if self.is_open:
            self.is_open = False
            self._socket.close()  # type: ignore[attr-defined]


def open_port(name: str, baud: int) -> serial.SerialBase:
    kind = _SocketPort if name.startswith(_SOCKET) else serial.Serial
    try:
        port = kind(name, baud, timeout=_READ_TIMEOUT_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True)
    except OSError as error:
        raise EcgError(_why_not(name, error)) from error
    except (ValueError, OverflowError) as error:
        raise EcgError(
            tr("The port {name} cannot be opened at {baud} baud; check the set-up.", name=name, baud=baud)
        ) from error
    if sys.platform == "win32" and isinstance(port, serial.Serial):
        port.set_buffer_size(rx_size=1 << 20)  # the usual 4 kB last 20 ms
    return port


def close_port(port: serial.SerialBase) -> None:
    # Linux would wait half a minute for a hung device to take what is left.
    with contextlib.suppress(Exception):  # a port that has gone can also raise termios.error
        if isinstance(port, serial.Serial) and port.out_waiting:
            port.reset_output_buffer()
    with contextlib.suppress(OSError):
        port.close()


def _why_not(name: str, error: OSError) -> str:
    # On Windows pyserial gives the cause only as text, and a port in use is "access denied".
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return tr("The port {name} is in use by another program; close that program and try again.", name=name)
    if error.errno in (errno.EACCES, errno.EPERM):
        return tr(
            "You have no permission to use the port {name}; {how_to_get_permission}.",
            name=name,
            how_to_get_permission=_how_to_get_permission(name),
        )
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        present = ", ".join(port.name for port in list_ports()[:4])
        others = (
            tr("another port ({present}, or demo for the emulator)", present=present)
            if present
            else tr("the port demo for the emulator")
        )
        return tr(
            "The port {name} does not exist; plug the ECG module in, or choose {others}.", name=name, others=others
        )
    if name.startswith(_SOCKET):
        return tr("Nothing answers at {name}; check the address and that the ECG module is on.", name=name)
    return tr("{name} is not a working serial port; choose the ECG module's port.", name=name)


def _how_to_get_permission(name: str) -> str:
    if sys.platform != "linux":
        return tr("ask an administrator for access to it")
    try:
        group = Path(name).group()
    except (OSError, KeyError):
        group = "root"
    # Never advise joining the root group.
    return tr(
        'run "sudo usermod -aG {group} $USER", then log out and in again', group="dialout" if group == "root" else group
    )
