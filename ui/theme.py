"""The instrument's look: its colours, type, icons and scale."""

from enum import StrEnum
from functools import cache
from re import sub
from string import Template

import fontpkg_ibm_plex_sans_condensed as typeface
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

from ecgcart import resources
from ecgcart.interpretation.values import Summary

ICONS = resources.FOLDER / "icons"
_ICON_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke="black" stroke-width="2"'
    ' stroke-linecap="round" stroke-linejoin="round">{}</svg>'
)
TEXT_PX = 16
# Sizes are drawn for 1280×720, and grow on screens larger than this.
UNSCALED_SCREEN = (1536, 864)


class Colour(StrEnum):
    """The style sheet names them in lower case, as `$chassis`."""

    CHASSIS = "#142026"
    CARD = "#1c2b32"
    KEY = "#2a3d46"
    KEY_LIT = "#38515c"
    LINE = "#3b525c"
    WELL = "#060d10"
    GRID_FINE = "#0c1a1f"
    GRID_BOLD = "#18323a"
    TRACE = "#86f2c8"
    TEXT = "#e9f1f2"
    MUTED = "#9db3ba"
    DISABLED = "#5f757d"
    ACCENT = "#3fd0b4"
    GOOD = "#6fdc9a"
    CAUTION = "#ffc24b"
    ALARM = "#ff7568"
    ALARM_FILL = "#b3261e"
    PACED = "#7cc4ff"
    EMULATED = "#d5b3ff"


class Tone(StrEnum):
    """What a label's colour means. Words always say it too."""

    PLAIN = "plain"
    MUTED = "muted"
    GOOD = "good"
    CAUTION = "caution"
    ALARM = "alarm"
    EMULATED = "emulated"


SUMMARY_TONES = {
    Summary.NORMAL: Tone.GOOD,
    Summary.BORDERLINE_NORMAL: Tone.GOOD,
    Summary.BORDERLINE_ABNORMAL: Tone.CAUTION,
    Summary.ABNORMAL: Tone.ALARM,
    Summary.UNSATISFACTORY: Tone.CAUTION,
}


@cache
def scale() -> float:
    size = QGuiApplication.primaryScreen().size()
    return max(1.0, min(size.width() / UNSCALED_SCREEN[0], size.height() / UNSCALED_SCREEN[1]))


def px(size: float) -> int:
    """A length drawn for 1280×720, on this screen."""
    return round(size * scale())


def font(size_px: float = TEXT_PX, *, bold: bool = False) -> QFont:
    chosen = QFont(typeface.FAMILY)
    chosen.setPixelSize(px(size_px))
    chosen.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return chosen


@cache
def icon_image(name: str, colour: str, size_px: int) -> QPixmap:
    """An icon of resources/icons/keys.toml in one colour, `size_px` device pixels square."""
    image = QPixmap(size_px, size_px)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(_ICON_SVG.format(resources.table("icons/keys")[name]).encode()).render(painter)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(image.rect(), QColor(colour))
    return image


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def apply_theme(app: QApplication) -> None:
    if app.styleSheet():
        return
    for weight in ("Regular", "SemiBold"):
        QFontDatabase.addApplicationFont(str(typeface.ROOT / "files" / f"IBMPlexSansCondensed-{weight}.ttf"))
    app.setStyle("Fusion")
    app.setFont(font())
    app.setPalette(_palette())
    app.setWindowIcon(QIcon(str(ICONS / "application.svg")))
    sheet = Template((resources.FOLDER / "style.qss").read_text(encoding="utf-8"))
    coloured = sheet.substitute({colour.name.lower(): colour.value for colour in Colour}, icons=ICONS.as_posix())
    app.setStyleSheet(sub(r"(?<=[ -])(\d+)px", lambda size: f"{px(int(size[1]))}px", coloured))


def _palette() -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(Colour.KEY), QColor(Colour.CHASSIS))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), Colour.TEXT),
        ((role.Base, role.HighlightedText, role.Dark), Colour.WELL),
        ((role.AlternateBase, role.ToolTipBase), Colour.CARD),
        ((role.Highlight, role.Link, role.Accent), Colour.ACCENT),
        ((role.PlaceholderText,), Colour.DISABLED),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(Colour.DISABLED))
    return palette
