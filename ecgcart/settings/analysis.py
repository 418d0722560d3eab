"""Choices that change how an ECG is measured and worded."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from ..errors import EcgError, one_of
from ..language import tr


class QtcFormula(StrEnum):
    HODGES = "hodges"
    BAZETT = "bazett"
    FRIDERICIA = "fridericia"
    FRAMINGHAM = "framingham"


@dataclass(frozen=True)
class AnalysisOptions:
    mains_hz: Literal[50, 60] | None = None  # None finds the hum in each recording
    qtc_formula: QtcFormula = QtcFormula.HODGES
    wording: str = "european"
    use_networks: bool = True
    use_class_and_drugs: bool = True
    bradycardia_bpm: int = 50
    tachycardia_bpm: int = 100
    comparison_interval_min: int = 30  # how much older an ECG must be to be compared with

    def __post_init__(self) -> None:
        object.__setattr__(self, "qtc_formula", one_of(QtcFormula, self.qtc_formula, "a QTc formula"))
        if self.mains_hz not in (50, 60, None):
            raise EcgError(tr("{mains_hz} Hz is not a mains frequency; choose 50 or 60.", mains_hz=self.mains_hz))
