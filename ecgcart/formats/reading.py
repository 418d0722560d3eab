"""From a path to the reader of its format. WFDB, which comes by the thousand, loads no other reader."""

import logging
from pathlib import Path

import numpy as np

from ..ecg import Ecg
from ..errors import EcgError
from ..language import tr
from .common.assembly import assemble
from .common.choices import Choices
from .common.contents import Contents
from .common.format import Opened
from .common.limits import HEAD_BYTES, SIGNAL_SUFFIXES, DamagedFileError, bytes_of
from .recognition import ecgs_within, header_of
from .registry import ECG_SUFFIXES, KNOWN, format_of
from .unread import why_unread

_log = logging.getLogger(__name__)


def read_path(path: Path, choices: Choices) -> Ecg:
    try:
        with np.errstate(all="ignore"):
            return assemble(_contents(path, choices), choices)
    except EcgError:
        raise
    except (FileNotFoundError, NotADirectoryError) as error:
        raise EcgError(tr("There is no such file; check the path.")) from error
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise EcgError(
                tr("The file cannot be read ({cause}); check the path and its permissions.", cause=error.strerror)
            ) from error
        # Damage takes more forms than can be listed, and each library meets it with errors of its own.
        _log.info("A file could not be decoded", exc_info=True)
        raise DamagedFileError(tr("its structure is not that of its format")) from error


def _contents(path: Path, choices: Choices) -> Contents:
    if path.suffix.lower() != ".hea":
        path = header_of(path) or path
    if path.is_dir():
        next(path.iterdir(), None)  # a folder that cannot be listed says so
        if next(ecgs_within(path), None):
            raise EcgError(tr("This is a folder, where one ECG is wanted; name one of the files in it."))
        raise EcgError(tr("The folder holds no ECG to read; give a file in {formats}.", formats=tr(KNOWN)))
    content = bytes_of(path)
    if not content:
        raise EcgError(tr("The file is empty; copy or export it again."))
    suffix = path.suffix.lower()
    if why := why_unread(content[:HEAD_BYTES]):
        raise EcgError(why)
    if found := format_of(content[:HEAD_BYTES], suffix):
        return found.read(Opened(path, content, choices))
    if suffix in SIGNAL_SUFFIXES:
        raise EcgError(
            tr(
                "Samples in a {suffix} file need their WFDB header, {stem}.hea; put it beside them.",
                suffix=suffix,
                stem=path.stem,
            )
        )
    if suffix in ECG_SUFFIXES:
        raise DamagedFileError(tr("it does not begin as a {suffix} file does", suffix=suffix))
    raise EcgError(tr("The file is not an ECG in a known format; give one in {formats}.", formats=tr(KNOWN)))
