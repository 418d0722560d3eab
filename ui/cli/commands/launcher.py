"""`ecgcart launcher`."""

import click


@click.command("launcher", short_help="Add an icon that starts the cart.")
@click.option("--at-login", is_flag=True, help="Also start the cart when this user logs in.")
@click.option("--remove", is_flag=True, help="Take the icon and the start at log-in away.")
def command(at_login: bool, remove: bool) -> None:
    """Add the cart to this user's applications. Run it again after moving the installation.

    \b
    Example:
      ecgcart launcher --at-login
    """
    from ...computer.launcher import install, uninstall

    if at_login and remove:
        raise click.UsageError("Give --at-login or --remove, not both.")
    for path in uninstall() if remove else install(at_login=at_login):
        click.echo(f"{'Removed' if remove else 'Wrote'} {path}")
