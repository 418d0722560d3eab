"""The named users of a cart that stands alone. Their passwords are kept only as salted scrypt hashes."""

import contextlib
import hashlib
import secrets
import unicodedata
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

import msgspec

from ..durable import write_durably
from ..errors import EcgError
from ..folders import settings_folder
from ..language import tr

LONGEST_NAME = 64  # what DICOM holds
SHORTEST_PASSWORD = 8


class UserRole(StrEnum):
    """Each may do all that the one before it may."""

    TECHNICIAN = "technician"  # opens the archive and the set-up
    REVIEWER = "reviewer"  # confirms
    ADMINISTRATOR = "administrator"  # adds and removes users


@dataclass(frozen=True)
class User:
    name: str
    role: UserRole
    salt: bytes
    digest: bytes = b""
    cost: tuple[int, int, int] = (2**15, 8, 3)  # scrypt's N, r and p: one of OWASP's settings


def users_path() -> Path:
    return settings_folder() / "users.json"


def has_users() -> bool:
    """A damaged file counts, so that damage unlocks nothing."""
    return users_path().exists()


def load_users() -> list[User]:
    try:
        return msgspec.json.decode(users_path().read_bytes(), type=list[User])
    except (FileNotFoundError, NotADirectoryError):
        return []
    except (OSError, ValueError, msgspec.DecodeError) as error:
        raise EcgError(
            tr("{users_path} cannot be read; delete it, and add the users again.", users_path=users_path())
        ) from error


def verify(name: str, password: str) -> User:
    """The user who has this name, in any case, and this password."""
    user = next((user for user in load_users() if _same(user.name, name)), None)
    if user is None or not secrets.compare_digest(_digest(user, password), user.digest):
        raise EcgError(tr("The name or the password is wrong; type them again."))
    return user


def save_user(name: str, role: UserRole, password: str, *, by: User | None) -> User:
    """Add a user, or change one's role and password. `by` has signed in; the first user needs nobody."""
    name, users = " ".join(name.split()), load_users()
    if not (by and (by.name, by.role) == (name, role) and by in users):
        _require_administrator(by, users)
    if not name or not name.isprintable() or len(name) > LONGEST_NAME:
        raise EcgError(tr("A user needs a name of up to 64 letters, as it is to stand on reports."))
    check_password(password)
    user = User(name, role, secrets.token_bytes(16))
    user = replace(user, digest=_digest(user, password))
    _save([*(other for other in users if not _same(other.name, name)), user])
    return user


def remove_user(name: str, *, by: User | None) -> None:
    """With the last user gone, nothing asks for a password."""
    users = load_users()
    _require_administrator(by, users)
    kept = [user for user in users if not _same(user.name, name)]
    if kept == users:
        raise EcgError(tr("There is no user named {name}.", name=name))
    _save(kept)


def check_password(password: str) -> None:
    if len(password) < SHORTEST_PASSWORD:
        raise EcgError(tr("The password is too short; use at least 8 characters."))


def _require_administrator(by: User | None, users: list[User]) -> None:
    if users and not any(by and user.name == by.name and user.role is UserRole.ADMINISTRATOR for user in users):
        raise EcgError(tr("Only an administrator may change the users; sign in as one."))


def _save(users: list[User]) -> None:
    path = users_path()
    if not users:
        path.unlink()
        return
    if all(user.role is not UserRole.ADMINISTRATOR for user in users):
        raise EcgError(tr("One user must be an administrator; add one first."))
    with contextlib.suppress(OSError):  # the write names the cause
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_durably(path, msgspec.json.format(msgspec.json.encode(users)) + b"\n", private=True)


def _digest(user: User, password: str) -> bytes:
    n, r, p = user.cost
    typed = unicodedata.normalize("NFKC", password).encode(errors="replace")
    return hashlib.scrypt(typed, salt=user.salt, n=n, r=r, p=p, maxmem=2**27, dklen=32)


def _same(one: str, other: str) -> bool:
    first, second = (unicodedata.normalize("NFKC", name).casefold().split() for name in (one, other))
    return first == second
