"""From a path's extension to the writer of its format."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..durable import write_durably
from ..ecg import Ecg
from ..errors import EcgError
from ..language import tr
from ..report import Report
from . import wfdb
from .common.limits import HEAD_BYTES, bytes_of
from .common.outgoing import Outgoing
from .recognition import header_of
from .registry import WRITERS, format_of
from .wfdb.header import parse_header
from .wfdb.reading import signal_file


def outgoing_of(given: Ecg | Report) -> Outgoing:
    return Outgoing(given) if isinstance(given, Ecg) else Outgoing(given.ecg, given)


def write_path(given: Ecg | Report, path: Path, pdf: bytes | None, source: Path | None) -> tuple[str, ...]:
    outgoing = outgoing_of(given)
    files = WRITERS[path.suffix.lower()].files(outgoing, path, pdf)
    refuse_to_replace(files, [source] if source else [])
    _write_together(files)
    if outgoing.ecg.foreign and pdf is None:
        outgoing.remarks.append(tr("The reading by {cart} is not carried over.", cart=outgoing.ecg.foreign.cart))
    return tuple(outgoing.remarks)


def _write_together(files: dict[Path, bytes]) -> None:
    """If the last file cannot be written, those before it are put back as they were."""
    *first, last = files
    set_aside: dict[Path, Path] = {}
    written: list[Path] = []
    try:
        for target in first:
            if target.is_file():
                set_aside[target] = target.rename(target.with_name(f".{secrets.token_hex(8)}.old"))
            write_durably(target, files[target])
            written.append(target)
        write_durably(last, files[last])
    except BaseException as error:
        for target in written:
            target.unlink()
        for target, old in set_aside.items():
            old.replace(target)
        if isinstance(error, OSError):
            raise EcgError(
                tr("{last} cannot be written ({cause}); choose another place.", last=last, cause=error.strerror)
            ) from error
        raise
    for old in set_aside.values():
        old.unlink()


def refuse_to_replace(targets: Iterable[Path], sources: Iterable[Path]) -> None:
    """No output may be an input, under any of its names, nor the other half of an input's WFDB record."""
    existing = [target for target in targets if os.path.exists(target)]  # noqa: PTH110 (never raises)
    for source in sources if existing else ():
        for part in _parts(source):
            if clash := next((target for target in existing if part.exists() and target.samefile(part)), None):
                raise EcgError(tr("{clash} is the input, and would be destroyed; choose another name.", clash=clash))


def _parts(source: Path) -> list[Path]:
    main = header_of(source) or source
    parts = [source, main]
    with suppress(OSError, EcgError):
        if format_of(bytes_of(main, HEAD_BYTES), "") is wfdb.FORMAT:
            parts += [signal_file(main, signal.file_name) for signal in parse_header(bytes_of(main), []).signals]
    return parts
