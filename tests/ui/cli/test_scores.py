"""The accuracy bars on real ECGs, through the command that users run."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["ludb", "chapman", "ptbxl500"])
def test_every_bar_holds(shared, real_set, name):
    command = [sys.executable, shared / "tools" / "score.py", real_set(name)]
    environment = os.environ | {"ECGCART": str(Path(sys.executable).with_name("ecgcart"))}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.stdout.endswith("every bar holds\n"), done.stdout + done.stderr
