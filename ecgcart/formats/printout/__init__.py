"""Printouts in PDF whose traces are drawn as lines: GE MUSE's, and our own."""

from ..common.contents import Contents
from ..common.format import Format, Opened


def _read(file: Opened) -> Contents:
    from .reading import read_printout

    return read_printout(file.content)


# In a folder, other PDFs are mostly letters, or reports of the ECGs that lie beside them.
FORMAT = Format(lambda head, suffix: head.startswith(b"%PDF-"), _read, lambda head, suffix: b"MUSE" in head)
