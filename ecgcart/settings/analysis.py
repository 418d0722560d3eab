"""Choices that change how an ECG is measured and worded."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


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
