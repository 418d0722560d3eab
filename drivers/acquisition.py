"""The worker that keeps a front end connected and its signal flowing into the buffer."""

import contextlib
import logging
import threading
import time
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from ecgcart.arrays import runs
from ecgcart.errors import EcgError
from ecgcart.language import listed, tr
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import Bandwidth, LeadOff, Recording, Source, SourceKind, Span
from ecgcart.settings.device import DeviceSettings

from .buffer import LOOK_BACK_S, RATE_HZ, SPIKE_DELAY, Block, SignalBuffer
from .devices import device
from .electrodes import ELECTRODES
from .emulation.body import is_demo, subject_of
from .emulation.emulator import Emulator
from .interface import BaseDriver
from .link import POLL_S, Link
from .losses import LossWatch
from .stream import LOW_PASS_HZ, SPIKE_RATE_HZ, Stream

STALL_S = 2.0
RETRY_S = 0.5
# A round costs nearly the same for few samples as for many, so rounds are kept this far apart.
_ROUND_S = 0.012

_log = logging.getLogger(__name__)


class State(StrEnum):
    CONNECTING = "connecting"
    STREAMING = "streaming"
    FAULT = "fault"
    CLOSED = "closed"


@dataclass(frozen=True)
class Status:
    """`problem` is a sentence for the user, given in a fault. `lost_s` is the length of all gaps so far.

    `bridged_s` adds up the losses that were too brief to leave a gap. `advice` is a sentence for the user, given while
    the front end keeps losing samples.
    """

    state: State = State.CONNECTING
    problem: str | None = None
    lost_s: float = 0.0
    bridged_s: float = 0.0
    advice: str | None = None


class _Closing(Exception):
    """Ends whatever the worker is waiting for."""


