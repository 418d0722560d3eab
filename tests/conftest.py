import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["CUPS_SERVER"] = os.devnull  # no test may reach a real printer
os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"  # nor the real keyring
os.environ.pop("LC_ALL", None)
os.environ["LC_PAPER"] = "C"  # A4, wherever the tests run
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
UNPACKED = Path(os.environ.get("ECGCART_TEST_DATA", Path.home() / ".cache" / "ecg"))
PACK_OF = {"children": "extras", "ptbdb": "extras", "noise": "extras"}


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Each test has its own settings file and archive."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ECGCART_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real ECGs in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def real_set(shared, tmp_path_factory):
    """`real_set("ludb")` is the folder of that set's WFDB records and its labels.csv."""
    scratch = tmp_path_factory.mktemp("real")

    def folder_of(name):
        if (UNPACKED / name).is_dir():
            return UNPACKED / name
        if not (scratch / name).is_dir():
            unpack = [sys.executable, shared / "tools" / "unpack.py", scratch, PACK_OF.get(name, name)]
            subprocess.run(unpack, check=True, capture_output=True)
        return scratch / name

    return folder_of
