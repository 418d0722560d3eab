"""A synthetic patient, from a heart-vector model whose intervals and amplitudes are known."""

from . import contours, rhythms
from .heart import Heart, synthetic_recording
from .patient import SyntheticPatient
from .scenarios import SCENARIOS, scenario
from .truth import Truth, true_values
from .waves import Vector

__all__ = [
    "SCENARIOS",
    "Heart",
    "SyntheticPatient",
    "Truth",
    "Vector",
    "contours",
    "rhythms",
    "scenario",
    "synthetic_recording",
    "true_values",
]
