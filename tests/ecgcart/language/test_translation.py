"""A stored reading in another language."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import ecgcart
from ecgcart.archive.store import open_archive
from ecgcart.interpretation.catalogue import catalogue
from ecgcart.interpretation.findings import Finding, because
from ecgcart.interpretation.values import Certainty, Section, Statement
from ecgcart.language import reworded, speaking
from ecgcart.report import WRITTEN_ID
from ecgcart.settings.store import Settings, save_settings
from ecgcart.translation import phrase_in_language, statement_in_language, translated, translation_notice
from ecgcart.ui.cli.main import cli
from tests.ecgcart.language import german
from tests.reports.samples import sample, words

BOTH = because("both", first=because("site-inferior"), second=because("site-lateral"))


@pytest.fixture(autouse=True)
def some_german(install):
    install()


def in_german(statement_id, certainty="definite", *reasons, wording="european", **values):
    english = catalogue(wording).statement(Finding(statement_id, reasons, Certainty(certainty), values))
    with speaking("de"):
        return statement_in_language(english)


def test_grades_agree_with_their_statement():
    assert in_german("lbbb", "possible").text == "Möglicher Linksschenkelblock"
    assert in_german("atrial-fibrillation", "probable").text == "Wahrscheinliches Vorhofflimmern"
    assert in_german("lvh", "possible").text == "Mögliche Linkshypertrophie"
    assert in_german("lvh", "probable").text == "Am ehesten Linkshypertrophie"


@pytest.mark.parametrize("wording", ["european", "american"])
def test_blanks_agree_with_each_other(wording):
    found = in_german("nonspecific-st-t", "possible", wording=wording, site=BOTH, changes=because("st-depression"))
    assert found.text == "Mögliche unspezifische inferiore und laterale ST-Senkung"


def test_reasons_have_plurals_and_the_languages_numbers():
    reasons = [
        because("st-depressed", mv=0.15, leads=("II", "aVF")),
        *(because("beats-averaged", count=n) for n in (1, 2)),
    ]
    assert in_german("lbbb", "definite", *reasons).reasons == (
        "ST-Senkung bis 0,15 mV in II, aVF",
        "ein Schlag gemittelt",
        "2 Schläge gemittelt",
    )


def test_a_comparison_translates_the_statement_and_the_date_inside_it():
    assert (
        in_german("serial-now-present", finding="Possible atrial fibrillation").text == "Mögliches Vorhofflimmern: neu"
    )
    since = because("serial-ecg-of", time="2026-03-14 09:26")
    assert (
        in_german("serial-no-change", ecg=since).text == "Keine wesentliche Änderung seit dem EKG vom 14.03.2026 09:26"
    )


def test_what_cannot_be_translated_whole_stays_english():
    assert in_german("rbbb").text == "Right bundle branch block"  # its German has a wrong blank
    assert in_german("serial-now-present", finding="Sinus rhythm").text == "Sinus rhythm: now present"
    with speaking("de"):
        assert phrase_in_language("inferior and not lateral") == "inferior and not lateral"
        own = Statement(WRITTEN_ID, Section.COMMENTS, "Left bundle branch block")
        assert statement_in_language(own) == own


def test_a_stored_warning_is_reworded():
    with speaking("de"):
        assert reworded("0.25 s of signal is missing from every lead.") == "In allen Ableitungen fehlen 0,25 s."
        assert reworded("2 s of signal is missing from V1, V2.") == "In V1, V2 fehlen 2 s."
        assert reworded("Some s of signal is missing from V1.") == "Some s of signal is missing from V1."


def test_the_signed_words_outlast_a_corrected_translation_and_any_other_language_says_so(install, tmp_path):
    with open_archive(tmp_path / "archive") as archive, speaking("de"):
        stored = archive.store(sample("atrial-fibrillation"))
        assert translation_notice(stored.report) is None
        archive.confirm(stored.id, stored.report, based_on=1, by="Reviewer One")
        install(wording=german.WORDING.replace("Vorhofflimmern", "Absolute Arrhythmie"))
        signed = archive.load(stored.id).report
        assert "Absolute Arrhythmie" in words(stored.report)[0]
        page = words(signed)[0]
    assert "Vorhofflimmern" in page and "Pathologisches EKG" in page and "ÜBERSETZUNG" not in page
    assert signed.interpretation == stored.report.interpretation
    english = words(signed)[0]
    assert "Atrial fibrillation" in english and "Language of the signed report: German" in english
    with speaking("de"):
        assert "Sprache des Originals: Englisch" in words(replace(signed, signed_words=None))[0]


def test_ids_and_codes_never_change():
    report = sample("atrial-fibrillation")
    with speaking("qps"):
        shown = translated(report).interpretation
    for one, english in zip(shown.statements, report.interpretation.statements, strict=True):
        assert one.text != english.text
        assert replace(one, text=english.text, reasons=english.reasons, critical=english.critical) == english


def test_commands_take_the_flag_then_the_setting_then_english(tmp_path):
    ecgcart.write(sample("atrial-fibrillation").ecg, tmp_path / "ecg.scp")

    def said(*flags):
        answer = json.loads(CliRunner().invoke(cli, ["analyse", str(tmp_path / "ecg.scp"), "--json", *flags]).stdout)
        return answer["summary"], next(
            one["text"] for one in answer["statements"] if one["id"] == "atrial-fibrillation"
        )

    english, translation = ("abnormal", "Atrial fibrillation"), ("abnormal", "Vorhofflimmern")
    assert (said(), said("--language", "de"), said()) == (english, translation, english)
    save_settings(Settings(language="de"))
    assert (said(), said("--language", "en")) == (translation, english)
    save_settings(Settings(language="gone"))
    assert said() == english
    refused = CliRunner().invoke(cli, ["compare", "a", "b", "--language", "xx"])
    assert refused.exit_code == 1 and "choose one of en, de" in refused.stderr
