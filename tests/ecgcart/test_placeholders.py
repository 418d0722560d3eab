import pytest

from ecgcart.archive.identity import patient_key
from ecgcart.formats.common.demographics import patient_from
from ecgcart.patient import Patient

WITHHELD = [
    *("removed", "REMOVED", "[REDACTED]", "<removed>", "Patient ID removed", "PHI_redacted", "deidentified"),
    *("De-identified", "DEID", "Anonymized", "anonymised patient", "N/A", "not available", "Not Provided", "no MRN"),
    *("withheld", "undefined", "unbekannt", "Gelöscht", "anonymisiert", "inconnu", "匿名", "***", "XXX-XX-XXXX"),
]


@pytest.mark.parametrize("text", WITHHELD)
def test_a_withheld_name_or_id_is_none(text):
    assert patient_from([], id=text, family_name=text, given_name=text) == Patient()
    assert patient_key(text) is None


@pytest.mark.parametrize("text", ["ANON", "Añón", "none", "Null", "Blank", "Na", "No", "Nan", "Hidden", "Missing"])
def test_a_word_that_is_no_id_may_still_be_a_name(text):
    assert patient_from([], id=text, family_name=text) == Patient(None, text)
    assert patient_key(text) is None


@pytest.mark.parametrize("text", ["Emergency 2", "STAT7", "ANON0001", "TBD", "k.A.", "0", "ZZZZ", "test"])
def test_a_makeshift_id_is_kept_but_matches_nobody(text):
    assert patient_from([], id=text).id == text
    assert patient_key(text) is None


@pytest.mark.parametrize("text", ["NA12345", "NONE-4711", "DEID-0042", "Nancy", "Nona", "1", "0001", "123456", "PID7"])
def test_an_id_that_only_begins_like_a_placeholder_is_an_id(text):
    assert patient_from([], id=text).id == text
    assert patient_key(text) == text.casefold()
