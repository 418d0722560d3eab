"""`ecgcart check-board`."""

import click

from ecgcart.drivers.devices import NAMES

from ..options import not_empty, settings


@click.command("check-board", short_help="Check the ECG module with its own test signal.")
@click.option("--port", metavar="PORT", callback=not_empty, help="The serial port. Default: the set-up's.")
@click.option("--driver", type=click.Choice(NAMES), help="The kind of ECG module. Default: the set-up's.")
def command(port: str | None, driver: str | None) -> None:
    """Report the sample rate and lost samples, and each channel's gain, polarity and noise. Exits 1 on a failure.

    The signal is made inside the chip, so this does not check the electrodes' wiring.

    \b
    Example:
      ecgcart check-board --port /dev/ttyACM0 --driver ads1298
    """
    from ecgcart.drivers.self_test import self_test

    result = self_test(settings().device.overridden(port, driver))
    click.echo("\n".join(result.lines()))
    click.get_current_context().exit(int(not result.passed))
