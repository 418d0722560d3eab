"""Every statement the program can make, and its words in each wording.

`resources/statements/*.toml` define the statements. `resources/wording/NAME.toml` words them; whatever
it leaves out is taken from the European wording.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from .. import resources
from ..errors import EcgError
from .findings import Finding, Reason
from .values import Certainty, Section, Statement, Summary

BASE_WORDING = "european"
SCREENING_PREFIX = "screening-"
_SECTIONS = tuple(Section)


@dataclass(frozen=True)
class Definition:
    section: Section
    summary: Summary
    scp: tuple[str, ...]
    critical: str | None


@dataclass(frozen=True)
class Catalogue:
    words: Mapping[str, Mapping[str, str]]

    def statement(self, finding: Finding) -> Statement:
        return self._statement(finding, self._fill("statements", finding.id, finding.values))

    def addable(self, certainty: Certainty = Certainty.DEFINITE) -> tuple[Statement, ...]:
        """Every statement that a reviewer may add, in the order of the report and worded without blanks."""
        texts = {**self.words["statements"], **self.words["plain"]}
        offered = (
            self._statement(Finding(statement_id, certainty=certainty), texts[statement_id])
            for statement_id, definition in definitions().items()
            if definition.section is not Section.COMPARISON
            and not statement_id.startswith(SCREENING_PREFIX)
            and "{" not in texts[statement_id]
        )
        return tuple(sorted(offered, key=_place_of_section))

    def _statement(self, finding: Finding, text: str) -> Statement:
        definition = definitions()[finding.id]
        critical = finding.critical or definition.critical
        if finding.certainty is Certainty.POSSIBLE and f"possible-{critical}" in self.words["critical"]:
            critical = f"possible-{critical}"
        return Statement(
            id=finding.id,
            section=definition.section,
            text=self._graded(text, finding.certainty),
            certainty=finding.certainty,
            summary=summary_of(finding),
            reasons=tuple(self.reason(reason) for reason in finding.reasons),
            scp=definition.scp,
            critical=self.words["critical"][critical] if critical else None,
            leads=finding.leads,
            waves=finding.waves,
            doubtful=finding.doubtful,
        )

    def reason(self, reason: Reason) -> str:
        return self._fill("reasons", reason.id, reason.values)

    def _graded(self, text: str, certainty: Certainty) -> str:
        graded = self.words["certainty"][certainty].format(text)
        return graded[0].upper() + graded[1:]

    def _fill(self, kind: str, key: str, values: Mapping[str, object]) -> str:
        return self.words[kind][key].format_map({name: self._worded(value) for name, value in values.items()})

    def _worded(self, value: object) -> object:
        """A blank may itself hold a phrase from the catalogue, or a list of leads."""
        if isinstance(value, Reason):
            return self.reason(value)
        if isinstance(value, tuple | list):
            return ", ".join(str(self._worded(item)) for item in value)
        return value


@cache
def definitions() -> dict[str, Definition]:
    return {
        statement_id: Definition(
            Section(section), Summary(entry["summary"]), tuple(entry.get("scp", ())), entry.get("critical")
        )
        for path in sorted((resources.FOLDER / "statements").glob("*.toml"))
        for section, entries in resources.table(f"statements/{path.stem}").items()
        for statement_id, entry in entries.items()
    }


def summary_of(finding: Finding) -> Summary:
    """An abnormality that is only possible makes an ECG borderline, unless it is critical or a matter of rhythm."""
    definition = definitions()[finding.id]
    if finding.summary:
        return finding.summary
    grave = finding.critical or definition.critical or definition.section is Section.RHYTHM
    if definition.summary is Summary.ABNORMAL and finding.certainty is Certainty.POSSIBLE and not grave:
        return Summary.BORDERLINE_ABNORMAL
    return definition.summary


def wordings() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (resources.FOLDER / "wording").glob("*.toml")))


@cache
def catalogue(wording: str = BASE_WORDING) -> Catalogue:
    if wording not in wordings():
        raise EcgError(f"There is no wording named {wording!r}; choose {' or '.join(wordings())}.")
    words: dict[str, dict[str, str]] = {}
    for name in (BASE_WORDING, wording):
        for kind, phrases in resources.table(f"wording/{name}").items():
            words.setdefault(kind, {}).update(phrases)
    return Catalogue(words)


def in_report_order(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    """Critical values first, then section by section."""
    return tuple(sorted(statements, key=lambda statement: (not statement.critical, _place_of_section(statement))))


def _place_of_section(statement: Statement) -> int:
    return _SECTIONS.index(statement.section)
