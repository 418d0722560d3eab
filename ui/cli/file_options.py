"""The flags that settle what a file leaves open, for every command that reads files."""

from functools import wraps

import click

from ecgcart.formats.options import FileOptions

from .options import Handler


def file_options(handler: Handler) -> Handler:
    """Add --rate, --unit and --leads, and pass them on as one `reading: FileOptions`."""

    @click.option("--rate", type=float, metavar="HZ", help="Samples a second, for a file that does not say.")
    @click.option("--unit", metavar="UNIT", help="uV, mV, V or a count such as 4.88uV, for a file that does not say.")
    @click.option(
        "--leads", metavar="I,II,...", help="Each channel's lead, - to skip it, for a file that does not say."
    )
    @wraps(handler)
    def with_reading(*, rate: float | None, unit: str | None, leads: str | None, **others: object) -> None:
        from ecgcart.formats.common.choices import choices_from

        choices_from(rate, unit, leads)  # a bad flag is said once, not for each file
        handler(reading=FileOptions(rate_hz=rate, unit=unit, leads=leads), **others)

    return with_reading
