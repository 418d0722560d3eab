"""This computer's password for PostgreSQL: in the system's keyring, or else in a private file of `.pgpass` form."""

import contextlib
import logging
import re
from pathlib import Path

from sqlalchemy import URL

from ...durable import write_durably
from ...errors import EcgError
from ...folders import settings_folder

log = logging.getLogger(__name__)
SERVICE = "ecgcart"


def password_file() -> Path:
    return settings_folder() / "pgpass"


def kept_password(url: URL) -> str | None:
    for line in _lines():
        if line.startswith(_login(url)):
            return re.sub(r"\\(.)", r"\1", line.removeprefix(_login(url)))
    try:
        import keyring

        return keyring.get_password(SERVICE, _login(url))
    except Exception as error:  # each system's keyring fails in its own way
        log.debug("The keyring was not read: %s", type(error).__name__)
        return None


def save_password(url: URL, password: str) -> None:
    """Keep the password of this login. An empty one forgets it."""
    if not password.isprintable():
        raise EcgError("A password cannot hold a line break or a control character; type it again.")
    lines = [line for line in _lines() if not line.startswith(_login(url))]
    if not _put_in_keyring(url, password) and password:
        lines.append(_login(url) + _escaped(password))
    if lines == _lines():
        return
    with contextlib.suppress(OSError):  # the write names the cause
        settings_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    write_durably(password_file(), "".join(f"{line}\n" for line in lines).encode(), private=True)


def _put_in_keyring(url: URL, password: str) -> bool:
    try:
        import keyring

        if password:
            keyring.set_password(SERVICE, _login(url), password)
        else:
            keyring.delete_password(SERVICE, _login(url))
        return keyring.get_password(SERVICE, _login(url)) == password
    except Exception as error:  # each system's keyring fails in its own way
        log.debug("The keyring was not written: %s", type(error).__name__)
        return False


def _login(url: URL) -> str:
    fields = (url.host or "localhost", str(url.port or 5432), url.database or "*", url.username or "*")
    return "".join(f"{_escaped(field)}:" for field in fields)


def _escaped(field: str) -> str:
    return field.replace("\\", "\\\\").replace(":", "\\:")


def _lines() -> list[str]:
    try:
        return password_file().read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []
