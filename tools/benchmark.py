"""Print the speed figures. Run it on a quiet machine.

python -m tools.benchmark [--data FOLDER] [PART ...]
"""

import os
import pkgutil
import tempfile
from importlib import import_module
from pathlib import Path

import click

from . import benchmarks

PARTS = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "figure"]


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--data", type=Path, default=Path.home() / ".cache" / "ecg", help="The folder that holds the ECG sets.")
def main(parts: tuple[str, ...], data: Path) -> None:
    for part in parts or PARTS:
        with tempfile.TemporaryDirectory() as home:
            os.environ["ECGCART_HOME"] = home
            for figure in import_module(f"{benchmarks.__name__}.{part}").run(data):
                target = f"  [{figure.target}]" if figure.target else ""
                click.echo(f"{part:10} {figure.what:62} {figure.value:9.4g} {figure.unit}{target}")


if __name__ == "__main__":
    main()
