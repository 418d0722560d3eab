"""What every later version must keep. Add to these lists; never take from them."""

import inspect
import json
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import ecgcart
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ui.cli.main import cli

PINNED = json.loads(Path(__file__).with_name("public_surface.json").read_text(encoding="utf-8"))


def commands(group=cli, name="ecgcart"):
    yield name, group
    if isinstance(group, click.Group):
        for child in group.list_commands(None):
            yield from commands(group.get_command(None, child), f"{name} {child}")


def flags(command):
    """Each option or argument, and each of its choices."""
    for parameter in command.params:
        for flag in parameter.opts + parameter.secondary_opts:
            yield flag
            yield from (f"{flag}={choice}" for choice in getattr(parameter.type, "choices", ()))


def paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            # The matrix and the quality table have the same fields for every lead.
            yield from paths(item, f"{path}.{'*' if path in ('.leads', '.quality') else key}")
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        yield from paths(value[0], f"{path}[]")
    else:
        yield path[1:]


def parameters(name):
    value = getattr(ecgcart, name)
    if name == "EcgError":
        return []
    return (
        [field.name for field in fields(value)] if isinstance(value, type) else [*inspect.signature(value).parameters]
    )


def json_fields(folder):
    path = str(folder / "synthetic.hea")
    ecgcart.write(ecgcart.Ecg(synthetic_recording("lvh"), ecgcart.Patient(age_years=50)), path)
    runs = {"analyse": ["analyse", path], "analyse (failed)": ["analyse", "absent"], "compare": ["compare", path, path]}
    runs["compare (failed)"] = ["compare", "absent", path]
    lines = {name: CliRunner().invoke(cli, [*arguments, "--json"]).stdout for name, arguments in runs.items()}
    return {name: sorted(set(paths(json.loads(line)))) for name, line in lines.items()}


def test_the_public_names_are_these_and_keep_their_parameters_in_order():
    assert ecgcart.__all__ == list(PINNED["python"])
    for name, pinned in PINNED["python"].items():
        assert parameters(name)[: len(pinned)] == pinned


def test_every_command_keeps_its_flags():
    present = dict(commands())
    assert set(present) == set(PINNED["flags"])
    for name, pinned in PINNED["flags"].items():
        assert set(filter(None, pinned.split(", "))) <= set(flags(present[name])), name


def test_the_json_keeps_its_fields(tmp_path):
    present = json_fields(tmp_path)
    for name, pinned in PINNED["json"].items():
        assert set(pinned.split()) <= set(present[name]), name


@pytest.mark.parametrize("name", dict(commands()))
def test_every_command_has_help_with_an_example(name):
    result = CliRunner().invoke(cli, [*name.split()[1:], "--help"])
    assert result.exit_code == 0 and "Example" in result.stdout and name in result.stdout.partition("Example")[2]


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from ecgcart import *", "PySide6 sqlalchemy sqlite3 psycopg reportlab torch"),
        ("from ecgcart.ui.cli.main import cli; cli(['--help'], standalone_mode=False)", "numpy PySide6 sqlalchemy"),
    ],
    ids=["library", "help"],
)
def test_heavy_libraries_load_only_when_used(code, unwanted):
    program = f"{code}\nimport sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "ecgcart" in loaded and set(unwanted.split()).isdisjoint(loaded)
