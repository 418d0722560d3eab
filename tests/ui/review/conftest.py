from datetime import timedelta

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from ecgcart.archive import readers
from ecgcart.archive.store import open_archive
from ecgcart.settings.store import Settings
from ecgcart.ui.links import Links
from ecgcart.ui.review.access import sitting
from ecgcart.ui.review.listing import page as listing
from ecgcart.ui.review.reading import desk
from ecgcart.ui.review.reading import page as reading
from ecgcart.ui.review.window import ReviewWindow
from ecgcart.ui.theme import apply_theme
from ecgcart.ui.widgets.background import finish_background_work
from tests.ui.review.office import Physician, file_all

NEVER_MS = 24 * 3600_000


@pytest.fixture(autouse=True)
def no_clock(monkeypatch):
    """A timer fires at once or only when a test fires it, so that a slow machine sees what a fast one does."""
    monkeypatch.setattr(reading, "GLANCE_MS", 0)
    monkeypatch.setattr(desk, "NOTE_EDITS_MS", 0)
    monkeypatch.setattr(reading, "NOTICE_MS", NEVER_MS)
    monkeypatch.setattr(desk, "NEWS_EVERY_MS", NEVER_MS)
    monkeypatch.setattr(listing, "REFRESH_EVERY_MS", NEVER_MS)
    monkeypatch.setattr(sitting, "IDLE_MS", NEVER_MS)
    monkeypatch.setattr(readers, "LASTS", timedelta(milliseconds=NEVER_MS))


@pytest.fixture
def archive(tmp_path):
    with open_archive(tmp_path / "archive") as opened:
        yield opened


@pytest.fixture
def start(qtbot, qapp, archive):
    """`start(*reports)` files them and opens the review station on the queue."""
    if not qapp.styleSheet():
        apply_theme(qapp)
    running = []

    def open_station(*reports, settings=None, on=archive):
        file_all(on, *reports)
        links, settings = Links(), settings or Settings()
        window = ReviewWindow(on, settings, links)
        links.start(on, settings)
        running.append((window, links))
        window.resize(1280, 720)
        return Physician(qtbot, window)

    yield open_station
    for window, links in running:
        links.stop()
        window.hide()
        finish_background_work()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def read(start):
    """As `start`, with the first ECG of the queue on screen."""

    def open_first(*reports, **options):
        physician = start(*reports, **options)
        physician.press("Return")
        assert physician.reading.isVisible()
        return physician

    return open_first
