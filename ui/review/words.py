"""Words that several review pages share."""

import re
from datetime import datetime

from ecgcart.archive.values import Entry, Status
from ecgcart.comparison.pair import is_date_only
from ecgcart.ecg import Visit
from ecgcart.interpretation.catalogue import catalogue
from ecgcart.language import time_text, tr, tr_n
from ecgcart.names import name_of
from ecgcart.patient import Patient, describe_age
from ecgcart.reports.captions import SEPARATOR, moment
from ecgcart.translation import phrase_in_language, statement_in_language

SET_ASIDE = (Status.DELETED, Status.REJECTED)
_BETWEEN_STATEMENTS = re.compile(r"; (?![a-z])")  # after a statement's own semicolon comes a small letter


def counted(count: int) -> str:
    return tr_n("{count:,} ECG", "{count:,} ECGs", count)


def taken(time: datetime | None) -> str:
    """To the minute, on the clock of the cart that took the ECG."""
    return moment(time) if time is None or is_date_only(time) else time_text(time)


def happened(time: datetime) -> str:
    """To the second, on this computer's clock."""
    return time_text(time.astimezone(), seconds=True)


def headline(entry: Entry) -> str:
    """The statements that set the summary; or, of an ECG that could not be read, its critical values."""
    parts = _BETWEEN_STATEMENTS.split(entry.headline) if entry.headline else entry.critical
    return "; ".join(map(phrase_in_language, parts))


def visit_words(visit: Visit | Entry) -> list[str]:
    said = (
        tr("URGENT") if visit.urgent else "",
        visit.indication,
        tr("Pacemaker") if visit.pacemaker else "",
        visit.comment,
    )
    return list(filter(None, said))


def who(patient: Patient) -> str:
    parts = (
        patient.name or tr("No name"),
        f"ID {patient.id}" if patient.id else tr("no ID"),
        patient.birth_date and tr("born {birth_date}", birth_date=patient.birth_date),
        patient.sex and name_of(patient.sex),
    )
    return SEPARATOR.join(part for part in parts if part)


def which(entry: Entry) -> str:
    known_age = entry.age_years is not None and not entry.patient.birth_date
    age = [describe_age(entry.age_years or 0)] if known_age else []
    return SEPARATOR.join(
        (
            who(entry.patient),
            *age,
            tr("ECG of {time}", time=taken(entry.acquired_at)) if entry.acquired_at else tr("undated"),
        )
    )


def statement_names(wording: str) -> dict[str, str]:
    """The words of each statement that has no blanks, by its id."""
    return {statement.id: statement_in_language(statement).text for statement in catalogue(wording).addable()}
