"""`ecgcart central`: set up a department's archive, join a cart to it, and see how the two stand."""

import sys
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, get_args

import click

from ecgcart.errors import EcgError
from ecgcart.settings.central import CentralSettings, TlsMode

from ..columns import echo_table
from ..options import archive_option, settings

if TYPE_CHECKING:
    from ecgcart.archive.connection.location import Location
    from ecgcart.archive.store import Archive

_Result = TypeVar("_Result")
_URL = click.argument("url", metavar="URL")
_DAY = click.DateTime(["%Y-%m-%d"])


@click.group("central", short_help="Set up and use a central archive on PostgreSQL.")
def command() -> None:
    """One PostgreSQL database for a department's carts and review stations.

    A URL is postgresql://USER@HOST:PORT/DATABASE. Its password is asked for, or is in ~/.pgpass or PGPASSWORD.

    \b
    Example:
      ecgcart central init postgresql://postgres@db.example.org/ecgcart
      ecgcart central add-login postgresql://postgres@db.example.org/ecgcart cart1 --role cart
      ecgcart central join postgresql://cart1@db.example.org/ecgcart
    """


@command.command(short_help="Create or upgrade the central archive, with its roles.")
@_URL
def init(url: str) -> None:
    """Create the database, its schema and the cart, reviewer and administrator roles, or upgrade them.

    Run it as the database's owner. Running it again does no harm.

    \b
    Example:
      ecgcart central init postgresql://postgres@db.example.org/ecgcart
    """
    from ecgcart.central.roles import set_up

    name = _logged_in(url, set_up)
    click.echo(f"{name} is ready. Give each cart and reviewer a login with `ecgcart central add-login`.")


@command.command("add-login", short_help="Make a login for a cart or a person.")
@_URL
@click.argument("name")
@click.option("--role", type=click.Choice(["cart", "reviewer", "administrator"]), required=True)
@click.option("--signs-as", metavar="TEXT", help="The person's name on the reports that they confirm. Default: NAME.")
def add_login(url: str, name: str, role: str, signs_as: str | None) -> None:
    """Make the login NAME, or change its role or password. Run it as the database's owner.

    The password is asked for, or read from standard input. An empty one leaves the password as it is.

    \b
    Example:
      ecgcart central add-login postgresql://postgres@db.example.org/ecgcart cart1 --role cart
    """
    from ecgcart.central import roles

    password = ask_password(f"New password for {name}", twice=True)
    _logged_in(url, lambda location: roles.add_login(location, name, roles.Role(role), password, signs_as))
    click.echo(f"{name} may now log in with the {role} role.")


@command.command(short_help="Link this computer to a central archive.")
@_URL
@click.option("--tls", type=click.Choice(get_args(TlsMode)), help="Default: verify-full with --ca-file, else prefer.")
@click.option("--ca-file", type=click.Path(exists=True, dir_okay=False, path_type=Path), help="The server's authority.")
@click.option("--on-request", is_flag=True, help="Send in batches on request, not each ECG at once.")
def join(url: str, tls: TlsMode | None, ca_file: Path | None, on_request: bool) -> None:
    """Test the login and keep it in the settings. From then on the cart sends all its ECGs there.

    The password is asked for, or read from standard input, and kept in the system's keyring or a private file.
    A reviewer's is never kept.

    \b
    Example:
      ecgcart central join postgresql://cart1@db.example.org/ecgcart --ca-file hospital-ca.pem
    """
    from ecgcart.central import login
    from ecgcart.settings.store import save_settings

    central, password = login.settings_from(url, tls, ca_file)
    central = replace(central, automatic=not on_request)
    password = password or ask_password(f"Password for {central.user} (empty to use the one on file)", twice=False)
    click.echo(login.check_connection(central, password))
    if password and login.is_a_persons(central, password):
        login.save_password(central, "")
        click.echo("A reviewer's password is not kept. To send ECGs from here, join with a login of the cart role.")
    elif password:
        login.save_password(central, password)
    save_settings(replace(settings(), central=central))


@command.command(short_help="Make this cart stand alone again.")
def leave() -> None:
    """Forget the central archive and its password. The ECGs stay, here and there.

    \b
    Example:
      ecgcart central leave
    """
    from ecgcart.central.login import save_password
    from ecgcart.settings.store import save_settings

    current = settings()
    save_password(current.central, "")
    save_settings(replace(current, central=CentralSettings()))
    click.echo("This cart now stands alone.")


