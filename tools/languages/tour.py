"""Walk every screen at 1280×720, press each of its keys, and list the bare and clipped texts.

python -m tools.languages.tour [LANGUAGE] [--pictures FOLDER]

The default is the pseudo-language, in which alone bare texts can be told.
"""

import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path

import click
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QShortcut
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMenu, QTabBar, QWidget
from shiboken6 import isValid

from ecgcart import Ecg, Patient
from ecgcart.archive.store import Archive, open_archive
from ecgcart.drivers.acquisition import Acquisition
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Visit
from ecgcart.language.choice import PSEUDO
from ecgcart.patient import Sex
from ecgcart.recording import Source
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings, save_settings
from ecgcart.ui.bedside.window import CartWindow
from ecgcart.ui.links import Links
from ecgcart.ui.review.window import ReviewWindow
from ecgcart.ui.startup import create_application
from ecgcart.ui.widgets.background import finish_background_work, is_idle
from ecgcart.ui.widgets.keys import Key
from ecgcart.workflow.filing import Filing

from .bare import bare_words
from .inspection import HEIGHT_PX, WIDTH_PX, inspect

PATIENT = Patient("TEST-001", "Synthetic", "Patient", date(1961, 4, 3), sex=Sex.FEMALE)
SCENARIOS = ("normal", "atrial-fibrillation", "loose-electrode", "wide-complex-tachycardia")
EMULATOR_SPEED = 5
PATIENCE_S = 60


class Tour:
    """`found` holds each fault, and the place where it was first seen."""

    def __init__(self, language: str, pictures: Path | None) -> None:
        self.language, self.pictures = language, pictures
        self.found: dict[str, str] = {}
        self.places = 0

    def look(self, place: str, window: QWidget) -> None:
        self.places += 1
        texts, clipped = inspect(window)
        if clipped:  # a text that has only just been set may not have been laid out yet
            wait(is_idle)
            clipped &= inspect(window)[1] if isValid(window) else set()
        faults = [f"clipped: {text!r}" for text in clipped]
        if self.language == PSEUDO:
            faults += [
                f"bare ({', '.join(words[:3])}): {text[:160]!r}" for text in texts if (words := bare_words(text))
            ]
        for fault in sorted(faults):
            self.found.setdefault(fault, place)
        if self.pictures:
            window.grab().save(str(self.pictures / f"{self.places:03}-{re.sub(r'[^A-Za-z0-9]+', '-', place)}.png"))

    def step(self, place: str, window: QWidget, action: Callable[[], object]) -> None:
        """Do something, look at what comes of it, and put away any dialog that it opens."""
        action()
        wait(is_idle)
        if not self._dismiss_dialogs(place):
            self.look(place, window)

    def press_each(self, place: str, window: QWidget, enter: Callable[[], object]) -> None:
        """`enter` leads to the screen from wherever the last key has left."""
        self.step(place, window, enter)
        for name in [name for name in keys_of(window) if name != "Esc"]:
            if key := keys_of(window).get(name):
                self.step(f"{place} {name}", window, key.click)
            enter()
            wait(is_idle)
            self._dismiss_dialogs(place)

    def _dismiss_dialogs(self, place: str) -> bool:
        seen = 0
        while seen < 5 and (front := QApplication.activePopupWidget() or QApplication.activeModalWidget()):
            seen += 1
            if not isinstance(front, QFileDialog):
                self.look(f"{place} dialog", front)
            if isinstance(front, QDialog):
                getattr(front, "withdraw", front.reject)()
            else:
                front.close()
            wait(is_idle)
        return bool(seen)


def wait(condition: Callable[[], object]) -> None:
    loop, until_s = QEventLoop(), time.monotonic() + PATIENCE_S
    while time.monotonic() < until_s:
        QTimer.singleShot(30, loop.quit)
        loop.exec()
        if condition():
            return
    raise click.ClickException("The program did not reach the next screen; run it and look.")


def keys_of(window: QWidget) -> dict[str, Key]:
    keys = (key for key in window.findChildren(Key) if key.isVisible() and key.isEnabled())
    return {shortcut.key().toString(): key for key in keys for shortcut in key.findChildren(QShortcut)}


