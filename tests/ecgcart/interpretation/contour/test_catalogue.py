import re
from pathlib import Path
from string import Formatter

import pytest

import ecgcart.interpretation
from ecgcart import resources
from ecgcart.errors import EcgError
from ecgcart.interpretation.catalogue import catalogue, definitions, wordings
from ecgcart.interpretation.infarcts import Age, Infarct, Site
from ecgcart.interpretation.values import Certainty, Section
from ecgcart.settings.analysis import AnalysisOptions

from .cases import q_waves, stated

SOURCE = "".join(path.read_text("utf-8") for path in Path(ecgcart.interpretation.__file__).parent.rglob("*.py"))
CRITERIA = Path(__file__).parents[4] / "docs" / "criteria.md"


def blanks(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_statement_and_reason_has_words():
    words = catalogue().words
    assert set(words["statements"]) == set(definitions())
    assert set(re.findall(r'because\(\s*"([\w-]+)"', SOURCE)) <= set(words["reasons"])


@pytest.mark.parametrize("wording", wordings())
def test_a_wording_has_the_same_keys_and_blanks(wording):
    for kind, phrases in catalogue(wording).words.items():
        base = catalogue().words[kind]
        assert {key: blanks(text) for key, text in phrases.items()} == {key: blanks(base[key]) for key in base}


def test_american_wording():
    leads = q_waves("II III aVF V2 V3 V4 V5 V6")
    assert stated(leads)["old-widespread-infarction"].text == "Old widespread infarction"
    american = stated(leads, options=AnalysisOptions(wording="american"))
    assert american["old-widespread-infarction"].text == "Old extensive myocardial infarction"
    texts = " ".join(text for phrases in catalogue("american").words.values() for text in phrases.values())
    assert not re.findall(r"\w*(?:aemi|isation|widespread)\w*", texts)


def test_an_unknown_wording_names_the_known_ones():
    with pytest.raises(EcgError, match="american or european"):
        catalogue("scots")


def test_a_reviewer_is_offered_whole_statements():
    offered = {each.id: each for each in catalogue().addable(Certainty.POSSIBLE)}
    assert not any("{" in each.text for each in offered.values())
    assert offered["lvh"].text == "Possible left ventricular hypertrophy"
    assert offered["please-repeat"].section is Section.COMMENTS
    assert {Infarct(site, age).statement_id for site in Site for age in Age} <= set(offered)


@pytest.mark.parametrize("path", sorted((resources.FOLDER / "limits").glob("*.toml")), ids=lambda path: path.stem)
def test_every_table_of_limits_names_its_source(path):
    tables = resources.table(f"limits/{path.stem}")
    assert "source" in tables or all("source" in table for table in tables.values())


def test_the_manual_gives_the_criteria_of_every_contour_statement():
    manual = CRITERIA.read_text("utf-8")
    names = [
        name
        for section, entries in resources.table("statements/contour").items()
        for name in entries
        if section != Section.COMMENTS
    ]
    by_site = re.compile(rf"({'|'.join(Site)})-(infarction|ischaemia)$")
    assert [name for name in names if f"`{name}`" not in manual and not by_site.search(name)] == []
