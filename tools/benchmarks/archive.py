"""Storing, rate of arrival, disk size, and search with 100,000 ECGs, in SQLite and in PostgreSQL."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from sqlalchemy import func, select

from ecgcart.archive.store import Archive, open_archive
from ecgcart.archive.tables import metadata
from ecgcart.archive.values import CENTRAL
from ecgcart.central.exchange import Exchange
from ecgcart.central.roles import Role, add_login, set_up
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import Recording, Source, SourceKind
from ecgcart.report import Report
from ecgcart.workflow.backup import back_up

from ..large_archive import REAL, SEARCHES, multiply, real_reports
from ..postgres import Server, programs_folder, running_server
from .figure import Figure


def run(data: Path) -> Iterator[Figure]:
    imported = real_reports(data)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = stack.enter_context(running_server(durable=True)) if programs_folder() else None
        for kind, reports in (("imported", imported), ("recorded", list(map(_as_recorded, imported)))):
            cart = stack.enter_context(open_archive(folder / kind))
            stores = [partial(cart.store, report, send_to=[CENTRAL]) for report in reports]
            yield Figure(f"SQLite, {kind}: store an ECG durably", _median_ms(stores), "ms")
            archives = {"SQLite": cart}
            if server:
                central = archives["PostgreSQL"] = stack.enter_context(_new_central(server, kind))
                with open_archive(server.url(kind, "cart", "benchmark")) as link:
                    rate = len(reports) / _seconds(Exchange(cart, link).send)
                yield Figure(f"PostgreSQL, {kind}: arrival from one cart", rate, "ECGs/s")
                assert central.count() == len(reports)
            for name, archive in archives.items():
                yield Figure(f"{name}, {kind}: disk for a million, confirmed", _kb_each(archive), "GB")
        for name, archive in archives.items():
            rate = len(imported) / _seconds(partial(back_up, archive, folder / f"{name}.sqlite"))
            yield Figure(f"{name}: back up", rate, "ECGs/s")
            yield from _search_figures(name, archive)


def _as_recorded(report: Report) -> Report:
    """A front end's samples come out of a filter, so every bit is in use. Those of a file are whole counts."""
    given = report.ecg.recording
    samples = np.stack([given.lead(name) for name in INDEPENDENT])
    samples = samples + np.random.default_rng(0).normal(0, 1, samples.shape).astype(np.float32)
    recording = Recording(INDEPENDENT, samples, given.sample_rate_hz, given.acquired_at, Source(SourceKind.DEVICE))
    return replace(report, ecg=replace(report.ecg, recording=recording))


def _new_central(server: Server, name: str) -> Archive:
    set_up(server.url(name))
    add_login(server.url(name), "cart", Role.CART, "benchmark")
    return open_archive(server.url(name))


def _kb_each(archive: Archive) -> float:
    """With a confirmed second version of every ECG, and with indexes and the audit trail."""
    for stored in archive.each():
        archive.confirm(stored.id, stored.report, based_on=stored.version, by="Reviewer One")
    if archive.is_central:
        with archive.database.reading() as connection:
            size = sum(connection.scalar(select(func.pg_total_relation_size(name))) or 0 for name in metadata.tables)
    else:
        archive.close()
        size = Path(archive.name).stat().st_size
    return size / archive.count() / 1e3


def _search_figures(kind: str, archive: Archive) -> Iterator[Figure]:
    multiply(archive)
    pages = {name: _median_ms([partial(archive.search, query)] * 5) for name, query in SEARCHES.items()}
    counts = {name: _median_ms([partial(archive.count, query)] * 3) for name, query in SEARCHES.items()}
    for what, times, aim in (("first page", pages, "100 ms"), ("count", counts, "")):
        slowest = max(times, key=times.__getitem__)
        yield Figure(f"{kind}: {what}, median of {len(times)} searches", statistics.median(times.values()), "ms", aim)
        yield Figure(f"{kind}: {what}, slowest ({slowest})", times[slowest], "ms", aim)
    loads = [partial(archive.load, entry.id) for entry in archive.search(REAL)]
    yield Figure(f"{kind}: load an ECG", _median_ms(loads), "ms")
    yield Figure(f"{kind}: statement statistics", _median_ms([archive.statistics]), "ms")


def _median_ms(jobs: Sequence[Callable[[], object]]) -> float:
    return 1e3 * statistics.median(map(_seconds, jobs))


def _seconds(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began
