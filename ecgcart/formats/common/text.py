"""Text, numbers and dates as files hold them."""

import codecs
import math
import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from typing import Literal

from ...language import kept
from .limits import HEAD_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"(\d\d?)[:.]?(\d\d)(?:[:.]?(\d\d(?:\.\d+)?))? ?(?:([AP])\.?M\.?)? ?(Z|[+-]\d\d:?\d\d)?")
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
    """Text in a marked encoding, or else UTF-8, with bytes that cannot be that taken as the Western code page."""
    if encoding := marked_encoding(content):
        return content.decode(encoding, "replace")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode(errors="surrogateescape").translate(_WESTERN)


def decoded_with_care(content: bytes, warnings: list[str], declared: str | None = None) -> str:
    """As `decoded`, but in the `declared` encoding where that fits, and with a warning where the code page is a guess.

    Editors save as UTF-8 and leave the declaration, so valid UTF-8 is believed first.
    """
    if marked_encoding(content):
        return decoded(content)
    wide = bool(declared and re.match("(?i)utf.?(16|32)|ucs|unicode", declared))
    escaped = bool(declared and re.match("(?i)iso.?2022", declared))
    for encoding in (None if escaped else "utf-8", None if wide else declared):
        with suppress(UnicodeError, LookupError):
            if encoding:
                # What is declared as Latin-1 is nearly always its Windows superset.
                return decoded(content) if codecs.lookup(encoding).name == "iso8859-1" else content.decode(encoding)
    if re.search(rb"[\x80-\xaf\xb1-\xb4\xb6-\xff]", content):  # the signs for micro and degree are the same in most
        warnings.append(
            kept("The file does not name its character set, so it was read as Western; check accented names.")
        )
    return decoded(content)


def one_line(text: object) -> str | None:
    """Text without control characters or spare spaces; None if nothing is left."""
    if text is None:
        return None
    text = unicodedata.normalize("NFC", str(text))
    return " ".join(re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]", " ", text).split()) or None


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


def positive_in(text: object, factor: float = 1.0) -> float | None:
    """A number above zero, times `factor`. Files put 0 for what is not known."""
    value = number_in(text)
    return round(value * factor, 9) if value and value > 0 else None


def whole_in(text: object) -> int | None:
    value = positive_in(text)
    return round(value) if value else None


def date_in(text: str | None, warnings: list[str], *, order: Literal["dmy", "mdy"] | None = None) -> date | None:
    """A date in any common spelling. Day and month that could be either way round need the format's `order`."""
    if not text or not re.search("[1-9]", text):
        return None
    if compact := compact_time(text):
        return compact.date()
    parts = re.findall(r"\d+|[a-z]{3,}", text.casefold())[:3]
    readings = set()
    for letters in ("ymd", "dmy", "mdy"):
        named = dict(zip(letters, parts, strict=False))
        if len(parts) == 3 and len(named["y"]) == 4:
            with suppress(ValueError):
                month = _MONTHS.index(named["m"][:3]) + 1 if named["m"].isalpha() else int(named["m"])
                readings.add((letters, date(int(named["y"]), month, int(named["d"]))))
    # Only those who put the day first write dates with stops.
    preferred = "dmy" if re.fullmatch(r"\d+\. ?\d+\. ?\d{4}", text.strip()) else order
    days = {day for letters, day in readings if letters == preferred} or {day for _, day in readings}
    if len(days) == 1:
        return days.pop()
    if days:
        warnings.append(
            kept("A date in the file could have its day or its month first and is left out; write it as YYYY-MM-DD.")
        )
    else:
        warnings.append(kept("A date in the file is not understood and is left out; write it as YYYY-MM-DD."))
    return None


def day_and_time(day: date | None, clock: str | None, warnings: list[str]) -> datetime | None:
    if day is None:
        return None
    match = _CLOCK.fullmatch((clock or "0:00").strip().upper())
    moment = None
    if match:
        hour = int(match[1]) % 12 + 12 * (match[4] == "P") if match[4] else int(match[1])
        moment = compact_time(f"{day.isoformat()}T{hour:02}{match[2]}{match[3] or '00'}{match[5] or ''}")
    if moment is None:
        warnings.append(kept("The time of day is not understood and is left out."))
    return moment or datetime(day.year, day.month, day.day)


def head_text(head: bytes) -> str:
    """The text of a file's first bytes, which may end inside a character."""
    return decoded(head[: len(head) // 4 * 4] if len(head) == HEAD_BYTES else head)


def is_plain_text(text: str) -> bool:
    return bool(text.strip()) and not text.startswith("%PDF") and len(re.findall("[\1-\x08\x0e-\x19]", text[:2000])) < 5
