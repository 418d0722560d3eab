"""The log file. It holds no patient data."""

import contextlib
import logging
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any

from ecgcart.errors import EcgError
from ecgcart.folders import log_folder
from ecgcart.language import tr

LARGEST_LOG_BYTES = 1_000_000


class _WithoutErrorText(logging.Formatter):
    """An exception's own text may quote a patient's name, so only its type and its place are written."""

    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None
        return super().format(record)

    def formatException(self, ei: Any) -> str:
        lines: list[str] = []
        error, seen = ei[1], set()
        while error is not None and id(error) not in seen:
            seen.add(id(error))
            lines += [*traceback.format_tb(error.__traceback__), f"{type(error).__qualname__}\n"]
            error = error.__cause__ or error.__context__
        return "".join(lines).rstrip()


def log_path() -> Path:
    return log_folder() / "ecgcart.log"


def start_logging() -> None:
    """Log this program alone: the database and DICOM libraries' records quote patient data."""
    logger = logging.getLogger("ecgcart")
    logger.setLevel(logging.INFO)
    logging.raiseExceptions = False  # a full disk must not stop the cart
    for handler in logger.handlers[:]:
        logger.removeHandler(handler)
        handler.close()
    logger.addHandler(logging.NullHandler())
    with contextlib.suppress(OSError):
        log_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        file = RotatingFileHandler(log_path(), maxBytes=LARGEST_LOG_BYTES, backupCount=2, encoding="utf-8", delay=True)
        file.setFormatter(_WithoutErrorText("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logger.addHandler(file)


def describe_fault(error: BaseException) -> str:
    """One sentence for the user about any error."""
    if isinstance(error, EcgError):
        return str(error)
    return tr(
        "The program met an unexpected {name}; try again, and if it recurs report {log_path}.",
        name=type(error).__name__,
        log_path=log_path(),
    )
