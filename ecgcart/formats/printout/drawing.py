"""The lines and words of a PDF's pages, in points, as a reader sees them: x to the right and y upwards."""

import ctypes
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

from ...arrays import Floats
from ...errors import EcgError
from ...language import tr

MOST_PAGES = 12
MOST_POINTS = 1_000_000
_DEEPEST = 4
_TURNS = {0: [[1, 0], [0, 1]], 90: [[0, -1], [1, 0]], 180: [[-1, 0], [0, -1]], 270: [[0, 1], [-1, 0]]}
_PDFIUM = threading.Lock()  # the library is not safe for threads


@dataclass(frozen=True)
class Words:
    """One run of text, and where its baseline starts."""

    text: str
    x: float
    y: float


@dataclass
class Drawing:
    lines: list[Floats] = field(default_factory=list)  # (point, x and y)
    words: list[Words] = field(default_factory=list)
    has_picture: bool = False

    def text_lines(self) -> list[str]:
        """From the top down, with two spaces between runs."""
        return ["  ".join(run.text for run in row) for row in rows_of(self.words)]


def rows_of(words: list[Words]) -> list[list[Words]]:
    rows: list[list[Words]] = []
    for run in sorted(words, key=lambda run: -run.y):
        if not rows or rows[-1][0].y - run.y > 3:
            rows.append([])
        rows[-1].append(run)
    return [sorted(row, key=lambda run: run.x) for row in rows]


def drawings_in(content: bytes) -> list[Drawing]:
    with _PDFIUM:
        try:
            document = pdfium.PdfDocument(content)
        except pdfium.PdfiumError as error:
            if "password" in str(error).lower():
                raise EcgError(tr("The PDF is locked by a password; save a copy without one.")) from error
            raise
        try:
            if len(document) > MOST_PAGES:
                raise EcgError(tr("The PDF has {count} pages; save the ECG's page alone.", count=len(document)))
            return [_drawing(page) for page in document]
        finally:
            document.close()


def _drawing(page: Any) -> Drawing:
    drawing, text, room = Drawing(), page.get_textpage(), MOST_POINTS
    turn = np.eye(3)
    turn[:2, :2] = _TURNS[page.get_rotation()]
    objects = (raw.FPDFPage_GetObject(page, at) for at in range(raw.FPDFPage_CountObjects(page)))
    pieces: list[list[Floats]] = []
    for item, matrix in _placed(objects, turn, 0):
        kind = raw.FPDFPageObj_GetType(item)
        drawing.has_picture |= kind == raw.FPDF_PAGEOBJ_IMAGE
        if kind == raw.FPDF_PAGEOBJ_TEXT and (words := _text_of(item, text)):
            drawing.words.append(Words(words, *matrix[2, :2].tolist()))
        elif kind == raw.FPDF_PAGEOBJ_PATH:
            if (room := room - raw.FPDFPath_CountSegments(item)) < 0:
                raise EcgError(tr("The PDF's drawing is too intricate to be an ECG; save the ECG's page alone."))
            for line in _lines_of(item, matrix):
                # Some printer drivers draw a trace in many short parts.
                if not pieces or np.abs(pieces[-1][-1][-1] - line[0]).max() > 1e-3:
                    pieces.append([])
                pieces[-1].append(line)
    drawing.lines = [np.concatenate(parts) for parts in pieces]
    return drawing


def _placed(objects: Iterator[Any], outer: Floats, depth: int) -> Iterator[tuple[Any, Floats]]:
    for item in objects:
        own = raw.FS_MATRIX(1, 0, 0, 1, 0, 0)
        raw.FPDFPageObj_GetMatrix(item, own)
        matrix = np.array([[own.a, own.b, 0], [own.c, own.d, 0], [own.e, own.f, 1]]) @ outer
        if raw.FPDFPageObj_GetType(item) != raw.FPDF_PAGEOBJ_FORM:
            yield item, matrix
        elif depth < _DEEPEST:
            within = (raw.FPDFFormObj_GetObject(item, at) for at in range(raw.FPDFFormObj_CountObjects(item)))
            yield from _placed(within, matrix, depth + 1)


def _text_of(item: Any, text: Any) -> str:
    buffer = (ctypes.c_ushort * 400)()
    size = raw.FPDFTextObj_GetText(item, text, buffer, ctypes.sizeof(buffer))
    return bytes(buffer)[:size].decode("utf-16-le", "replace").strip("\0 ")


def _lines_of(path: Any, matrix: Floats) -> list[Floats]:
    x, y, points, starts = ctypes.c_float(), ctypes.c_float(), [], []
    for at in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, at)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        points.append((x.value, y.value, 1.0))
        if at and raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_MOVETO:
            starts.append(at)
    return np.split((np.array(points) @ matrix)[:, :2], starts) if points else []
