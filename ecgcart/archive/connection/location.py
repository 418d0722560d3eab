"""Where an archive is: a SQLite file or a PostgreSQL URL."""

import os
import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ...folders import data_folder
from ..errors import ArchiveError

Location = str | Path | URL | None

FILE_NAME = "archive.sqlite"
_URL = re.compile(r"\s*([A-Za-z][\w+.-]+)://")
_URL_FORM = "postgresql://USER@HOST:PORT/DATABASE"


def resolve(location: Location) -> Path | URL:
    """None is the user's data folder. A folder, or a new path with no extension, holds `archive.sqlite`."""
    if isinstance(location, URL):
        return location
    if location is None or location == "":
        return data_folder().absolute() / FILE_NAME
    if isinstance(location, str):
        if location.startswith("sqlite:///"):
            return Path(location.removeprefix("sqlite:///")).expanduser().absolute()
        if scheme := _URL.match(location):
            return _server(location.strip(), scheme[1])
        if re.match(r"postgres(ql)?:|.*\bpassword=", location, re.IGNORECASE):
            raise ArchiveError(f"The archive's address is not a URL; write it as {_URL_FORM}.")
    path = Path(location).expanduser().absolute()
    # Unlike Path's methods, these answer False for a place that may not be looked into.
    is_folder = os.path.isdir(path) or not (path.suffix or os.path.exists(path))  # noqa: PTH110, PTH112
    return path / FILE_NAME if is_folder else path


def name_of(place: Path | URL) -> str:
    """The place as messages show it, which is never with a password."""
    if isinstance(place, Path):
        return str(place)
    return URL.create("postgresql", place.username, None, place.host, place.port, place.database).render_as_string()


def _server(text: str, scheme: str) -> URL:
    """No message repeats the text, for part of it may be a password."""
    if scheme.lower().partition("+")[0] not in ("postgresql", "postgres"):
        raise ArchiveError(f"An archive cannot be at a {scheme}:// address; give a file, a folder or {_URL_FORM}.")
    advice = f"write it as {_URL_FORM}, and keep the password in the password file"
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise ArchiveError(f"The archive's URL cannot be read; {advice}.") from None
    if text.count("@") > 1 or ("@" in text and url.username is None):
        raise ArchiveError(f"The archive's URL has an @ that must be written as %40; {advice}.")
    return url.set(drivername="postgresql+psycopg")
