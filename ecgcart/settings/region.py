"""The paper of the place where this computer is."""

import contextlib
import ctypes
import os
import plistlib
import re
import sys
from pathlib import Path

from .printing import Paper

_LETTER = ("BZ", "CA", "CL", "CO", "CR", "GT", "MX", "NI", "PA", "PH", "PR", "SV", "US", "VE")  # Unicode CLDR


def local_paper() -> Paper:
    territory = re.search(r"[_-]([A-Z]{2})\b", _locale())
    return Paper.LETTER if territory and territory[1] in _LETTER else Paper.A4


def _locale() -> str:
    if named := next(filter(None, map(os.environ.get, ("LC_ALL", "LC_PAPER", "LANG"))), None):
        return named
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(85)
        ctypes.windll.kernel32.GetUserDefaultLocaleName(name, len(name))
        return name.value
    with contextlib.suppress(OSError, ValueError, RuntimeError):  # macOS gives a program from an icon no LANG
        preferences = Path.home() / "Library" / "Preferences" / ".GlobalPreferences.plist"
        return str(plistlib.loads(preferences.read_bytes()).get("AppleLocale", ""))
    return ""
