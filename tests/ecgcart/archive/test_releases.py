"""What each release has stored must open whole. `tools/release_archive.py` made the files, and what is expected."""

import gzip
import json
import shutil
from dataclasses import replace

import pypdfium2
import pytest

from ecgcart.archive.store import open_archive
from ecgcart.archive.tables import REVISION
from ecgcart.archive.values import Query, Status
from ecgcart.ecg import Ecg
from ecgcart.reports.pdf import render_pdf
from ecgcart.settings.printing import PrintOptions
from ecgcart.settings.store import load_settings
from ecgcart.version import VERSION
from ecgcart.workflow.backup import restore
from ecgcart.workflow.filing import NOT_COMPARED, Filing
from tests.ecgcart.archive.making import START
from tests.ecgcart.archive.test_commands import run
from tools.release_archive import RELEASES, RETIRED, A, contents, plain, stored_types


@pytest.fixture(params=sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def expected(request, home):
    """Puts the release's files where the program looks for its own."""
    for name in ("archive.sqlite", "settings.json"):
        shutil.copyfile(request.param / name, home / name)
    return json.loads(gzip.decompress((request.param / "expected.json.gz").read_bytes()))


@pytest.fixture
def old(expected):
    with open_archive(create=False) as opened:
        yield opened


def losses(was, now, path=""):
    """Where `now` lacks or has changed something of `was`. It may have further fields."""
    if isinstance(was, dict) and isinstance(now, dict):
        return [loss for key in was for loss in losses(was[key], now.get(key, "(missing)"), f"{path}.{key}")]
    if isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        return [loss for place, item in enumerate(was) for loss in losses(item, now[place], f"{path}[{place}]")]
    return [] if was == now else [f"{path}: {was!r:.80} is now {now!r:.80}"]


def test_this_release_has_left_its_files():
    assert (RELEASES / VERSION).is_dir(), "run python -m tools.release_archive"


def test_the_archive_opens_whole(expected, old):
    assert losses(expected["archive"], contents(old)) == []


def test_it_holds_one_of_everything(old):
    done = {event.action for event in old.audit_trail()}
    assert done >= {"stored", "corrected", "moved", "compared", "reviewed", "confirmed", "rejected", "deleted"}
    assert all(old.count(Query(status=status)) for status in Status)
    assert any(stored.report.comparison for stored in old.each())
    assert old.conflicts()


def test_the_settings_open_whole(expected):
    settings, problem = load_settings()
    assert (losses(expected["settings"], plain(settings)), problem) == ([], None)


def test_it_restores_into_either_database_and_is_not_changed_by_that(expected, home, archive):
    before = (home / "archive.sqlite").read_bytes()
    assert restore(archive, home / "archive.sqlite").added == len(expected["archive"]["ecgs"])
    assert losses(expected["archive"]["ecgs"], contents(archive)["ecgs"]) == []
    assert (home / "archive.sqlite").read_bytes() == before


def test_its_ecgs_are_known_when_they_come_again(expected, old):
    for ecg_id in expected["archive"]["ecgs"]:
        assert old.find_copy(old.load(ecg_id, 1).report.ecg).id == ecg_id


def test_a_new_ecg_is_compared_with_the_old_ones(old):
    model = old.load(old.history(A)[0].id).report.ecg.recording
    new = Filing(old).file(Ecg(replace(model, acquired_at=START.replace(year=2025)), A))
    assert (len(new.report.comparison.compared_with), NOT_COMPARED in new.report.warnings) == (3, False)


def test_every_report_prints_and_a_statement_of_no_catalogue_still_shows(expected, old):
    reports = [old.load(ecg_id).report for ecg_id in expected["archive"]["ecgs"]]
    with pypdfium2.PdfDocument(render_pdf(reports, PrintOptions())) as document:
        assert len(document) >= len(reports)
        assert RETIRED.text in "".join(page.get_textpage().get_text_bounded() for page in document)
    assert RETIRED.text in run("list", "--statement", RETIRED.id).stdout
    assert RETIRED.id in [count.id for count in old.statistics()]


def test_no_stored_field_or_choice_is_dropped_and_new_fields_have_defaults(expected):
    was, now = expected["types"], stored_types()
    assert [path for path in was if path not in now] == []
    assert [
        path for path in was if now[path]["choices"] and set(was[path]["choices"]) - set(now[path]["choices"])
    ] == []
    older = {path.rpartition(".")[0] for path in was}
    required = [path for path in now if now[path]["required"] and path.rpartition(".")[0] in older]
    assert [path for path in required if not was.get(path, {}).get("required")] == []


def test_a_new_choice_comes_with_a_new_revision_so_that_older_programs_refuse_it(expected):
    was, now = expected["types"], stored_types()
    in_archive = [path for path in was.keys() & now.keys() if not path.startswith("settings")]
    grown = [path for path in in_archive if set(now[path]["choices"]) - set(was[path]["choices"])]
    assert not grown or expected["revision"] < REVISION
