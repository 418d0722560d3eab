"""Text, numbers and dates as files hold them."""

import codecs
import math
import re
from datetime import datetime, timedelta, timezone

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_COMPACT_TIME = re.compile(r"(\d{4})(\d\d)(\d\d)(\d\d)?(\d\d)?(\d\d)?(?:\.(\d+))?(?:([+-])(\d\d):?(\d\d)?|(Z))?")


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:64]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if 0 not in low and high.count(0) * 2 > len(high):
            return encoding
    return None


def decoded(content: bytes) -> str:
    """Text in a marked encoding, or else UTF-8, or else the Western Windows code page."""
    if encoding := marked_encoding(content):
        return content.decode(encoding, "replace")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def one_line(text: object) -> str | None:
    """Text without control characters or spare spaces; None if nothing is left."""
    if text is None:
        return None
    return " ".join(re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]", " ", str(text)).split()) or None


def number_in(text: object) -> float | None:
    """A finite number, with a decimal point or comma; None for anything else."""
    try:
        value = float(str(text).replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def compact_time(text: object) -> datetime | None:
    """A time as DICOM and HL7 write it, YYYYMMDD[hhmmss[.f]][±hhmm]; None if it is not one."""
    match = _COMPACT_TIME.fullmatch(re.sub(r"^(\d{4})-(\d\d)-|[T: ]", r"\1\2", str(text).strip()))
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    fraction, sign, zone_hours, zone_minutes, utc = match.groups()[6:]
    try:
        offset = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
        zone = timezone(-offset if sign == "-" else offset) if sign or utc else None
        return datetime(year, month, day, hour, minute, second, int((fraction or "").ljust(6, "0")[:6]), zone)
    except ValueError:
        return None
