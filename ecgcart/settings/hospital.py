"""The PACS and the worklist server."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HospitalSettings:
    pass
