"""What a user says about a file that leaves its rate, unit or leads open."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...errors import EcgError
from ...language import tr
from .lead_names import lead_named

Option = Literal["rate", "unit", "leads"]

_PREFIXES = {"n": 1e-3, "nano": 1e-3, "u": 1.0, "μ": 1.0, "mc": 1.0, "micro": 1.0, "mikro": 1.0}
_PREFIXES |= {"m": 1e3, "milli": 1e3, "": 1e6}
_VOLTS = re.compile(r"([a-zμ]*?)[ -]?v(?:olts?)?")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?(?:e-?\d+)?)? *(/?) *(\D+)")


class AmbiguousFileError(EcgError):
    """The file can be read once the options in `missing` are given. `labels` are its channels, as it names them."""

    def __init__(self, message: str, missing: tuple[Option, ...] = (), labels: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.missing = missing
        self.labels = labels


@dataclass(frozen=True)
class Choices:
    """A lead of None is a channel to leave out."""

    rate_hz: float | None = None
    unit_uv: float | None = None
    leads: tuple[str | None, ...] | None = None


def choices_from(rate_hz: float | None, unit: str | None, leads: str | Sequence[str] | None) -> Choices:
    if rate_hz is not None and not (math.isfinite(rate_hz) and rate_hz > 0):
        raise EcgError(tr("A sample rate of {rate_hz:g} Hz is impossible; give one such as 500.", rate_hz=rate_hz))
    return Choices(rate_hz, _chosen_unit(unit) if unit else None, _chosen_leads(leads) if leads else None)


def microvolts_in(unit: str) -> float | None:
    """How many µV one `unit` is, in any spelling; None if it is not a voltage."""
    match = _VOLTS.fullmatch(unit.strip(" \0").casefold())
    return _PREFIXES.get(match[1]) if match else None


def step_uv_in(text: str) -> float | None:
    """The µV that a value of 1 stands for, from "mV", "4.88 uV" or "200/mV"."""
    match = _AMOUNT.fullmatch(text.strip())
    unit_uv = microvolts_in(match[3]) if match else None
    amount = float((match[1] or "1").replace(",", ".")) if match else 0
    if not match or not unit_uv or not 0 < amount < math.inf:
        return None
    return unit_uv / amount if match[2] else unit_uv * amount


def _chosen_unit(text: str) -> float:
    step_uv = step_uv_in(text)
    if step_uv is None:
        raise EcgError(
            tr('"{text}" is not a unit; give uV, mV or V, or the size of a count, such as 4.88uV or 200/mV.', text=text)
        )
    return step_uv


def _chosen_leads(names: str | Sequence[str]) -> tuple[str | None, ...]:
    if isinstance(names, str):
        names = re.split("[,;]", names) if re.search("[,;]", names) or lead_named(names) else names.split()
    leads = tuple(lead_named(name) for name in names)
    for name, lead in zip(names, leads, strict=True):
        if lead is None and name.strip() not in ("-", ""):
            raise EcgError(
                tr(
                    '"{name}" is not a lead; give names such as I,II,V1, and - to leave a channel out.',
                    name=name.strip(),
                )
            )
        if lead is not None and leads.count(lead) > 1:
            raise EcgError(
                tr("Lead {lead} is given twice; name each channel once, and give - to leave one out.", lead=lead)
            )
    return leads
