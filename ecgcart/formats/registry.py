"""Every format. A file is taken for the first that it begins like, so plain text comes last."""

from ..language import later
from . import aecg, csv, dicom, edf, ge, matrices, mfer, philips, printout, schiller, scp, wfdb
from .common.format import Format, XmlFormat
from .common.xml_format import xml_family

XML_FORMATS: tuple[XmlFormat, ...] = (aecg.FORMAT, ge.MUSE, ge.CARDIOSOFT, philips.FORMAT, schiller.FORMAT)
KNOWN = later("SCP-ECG, DICOM, HL7 aECG, MFER, GE, Philips or Schiller XML, EDF, WFDB or CSV")
FORMATS: tuple[Format, ...] = (
    dicom.FORMAT,
    scp.FORMAT,
    edf.FORMAT,
    printout.FORMAT,
    matrices.FORMAT,
    mfer.FORMAT,
    xml_family(XML_FORMATS, KNOWN),
    wfdb.FORMAT,
    csv.FORMAT,
)

_OFFERED_FIRST = (".scp", ".dcm", ".xml", ".hea")
_ALL: tuple[Format | XmlFormat, ...] = (*FORMATS, *XML_FORMATS)
_BY_SUFFIX = {one.writer.suffix: one.writer for one in _ALL if one.writer}
WRITERS = {suffix: _BY_SUFFIX[suffix] for suffix in (*_OFFERED_FIRST, *_BY_SUFFIX)}
ECG_SUFFIXES = tuple(suffix for one in FORMATS for suffix in one.suffixes)


def format_of(head: bytes, suffix: str) -> Format | None:
    return next((one for one in FORMATS if one.begins(head, suffix)), None)
