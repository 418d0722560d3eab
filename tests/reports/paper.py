"""Reading a PDF back with PDFium, in millimetres from the top left corner of each page."""

import ctypes
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

MM = 72 / 25.4
BLACK = (0, 0, 0)


@dataclass
class Text:
    text: str
    left: float
    top: float
    right: float
    bottom: float


@dataclass
class Path:
    x: np.ndarray
    y: np.ndarray
    colour: tuple
    filled: bool


@dataclass
class Page:
    width: float
    height: float
    texts: list
    paths: list

    @property
    def text(self):
        return " ".join(" ".join(text.text for text in self.texts).split())

    @property
    def traces(self):
        return [path for path in self.paths if path.colour == BLACK and len(path.x) > 40]

    @property
    def pulses(self):
        return [path for path in self.paths if path.colour == BLACK and 6 <= len(path.x) <= 12 and not path.filled]

    def trace_under(self, label):
        """The trace that a reader would take this label to name."""
        near = [path for path in self.traces if path.x[0] - 4 <= label.left < path.x[-1] - 3]
        return min((path for path in near if np.median(path.y) > label.bottom), key=lambda path: np.median(path.y))

    def collisions(self):
        """Text that leaves the page's margins, or touches other text or a trace; and traces that touch each other."""
        for text in self.texts:
            if text.left < 6 or text.top < 6 or text.right > self.width - 6 or text.bottom > self.height - 6:
                yield f"{text.text!r} is in the margin"
            for path in self.traces:
                under = path.y[(path.x >= text.left) & (path.x <= text.right)]
                if under.size and under.min() < text.bottom and under.max() > text.top:
                    yield f"{text.text!r} touches a trace"
        for one, other in combinations(self.texts, 2):
            across = min(one.right, other.right) - max(one.left, other.left)
            if across > 0.1 and min(one.bottom, other.bottom) - max(one.top, other.top) > 0.1:
                yield f"{one.text!r} touches {other.text!r}"
        for one, other in combinations(self.traces, 2):
            shared = (one.x > other.x[0] + 0.1) & (one.x < other.x[-1] - 0.1)
            above = one.y[shared] < np.interp(one.x[shared], other.x, other.y)
            if above.any() and not above.all():
                yield "two traces cross"
        if any(path.y.min() < 6 or path.y.max() > self.height - 6 for path in self.traces):
            yield "a trace leaves the page"


def read_pages(pdf, *, paths=True):
    document = pdfium.PdfDocument(pdf)
    try:
        return [_page(page, paths) for page in document]
    finally:
        document.close()


def _page(page, with_paths):
    width, height = (side / MM for side in page.get_size())
    letters, texts, paths = page.get_textpage(), [], []
    for item in page.get_objects(filter=[raw.FPDF_PAGEOBJ_TEXT, *([raw.FPDF_PAGEOBJ_PATH] if with_paths else [])]):
        if item.type == raw.FPDF_PAGEOBJ_PATH:
            paths.append(_path(item, height))
            continue
        left, bottom, right, top = (side / MM for side in item.get_bounds())
        buffer = (ctypes.c_ushort * 1000)()
        size = raw.FPDFTextObj_GetText(item, letters, buffer, ctypes.sizeof(buffer))
        text = bytes(buffer)[: max(0, size - 2)].decode("utf-16-le").strip()
        texts.append(Text(text, left, height - top, right, height - bottom))
    return Page(width, height, texts, paths)


def _path(item, height):
    x, y, points = ctypes.c_float(), ctypes.c_float(), []
    handle = item.raw
    for at in range(raw.FPDFPath_CountSegments(handle)):
        raw.FPDFPathSegment_GetPoint(raw.FPDFPath_GetPathSegment(handle, at), x, y)
        points.append((x.value, y.value))
    a, b, c, d, e, f = item.get_matrix().get()
    across, up = (np.array(points) @ [[a, b], [c, d]] + [e, f]).T / MM
    channels, filled, stroked = [ctypes.c_uint() for _ in range(4)], ctypes.c_int(), ctypes.c_int()
    raw.FPDFPageObj_GetStrokeColor(handle, *channels)
    raw.FPDFPath_GetDrawMode(handle, filled, stroked)
    return Path(across, height - up, tuple(channel.value for channel in channels[:3]), bool(filled.value))
