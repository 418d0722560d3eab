"""Nothing is left untranslated, bare or clipped. `python -m tools.languages update` brings the files in step."""

import ast
import shutil
import subprocess
import sys
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import ecgcart
from ecgcart.archive.store import open_archive
from ecgcart.interpretation.catalogue import catalogue, wordings
from ecgcart.interpretation.phrasebook import in_language, recogniser
from ecgcart.language import languages, speaking
from ecgcart.language.choice import PSEUDO, TEMPLATE
from ecgcart.settings.printing import Layout
from ecgcart.translation import translated
from tests.reports.samples import collisions, printed, sample
from tools.languages import catalogues
from tools.languages.bare import bare_words
from tools.languages.checks import problems
from tools.languages.extraction import ROOT, extracted, marked_in, misuses, sources
from tools.languages.samples import sample_phrases
from tools.release_archive import RETIRED

TRANSLATIONS = languages()[1:]
RELEASES = sorted((Path(__file__).parents[1] / "archive" / "releases").iterdir())
template = cache(extracted)


def readings_of(report):
    comparison = report.comparison
    for statement in (*report.interpretation.statements, *(comparison.statements if comparison else ())):
        if statement.id not in ("written", "final-comment", RETIRED.id):
            yield from (statement.text, *statement.reasons, statement.critical or "")
    yield from (*comparison.advice, *comparison.minnesota) if comparison else ()


@pytest.mark.parametrize("language", TRANSLATIONS)
def test_every_text_is_translated_with_its_blanks(language):
    assert list(problems(language, template())) == []
    assert {one.id for one in catalogues.read(TEMPLATE)} == {one.id for one in template()}


def test_the_check_finds_what_is_missing_or_wrong(install):
    install()
    found = "\n".join(problems("de", template()))
    assert "not translated: 'Normal ECG'" in found and "'Abnormal ECG'" not in found
    assert "not translated: statements.asystole" in found and "statements.lbbb" not in found
    assert "other blanks than the English: statements.rbbb" in found
    install(messages='msgid "ID {id}"\nmsgstr "ID {nummer}"\n')
    assert "other blanks than the English: 'ID {id}'" in problems("de", template())


def test_every_marked_text_can_be_translated_and_filled():
    assert [(place, *misuse) for place, tree in sources() for misuse in misuses(tree)] == []
    wrong = ast.parse(
        "A = tr('a')\ndef f():\n    tr(f'{A} b')\n    kept('{c}', d=1)\n    tr_in('e', 'f' if A else 'g')"
    )
    assert sorted(line for line, _ in misuses(wrong)) == [1, 3, 4]
    assert list(marked_in(wrong))[-2:] == [("e", ("f",)), ("e", ("g",))]


@pytest.mark.parametrize("wording", wordings())
def test_every_phrase_is_recognised_as_itself(wording):
    words = catalogue(wording)
    for phrase, text in sample_phrases(words):
        assert phrase in [match.key for match in recogniser().matches(text)], text


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_what_a_release_stored_is_still_understood(release, tmp_path):
    """A phrase whose English has changed since belongs under [former-statements] or [former-reasons]."""
    known = {text for wording in wordings() for texts in catalogue(wording).words.values() for text in texts.values()}
    for path in release.glob("wording-*.toml"):
        released = tomllib.loads(path.read_text(encoding="utf-8"))
        assert {text for texts in released.values() for text in texts.values()} - known == set()
    with open_archive(shutil.copy(release / "archive.sqlite", tmp_path)) as archive, speaking(PSEUDO):
        texts = {text for stored in archive.each() for text in readings_of(translated(stored.report))}
    assert len(texts) > 20
    assert [text for text in texts if bare_words(text)] == []


def test_real_readings_and_comparisons_hold_no_loose_english(real_set):
    paths = [*sorted(real_set("chapman").rglob("*.hea"))[::20], *sorted(real_set("children").rglob("*.hea"))[:4]]
    reports = [ecgcart.analyse(ecgcart.read(path)) for path in paths]
    compared = [replace(one, comparison=ecgcart.compare(reports[at - 1], one)) for at, one in enumerate(reports)]
    with speaking(PSEUDO):
        assert {text for one in compared for text in readings_of(one) if bare_words(in_language(text))} == set()


@pytest.mark.parametrize("language", [PSEUDO, *TRANSLATIONS])
def test_no_printed_page_has_a_bare_or_clipped_text(language):
    earlier, report = sample(), sample("ventricular-extrasystoles")
    report = replace(report, comparison=ecgcart.compare(earlier, report))
    extras = dict.fromkeys(
        ("matrix_page", "vector_page", "rr_page", "comparison_page", "minnesota", "beat_marks"), True
    )
    with speaking(language):
        pages = printed(report, [earlier], half_gain_chest=True, **extras)
        pages += [page for layout in list(Layout)[2:] for page in printed(sample("ventricular-pacing"), layout=layout)]
    assert collisions(pages) == []
    if language == PSEUDO:
        assert [word for page in pages for word in bare_words(page.text)] == []


def test_bare_words_are_told_from_marked_ones():
    assert bare_words("‹Ståtüsß: ‹ÑöñéßECG››  12 ms  QTc Hodges  ‹CRITICAL›") == []
    assert bare_words("‹Ståtüsß: unconfirmed› PLACE") == ["unconfirmed", "PLACE"]


@pytest.mark.parametrize("language", [PSEUDO, "de"])
@pytest.mark.skipif("de" not in TRANSLATIONS, reason="German, the longest language, is not installed")
def test_no_screen_has_a_bare_or_clipped_text(language):
    """The pseudo-language is longer than any real one, so only its bare texts count."""
    command = [sys.executable, "-m", "tools.languages.tour", language]
    *faults, total = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8").stdout.splitlines()
    assert total.endswith("places.")
    assert [fault for fault in faults if language != PSEUDO or ": bare" in fault] == []
