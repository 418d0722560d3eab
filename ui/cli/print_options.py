"""A flag for each print option. One that is not given keeps its value from the set-up."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from typing import Any

import click

from ecgcart.errors import EcgError
from ecgcart.settings.printing import Grid, Layout, Paper, PrintOptions

from .options import Handler

Adjustment = Callable[[PrintOptions], PrintOptions]
_OFF = "off"


def _choice(flag: str, name: str, values: Any, text: str) -> Callable[[Handler], Handler]:
    by_word = {str(value): value for value in values}
    return click.option(
        flag,
        name,
        type=click.Choice(list(by_word), case_sensitive=False),
        callback=lambda _context, _parameter, word: by_word.get(word),
        help=text,
    )


def _switch(word: str, text: str) -> Callable[[Handler], Handler]:
    return click.option(f"--{word}/--no-{word}", default=None, help=text)


def _lead_names(_context: click.Context, _parameter: click.Parameter, typed: str | None) -> tuple[str, ...] | None:
    if typed is None:
        return None
    from ecgcart.formats.common.lead_names import lead_named

    names = []
    for word in typed.replace(",", " ").split():
        name = "-aVR" if word.lower() in ("-avr", "−avr") else lead_named(word)
        if name is None:
            raise EcgError(f"{word!r} is not the name of a lead; give up to three, such as II,V1,V5.")
        names.append(name)
    return tuple(names)


_FLAGS = (
    _choice("--layout", "layout", Layout, "standard and cabrera show average beats; the others, strips."),
    _choice("--speed", "speed_mm_per_s", (25, 50), "In mm/s."),
    _choice("--gain", "gain_mm_per_mv", (5, 10, 20), "In mm/mV."),
    _choice("--paper", "paper", Paper, "Always landscape."),
    _choice("--grid", "grid", Grid, "Choose none for paper that has its own."),
    click.option("--rhythm-leads", metavar="II,V1,V5", callback=_lead_names, help="One to three leads."),
    _switch("half-gain-chest", "Chest leads at half the gain."),
    _switch("cabrera-order", "Cabrera's order in any layout."),
    _switch("ticks", "Wave limits on the average beats."),
    _switch("beat-marks", "A + under each beat that was averaged."),
    _switch("baseline-filter", "Take baseline wander out of the strips."),
    _switch("mains-filter", "Take mains hum out of the strips."),
    _choice("--low-pass", "low_pass_hz", (25, 40, 100, 150, _OFF), "Smooth the strips above this many Hz."),
    _switch("interpretation", "Without it, only critical values and warnings."),
    _switch("reasons", "The reasons beside each statement."),
    _switch("minnesota", "Minnesota codes."),
    _switch("matrix-page", "Add the measurement matrix."),
    _switch("vector-page", "Add the vectorcardiogram."),
    _switch("rr-page", "Add the RR tachogram and plot."),
    _switch("comparison-page", "Add the earlier ECGs, for a stored ECG that has some."),
)


def print_options(handler: Handler) -> Handler:
    """Add the flags, and pass them on as one `adjusted`, which turns the set-up's options into those to use."""

    @wraps(handler)
    def with_adjustment(**given: Any) -> None:
        flags = {field.name: given.pop(field.name) for field in fields(PrintOptions)}
        chosen = {name: None if value == _OFF else value for name, value in flags.items() if value is not None}
        handler(adjusted=lambda options: replace(options, **chosen), **given)

    decorated: Handler = with_adjustment
    for flag in reversed(_FLAGS):
        decorated = flag(decorated)
    return decorated
