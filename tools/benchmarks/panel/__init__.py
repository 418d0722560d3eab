"""The front panel at 1600×900 on a virtual screen, with 12 leads and 4000 samples/s coming in."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from ..figure import Figure

STARTS = 5


def run(data: Path) -> Iterator[Figure]:
    starts = [figure.value for _ in range(STARTS) for figure in _probe("start")]
    yield Figure(f"start to live traces, median of {STARTS}", median(starts), "s", "at most 2.5")
    for part in ("frames", "record", "hour", "rhythm"):
        yield from _probe(part)


def _probe(part: str) -> list[Figure]:
    """Each part has a fresh process. Without Xvfb it uses the real screen."""
    command = [sys.executable, "-m", f"{__name__}.probe", part]
    environment = {name: value for name, value in os.environ.items() if name != "QT_QPA_PLATFORM"}
    if shutil.which("xvfb-run"):
        environment.pop("WAYLAND_DISPLAY", None)
        # The clock is read once the screen is up, just before Python starts.
        stamped = ["sh", "-c", 'exec "$@" "$(date +%s.%N)"', "sh", *command]
        command = ["xvfb-run", "-a", "-s", "-screen 0 1600x900x24", *stamped]
    else:
        command.append(str(time.time()))
    output = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [Figure(**json.loads(line)) for line in output.splitlines() if line.startswith("{")]
