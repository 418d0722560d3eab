"""The icon from which the cart is started, as each system keeps it."""

import os
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ecgcart import resources
from ecgcart.errors import EcgError

_NAME = "ECG cart"
_ARGUMENTS = ("-m", "ecgcart")
_MAKE_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK); $link.TargetPath = $env:PROGRAM; "
    "$link.Arguments = '-m ecgcart'; $link.WorkingDirectory = $env:USERPROFILE; $link.Save()"
)


class _Place(NamedTuple):
    path: Path
    write: Callable[[Path], None]


def install(*, at_login: bool) -> list[Path]:
    uninstall()
    places = _places()[: 1 + at_login]
    for path, write in places:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write(path)
        except (OSError, subprocess.CalledProcessError) as error:
            raise EcgError(f"{path} cannot be written ({error}); check its folder's permissions.") from error
    return [place.path for place in places]


def uninstall() -> list[Path]:
    present = [place.path for place in _places() if place.path.exists()]
    for path in present:
        try:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        except OSError as error:
            raise EcgError(f"{path} cannot be removed ({error.strerror}); check its permissions.") from error
    return present


def _places() -> tuple[_Place, _Place]:
    """Of the icon, and of the start at log-in."""
    home, system = Path.home(), str(sys.platform)
    if system == "win32":
        menu = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs")
        return _Place(menu / f"{_NAME}.lnk", _windows_link), _Place(menu / "Startup" / f"{_NAME}.lnk", _windows_link)
    if system == "darwin":
        agent = home / "Library" / "LaunchAgents" / "ecgcart.plist"
        return _Place(home / "Applications" / f"{_NAME}.app", _mac_bundle), _Place(agent, _mac_agent)
    data = Path(os.environ.get("XDG_DATA_HOME") or home / ".local" / "share")
    config = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config")
    return (
        _Place(data / "applications" / "ecgcart.desktop", _desktop_entry),
        _Place(config / "autostart" / "ecgcart.desktop", _desktop_entry),
    )


def _desktop_entry(path: Path) -> None:
    # The specification escapes an argument once for its quotes, and once more as a value.
    program = re.sub(r'(["`$\\])', r"\\\1", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    entry = {
        "Type": "Application",
        "Name": _NAME,
        "Exec": " ".join((f'"{program}"', *_ARGUMENTS)),
        "Icon": resources.FOLDER / "icons" / "application.svg",
        "Terminal": "false",
        "Categories": "Science;MedicalSoftware;",
    }
    path.write_text("".join(["[Desktop Entry]\n", *(f"{key}={value}\n" for key, value in entry.items())]), "utf-8")


def _mac_bundle(path: Path) -> None:
    script = path / "Contents" / "MacOS" / "ecgcart"
    script.parent.mkdir(parents=True)
    script.write_text(f"#!/bin/sh\nexec {shlex.join((sys.executable, *_ARGUMENTS))}\n", "utf-8")
    script.chmod(0o755)
    about = {"CFBundleExecutable": script.name, "CFBundleName": _NAME, "CFBundlePackageType": "APPL"}
    (path / "Contents" / "Info.plist").write_bytes(plistlib.dumps(about))


def _mac_agent(path: Path) -> None:
    agent = {"Label": "ecgcart", "ProgramArguments": [sys.executable, *_ARGUMENTS], "RunAtLoad": True}
    path.write_bytes(plistlib.dumps(agent))


def _windows_link(path: Path) -> None:
    windowless = Path(sys.executable).with_name("pythonw.exe")
    named = {"LINK": str(path), "PROGRAM": str(windowless if windowless.exists() else sys.executable)}
    subprocess.run(["powershell", "-NoProfile", "-Command", _MAKE_LINK], env=os.environ | named, check=True)
