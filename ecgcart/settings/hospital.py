"""The PACS and the worklist server."""

from dataclasses import dataclass
from enum import StrEnum


class PacsContent(StrEnum):
    WAVEFORM = "waveform"
    PDF = "pdf"
    BOTH = "both"


@dataclass(frozen=True)
class DicomServer:
    """A server with no host is not in use."""

    host: str = ""
    port: int = 104
    ae_title: str = ""
    tls: bool = False


@dataclass(frozen=True)
class HospitalSettings:
    """The files are PEM. With no `ca_file`, a TLS server is checked against the system's authorities."""

    ae_title: str = "ECGCART"
    pacs: DicomServer = DicomServer()
    content: PacsContent = PacsContent.WAVEFORM
    worklist: DicomServer = DicomServer()
    worklist_this_cart_only: bool = False
    ca_file: str = ""
    certificate_file: str = ""
    key_file: str = ""
