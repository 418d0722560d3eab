"""A stored reading, which is English, as it is shown in the current language."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from .comparison_values import Comparison
from .interpretation.catalogue import catalogue
from .interpretation.findings import Finding
from .interpretation.phrasebook import in_language
from .interpretation.values import Statement, Summary
from .language import ENGLISH, current_language, later, reworded, tr
from .language.formats import language_name
from .report import COMMENT_ID, WRITTEN_ID, Report, SignedWords

_SUMMARIES = {
    Summary.NORMAL: later("Normal ECG"),
    Summary.BORDERLINE_NORMAL: later("Borderline normal ECG"),
    Summary.BORDERLINE_ABNORMAL: later("Borderline abnormal ECG"),
    Summary.ABNORMAL: later("Abnormal ECG"),
    Summary.UNSATISFACTORY: later("Technically unsatisfactory ECG"),
}

_Wording = Callable[[str, str | None], str]  # from a text, and the id of the statement if it is one


def translated(report: Report) -> Report:
    """A copy to show or print, and never to store. In the language that it was signed in, it has the signed words."""
    if current_language() == ENGLISH:
        return report
    signed = report.signed_words.texts if report.signed_words and _is_as_signed(report) else {}
    return _with_words(report, lambda text, statement_id: signed.get(text) or _in_language(text, statement_id))


def statement_in_language(statement: Statement) -> Statement:
    return _statement(statement, _in_language)


def comparison_in_language(comparison: Comparison) -> Comparison:
    return _comparison(comparison, _in_language)


def phrase_in_language(text: str) -> str:
    """A critical value, a piece of advice, a warning, or a list's headline."""
    return _in_language(text, None)


def statement_name(statement_id: str, wording: str) -> str:
    """The words of a statement that has no blanks."""
    return statement_in_language(catalogue(wording).statement(Finding(statement_id))).text


def summary_line(summary: Summary) -> str:
    return tr(_SUMMARIES[summary])


def words_to_sign(report: Report) -> SignedWords | None:
    """What the reviewer is reading, kept with the confirmation so that no later catalogue can change it."""
    if current_language() == ENGLISH:
        return None
    texts: dict[str, str] = {}
    _with_words(report, lambda text, statement_id: texts.setdefault(text, _in_language(text, statement_id)))
    return SignedWords(current_language(), texts)


def translation_notice(report: Report) -> str | None:
    """What a confirmed report must say when it is shown in another language than it was signed in."""
    if report.confirmation is None or _is_as_signed(report):
        return None
    language = language_name(_signed_language(report), current_language())
    return tr(
        "TRANSLATION: these are not the signed words. Language of the signed report: {language}", language=language
    )


def _signed_language(report: Report) -> str:
    return report.signed_words.language if report.signed_words else ENGLISH


def _is_as_signed(report: Report) -> bool:
    return report.confirmation is not None and _signed_language(report) == current_language()


def _in_language(text: str, statement_id: str | None) -> str:
    worded = in_language(text, statement_id)
    return reworded(text) if worded == text else worded


def _statement(statement: Statement, word: _Wording) -> Statement:
    is_own = statement.id in (WRITTEN_ID, COMMENT_ID)
    return replace(
        statement,
        text=statement.text if is_own else word(statement.text, statement.id),
        reasons=_texts(statement.reasons, word),
        critical=statement.critical and word(statement.critical, None),
    )


def _statements(english: Iterable[Statement], word: _Wording) -> tuple[Statement, ...]:
    return tuple(_statement(statement, word) for statement in english)


def _texts(english: Iterable[str], word: _Wording) -> tuple[str, ...]:
    return tuple(word(text, None) for text in english)


def _comparison(english: Comparison, word: _Wording) -> Comparison:
    return replace(
        english,
        statements=_statements(english.statements, word),
        advice=_texts(english.advice, word),
        minnesota=_texts(english.minnesota, word),
    )


def _with_words(report: Report, word: _Wording) -> Report:
    edits = report.edits
    return replace(
        report,
        ecg=replace(report.ecg, warnings=_texts(report.ecg.warnings, word)),
        analysis=replace(report.analysis, warnings=_texts(report.analysis.warnings, word)),
        interpretation=replace(report.interpretation, statements=_statements(report.interpretation.statements, word)),
        comparison=report.comparison and _comparison(report.comparison, word),
        edits=edits and replace(edits, program=_statements(edits.program, word), added=_statements(edits.added, word)),
    )
