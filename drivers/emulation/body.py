"""What the emulated electrodes pick up."""

import re
from pathlib import Path

import numpy as np

from ecgcart.arrays import Flags, Floats
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import Recording

from ..electrodes import ELECTRODES, LEADS_FROM_ELECTRODES
from ..synthetic import SCENARIOS, Heart, SyntheticPatient, scenario
from .playback import Loop, Playback

DEMO_PORT = "demo"
_RENDER_S = 0.5
# Every electrode has a half-cell potential of its own, and an open input is pulled far out of range.
_OFFSETS_UV = np.array([[1500], [-2100], [4300], [6100], [-3900], [2700], [-5200], [3300], [-1800]])
_OPEN_INPUTS_UV = np.array([[-2e6], *[[2e6]] * (len(ELECTRODES) - 1)])


def is_demo(port: str | None) -> bool:
    return not port or port.partition(":")[0] == DEMO_PORT


def subject_of(port: str | None) -> SyntheticPatient | Recording:
    """Whom a demo port plays. Of a file it takes the signal alone, never the patient."""
    name = (port or "").partition(":")[2] or "normal"
    if name.lower() in SCENARIOS or (re.fullmatch(r"[\w-]+", name) and not any(Path().glob(f"{name}*"))):
        return scenario(name.lower())
    from ecgcart.formats.common.choices import AmbiguousFileError
    from ecgcart.formats.files import read

    try:
        return read(Path(name).expanduser()).recording
    except AmbiguousFileError as error:
        raise EcgError(
            tr(
                '{name} does not state its {missing}; give that to "ecgcart convert", and play the result.',
                name=name,
                missing=" or ".join(error.missing),
            )
        ) from error
    except EcgError as error:
        raise EcgError(tr("{name}: {error}", name=name, error=error)) from error


class Body:
    def __init__(self, subject: SyntheticPatient | Recording | str) -> None:
        self._subject = Loop(subject) if isinstance(subject, Recording) else scenario(subject)
        self._signal: Heart | Playback | None = None
        self._rate_hz = 0
        self._rendered: Floats = np.empty((len(INDEPENDENT), 0))

    def read(self, count: int, rate_hz: int, off: Flags, saturated: Flags) -> tuple[Floats, Flags]:
        """The next samples of the leads and which electrodes are off, given those that are made to fail."""
        leads_uv = self._next(count, rate_hz)
        lacking = np.isnan(leads_uv)  # a lead that a file lacks is an electrode that is off
        electrodes_off = np.concatenate([np.zeros((1, count), bool), lacking]) | off[:, None]
        potentials_uv = _OFFSETS_UV + _OPEN_INPUTS_UV * (electrodes_off | saturated[:, None])
        return np.where(lacking, 0, leads_uv) + LEADS_FROM_ELECTRODES @ potentials_uv, electrodes_off

    def _next(self, count: int, rate_hz: int) -> Floats:
        if self._signal is None or rate_hz != self._rate_hz:
            subject = self._subject
            self._signal = Playback(subject, rate_hz) if isinstance(subject, Loop) else Heart(subject, rate_hz)
            self._rate_hz, self._rendered = rate_hz, self._rendered[:, :0]
        while self._rendered.shape[1] < count:
            more = self._signal.read(max(count, round(_RENDER_S * rate_hz)))
            self._rendered = np.concatenate([self._rendered, more], axis=1)
        leads_uv, self._rendered = self._rendered[:, :count], self._rendered[:, count:]
        return leads_uv
