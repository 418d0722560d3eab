"""What can go wrong with an archive, for callers that treat the cases differently."""

from ..errors import EcgError


class ArchiveError(EcgError):
    """The archive cannot be used now: the disk is full, the server is down, the file is damaged."""


class DamagedError(ArchiveError):
    """The archive's file is corrupt, or is no database at all."""


class LoginError(ArchiveError):
    """The server wants a password, or another one."""


class NotPermittedError(EcgError):
    """The account's role does not allow this."""


class NoSuchEcgError(EcgError):
    pass


class StaleVersionError(EcgError):
    """Someone else changed the ECG after it was opened."""


class StaleComparisonError(StaleVersionError):
    """An earlier ECG has gone since the report was compared with it."""


class UnreadableError(EcgError):
    """One signal or reading does not decode. The rest of the archive is not affected."""
