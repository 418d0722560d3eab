"""From a path to the reader of its format. WFDB, which comes by the thousand, loads no other reader."""

import logging
from pathlib import Path

import numpy as np

from ..ecg import Ecg
from ..errors import EcgError
from .assembly import assemble
from .choices import Choices
from .contents import Contents
from .limits import DamagedFileError, bytes_of
from .quiet import without_library_warnings
from .recognition import ECG_SUFFIXES, HEAD_BYTES, SIGNAL_SUFFIXES, Kind, ecgs_within, header_of, kind_of
from .wfdb_reading import read_wfdb

_KNOWN = "SCP-ECG, DICOM, HL7 aECG, GE or Philips XML, EDF, WFDB or CSV"
_log = logging.getLogger(__name__)


def read_path(path: Path, choices: Choices) -> Ecg:
    try:
        with np.errstate(all="ignore"):
            return assemble(_contents(path, choices), choices)
    except EcgError:
        raise
    except (FileNotFoundError, NotADirectoryError) as error:
        raise EcgError("There is no such file; check the path.") from error
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise EcgError(
                f"The file cannot be read ({error.strerror}); check the path and its permissions."
            ) from error
        # Damage takes more forms than can be listed, and each library meets it with errors of its own.
        _log.info("A file could not be decoded", exc_info=True)
        raise DamagedFileError("its structure is not that of its format") from error


def _contents(path: Path, choices: Choices) -> Contents:
    if path.suffix.lower() != ".hea":
        path = header_of(path) or path
    if path.is_dir():
        next(path.iterdir(), None)  # a folder that cannot be listed says so
        if next(ecgs_within(path), None):
            raise EcgError("This is a folder, where one ECG is wanted; name one of the files in it.")
        raise EcgError(f"The folder holds no ECG to read; give a file in {_KNOWN}.")
    content = bytes_of(path)
    if not content:
        raise EcgError("The file is empty; copy or export it again.")
    suffix = path.suffix.lower()
    match kind_of(content[:HEAD_BYTES]):
        case Kind.SCP:
            from .scp_reading import read_scp

            return read_scp(content)
        case Kind.XML:
            return _xml_contents(content)
        case Kind.DICOM:
            from .dicom_reading import read_dicom

            with without_library_warnings():
                return read_dicom(content)
        case Kind.EDF:
            from .edf_reading import read_edf

            with without_library_warnings():
                return read_edf(content)
        case kind if kind is Kind.WFDB or (kind is Kind.TEXT and suffix == ".hea"):
            return read_wfdb(path, content)
        case Kind.TEXT if suffix not in SIGNAL_SUFFIXES or b"\0" not in content[:HEAD_BYTES]:
            from .csv_reading import read_csv

            return read_csv(content, choices)
    if suffix in SIGNAL_SUFFIXES:
        raise EcgError(f"Samples in a {suffix} file need their WFDB header, {path.stem}.hea; put it beside them.")
    if suffix in ECG_SUFFIXES:
        raise DamagedFileError(f"it does not begin as a {suffix} file does")
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise EcgError("The file is a workbook or is compressed; unpack it, or save the sheet as CSV.")
    raise EcgError(f"The file is not an ECG in a known format; give one in {_KNOWN}.")


def _xml_contents(content: bytes) -> Contents:
    from .aecg_reading import read_aecg
    from .ge_reading import read_cardiosoft, read_muse
    from .philips_reading import read_philips
    from .xml_tree import parse_xml

    readers = {
        "restingecg": read_muse,
        "cardiologyxml": read_cardiosoft,
        "restingecgdata": read_philips,
        "annotatedecg": read_aecg,
    }
    notices: list[str] = []
    root = parse_xml(content, notices)
    # An export may wrap the ECG in an envelope.
    found = [element for element in root.iter() if element.tag in readers]
    if not found:
        raise EcgError(f'XML with the root "{root.tag[:40]}" is not a known kind of ECG; export it as {_KNOWN}.')
    if len(found) > 1:
        raise EcgError(f"The file holds {len(found)} ECGs; export each to a file of its own.")
    return readers[found[0].tag](found[0], notices)
