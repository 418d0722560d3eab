"""The texts that a window shows, and those that do not fit."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFontMetrics, QPainter
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QListWidget,
    QMenu,
    QPushButton,
    QTabBar,
    QWidget,
)

WIDTH_PX, HEIGHT_PX = 1280, 720
_SLACK_PX = 2
_CUT_BY_DESIGN = 70  # characters; the list shows only the start of a long reading


def inspect(window: QWidget) -> tuple[set[str], set[str]]:
    """Every text, and the clipped ones."""
    with _painting_watched() as (texts, clipped):
        window.grab()
    if window.width() > WIDTH_PX or window.height() > HEIGHT_PX:
        clipped.add(f"the window needs {window.width()}×{window.height()} pixels")
    for widget in (window, *window.findChildren(QWidget)):
        if widget.isVisible() or isinstance(widget, QMenu):
            own = list(_texts_of(widget))
            texts.update((*own, widget.toolTip(), widget.accessibleName()))
            if own and own[0] and widget.isVisible() and _is_clipped(widget):
                clipped.add(max(own, key=len))
    return texts - {""}, clipped


@contextmanager
def _painting_watched() -> Iterator[tuple[set[str], set[str]]]:
    """Widgets that paint their own words show them only as they paint."""
    drawn, elided = set[str](), set[str]()
    draw, elide = QPainter.drawText, QFontMetrics.elidedText

    def drawing(painter: QPainter, *given: Any) -> Any:
        drawn.update(text for text in given if isinstance(text, str))
        return draw(painter, *given)

    def eliding(metrics: QFontMetrics, text: str, *given: Any) -> str:
        shown = elide(metrics, text, *given)
        drawn.add(text)
        if shown != text and len(text) < _CUT_BY_DESIGN:
            elided.add(text)
        return shown

    with patch.object(QPainter, "drawText", drawing), patch.object(QFontMetrics, "elidedText", eliding):
        yield drawn, elided


def _texts_of(widget: QWidget) -> Iterator[str]:
    if isinstance(widget, QLabel | QAbstractButton):
        yield widget.text()
    elif isinstance(widget, QLineEdit):
        yield widget.placeholderText()
    elif isinstance(widget, QComboBox):
        yield from map(widget.itemText, range(widget.count()))
    elif isinstance(widget, QTabBar):
        yield from map(widget.tabText, range(widget.count()))
    elif isinstance(widget, QMenu):
        yield from (action.text() for action in widget.actions())
    elif isinstance(widget, QHeaderView):
        yield from (str(widget.model().headerData(at, widget.orientation()) or "") for at in range(widget.count()))
    elif isinstance(widget, QAbstractItemView) and (model := widget.model()):
        for row in range(min(model.rowCount(), 30)):
            cells = (model.index(row, column) for column in range(20) if model.hasIndex(row, column))
            yield from (text for cell in cells if isinstance(text := cell.data(Qt.ItemDataRole.DisplayRole), str))


def _is_clipped(widget: QWidget) -> bool:
    if isinstance(widget, QListWidget):
        return not widget.wordWrap() and widget.sizeHintForColumn(0) > widget.viewport().width() + _SLACK_PX
    if not isinstance(widget, QLabel | QPushButton | QCheckBox | QComboBox | QTabBar):
        return False
    if isinstance(widget, QLabel) and widget.wordWrap():
        return widget.heightForWidth(widget.width()) > widget.height() + _SLACK_PX or _juts_out(widget)
    return widget.sizeHint().width() > widget.width() + _SLACK_PX or _juts_out(widget)


def _juts_out(widget: QWidget) -> bool:
    outer = widget.parentWidget()
    while outer is not None:
        if widget.mapTo(outer, QPoint(widget.width(), 0)).x() > outer.width() + _SLACK_PX:
            return True
        outer = None if outer.isWindow() else outer.parentWidget()
    return False