def tour_cart(tour: Tour, settings: Settings) -> None:
    with Acquisition(DeviceSettings("demo:ventricular-extrasystoles"), EMULATOR_SPEED) as acquisition:
        window = CartWindow(acquisition, settings)
        _show(window)

        def offers(name: str) -> bool:
            window.screens.go_home()
            window.refresh()
            return name in keys_of(window)

        def press(name: str) -> None:
            wait(partial(offers, name))
            keys_of(window)[name].click()

        def refreshed(action: Callable[[], object]) -> None:
            action()
            window.refresh()

        try:
            tour.step("starting", window, window.refresh)
            wait(lambda: window.live.running.covers_ten_seconds)
            window.cart.admit(PATIENT, Visit())
            wait(lambda: window.cart.collected_s > 2)  # with less there is nothing for F4 to freeze
            tour.step("live", window, window.refresh)
            for name in ("F5", "F8", "F4", "F4", "F12", "F12", "F3", "F3", "F1"):
                tour.step(f"live {name}", window, partial(refreshed, partial(press, name)))
            press("F11")
            wait(lambda: window.setup)
            assert window.setup
            for row in range(window.setup.menu.count()):
                tour.step(f"set-up page {row + 1}", window, partial(window.setup.menu.setCurrentRow, row))
            window.setup.closed.emit()
            press("F2")
            wait(lambda: window.round.under_review and window.round.prepare_report().preview.pdf)
            tour.step("report", window, window.refresh)
        finally:
            window.close_regardless()
            finish_background_work()


def tour_review(tour: Tour, archive: Archive, settings: Settings) -> None:
    window = ReviewWindow(archive, settings, Links())
    _show(window)
    review = window.review

    def to_list() -> None:
        review.setCurrentWidget(review.listing)

    def to_reading(row: int = 0) -> None:
        if not review.reading.isVisible():
            wait(is_idle)
            review.listing.table.setCurrentIndex(review.listing.table.model().index(row, 0))
            QTest.keyClick(review.listing.table, Qt.Key.Key_Return)
            wait(review.reading.isVisible)

    wait(lambda: review.listing.table.model().rowCount() == len(SCENARIOS))
    for row in range(len(SCENARIOS)):  # each has its own words, and the keys below may lead to any of them
        tour.step(f"ECG {row + 1}", window, partial(to_reading, row))
        to_list()
    for place, page, enter in (("list", review.listing, to_list), ("reading", review.reading, to_reading)):
        tour.step(place, window, enter)
        for tabs in filter(QWidget.isVisible, page.findChildren(QTabBar)):
            for at in reversed(range(tabs.count())):
                tour.step(f"{place} tab {at + 1}", window, partial(tabs.setCurrentIndex, at))
        tour.press_each(place, window, enter)
        for at, action in enumerate(action for menu in page.findChildren(QMenu) for action in menu.actions()):
            enter()
            if action.text() and action.isEnabled():
                tour.step(f"{place} menu {at + 1}", window, action.trigger)
    window.hide()
    finish_background_work()


def _show(window: QWidget) -> None:
    window.resize(WIDTH_PX, HEIGHT_PX)
    window.show()


def _fill(archive: Archive) -> None:
    for day, scenario in enumerate(SCENARIOS):
        taken = datetime(2026, 3, 2, 9, tzinfo=UTC) + timedelta(days=day)
        recording = replace(synthetic_recording(scenario), acquired_at=taken, source=Source(name="Test"))
        Filing(archive).file(Ecg(recording, PATIENT), by="Test")


@click.command(help=__doc__)
@click.argument("language", default=PSEUDO)
@click.option("--pictures", type=Path, help="A folder for a picture of each place.")
def main(language: str, pictures: Path | None) -> None:
    if pictures:
        pictures.mkdir(parents=True, exist_ok=True)
    tour, settings = Tour(language, pictures), Settings(language=language)
    settings = replace(settings, review=replace(settings.review, reviewer="Reviewer One"))
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(ECGCART_HOME=home, QT_QPA_PLATFORM="offscreen", CUPS_SERVER=str(Path(home) / "none"))
        save_settings(settings)
        create_application(without_screen="")
        with open_archive(Path(home) / "review") as archive:
            _fill(archive)
            tour_review(tour, archive, settings)
        tour_cart(tour, settings)
    for fault, place in tour.found.items():
        click.echo(f"{place}: {fault}")
    click.echo(f"{len(tour.found)} faults in {tour.places} places.")
    sys.exit(bool(tour.found))


if __name__ == "__main__":
    main()
