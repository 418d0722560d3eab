import pytest

from ecgcart.formats.common.demographics import age_in, patient_from
from ecgcart.formats.common.lead_names import lead_named
from ecgcart.patient import Patient

SPELLINGS = {
    "I": ["i", "Lead I", "ECG I", "DI", "D1", "I\0\0\0", "Lead I (Einthoven)", "Lead - I", "Ⅰ", "ECG I-Ref", "Ch1 I"],
    "II": ["MLII", "lead_II", "EKG II", "Ableitung II", "Dérivation II", "CH2 (II)"],
    "III": ["DIII", "MDC_ECG_LEAD_III", "Ⅲ"],
    "aVR": ["AVR", "ECG-aVR", "Lead - aVR", "aVR, augmented voltage, right"],
    "-aVR": ["-aVR", "−aVR", "Lead -aVR", "aVRneg"],
    "V1": ["v1", "V-1", "C1", "ECG V1", "Channel 7: V1"],
    "V4R": ["V4r", "C4R"],
    None: ["", "ECG", "ECG 1", "Lead 2", "Ch1", "ch12", "I-II", "V1-V2", "IV", "V", "V10", "Resp", "EEG C3-A2", "dV1"],
}


@pytest.mark.parametrize("lead", SPELLINGS)
def test_a_lead_is_known_in_any_spelling_and_nothing_else_is_taken_for_one(lead):
    assert {label: lead_named(label) for label in SPELLINGS[lead]} == dict.fromkeys(SPELLINGS[lead], lead)


@pytest.mark.parametrize(
    ("text", "years", "warns"),
    [
        *[(text, 58, False) for text in ("58", "058Y", "58 years", "58.0 yr")],
        ("18 mo", 1.5, False),
        ("NaN", None, False),
        ("300", 90, True),
        ("0", None, True),
        ("middle-aged", None, True),
    ],
)
def test_ages(text, years, warns):
    warnings = []
    assert (age_in(text, warnings), bool(warnings)) == (years, warns)


@pytest.mark.parametrize("text", ["0000000", "999999999", "xxxxxx", "---", "Anonymous", "UNKNOWN", "NO PID"])
def test_a_placeholder_makes_no_patient_of_many(text):
    assert patient_from([], id=text, family_name=text) == Patient()


def test_what_is_impossible_is_left_out_and_the_rest_kept():
    warnings = []
    assert patient_from(warnings, id="0001", family_name="Xu", height_cm=1650) == Patient("0001", "Xu")
    assert warnings == ["A height of 1650 cm is impossible and is left out."]
