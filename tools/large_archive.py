"""An archive of 100,000 ECGs, for benchmarks.

Some are real, and are stored as the product stores them: they are the newest, and `REAL` finds them. Their
searchable rows are repeated under made-up names to make up the number. The repeats have no signal and do not open.
"""

import random
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import product
from pathlib import Path

from sqlalchemy import insert, select

from ecgcart.archive.identity import fold
from ecgcart.archive.store import Archive, open_archive
from ecgcart.archive.tables import ecgs, statements
from ecgcart.archive.values import UNCONFIRMED_QUEUE, Order, Query, Status
from ecgcart.formats.files import find_ecg_files, read
from ecgcart.interpretation.catalogue import definitions
from ecgcart.interpretation.values import Summary
from ecgcart.patient import Patient
from ecgcart.pipeline import analyse
from ecgcart.report import Report

TOTAL = 100_000
REAL = Query("testr")
SEARCHES = {
    "everything": Query(),
    "the queue": UNCONFIRMED_QUEUE,
    "part of a name": Query("delo"),
    "a rare name": Query("badeki lomuna"),
    "a patient ID": Query("test-012345"),
    "no match": Query("zzz"),
    "no match, by patient ID": Query("zzz", order=Order.PATIENT_ID),
    "a month": Query(since=date(2021, 3, 1), until=date(2021, 3, 31)),
    "all years": Query(since=date(2000, 1, 1), until=date(2100, 1, 1)),
    "a summary": Query(summary=Summary.UNSATISFACTORY),
    "deleted": Query(status=Status.DELETED),
    "the commonest statement": Query(statements=("sinus-rhythm",)),
    "that statement, by name": Query(statements=("sinus-rhythm",), order=Order.NAME),
    "that statement, and no match": Query("zzz", statements=("sinus-rhythm",)),
    "either of two statements": Query(statements=("atrial-fibrillation", "atrial-flutter")),
    "a rare statement": Query(statements=("atrial-flutter",)),
    "any infarct": Query(statements=tuple(name for name, one in definitions().items() if one.section == "infarction")),
    "a statement that none has": Query(statements=("none",)),
    "the queue of one ward": replace(UNCONFIRMED_QUEUE, location="Ward 3"),
    "nobody told": Query(untold=True),
    "by name": Query(order=Order.NAME),
}

_START = datetime(2020, 1, 1, tzinfo=UTC)
_STEP = timedelta(minutes=26)
_SYLLABLES = ("ba", "dé", "ki", "lö", "mu", "na", "rø", "si", "to", "vy", "zá", "che", "gri", "pol")
_NAMES = ["".join(parts).title() for parts in product(_SYLLABLES, repeat=3)]


def large_archive(data: Path, folder: Path) -> Archive:
    """The whole archive, in SQLite. `data` holds the ECG sets."""
    archive = open_archive(folder)
    for report in real_reports(data):
        archive.store(report)
    multiply(archive)
    return archive


def real_reports(data: Path) -> list[Report]:
    """LUDB's ECGs, each under a made-up patient."""
    reports = []
    for number, path in enumerate(find_ecg_files([data / "ludb"])):
        ecg = read(path)
        patient = Patient(f"TEST-R{number}", "Synthetic", _NAMES[number], age_years=ecg.age_years, sex=ecg.patient.sex)
        recording = replace(ecg.recording, acquired_at=_START + _STEP * (TOTAL + number))
        reports.append(analyse(replace(ecg, recording=recording, patient=patient)))
    return reports


def multiply(archive: Archive) -> None:
    """Add five years of repeats, of which the last twentieth are unconfirmed, for patients who come three times."""
    chance = random.Random(0)
    with archive.database.reading() as connection:
        models = [dict(row) for row in connection.execute(select(ecgs).order_by(ecgs.c.id)).mappings()]
        said = [dict(row) for row in connection.execute(select(statements)).mappings()]
    said_of = {model["id"]: [line for line in said if line["ecg_id"] == model["id"]] for model in models}
    people = [(f"TEST-{number:06}", *chance.sample(_NAMES, 2)) for number in range(TOTAL // 3)]
    heads, lines = [], []
    for number in range(TOTAL - len(models)):
        model, (patient_id, family, given) = chance.choice(models), chance.choice(people)
        ecg_id, taken = f"{chance.getrandbits(56):014X}", _START + _STEP * number
        heads.append(
            model
            | {"id": ecg_id, "acquired_at": taken.isoformat(), "sorted_at": taken, "sorted_on": taken.date()}
            | {"patient_id": patient_id, "patient_key": patient_id.lower(), "family_name": family, "given_name": given}
            | {"search_text": f"{fold(family)} {fold(given)} {fold(patient_id).replace(' ', '')}"}
            | {"location": f"Ward {number % 20}"}
            | {"confirmed": number < 0.95 * TOTAL, "confirmed_by": "Reviewer One", "confirmed_at": taken}
        )
        lines += [line | {"ecg_id": ecg_id} for line in said_of[model["id"]]]
    with archive.database.writing() as connection:
        if archive.is_central:  # these rows have no versions for the server's rules to look at
            connection.exec_driver_sql("SET LOCAL session_replication_role = replica")
        connection.execute(insert(ecgs), heads)
        connection.execute(insert(statements), lines)
    if archive.is_central:  # as the server's autovacuum would within a minute
        with archive.database.reading() as connection:
            connection.execution_options(isolation_level="AUTOCOMMIT").exec_driver_sql("VACUUM ANALYZE")
