"""Writing a file so that a crash leaves the old one or the new one, never half of either."""

import errno
import os
import secrets
import stat
from pathlib import Path

from .errors import EcgError
from .language import tr


def write_durably(path: Path, content: bytes, *, private: bool = False) -> None:
    """Replace `path` with `content`. A private file is readable by its owner only."""
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    mode = 0o600 if private else 0o666
    try:
        # Renaming would pass over write protection, and would put a file in the place of a device.
        if target.exists() and not target.is_dir() and not (target.is_file() and target.stat().st_mode & stat.S_IWUSR):
            raise OSError(errno.EACCES, tr("it is write-protected, or is not an ordinary file"))
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            try:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
                file.close()
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
        sync_folder(target.parent)
    except OSError as error:
        raise EcgError(
            tr("{path} cannot be written ({cause}); choose another place.", path=path, cause=error.strerror)
        ) from error


def sync_folder(folder: Path) -> None:
    """Put a folder's list of names on the disk. Windows has no such call, and needs none."""
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
