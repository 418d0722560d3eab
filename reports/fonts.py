"""DejaVu Sans, which covers Latin, Greek, Cyrillic, Hebrew and Arabic, and the system's fonts for other scripts."""

import os
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from ecgcart import resources

UNPRINTABLE = "□"
# Indic and South-East Asian letters change their order and form in a word; drawn one by one they would misspell it.
_NEEDS_SHAPING = (range(0x0900, 0x0E00), range(0x0F00, 0x10A0), range(0x1780, 0x1800))
_SYSTEM_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "%WINDIR%/Fonts",
    "%LOCALAPPDATA%/Microsoft/Windows/Fonts",
)


@lru_cache(maxsize=4096)
def runs(text: str, bold: bool) -> tuple[tuple[TTFont, str], ...]:
    """One line of text from left to right, in stretches that each have one font."""
    own = _dejavu(bold)
    if text.isascii() and text.isprintable():
        return ((own, text),)
    drawn = [(_font_for(letter, bold), letter) for letter in _in_visual_order(_plain(text))]
    replaced = [(font, letter) if font else (own, UNPRINTABLE) for font, letter in drawn]
    return tuple((font, "".join(letter for _, letter in run)) for font, run in groupby(replaced, lambda pair: pair[0]))


def is_printable(text: str) -> bool:
    return all(_font_for(letter, False) for letter in set(_plain(text)))


def is_shipped(text: str) -> bool:
    """Whether it prints on a computer that has no fonts of its own."""
    return all(
        _dejavu(bold).face.charToGlyph.get(ord(letter)) for letter in set(_plain(text)) for bold in (False, True)
    )


def _plain(text: str) -> str:
    """Accents composed, control characters as spaces, invisible formatting dropped."""
    letters = (letter for letter in unicodedata.normalize("NFC", text) if unicodedata.category(letter) != "Cf")
    return "".join(" " if unicodedata.category(letter) in ("Cc", "Zl", "Zp") else letter for letter in letters)


def _in_visual_order(text: str) -> str:
    if not any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text):
        return text
    import arabic_reshaper
    from bidi import get_display

    return str(get_display(arabic_reshaper.reshape(text)))


@cache
def _font_for(letter: str, bold: bool) -> TTFont | None:
    code = ord(letter)
    if any(code in block for block in _NEEDS_SHAPING):
        return None
    for own in (_dejavu(bold), _dejavu(False)):
        if own.face.charToGlyph.get(code):
            return own
    holders = (_system_font(path) for path in _system_files() if code in _codes_in(path))
    return next((font for font in holders if font and font.face.charToGlyph.get(code)), None)


@cache
def _dejavu(bold: bool) -> TTFont:
    return _registered(resources.FOLDER / "fonts" / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"))


def _registered(path: Path) -> TTFont:
    font = TTFont(f"ecgcart-{path.stem}", str(path), asciiReadable=False)
    pdfmetrics.registerFont(font)
    return font


def _system_files() -> Iterator[Path]:
    for folder in _SYSTEM_FOLDERS:
        yield from _files_in(os.path.expandvars(os.path.expanduser(folder)))  # noqa: PTH111 (it never raises)


@cache
def _files_in(folder: str) -> list[Path]:
    """The TrueType files, upright faces of ordinary weight first. macOS's LastResort has only placeholders."""
    files = (path for path in Path(folder).rglob("*.[tT][tT][fFcC]") if path.stem != "LastResort")
    return sorted(files, key=lambda path: (any(face in path.stem.lower() for face in ("bold", "italic")), path))


@cache
def _codes_in(path: Path) -> frozenset[int]:
    from fontTools import ttLib

    try:
        with path.open("rb") as file:
            font = ttLib.TTFont(file, fontNumber=0, lazy=True)
            return frozenset(font.getBestCmap() or ()) if "glyf" in font else frozenset()
    except Exception:  # any font on the computer may be damaged in any way; the next one may serve
        return frozenset()


@cache
def _system_font(path: Path) -> TTFont | None:
    try:
        return _registered(path)
    except Exception:  # it is damaged, or its licence forbids embedding
        return None
