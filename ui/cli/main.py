"""The `ecgcart` command. Command modules import heavy libraries inside their functions, to keep help quick."""

import errno
import os
import sys
from difflib import get_close_matches
from importlib import import_module

import click

from ecgcart.errors import EcgError
from ecgcart.version import VERSION

from .options import archive_option, not_empty

# A command's name, and the module in `commands` whose `command` it is.
COMMANDS = {
    "record": "record",
    "analyse": "analyse",
    "report": "report",
    "compare": "compare",
    "convert": "convert",
    "import": "import_files",
    "list": "list_ecgs",
    "review": "review",
    "export": "export",
    "backup": "backup",
    "restore": "restore",
    "pacs": "pacs",
    "central": "central",
    "users": "users",
    "check-board": "check_board",
    "launcher": "launcher",
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f".commands.{COMMANDS[cmd_name]}", __package__).command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            if meant := get_close_matches(args[0], COMMANDS, n=1):
                ctx.fail(f"No such command {args[0]!r}; did you mean {meant[0]!r}?")
            if os.path.lexists(args[0]):
                ctx.fail(f"A command comes before the file, as in: ecgcart analyse {args[0]}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except EcgError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--port", metavar="PORT", callback=not_empty, help="The ECG module's serial port, or demo, demo:NAME or demo:FILE."
)
@click.option("--driver", type=click.Choice(["ads1298", "cyton", "text"]), help="The kind of ECG module.")
@archive_option
@click.version_option(VERSION, prog_name="ecgcart")
@click.pass_context
def cli(context: click.Context, port: str | None, driver: str | None, archive: str | None) -> None:
    """Record, interpret, store and print 12-lead ECGs. With no command, start the cart.

    \b
    Example:
      ecgcart --port demo
    """
    if context.invoked_subcommand is None:
        from ..application import run_cart

        context.exit(run_cart(port=port, driver=driver, archive=archive))
    if port or driver or archive:
        raise click.UsageError(f"Put the options after the command: ecgcart {context.invoked_subcommand} --help")


def main() -> None:
    # The matrices are small: BLAS threads only get in the way of the acquisition thread and of our own workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # A console with a legacy code page must not stop at µ or at a patient's name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="ecgcart")
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again as it ends
        sys.exit("Error: The output cannot be written, since the disk is full; make room, or send it elsewhere.")
