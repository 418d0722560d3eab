"""Making the checkout's virtual environment and installing system packages, with the standard library alone."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

CHECKOUT = Path(__file__).resolve().parents[1]
VENV = CHECKOUT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")

# Debian's and Ubuntu's names.
QT_PACKAGES = [
    "libdbus-1-3",
    "libegl1",
    "libfontconfig1",
    "libgl1",
    "libglib2.0-0",
    "libxcb-cursor0",
    "libxcb-icccm4",
    "libxcb-image0",
    "libxcb-keysyms1",
    "libxcb-randr0",
    "libxcb-render-util0",
    "libxcb-shape0",
    "libxcb-xkb1",
    "libxkbcommon-x11-0",
    "fonts-dejavu-core",
]
TEST_PACKAGES = ["biosig-tools", "dcmtk", "dicom3tools", "openssl", "orthanc", "poppler-utils", "postgresql"]


def prepare(extra: str = "") -> None:
    """Install the project in .venv, unless it is there already from this same pyproject.toml."""
    oldest = (3, 11)
    if sys.version_info < oldest:
        sys.exit(f"ecgcart needs Python 3.11 or later, and this is {sys.version.split()[0]}; install a newer one.")
    recipe = hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes() + os.fsencode(CHECKOUT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if stamp.exists() and stamp.read_text() == recipe:
        return
    _say(f"Installing ecgcart in {VENV}. The first time takes a minute or two.")
    if not shutil.which("pip", path=PROGRAMS) and not _succeeds([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Python cannot make a virtual environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
    project = f"{CHECKOUT}[{extra}]" if extra else str(CHECKOUT)
    if not _succeeds(
        [str(PROGRAMS / "python"), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", project]
    ):
        sys.exit(
            "The installation failed for the reason above. If pip found no matching distribution or tried to build "
            "one, a package has no wheel for this system or Python; the README lists those that have. "
            "If pip could not connect, check the network."
        )
    stamp.write_text(recipe)


def opens_a_window(arguments: list[str]) -> bool:
    """Whether these arguments start the cart or the review station, on a machine that has a screen."""
    has_screen = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    only_asks = not {"-h", "--help", "--version"}.isdisjoint(arguments)
    return has_screen and not only_asks and (not arguments or arguments[0] == "review" or arguments[0].startswith("-"))


def install_system_packages(packages: list[str]) -> None:
    """Install those that are missing if that needs no password, or else print the command that does."""
    if not shutil.which("apt-get") or not (missing := _missing(packages)):
        return
    install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *missing]
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not as_root or (shutil.which("sudo") and _succeeds([*as_root, "true"], quiet=True)):
        _say(f"Installing system packages: {' '.join(missing)}")
        unattended = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive"]
        _succeeds([*unattended, "apt-get", "update", "-qq"])
        if _succeeds([*unattended, *install]):
            return
    _say(f"Some system packages are missing. To install them:\n  sudo apt-get install {' '.join(missing)}")


def hand_over(program: str, arguments: list[str]) -> NoReturn:
    command = [str(PROGRAMS / program), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def _missing(packages: list[str]) -> list[str]:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n"]
    listing = subprocess.run(query, capture_output=True, text=True, check=False).stdout.splitlines()
    # Newer releases renamed some libraries with a t64 suffix.
    installed = {line.split()[1].removesuffix("t64") for line in listing if line.startswith("installed ")}
    return [package for package in packages if package not in installed]


def _succeeds(command: list[str], *, quiet: bool = False) -> bool:
    """Run a command with its output on standard error, which leaves standard output to the program's JSON."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
