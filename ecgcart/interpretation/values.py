"""What an interpretation says."""

from dataclasses import dataclass
from enum import StrEnum

from ..names import named


@named
class Section(StrEnum):
    """In the order of the report: rhythm, then the Sicard's diagnostic sections, then serial comparison."""

    WARNINGS = "warnings"
    PRELIMINARY = "preliminary"
    RHYTHM = "rhythm"
    INTERVALS = "intervals"
    ATRIA = "atria"
    AXIS = "axis"
    CONDUCTION = "conduction"
    HYPERTROPHY = "hypertrophy"
    INFARCTION = "infarction"
    ST_ELEVATION = "st-elevation"
    ST_T = "st-t"
    MISCELLANEOUS = "miscellaneous"
    NORMAL = "normal"
    COMPARISON = "comparison"
    COMMENTS = "comments"


@named
class Certainty(StrEnum):
    POSSIBLE = "possible"
    PROBABLE = "probable"
    DEFINITE = "definite"


@named
class Summary(StrEnum):
    """From the mildest to the gravest. A report takes the gravest among its statements."""

    NORMAL = "normal"
    BORDERLINE_NORMAL = "borderline normal"
    BORDERLINE_ABNORMAL = "borderline abnormal"
    ABNORMAL = "abnormal"
    UNSATISFACTORY = "technically unsatisfactory"

    @property
    def gravity(self) -> int:
        return list(Summary).index(self)


class Wave(StrEnum):
    P = "P"
    PR = "PR"
    QRS = "QRS"
    ST = "ST"
    T = "T"
    QT = "QT"


@named
class BeatKind(StrEnum):
    DOMINANT = "dominant"
    ATRIAL_PREMATURE = "atrial premature"
    VENTRICULAR = "ventricular"
    ABERRANT = "aberrant"
    PACED = "paced"
    UNCLASSIFIED = "unclassified"


@dataclass(frozen=True)
class Statement:
    """One line of the report. It keeps its words, so a stored report reads the same in every later version."""

    id: str
    section: Section
    text: str
    certainty: Certainty = Certainty.DEFINITE
    summary: Summary = Summary.NORMAL
    reasons: tuple[str, ...] = ()
    scp: tuple[str, ...] = ()
    critical: str | None = None  # the critical value that it raises
    leads: tuple[str, ...] = ()  # the leads and waves behind it
    waves: tuple[Wave, ...] = ()
    doubtful: bool = False  # it rests on leads or measurements that are in doubt


@dataclass(frozen=True)
class Episode:
    """A stretch of a dangerous rhythm, in seconds from the first sample, and the statement that tells of it."""

    statement_id: str
    start_s: float
    end_s: float
    rate_bpm: int | None = None


@dataclass(frozen=True)
class Interpretation:
    statements: tuple[Statement, ...] = ()
    beat_kinds: tuple[BeatKind, ...] = ()  # one for each of Analysis.beats
    minnesota: tuple[str, ...] = ()
    episodes: tuple[Episode, ...] = ()

    @property
    def summary(self) -> Summary:
        """The gravest statement's code. With no statement at all nothing was read, which is not normal."""
        codes = (statement.summary for statement in self.statements)
        return max(codes, key=lambda code: code.gravity, default=Summary.UNSATISFACTORY)

    @property
    def critical(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(statement.critical for statement in self.statements if statement.critical))
