"""Passwords for PostgreSQL, kept in a private file of the server's own `.pgpass` form and never in the settings."""

import contextlib
from pathlib import Path

from sqlalchemy import URL

from ...durable import write_durably
from ...errors import EcgError
from ...folders import settings_folder


def password_file() -> Path:
    return settings_folder() / "pgpass"


def has_password(url: URL) -> bool:
    return any(line.startswith(_login(url)) for line in _lines())


def save_password(url: URL, password: str) -> None:
    """Keep the password of this login. An empty one forgets it."""
    if not password.isprintable():
        raise EcgError("A password cannot hold a line break or a control character; type it again.")
    lines = [line for line in _lines() if not line.startswith(_login(url))]
    if password:
        lines.append(_login(url) + _escaped(password))
    with contextlib.suppress(OSError):  # the write names the cause
        settings_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    write_durably(password_file(), "".join(f"{line}\n" for line in lines).encode(), private=True)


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
