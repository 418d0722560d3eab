"""Everything that a diagnostic rule may look at."""

from dataclasses import dataclass
from functools import cached_property

from ..analysis.values import Analysis, Measurements
from ..patient import ClinicalClass, Drug, Patient, Sex
from ..placement import BACK, RIGHT_CHEST, Placement
from ..settings.analysis import AnalysisOptions
from .age_limits import is_child
from .lead import Lead
from .opinions import Opinions
from .rhythm.values import Rhythm

ASSUMED_AGE_YEARS = 50


@dataclass(frozen=True, eq=False)
class Case:
    """`left_out` are leads that were measured, but that the preliminary section does not trust."""

    analysis: Analysis
    rhythm: Rhythm
    patient: Patient
    age_years: float | None
    options: AnalysisOptions
    opinions: Opinions
    left_out: frozenset[str] = frozenset()
    placement: Placement = Placement.STANDARD
    sequential: bool = False

    @cached_property
    def leads(self) -> dict[str, Lead]:
        """Those that the general criteria know: the standard leads, and a child's V4R."""
        further = {*RIGHT_CHEST, *BACK} - ({"V4R"} if self.child else set())
        return {name: lead for name, lead in self.every_lead.items() if name not in further}

    @cached_property
    def every_lead(self) -> dict[str, Lead]:
        measured = self.analysis.leads
        return {name: Lead.of(name, measured[name]) for name in measured if name not in self.left_out}

    def among(self, *names: str) -> list[Lead]:
        """Those of the named leads that can be read."""
        leads = self.every_lead
        return [leads[name] for name in names if name in leads]

    def all_of(self, *names: str) -> list[Lead]:
        """The named leads, or nothing unless all of them can be read."""
        leads = self.among(*names)
        return leads if len(leads) == len(names) else []

    @property
    def measurements(self) -> Measurements:
        return self.analysis.measurements

    @property
    def qrs_ms(self) -> int:
        return self.measurements.qrs_ms or 0

    @property
    def qrs_axis_deg(self) -> int | None:
        """The axis, unless the limb leads that it comes from are in doubt."""
        return self.measurements.qrs_axis_deg if "I" in self.leads and "II" in self.leads else None

    @property
    def t_measured(self) -> bool:
        return self.analysis.limits is not None and self.analysis.limits.t_end_ms is not None

    @property
    def years(self) -> float:
        """The age that limits are chosen for."""
        return ASSUMED_AGE_YEARS if self.age_years is None else self.age_years

    @property
    def child(self) -> bool:
        return is_child(self.age_years)

    @property
    def female(self) -> bool:
        return self.patient.sex is Sex.FEMALE

    @property
    def classes(self) -> tuple[ClinicalClass, ...]:
        return self.patient.classes if self.options.use_class_and_drugs else ()

    @property
    def drugs(self) -> tuple[Drug, ...]:
        return self.patient.drugs if self.options.use_class_and_drugs else ()

    @property
    def partly_paced(self) -> bool:
        """Whether the ventricles are paced in some beats, though not in those that were measured."""
        return any(beat.paced for beat in self.analysis.beats)

    def opinion(self, finding: str) -> float | None:
        """A network's probability. The networks know only adults whose electrodes are all in place."""
        if self.child or self.left_out:
            return None
        if finding == "rbbb":  # complete or not, which is for the printed QRS to say
            complete, incomplete = self.opinions.of("crbbb"), self.opinions.of("irbbb")
            return None if complete is None or incomplete is None else complete + incomplete
        return self.opinions.of(finding)
