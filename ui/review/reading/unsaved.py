"""A reviewer's unsaved edits, kept on this computer so that a crash does not lose them."""

import contextlib
import hashlib
import logging
import threading
from pathlib import Path

from ecgcart.archive.readings import decode_reading, encode_reading
from ecgcart.archive.store import Archive
from ecgcart.archive.values import Stored
from ecgcart.durable import write_durably
from ecgcart.errors import EcgError
from ecgcart.folders import data_folder
from ecgcart.report import Report

log = logging.getLogger(__name__)
_VERSION_BYTES = 4


class Unsaved:
    """The edits of one ECG. Once they are forgotten, a write that was still on its way is dropped too."""

    def __init__(self, archive: Archive, stored: Stored) -> None:
        self._archive, self._stored = archive, stored
        self._writing, self._forgotten = threading.Lock(), False

    def keep(self, report: Report | None) -> None:
        with self._writing:
            try:
                if report is None or self._forgotten:
                    self._path.unlink(missing_ok=True)
                else:
                    self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                    packed = self._stored.version.to_bytes(_VERSION_BYTES) + encode_reading(report)
                    write_durably(self._path, packed, private=True)
            except (OSError, EcgError) as error:
                log.warning("Unsaved edits were not written down (%s)", type(error).__name__)

    def forget(self) -> None:
        self._forgotten = True
        self.keep(None)

    def left_over(self) -> tuple[Report, Report] | None:
        """The version that was being edited, and what had been made of it."""
        with contextlib.suppress(OSError, EcgError):
            packed = self._path.read_bytes()
            base = self._archive.load(self._stored.id, int.from_bytes(packed[:_VERSION_BYTES])).report
            return base, decode_reading(packed[_VERSION_BYTES:], base.ecg.recording, None)
        return None

    @property
    def _path(self) -> Path:
        archive = hashlib.sha256(self._archive.name.rpartition("@")[2].encode()).hexdigest()[:8]  # whatever the login
        return data_folder() / "unsaved-edits" / f"{archive}-{self._stored.id}"
