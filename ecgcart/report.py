"""An ECG together with its reading: what is stored, shown and printed."""

from dataclasses import dataclass
from datetime import datetime

from .analysis.values import Analysis
from .comparison_values import Comparison
from .ecg import Ecg
from .interpretation.values import Interpretation, Statement
from .language import later, tr
from .settings.analysis import AnalysisOptions
from .version import VERSION

DISCLAIMER = later("ecgcart is not a certified medical device. A physician must confirm the interpretation.")
VOID = later("COMPARISON VOID: an earlier ECG in it has since been moved, deleted or corrected")
# The statement ids of a reviewer's own words.
WRITTEN_ID = "written"
COMMENT_ID = "final-comment"


@dataclass(frozen=True)
class Confirmation:
    reviewer: str
    at: datetime
    account: str | None = None  # the login whose password was checked; None if the name was only typed


@dataclass(frozen=True)
class Telling:
    """Someone was told of these critical values."""

    whom: str
    by: str
    at: datetime
    values: tuple[str, ...]


@dataclass(frozen=True)
class SignedWords:
    """The words that a reviewer confirmed in another language, each under its English."""

    language: str
    texts: dict[str, str]


@dataclass(frozen=True)
class Edits:
    """What reviewers did to the program's reading. `program` is that reading at the present wave limits."""

    program: tuple[Statement, ...]
    removed: tuple[str, ...] = ()  # ids among the program's statements
    added: tuple[Statement, ...] = ()
    limits_moved: bool = False


@dataclass(frozen=True)
class Filed:
    """How an ECG stands in the archive that it was loaded from."""

    id: str
    in_conflict: bool = False  # its patient ID is also stored with another name, birth date or sex
    twin: str | None = None  # the id of an ECG with the same signal under another patient ID
    void: bool = False  # it was signed with a comparison whose earlier ECG has since gone
    told: tuple[Telling, ...] = ()


@dataclass(frozen=True, eq=False)
class Report:
    ecg: Ecg
    analysis: Analysis
    interpretation: Interpretation
    options: AnalysisOptions = AnalysisOptions()
    program_version: str = VERSION
    comparison: Comparison | None = None
    confirmation: Confirmation | None = None
    edits: Edits | None = None
    filed: Filed | None = None
    signed_words: SignedWords | None = None  # counts only beside a confirmation

    @property
    def comparison_is_void(self) -> bool:
        return self.filed is not None and self.filed.void and self.comparison is not None

    @property
    def warnings(self) -> tuple[str, ...]:
        warnings = self.ecg.warnings + self.analysis.warnings
        if self.filed is None or self.filed.twin is None:
            return warnings
        twin = tr(
            "The same signal is stored under another patient ID, as ECG {id}. Check whose it is, and delete the other.",
            id=self.filed.twin,
        )
        return (twin, *warnings)
