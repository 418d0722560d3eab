"""A cart to test: its signal fed by hand or through the emulator's port, and a technician at its keys."""

from dataclasses import replace
from functools import cache

import numpy as np
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ecgcart.archive.store import open_archive
from ecgcart.archive.values import Query
from ecgcart.drivers.acquisition import Acquisition, State, Status
from ecgcart.drivers.buffer import Block
from ecgcart.drivers.electrodes import ELECTRODES
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.patient import Patient, Sex
from ecgcart.reports.traces import without_off_leads
from ecgcart.settings.bedside import BedsideSettings
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings
from ecgcart.ui.widgets.background import is_idle
from ecgcart.ui.widgets.messages import Message
from ecgcart.ui.widgets.screen_keyboard import ScreenKeyboard
from ecgcart.workflow.filing import Filing

RATE_HZ = 500
PATIENCE_MS = 15_000
MARK_UV = 20_000
A = Patient("TEST-001", "Synthetic", "Patient A", age_years=60, sex=Sex.MALE)
B = Patient("TEST-002", "Synthetic", "Patient B", age_years=45, sex=Sex.FEMALE)


def bedside(**choices):
    return Settings(bedside=BedsideSettings(**choices))


def marks_in(attempt):
    """Whose signal an ECG holds, counted in offsets of MARK_UV."""
    lead_uv = without_off_leads(attempt.ecg.recording).samples_uv[0]
    return {int(mark) for mark in np.unique(np.round(lead_uv[np.isfinite(lead_uv)] / MARK_UV))}


@cache
def signal_of(name):
    return synthetic_recording(name, 60).samples_uv


class Feed:
    """An acquisition whose buffer the test fills, so that time passes only when the test says."""

    def __init__(self, port="demo", step_s=1):
        self._step = step_s * RATE_HZ
        self.acquisition = Acquisition(DeviceSettings(port))
        self.acquisition.status = Status(State.STREAMING)
        self.poll = lambda: None
        self._dropped = 0

    def play(self, seconds, name="normal", *, off=(), offset_uv=0, noise_uv=0):
        """Add this much signal that the buffer keeps. `offset_uv` marks whose signal it is."""
        buffer = self.acquisition.buffer
        first = buffer.end
        if seconds and buffer.start == buffer.end and buffer._cleared_at_s is not None:
            # Just cleared, it drops what may have been on its way. The clock says how much, so none of that is signal.
            buffer.append(Block.gap(buffer.end, 1))
            buffer.clear()
            buffer.append(Block.gap(buffer.end, buffer._floor - buffer.end))
            self._dropped += buffer.end - first
            first = buffer.end
        while (to_come := first + round(seconds * RATE_HZ) - buffer.end) > 0:
            self._append(min(self._step, to_come), name, off, offset_uv, noise_uv)

    def unhook(self, seconds):
        self.play(seconds, off=ELECTRODES)

    def lose(self, seconds):
        self.acquisition.buffer.append(Block.gap(self.acquisition.buffer.end, round(seconds * RATE_HZ)))
        self.poll()

    def _append(self, count, name, off, offset_uv, noise_uv):
        buffer = self.acquisition.buffer
        played = buffer.end - self._dropped
        samples = signal_of(name).take(range(played, played + count), axis=1, mode="wrap") + offset_uv
        if noise_uv:
            samples += np.random.default_rng(played).normal(0, noise_uv, samples.shape)
        flags = np.repeat(np.isin(ELECTRODES, off)[:, None], count, axis=1)
        buffer.append(Block(buffer.end, samples, flags))
        self.poll()


class Technician:
    """They act only once the cart has caught up, and look again after each act, so no test races a timer."""

    def __init__(self, qtbot, window, feed=None):
        self.qtbot, self.window, self.feed = qtbot, window, feed
        self.cart, self.live = window.cart, window.live
        self._clock_ms = 0

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Do what the window's timers would, until no work is left. A port's signal always brings more."""

        def caught_up():
            was_idle = is_idle()
            if self.window.isVisible():
                self.window.draw_frame()
                self.window.refresh()
            fed = self.feed and self.feed.acquisition is self.cart.acquisition
            return was_idle and is_idle() if fed else not self.window.keeper.busy

        self.wait(caught_up)

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(self._focus(), QKeySequence(key))
        self.settle()

    def touch(self, *widgets):
        for widget in widgets:
            self.settle()
            self.wait(lambda widget=widget: widget.isVisible() and widget.isEnabled())
            widget.window().activateWindow()
            self.wait(widget.window().isActiveWindow)
            QTest.mouseClick(widget, Qt.MouseButton.LeftButton)
        self.settle()

    def spell(self, text):
        """On the screen's keyboard."""
        keyboard = self._focus().window().findChild(ScreenKeyboard)
        for character in text:
            label = {" ": "Space", "\n": "Enter"}.get(character, character)
            if label not in keyboard.keys:
                self.touch(keyboard.keys["Aa"])
            self.touch(keyboard.keys[label])

    def type(self, text):
        for character in text:
            if character in "\n\t":
                self.press("Return" if character == "\n" else "Tab")
            else:
                QTest.keyClick(self._focus(), character)

    def scan(self, text):
        """At the window itself and 2 ms apart, as a scanner's keys arrive, however slow the test is."""
        top = self._focus().window().windowHandle()
        self._clock_ms += 1000
        for character in text:
            key = {"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab}.get(character, Qt.Key.Key_unknown)
            event = QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, character)
            self._clock_ms += 2
            event.setTimestamp(self._clock_ms)
            QApplication.sendEvent(top, event)
        self.settle()

    def enter(self, text):
        """Type a new patient's ID and whatever follows it, then press Done."""
        self.type(text)
        self.press("F2")
        self.wait(lambda: self.window.showing is self.live)

    def record(self, name="normal", **how):
        assert not self.cart.wanted, "an ECG is already asked for: F2 would race its report, and might accept it"
        if self.feed:
            self.feed.play(10.2, name, **how)
        self.press("F2")
        return self.report()

    def report(self):
        self.settle()
        self.wait(lambda: self.window.showing is self.window.round.report and self.window.round.report.attempt.is_read)
        return self.window.round.report.attempt

    def message(self):
        self.settle()
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), Message))
        return QApplication.activeModalWidget()

    def answer(self, start_of_label):
        buttons = self.message().buttons
        next(button for label, button in buttons.items() if label.startswith(start_of_label)).click()
        self.settle()

    def printed_text(self):
        preview = self.window.round.report.preview
        self.wait(lambda: preview.pdf)
        return " ".join(preview.document().getAllText(0).text().split())

    def sees(self, label, words):
        self.wait(lambda: words in label.text())

    def _focus(self):
        self.settle()
        top = QApplication.activeModalWidget() or self.window
        top.activateWindow()
        self.wait(top.isActiveWindow)
        return QApplication.focusWidget() or top


def stored_ecgs(location=None, **query):
    """Oldest first."""
    with open_archive(location) as archive:
        return list(archive.each(Query(**query)))[::-1]


def file_earlier(patient, name, when, location=None):
    with open_archive(location) as archive:
        return Filing(archive).file(Ecg(replace(synthetic_recording(name), acquired_at=when), patient))
