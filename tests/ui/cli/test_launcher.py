import configparser
import plistlib
import shlex
import subprocess
import sys

import pytest
from click.testing import CliRunner

from ecgcart.ui.cli.main import cli
from ecgcart.version import VERSION

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it would write to the real Start menu")


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.delenv(name, raising=False)

    def run(system, *flags):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", system)
            assert CliRunner().invoke(cli, ["launcher", *flags]).exit_code == 0
        return sorted(path for path in tmp_path.rglob("*") if path.is_file())

    return run


def starts_ecgcart(command):
    return VERSION in subprocess.run([*command, "--version"], capture_output=True, text=True, check=True).stdout


def test_the_desktop_entry_starts_the_program_and_log_in_follows_the_last_choice(launcher):
    at_login, icon = launcher("linux", "--at-login")
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(icon)
    assert starts_ecgcart(shlex.split(entry["Desktop Entry"]["Exec"]))
    assert (at_login.parent.name, launcher("linux"), launcher("linux", "--remove")) == ("autostart", [icon], [])


def test_the_mac_agent_starts_the_program(launcher):
    *bundle, agent = launcher("darwin", "--at-login")
    assert [path.name for path in bundle] == ["Info.plist", "ecgcart"]
    assert starts_ecgcart(plistlib.loads(agent.read_bytes())["ProgramArguments"])
