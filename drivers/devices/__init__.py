"""The front ends. Each module here is one device, named as `--driver` names it, with a `Driver` and a `Firmware`."""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from ecgcart.errors import EcgError
from ecgcart.language import tr

if TYPE_CHECKING:
    from ..interface import BaseDriver, BaseFirmware

NAMES = tuple(module.name for module in pkgutil.iter_modules(__path__))


class Device(Protocol):
    Driver: "type[BaseDriver]"
    Firmware: "type[BaseFirmware]"


def device(name: str) -> Device:
    if name not in NAMES:
        raise EcgError(
            tr(
                "There is no driver named {name}; choose one of {names} in the set-up.",
                name=name,
                names=", ".join(NAMES),
            )
        )
    return cast(Device, import_module(f".{name}", __name__))
