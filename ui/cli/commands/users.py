"""`ecgcart users`: the named users of a cart that stands alone."""

import click

from ecgcart.settings import users

from ..columns import echo_table
from .central import ask_password

_BY = click.option("--by", metavar="NAME", help="The administrator who does it. The first user needs none.")


@click.group("users", short_help="Name the users of a cart that stands alone.")
def command() -> None:
    """Once there is a user, the review screen and the set-up ask for a password. Recording never does.

    Passwords are asked for, or read from standard input: the administrator's first.

    \b
    Example:
      ecgcart users list
    """


@command.command("list", short_help="List the users.")
def list_users() -> None:
    """List the users and their roles.

    \b
    Example:
      ecgcart users list
    """
    echo_table(("Name", "Role"), [(user.name, user.role) for user in users.load_users()])


@command.command(short_help="Add a user, or change a role or password.")
@click.argument("name")
@click.option("--role", type=click.Choice([str(role) for role in users.UserRole]), required=True)
@_BY
def add(name: str, role: str, by: str | None) -> None:
    """Add the user NAME, written as it is to stand on reports. The first must be an administrator.

    \b
    Example:
      ecgcart users add "Reviewer One" --role administrator
    """
    acting = _signed_in(by)
    user = users.save_user(name, users.UserRole(role), ask_password(f"New password for {name}", twice=True), by=acting)
    click.echo(f"{user.name} may now sign in with the {role} role.")


@command.command(short_help="Remove a user.")
@click.argument("name")
@_BY
def remove(name: str, by: str | None) -> None:
    """Remove the user NAME. What they have signed stays.

    \b
    Example:
      ecgcart users remove "Reviewer Two" --by "Reviewer One"
    """
    users.remove_user(name, by=_signed_in(by))
    click.echo(f"{name} is removed.")


def _signed_in(name: str | None) -> users.User | None:
    return users.verify(name, ask_password(f"Password for {name}", twice=False)) if name else None
