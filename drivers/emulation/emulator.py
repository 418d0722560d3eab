"""A device's firmware and a patient behind a loopback socket, which pyserial opens on every system."""

import contextlib
import select
import socket
import threading
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Self

import numpy as np

from ecgcart.arrays import Flags, Floats
from ecgcart.recording import Recording
from ecgcart.settings.device import DeviceSettings

from ..devices import device
from ..electrodes import ELECTRODES
from ..synthetic import SyntheticPatient
from .body import Body

_TICK_S = 0.012
_IDLE_TICK_S = 0.1
_MOST_UNSENT_BYTES = 1 << 18


class Emulator:
    """Serves one host at a time at `port`. `speed` is its time as a multiple of real time, unless `keeps_real_time`."""

    def __init__(
        self, settings: DeviceSettings, subject: SyntheticPatient | Recording | str = "normal", speed: float = 1.0
    ) -> None:
        self.speed = speed
        self.keeps_real_time = False
        self.firmware = device(settings.driver).Firmware(settings)
        self.port = ""
        self._body = Body(subject)
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="ecgcart-emulator", daemon=True)
        self._closing = self._stalled = self._unplugged = False
        self._off = self._saturated = _chosen(())
        self._damage: list[Callable[[bytes], bytes]] = []
        self._due_s = self._to_drop_s = self._lost_share = 0.0
        self._chance = np.random.default_rng(0)
        self._unsent = bytearray()

    def start(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        if self._thread.is_alive():
            self._thread.join()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def play(self, subject: SyntheticPatient | Recording | str) -> None:
        self._body = Body(subject)

    def lead_off(self, *electrodes: str) -> None:
        """Take these electrodes off, and put all others on."""
        self._off = _chosen(electrodes)

    def saturate(self, *electrodes: str) -> None:
        """Drive these electrodes out of range while they stay on, as after a defibrillation."""
        self._saturated = _chosen(electrodes)

    def drop(self, seconds: float) -> None:
        """Lose the next samples on their way to the host."""
        with self._lock:
            self._to_drop_s += seconds

    def lose(self, share: float, seed: int = 0) -> None:
        """From now on lose this share of the samples, each by chance, as a firmware with no buffer does."""
        with self._lock:
            self._lost_share, self._chance = share, np.random.default_rng(seed)

    def damage(self, change: Callable[[bytes], bytes]) -> None:
        """Pass the next frames through `change`, which may cut, corrupt or add to them."""
        with self._lock:
            self._damage.append(change)

    def stall(self) -> None:
        """Fall silent and deaf, with the port still open."""
        self._stalled = True

    def resume(self) -> None:
        self._stalled = False

    def unplug(self) -> None:
        self._unplugged = True

    def replug(self) -> None:
        """Come back as a device that has just been switched on."""
        with self._lock:
            self.firmware = type(self.firmware)(self.firmware.settings)
            self._unplugged = False

    def _run(self) -> None:
        with self._listener:
            while not self._closing:
                if select.select([self._listener], [], [], _IDLE_TICK_S)[0]:
                    with contextlib.suppress(OSError), self._listener.accept()[0] as host:
                        self._serve(host)

    def _serve(self, host: socket.socket) -> None:
        host.setblocking(False)
        host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unsent.clear()
        firmware, ticked_s = self.firmware, time.monotonic()
        while not (self._closing or self._unplugged) and firmware is self.firmware:
            readable, _, _ = select.select([host], [host] if self._unsent else [], [], _TICK_S)
            now_s = time.monotonic()
            with self._lock:
                self._convert(now_s - ticked_s)
                if readable:
                    if not (commands := host.recv(4096)):
                        return
                    self._unsent += b"" if self._stalled else firmware.obey(commands)
            ticked_s = now_s
            with contextlib.suppress(BlockingIOError):
                del self._unsent[: host.send(self._unsent) if self._unsent else 0]

    def _convert(self, elapsed_s: float) -> None:
        """Make the samples that have fallen due. A host that reads too slowly holds the patient up."""
        rate_hz = self.firmware.rate_hz
        if not self.firmware.streaming:
            self._due_s = 0.0
            return
        hurried = self.speed != 1 and not self.keeps_real_time
        self._due_s = min(self._due_s + elapsed_s * self.speed, 1.0) if hurried else self._due_s + elapsed_s
        count = int(min(self._due_s, 1.0) * rate_hz)
        if not count or len(self._unsent) > _MOST_UNSENT_BYTES:
            return
        self._due_s -= count / rate_hz
        dropped = count if self._stalled else min(count, round(self._to_drop_s * rate_hz))
        self._to_drop_s = max(0.0, self._to_drop_s - dropped / rate_hz)
        if dropped:
            self.firmware.encode(*self._read(dropped))
        if count > dropped:
            frames = self._surviving(count - dropped)
            self._unsent += self._damage.pop(0)(frames) if self._damage else frames

    def _surviving(self, count: int) -> bytes:
        leads_uv, off = self._read(count)
        kept = self._chance.random(count) >= self._lost_share
        # The firmware encodes the lost ones too, so that its counter runs on.
        edges = [0, *(np.flatnonzero(np.diff(kept)) + 1).tolist(), count]
        return b"".join(
            self.firmware.encode(leads_uv[:, start:end], off[:, start:end]) * bool(kept[start])
            for start, end in pairwise(edges)
        )

    def _read(self, count: int) -> tuple[Floats, Flags]:
        return self._body.read(count, self.firmware.rate_hz, self._off, self._saturated)


def _chosen(electrodes: tuple[str, ...]) -> Flags:
    chosen = np.zeros(len(ELECTRODES), bool)
    chosen[[ELECTRODES.index(name) for name in electrodes]] = True
    return chosen
