"""The review station over 100,000 ECGs, in a window of 1920×1080: from the request to the finished picture."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ecgcart.archive.values import Query
from ecgcart.central.signing import Signer
from ecgcart.settings.store import Settings
from ecgcart.ui.links import Links
from ecgcart.ui.review.screen import ReviewScreen
from ecgcart.ui.review.window import ReviewWindow
from ecgcart.ui.startup import create_application
from ecgcart.ui.widgets.background import finish_background_work, is_idle
from ecgcart.workflow.overreading import Limit, moved

from ..large_archive import REAL, SEARCHES, large_archive
from .figure import Figure

REPEATS = 3
OPENED = 30


def run(data: Path) -> Iterator[Figure]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    create_application(without_screen="QT_QPA_PLATFORM=offscreen")
    with tempfile.TemporaryDirectory() as folder, large_archive(data, Path(folder)) as archive:
        window = ReviewWindow(archive, Settings(), Links())
        window.resize(1920, 1080)
        window.show()
        try:
            yield from _searching(window.review)
            yield from _reading(window.review)
        finally:
            window.close()
            finish_background_work()


def _searching(screen: ReviewScreen) -> Iterator[Figure]:
    times = {name: median(_search_ms(screen, query) for _ in range(REPEATS)) for name, query in SEARCHES.items()}
    slowest = max(times, key=times.__getitem__)
    yield Figure(f"first page on screen, median of {len(times)} searches", median(times.values()), "ms", "100 ms")
    yield Figure(f"first page on screen, slowest ({slowest})", times[slowest], "ms", "100 ms")


def _search_ms(screen: ReviewScreen, query: Query) -> float:
    entries = screen.listing.entries
    return _shown_ms(screen, partial(entries.search, query), lambda: entries.searching)


def _reading(screen: ReviewScreen) -> Iterator[Figure]:
    desk, table = screen.reading.desk, screen.listing.table
    shown_ms = partial(_shown_ms, screen, busy=lambda: desk.busy)
    screen.station.sitting.begin(Signer("Reviewer One"))
    _search_ms(screen, REAL)
    opening = []
    for row in range(OPENED):
        desk.clear()
        table.selectRow(row)
        opening.append(shown_ms(partial(QTest.keyClick, table, Qt.Key.Key_Return)))
    yield Figure(f"open an ECG from the list, median of {OPENED}", median(opening), "ms", "200 ms")
    yield Figure("open an ECG from the list, slowest", max(opening), "ms", "200 ms")
    moving, confirming = [], []
    for _ in range(OPENED):
        if (draft := desk.draft) and (limits := draft.report.analysis.limits):
            wider = moved(limits, Limit.QRS_END, limits.qrs_end_ms + 10, limits.qrs_end_ms + 10)
            moving.append(shown_ms(partial(draft.move_limits, wider)))
        confirming.append(shown_ms(desk.confirm))
    yield Figure("move a wave limit, to the new statements", median(moving), "ms")
    yield Figure("confirm, to the next ECG", median(confirming), "ms")


def _shown_ms(screen: ReviewScreen, request: Callable[[], object], busy: Callable[[], bool]) -> float:
    _wait_while(lambda: not is_idle())
    began = time.perf_counter()
    request()
    _wait_while(busy)
    screen.repaint()
    return 1e3 * (time.perf_counter() - began)


def _wait_while(busy: Callable[[], bool]) -> None:
    QApplication.processEvents()
    while busy():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
