"""What a user says of a file, as it travels from a flag or a dialog to `read`. Importing it loads nothing heavy."""

from typing import TypedDict


class FileOptions(TypedDict):
    """The keywords of `ecgcart.read`."""

    rate_hz: float | None
    unit: str | None
    leads: str | None
