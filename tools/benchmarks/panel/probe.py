"""Runs the real cart and times it from inside, for `python -m tools.benchmark panel`.

python -m tools.benchmarks.panel.probe start|frames|record|hour|rhythm STARTED_AT
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from statistics import median
from typing import TYPE_CHECKING, Any

from ..figure import Figure
from .memory import resident_mb

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from ecgcart.ui.bedside.window import CartWindow

WATCHED_S = 15
HOUR_SPEED = 15
RATE_HZ = 500
OPEN_INPUT_UV = 200_000  # half of the step that an electrode makes as it comes off


class Probe:
    """`frames` holds when each paint of new signal ended, and the last sample in it."""

    def __init__(self, window: "CartWindow") -> None:
        self.window, self.cart = window, window.cart
        self.frames: list[tuple[float, int]] = []
        display = window.live.display
        paint = display.paintEvent

        def timed_paint(event: Any) -> None:
            paint(event)
            if display.end > (self.frames[-1][1] if self.frames else self.cart.monitor.start):
                self.frames.append((time.time(), display.end))

        display.paintEvent = timed_paint  # type: ignore[method-assign]

    def wait(self, condition: Callable[[], object], every_ms: int = 5) -> None:
        from PySide6.QtCore import QEventLoop, QTimer

        loop, timer = QEventLoop(), QTimer()
        timer.timeout.connect(lambda: loop.quit() if condition() else None)
        timer.start(every_ms)
        loop.exec()
        timer.stop()

    def pause(self, seconds: float) -> None:
        self.wait(lambda: True, round(seconds * 1000))

    def start(self) -> Iterator[Figure]:
        self.wait(lambda: self.frames)
        yield Figure("start", self.frames[0][0] - float(sys.argv[2]), "s")

    def time_frames(self) -> Iterator[Figure]:
        self.wait(lambda: self.cart.collected_s > 11, 200)
        self.frames.clear()
        began_s, gui_s, all_s = time.time(), time.thread_time(), time.process_time()
        self.pause(WATCHED_S)
        took_s, frame_ms = time.time() - began_s, 1000 * (time.thread_time() - gui_s) / len(self.frames)
        yield Figure("frames a second", len(self.frames) / took_s, "/s", "at least 60")
        yield Figure("CPU a frame, everything on the GUI thread", frame_ms, "ms", "at most 4")
        yield Figure(
            "CPU of the whole cart and its emulator", 100 * (time.process_time() - all_s) / took_s, "% of a core"
        )
        delays_ms = [self._delay_ms() for _ in range(30)]
        yield Figure("port to screen, median of 30", median(delays_ms), "ms", "at most 100")
        yield Figure("port to screen, longest of 30", max(delays_ms), "ms", "at most 100")
        baseline_ms = self._baseline_ms()
        yield Figure("CPU a frame, redrawing twelve pyqtgraph curves", baseline_ms, "ms")
        yield Figure("that baseline over the panel", baseline_ms / frame_ms, "times")

    def _delay_ms(self) -> float:
        """From an electrode coming off in the emulator to the paint that holds the middle of that step."""
        acquisition = self.cart.acquisition
        assert acquisition.emulator
        first, pulled_at = acquisition.buffer.end, time.time()
        acquisition.emulator.lead_off("V6")
        self.pause(0.31)
        self.wait(lambda: (abs(acquisition.buffer.read(first).samples_uv[-1]) > OPEN_INPUT_UV).any())
        step = first + int((abs(acquisition.buffer.read(first).samples_uv[-1]) > OPEN_INPUT_UV).argmax())
        acquisition.emulator.lead_off()
        self.wait(lambda: self.frames[-1][1] > step and abs(acquisition.buffer.read(first).samples_uv[-1, -1]) < 1e4)
        self.pause(0.2)
        return 1000 * (next(at for at, end in self.frames if end > step) - pulled_at)

    def _baseline_ms(self) -> float:
        """The same leads, length and area, with pyqtgraph's defaults: one-pixel lines and no smoothing."""
        import pyqtgraph as pg
        from PySide6.QtWidgets import QApplication

        from ecgcart.leads import STANDARD

        display, acquisition = self.window.live.display, self.cart.acquisition
        count, frames = display.places.sweep_samples, 150
        recording = acquisition.cut(0, count + 12 * frames)
        self.window.close()
        view = pg.GraphicsLayoutWidget(size=(display.width(), display.height()))
        plots = [view.addPlot(row=place % 6, col=place // 6) for place in range(len(STANDARD))]
        signals = [recording.lead(name) - recording.lead(name).mean() for name in STANDARD]
        curves = [plot.plot() for plot in plots]
        for plot in plots:
            plot.hideAxis("left")
            plot.hideAxis("bottom")
            plot.setRange(xRange=(0, count), yRange=(-1200, 1200), padding=0)
        view.show()
        self.pause(0.5)
        began_s = time.thread_time()
        for frame in range(frames):
            for curve, signal in zip(curves, signals, strict=True):
                curve.setData(signal[12 * frame : 12 * frame + count])
            QApplication.processEvents()
            QApplication.processEvents()  # the scene asks for its paint one turn later
        return 1000 * (time.thread_time() - began_s) / frames

    def record(self) -> Iterator[Figure]:
        self.wait(lambda: self.cart.collected_s > 11, 200)
        times_s, cpu_s = zip(*(self._record_s() for _ in range(6)), strict=True)
        yield Figure("record key to the stored report on screen, the first", times_s[0], "s", "at most 0.3")
        yield Figure(
            "record key to the stored report on screen, median of 5 more", median(times_s[1:]), "s", "at most 0.3"
        )
        yield Figure("CPU of the whole process in that time, the first", cpu_s[0], "s")
        yield Figure("CPU of the whole process in that time, median of 5 more", median(cpu_s[1:]), "s")

    def _record_s(self, key: str = "record") -> tuple[float, float]:
        """The time and the CPU time until the page itself has been drawn."""
        window, began_s, cpu_s = self.window, time.time(), time.process_time()
        window.live.keys[key].click()
        self.wait(lambda: window.round.under_review and window.round.report and window.round.report.preview.pdf)
        assert window.round.report and window.round.report.attempt and window.round.report.attempt.stored
        page = window.round.report.preview.viewport()

        def is_drawn() -> bool:
            middle = page.grab(page.rect().adjusted(0, page.height() // 2, 0, 2 - page.height() // 2)).toImage()
            return len({middle.pixel(x, 0) for x in range(0, middle.width(), 7)}) > 5

        self.wait(is_drawn)
        took_s = time.time() - began_s, time.process_time() - cpu_s
        window.round.report.keys["accept"].click()
        self.pause(1.3)
        return took_s

    def hour(self) -> Iterator[Figure]:
        acquisition = self.cart.acquisition
        assert acquisition.emulator
        self.wait(lambda: self.cart.collected_s > 11, 200)
        self._record_s()
        for key in ("freeze", "freeze", "archive"):
            self.window.live.keys[key].click()
        self.wait(lambda: self.window.showing is self.window.review)
        self.pause(1)
        assert self.window.review
        self.window.review.closed.emit()
        acquisition.emulator.speed = HOUR_SPEED
        used_mb = []
        for minutes in (10, 60):
            while self.cart.monitor.end < minutes * 60 * RATE_HZ:
                self.pause(0.5)
            used_mb.append(resident_mb())
        yield Figure("memory after an ECG, the look-back, the archive and an hour", used_mb[1], "MB", "at most 400")
        yield Figure("its growth from minute 10 to minute 60", used_mb[1] - used_mb[0], "MB", "level")
        yield Figure(
            f"samples lost in the hour, at {HOUR_SPEED} times speed", acquisition.status.lost_s * RATE_HZ, "", "0"
        )

    def rhythm(self) -> Iterator[Figure]:
        cart = self.cart
        assert cart.acquisition.emulator
        self.wait(lambda: cart.collected_s > 5, 200)
        cart.start_rhythm()
        cart.acquisition.emulator.speed = HOUR_SPEED
        self.wait(lambda: cart.rhythm and cart.rhythm.duration_s > 30 * 60 - 30, 50)
        cart.acquisition.emulator.speed = 1
        took_s, cpu_s = self._record_s("rhythm")
        yield Figure("end of a 30-minute rhythm recording to its report", took_s, "s")
        yield Figure("CPU of the whole process in that time", cpu_s, "s")
        yield Figure("peak memory with that recording", resident_mb(peak=True), "MB", "at most 400")


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    from ecgcart.ui import application
    from ecgcart.ui.cli.main import cli

    run_window = application.run_window  # type: ignore[attr-defined]

    def run_and_measure(app: "QApplication", window: "CartWindow", **_: object) -> int:
        from PySide6.QtCore import QTimer

        probe = Probe(window)
        parts = {
            "start": probe.start,
            "frames": probe.time_frames,
            "record": probe.record,
            "hour": probe.hour,
            "rhythm": probe.rhythm,
        }

        def measure() -> None:
            try:
                for figure in parts[sys.argv[1]]():
                    print(json.dumps(asdict(figure)), flush=True)
            finally:
                window.close()
                app.exit(1 if sys.exception() else 0)

        app.setQuitOnLastWindowClosed(False)
        QTimer.singleShot(0, measure)
        return run_window(app, window)

    application.run_window = run_and_measure  # type: ignore[attr-defined, assignment]
    cli(["--port", "demo"])


if __name__ == "__main__":
    main()
