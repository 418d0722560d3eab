"""How a format describes itself. Each format's `__init__` holds one of these, and loads its code only when used."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from .choices import Choices
from .contents import Contents

if TYPE_CHECKING:
    from .outgoing import Outgoing


@dataclass(frozen=True)
class Opened:
    """A file that is being read, and what the user has said of it."""

    path: Path
    content: bytes
    choices: Choices


@dataclass(frozen=True)
class Writer:
    """`files` gives each file's bytes in the order of writing, from the ECG, the path and any PDF to wrap."""

    name: str
    suffix: str
    files: Callable[["Outgoing", Path, bytes | None], dict[Path, bytes]]
    with_reading: bool = False


@dataclass(frozen=True)
class Format:
    """Both tests take a file's first HEAD_BYTES and its suffix in lower case.

    `is_ecg` says whether a search of a folder should take a file that `begins` as this format does.
    `suffixes` are those that only ECGs have, so that such a file of no known format is damaged.
    """

    begins: Callable[[bytes, str], bool]
    read: Callable[[Opened], Contents]
    is_ecg: Callable[[bytes, str], bool] = lambda head, suffix: True
    suffixes: tuple[str, ...] = ()
    writer: Writer | None = None


@dataclass(frozen=True)
class XmlFormat:
    """`read` takes the element named `root`, and the warnings so far."""

    root: str
    read: Callable[[Element, list[str]], Contents]
    writer: Writer | None = None