class Acquisition:
    """Every problem, bad settings included, shows in `status`. `speed` hurries the built-in emulator."""

    def __init__(self, settings: DeviceSettings, speed: float = 1.0) -> None:
        self.settings = settings
        self.buffer = SignalBuffer()
        self.status = Status()
        self.emulated = is_demo(settings.port)
        self.emulator: Emulator | None = None
        self.source = Source(SourceKind.EMULATOR if self.emulated else SourceKind.DEVICE)
        self.bandwidth = Bandwidth()
        self.senses_leads_off = True
        self.played: Recording | None = None  # the file that the emulator plays
        self._closing = threading.Event()
        self._worker = threading.Thread(target=self._run, name="ecgcart-acquisition", daemon=True)
        self._signal_until = self._bridged_s = 0.0
        self._finds_spikes = False
        try:
            self._prepare(speed)
        except EcgError as error:
            self.status = Status(State.FAULT, str(error))

    def _prepare(self, speed: float) -> None:
        driver = self._new_driver()
        self.source = replace(self.source, name=driver.title)
        self.senses_leads_off = driver.senses_leads_off
        self.bandwidth = Bandwidth(low_pass_hz=driver.low_pass_hz and min(driver.low_pass_hz, LOW_PASS_HZ))
        self._finds_spikes = driver.rate_hz >= SPIKE_RATE_HZ
        if self.emulated:
            subject = subject_of(self.settings.port)
            self.emulator = Emulator(self.settings, subject, speed)
            if isinstance(subject, Recording):
                self.played = subject
                self._finds_spikes &= subject.sample_rate_hz >= SPIKE_RATE_HZ
                limits_hz = (self.bandwidth.low_pass_hz, subject.bandwidth.low_pass_hz, subject.sample_rate_hz / 2)
                self.bandwidth = replace(subject.bandwidth, low_pass_hz=min(filter(None, (*limits_hz, LOW_PASS_HZ))))

    def start(self) -> None:
        if self.status.state is State.CONNECTING:
            self._worker.start()

    def close(self) -> None:
        """End every thread and release the port. The buffer can still be read."""
        self._closing.set()
        if self._worker.is_alive():
            self._worker.join()
        self.status = replace(self.status, state=State.CLOSED, problem=None, advice=None)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def cut(self, start: int, end: int) -> Recording:
        """The samples from `start` up to `end`, all of which must be in the buffer."""
        block = self.buffer.read(start, end)
        if (block.start, block.end) != (start, end) or start >= end:
            raise EcgError(tr("That stretch of signal is not in the cart's memory; record the ECG again."))
        return self.recording_of(block)

    def recording_of(self, block: Block) -> Recording:
        spikes = tuple(
            replace(spike, time_s=spike.time_s - block.start / RATE_HZ)
            for spike in block.spikes
            if block.start <= spike.time_s * RATE_HZ < block.end
        )
        return Recording(
            INDEPENDENT,
            block.samples_uv,
            RATE_HZ,
            acquired_at=self.buffer.time_of(block.start),
            source=self.source,
            bandwidth=self.bandwidth,
            gaps=tuple(Span(start / RATE_HZ, end / RATE_HZ) for start, end in runs(block.lost)),
            lead_off=tuple(
                LeadOff(lead, start / RATE_HZ, end / RATE_HZ)
                for lead, off in zip(INDEPENDENT, block.leads_off, strict=True)
                for start, end in runs(off)
            ),
            spikes=spikes if self._finds_spikes else None,
            bridged_s=block.bridged_s,
        )

    def first_seconds(self, duration_s: float) -> Recording:
        """Wait for the start of the signal. Raises the problem if a fault leaves less than half of it."""
        count = round(duration_s * RATE_HZ)
        problem = None
        while not self.buffer.wait_for(count + SPIKE_DELAY, POLL_S):
            problem = self.status.problem or problem
            if problem and not self.buffer.end:
                raise EcgError(problem)
        if self.buffer.read(0, count).lost.mean() > 0.5:
            problem = self.status.problem or problem
            raise EcgError(problem or "Most of the signal was lost on its way here; check the ECG module's cable.")
        return self.cut(0, count)

    def _new_driver(self) -> BaseDriver:
        return device(self.settings.driver).Driver(self.settings)

    def _run(self) -> None:
        with contextlib.suppress(_Closing), contextlib.ExitStack() as running:
            while True:
                try:
                    if self.emulator and not self.emulator.port:
                        running.enter_context(self.emulator)
                    self._connect()
                except _Closing:
                    raise
                except EcgError as error:
                    self._report(str(error))
                except Exception as error:  # a dead worker would freeze the traces without a word
                    self._report(
                        tr("The signal has stopped on an unforeseen error; if this recurs, send the log."), error
                    )
                for _ in range(round(RETRY_S / POLL_S)):
                    self._while_waiting()
                    self._closing.wait(POLL_S)

    def _report(self, problem: str, error: Exception | None = None) -> None:
        if problem != self.status.problem:
            _log.log(logging.ERROR if error else logging.INFO, "No signal from the ECG module", exc_info=error)
        self.status = replace(self.status, state=State.FAULT, problem=problem, advice=None)

    def _connect(self) -> None:
        driver = self._new_driver()
        link = Link(self.emulator.port if self.emulator else str(self.settings.port), driver.baud, self._while_waiting)
        stop_command = b""  # nothing is said to a device that was not recognised
        try:
            self._hurry_emulator(False)  # a driver may time its device
            driver.start(link)
            stop_command = driver.stop_command
            self._hurry_emulator(True)
            if self.buffer.end:
                link.unread = b""  # the gap already stands for that time
            self._stream(driver, link)
        finally:
            link.close(stop_command)

    def _hurry_emulator(self, allowed: bool) -> None:
        if self.emulator:
            self.emulator.keeps_real_time = not allowed

    def _stream(self, driver: BaseDriver, link: Link) -> None:
        stream, losses = Stream(driver, self._finds_spikes), LossWatch(driver)
        silent_s, heard_anything, polled_s = 0.0, False, time.monotonic()
        while silent_s < STALL_S:
            self._closing.wait(polled_s + _ROUND_S - time.monotonic())
            data = link.receive()
            now_s = time.monotonic()
            frames = driver.decode(data)
            if len(frames.steps):
                silent_s, heard_anything = 0.0, False
                block = stream.reduce(frames, now_s, self.buffer.end)
                self._append(block, State.STREAMING, losses.advice(block))
            else:
                # Time in which this process itself was held up is not the device's silence.
                silent_s += min(now_s - polled_s, 2 * POLL_S)
                heard_anything |= bool(data) and silent_s > STALL_S / 2
            polled_s = now_s
        if heard_anything:
            raise EcgError(
                tr("The ECG module on {name} sends nothing readable; check its power and cable.", name=link.name)
            )
        raise EcgError(tr("The ECG module on {name} has stopped sending; check its power and cable.", name=link.name))

    def _append(self, block: Block, state: State, advice: str | None = None) -> None:
        if block.end == block.start and not block.spikes:
            return
        lost_s = self.status.lost_s + int(block.lost.sum()) / RATE_HZ
        self._bridged_s += 0 if block.bridged is None else float(block.bridged.sum()) / RATE_HZ
        problem = self.status.problem if state is State.FAULT else None
        self.status = Status(state, problem, lost_s, max(0.0, round(self._bridged_s, 5)), advice)
        self.buffer.append(block)
        if state is State.STREAMING:
            self._signal_until = time.time()

    def _while_waiting(self) -> None:
        """In a fault the gap grows by the wall clock, which also runs while the computer sleeps."""
        if self._closing.is_set():
            raise _Closing
        if self.status.state is State.FAULT and self.buffer.end:
            count = round((time.time() - self._signal_until) * RATE_HZ)
            self._signal_until += count / RATE_HZ
            self._append(Block.gap(self.buffer.end, min(max(count, 0), LOOK_BACK_S * RATE_HZ)), State.FAULT)


def check_device(settings: DeviceSettings) -> str:
    """Take a second of signal and say how it went. Raises `EcgError` if the device does not work."""
    with Acquisition(settings) as acquisition:
        recording = acquisition.first_seconds(1)
    block = acquisition.buffer.read(0, RATE_HZ)
    off = [name for name, states in zip(ELECTRODES, block.electrodes_off, strict=True) if states.any()]
    name = tr("The built-in emulator") if acquisition.emulated else tr("The ECG module on {port}", port=settings.port)
    remarks = [tr("{lost:.0%} of the signal was lost", lost=block.lost.mean())] if recording.gaps else []
    remarks += (
        [tr("{bridged_s:.2%} of the samples were lost and bridged", bridged_s=recording.bridged_s)]
        if recording.bridged_s
        else []
    )
    remarks += [tr("these electrodes are off: {off}", off=", ".join(off))] if off else []
    if remarks:
        return tr(
            "{name} works ({source}), but {remarks}.", name=name, source=recording.source.name, remarks=listed(remarks)
        )
    return tr("{name} works ({source}).", name=name, source=recording.source.name)
