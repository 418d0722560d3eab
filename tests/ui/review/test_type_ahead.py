"""What Enter adds for the words that cardiologists type. A capital begins the reviewer's own words."""

import pytest

from ecgcart.interpretation.catalogue import catalogue
from ecgcart.language import speaking
from ecgcart.report import WRITTEN_ID
from ecgcart.translation import statement_in_language
from ecgcart.ui.review.reading.suggestions import meaning, suggestions

MEANT = {
    "sinus-rhythm": "sr|nsr|sinus|sinus rhythm|Normal Sinus Rhythm",
    "sinus-bradycardia": "sinus brady|sb|sinus bradycardia",
    "sinus-tachycardia": "sinus tach|sinus tachy|stach",
    "atrial-fibrillation": "af|afib|a-fib|atrial fib|atrial fibrillation",
    "atrial-fibrillation, Rapid ventricular response": "afib rvr|af with rvr|AF w RVR",
    "atrial-fibrillation, lbbb": "af lbbb|af and lbbb",
    "atrial-flutter": "flutter|aflutter|atrial flutter",
    "supraventricular-tachycardia": "svt",
    "ventricular-tachycardia": "vt|vtach|v tach",
    "ventricular-fibrillation": "vf|vfib",
    "ventricular-run": "nsvt|non-sustained vt",
    "polymorphic-ventricular-tachycardia": "torsades",
    "junctional-rhythm": "junctional|nodal rhythm",
    "paced-rhythm": "paced|paced rhythm|pacing",
    "ventricular-pacing": "v paced|v-paced|ventricular paced",
    "atrial-pacing": "a paced",
    "sequential-pacing": "av paced",
    "complete-av-block": "chb|complete heart block|3rd degree block",
    "first-degree-block": "1st degree|first degree av block|long pr",
    "mobitz-1": "wenckebach|mobitz 1|mobitz I",
    "mobitz-2": "mobitz 2|mobitz II",
    "two-to-one-block": "2:1 block",
    "ventricular-extrasystoles": "pvc|pvcs|ves|ventricular ectopics",
    "atrial-extrasystoles": "pac|pacs|atrial ectopy",
    "rbbb": "rbbb|complete rbbb|right bundle branch block",
    "lbbb": "lbbb|clbbb",
    "incomplete-rbbb": "irbbb|incomplete rbbb",
    "lafb": "lafb|left anterior hemiblock",
    "rbbb-with-lafb": "rbbb lafb",
    "lvh": "lvh|left ventricular hypertrophy",
    "rvh": "rvh",
    "left-axis-deviation": "lad|left axis",
    "long-qt": "long qt|prolonged qtc",
    "pre-excitation": "wpw|delta wave",
    "right-axis-deviation": "rad|right axis deviation",
    "left-atrial-abnormality": "lae|p mitrale",
    "ventricular-bigeminy": "ventricular bigeminy|pvc bigeminy",
    "low-voltage": "low voltage",
    "poor-r-progression": "prwp",
    "acute-inferior-infarction": "inferior stemi|acute inf mi",
    "old-inferior-infarction": "old inferior mi|old inf infarct",
    "arm-leads-swapped": "arm lead reversal|la ra reversal",
    "normal": "normal|wnl|normal ecg",
    "Lead reversal": "lead reversal|leads reversed",
    "Right ventricular infarction": "rv infarct|rvmi",
}
DENIALS = (
    "no pvc|no pvcs|no change|no st elevation|no ischaemia|no ischemia|no acute changes|no af|no lvh|nil acute change"
)
OWN_WORDS = (
    "not af|af resolved|r/o stemi|rule out lbbb|no p waves|no pacing|lbbb gone|st elevation in avr|mi|block|infarct|"
    "tachy|axis|qt|left|ischaemia excluded|pacemaker malfunction|see previous|sinus af|normal for age but lvh"
)


def named(typed):
    return ", ".join(one.text if one.id == WRITTEN_ID else one.id for one in meaning(typed, "european"))


def test_enter_adds_what_the_words_mean():
    expected = {typed: meant for meant, phrases in MEANT.items() for typed in phrases.split("|")}
    assert len(expected) >= 100
    assert {typed: named(typed) for typed in expected} == expected


@pytest.mark.parametrize("typed", DENIALS.split("|"))
def test_a_denial_is_added_as_typed_and_its_opposite_is_not_even_offered(typed):
    (added,) = meaning(typed, "european")
    assert (added.id, added.text, added.summary) == (WRITTEN_ID, typed.capitalize(), "normal")
    assert suggestions(typed, "european") == []


def test_words_that_mean_no_one_statement_add_none():
    assert [typed for typed in OWN_WORDS.split("|") if meaning(typed, "european")] == []


@pytest.mark.parametrize(
    ("typed", "grade"), [("lvh?", "possible"), ("poss lvh", "possible"), ("likely lvh", "probable")]
)
def test_a_doubt_is_kept(typed, grade):
    assert [(one.id, one.certainty) for one in meaning(typed, "european")] == [("lvh", grade)]


@pytest.mark.parametrize(
    ("language", "fibrillation", "denial"),
    [
        ("de", "vhf", "kein vhf"),
        ("fr", "fa", "pas de fa"),
        ("es", "fa", "sin fa"),
        ("it", "fa", "non fa"),
        ("sv", "ff", "inget ff"),
    ],
)
def test_each_language_has_its_shorthand_its_negations_and_every_statements_own_words(language, fibrillation, denial):
    with speaking(language):
        assert named(fibrillation) == "atrial-fibrillation"
        assert {one.id for one in meaning(denial, "european")} <= {WRITTEN_ID} and not suggestions(denial, "european")
        words = {one.id: statement_in_language(one).text for one in catalogue().addable()}
        wrong = [
            (text, one.id) for text in words.values() for one in meaning(text, "european") if words.get(one.id) != text
        ]
        assert wrong == []
