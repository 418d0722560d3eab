"""Prove that the dependencies resolve, from wheels alone, on every computer that the README names.

pip install ".[platforms]"
python -m tools.platforms             exits 1 if any does not
python -m tools.platforms --lowest    the lowest versions that the bounds admit, as a requirements file
"""

import argparse
import os
import re
import subprocess
import sys
from typing import NamedTuple

from .environment import CHECKOUT

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SHOWN = ("pyside6", "numpy", "psycopg-binary")


class Computer(NamedTuple):
    name: str
    target: str  # as uv names it
    pythons: tuple[str, ...] = PYTHONS
    macos: str = ""


COMPUTERS = (
    Computer("Linux x86-64, glibc 2.28", "x86_64-manylinux_2_28"),
    Computer("Linux x86-64, glibc 2.34", "x86_64-manylinux_2_34"),
    Computer("Raspberry Pi OS 12, 64-bit", "aarch64-manylinux_2_36"),
    Computer("Raspberry Pi OS 13, 64-bit", "aarch64-manylinux_2_40"),
    Computer("macOS 12, Intel", "x86_64-apple-darwin", macos="12.0"),
    Computer("macOS 12, Apple silicon", "aarch64-apple-darwin", macos="12.0"),
    Computer("macOS 13, Intel", "x86_64-apple-darwin", macos="13.0"),
    Computer("macOS 13, Apple silicon", "aarch64-apple-darwin", macos="13.0"),
    Computer("macOS 14, Intel", "x86_64-apple-darwin", macos="14.0"),
    Computer("macOS 14, Apple silicon", "aarch64-apple-darwin", macos="14.0"),
    Computer("Windows x86-64", "x86_64-pc-windows-msvc"),
)


def resolve(python: str, *options: str, macos: str = "") -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "uv", "pip", "compile", "-q", "--no-header", "--no-annotate"]
    command += ["--only-binary", ":all:", "--python-version", python, *options, str(CHECKOUT / "pyproject.toml")]
    environment = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {})
    return subprocess.run(command, capture_output=True, text=True, check=False, env=environment)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lowest", action="store_true")
    if parser.parse_args().lowest:
        lowest = resolve(PYTHONS[0], "--resolution", "lowest-direct")
        print(lowest.stdout or lowest.stderr, end="")
        return lowest.returncode
    failed = False
    for computer in COMPUTERS:
        for python in computer.pythons:
            answer = resolve(python, "--python-platform", computer.target, macos=computer.macos)
            chosen = [pin for pin in answer.stdout.split() if pin.partition("==")[0] in SHOWN]
            cause = re.sub(r"\s+", " ", answer.stderr)[-400:]
            print(f"{computer.name}, Python {python}: {f'FAILS: {cause}' if answer.returncode else ' '.join(chosen)}")
            failed |= bool(answer.returncode)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