@command.command(short_help="Show the outbox, and test the link.")
@archive_option
def status(archive: str | None) -> None:
    """Show how many ECGs wait to be sent, and test the link. Exits 1 if it is down.

    \b
    Example:
      ecgcart central status
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.archive.values import CENTRAL
    from ecgcart.central.login import check_connection, required_url

    central = settings().central
    required_url(central)
    with open_archive(archive, create=archive is None) as cart:
        if not cart.is_central:
            cart.outbox.queue_missing(CENTRAL)
        state = cart.outbox.state(CENTRAL)
    last = f", the last at {state.last_sent_at:%Y-%m-%d %H:%M}" if state.last_sent_at else ""
    click.echo(f"Waiting: {state.waiting}. Sent: {state.sent}{last}.")
    if state.error:
        click.echo(f"Last failure: {state.error}")
    click.echo(check_connection(central))


@command.command(short_help="Send what waits, and take back confirmed reports.")
@click.option("--again", is_flag=True, help="Offer every ECG once more. What is there is not doubled.")
@archive_option
def send(again: bool, archive: str | None) -> None:
    """Send the ECGs that wait, and take back confirmed reports and other changes. Exits 1 if any is left waiting.

    \b
    Example:
      ecgcart central send
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.archive.values import CENTRAL
    from ecgcart.central.exchange import Exchange
    from ecgcart.central.login import required_url

    url = required_url(settings().central)
    with open_archive(archive, create=archive is None) as cart, open_archive(url) as central:
        if cart.is_central:
            raise EcgError("ECGs are sent from a cart's own archive; give its file to --archive, or leave that out.")
        exchange = Exchange(cart, central)
        if again:
            cart.outbox.queue_again(CENTRAL)
        sent, taken = exchange.send(), exchange.take_back()
        if taken:  # what came back may have voided a comparison here
            sent += exchange.send()
        state = cart.outbox.state(CENTRAL)
    click.echo(f"Sent: {sent}. Came back changed: {taken}. Waiting: {state.waiting}.")
    if state.error:
        raise EcgError(state.error)


@command.command(short_help="List the patient conflicts that wait to be settled.")
@archive_option
def conflicts(archive: str | None) -> None:
    """List the patient IDs that stand for two names, birth dates or sexes. Settle them in `ecgcart review`.

    Without --archive it asks the central archive, if one is set up.

    \b
    Example:
      ecgcart central conflicts
    """
    from ecgcart.archive.identity import describe

    location = archive or settings().central.url
    with _opened(location) as opened:
        found = opened.conflicts()
    if not found:
        click.echo("There is no open conflict.")
        return
    echo_table(
        ("Raised", "ECG", "Says", "Other ECG", "Says"),
        [
            (
                f"{one.raised_at:%Y-%m-%d %H:%M}",
                one.ecg_id,
                describe(one.patient),
                one.other_ecg_id,
                describe(one.other),
            )
            for one in found
        ],
    )


@command.command(short_help="Count statements printed, deleted and added.")
@click.option("--since", type=_DAY, metavar="YYYY-MM-DD", help="ECGs taken on or after this day.")
@click.option("--until", type=_DAY, metavar="YYYY-MM-DD", help="ECGs taken on or before this day.")
@archive_option
def statistics(since: datetime | None, until: datetime | None, archive: str | None) -> None:
    """For each statement: in how many ECGs the program printed it, and in how many reviewers deleted or added it.

    Without --archive it asks the central archive, if one is set up.

    \b
    Example:
      ecgcart central statistics --since 2026-01-01
    """
    from ecgcart.archive.values import Query, Status

    query = Query(since=since.date() if since else None, until=until.date() if until else None)
    location = archive or settings().central.url
    with _opened(location) as opened:
        click.echo(f"ECGs: {opened.count(query)}; confirmed: {opened.count(replace(query, status=Status.CONFIRMED))}.")
        counts = opened.statistics(query)
    echo_table(("Statement", "Printed", "Deleted", "Added"), [(c.id, c.printed, c.deleted, c.added) for c in counts])


def _opened(location: str | None) -> "Archive":
    from ecgcart.archive.store import open_archive

    return open_archive() if location is None else _logged_in(location, lambda url: open_archive(url, create=False))


def _logged_in(url: str, work: Callable[["Location"], _Result]) -> _Result:
    """On a terminal, the password is asked for if the server wants it. It is not kept."""
    from ecgcart.archive.errors import LoginError
    from ecgcart.central.roles import server_url

    try:
        return work(url)
    except LoginError:
        if not sys.stdin.isatty():
            raise
    owner = server_url(url)
    return work(owner.set(password=ask_password(f"Password for {owner.username or 'the owner'}", twice=False)))


def ask_password(prompt: str, *, twice: bool) -> str:
    """Never a flag, which other users could read in the list of processes."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    typed: str = click.prompt(prompt, default="", show_default=False, hide_input=True, confirmation_prompt=twice)
    return typed
