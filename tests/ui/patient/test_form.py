from datetime import date

import pytest
from PySide6.QtCore import QLocale

from ecgcart.ecg import Visit
from ecgcart.errors import EcgError
from ecgcart.patient import ClinicalClass, Drug, Patient, Race, Sex
from ecgcart.settings.bedside import Question
from ecgcart.ui.patient.form import PatientForm
from ecgcart.ui.patient.wording import date_style

WHOLE = Patient(
    "TEST-001", "Synthetic", "Patient Å", None, 54.37, Sex.FEMALE, Race.CHINESE,
    (ClinicalClass.HYPERTENSION, ClinicalClass.VALVE_DISEASE), (Drug.DIGITALIS,), 162.56, 61.234567, 130, 85,
)  # fmt: skip
VISIT = Visit("Technician One", "Ward 1", "Test Hospital", "Referrer One", "ACC-1", "1.2.3")


@pytest.fixture
def locale():
    usual = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(usual)


def new_form(qtbot, *arguments):
    form = PatientForm(*arguments)
    qtbot.addWidget(form)
    return form


@pytest.mark.parametrize("asked", [tuple(Question), (Question.ID,)])
def test_what_is_not_touched_comes_back_exactly(qtbot, asked):
    form = new_form(qtbot, asked)
    form.fill(WHOLE, VISIT)
    assert form.read() == (WHOLE, VISIT)
    assert form.boxes["race"].isVisibleTo(form) is (Question.RACE in asked)


@pytest.mark.parametrize(
    ("name", "hint", "words"),
    [
        ("en_US", "MM/DD/YYYY", "April 3, 1950"),
        ("de_DE", "DD.MM.YYYY", "3 April 1950"),
        ("C", "YYYY-MM-DD", "3 April 1950"),
    ],
)
def test_dates_follow_the_locale(qapp, locale, name, hint, words):
    locale(name)
    assert (date_style().hint, date_style().words(date(1950, 4, 3))) == (hint, words)


@pytest.mark.parametrize(
    ("typed", "box", "words"),
    [
        ({"birth_date": "2999-01-01"}, "birth_date", "impossible"),
        ({"birth_date": "1950-04-03", "age": "30"}, "age", "gives an age of"),
        ({"age": "-4"}, "age", "impossible"),
        ({"height_cm": "1,80"}, "height_cm", "impossible"),
        ({"weight_kg": "heavy"}, "weight_kg", "not a number"),
    ],
)
def test_a_wrong_answer_is_named_and_its_box_marked(qtbot, typed, box, words):
    form = new_form(qtbot)
    for name, text in typed.items():
        form.lines[name].setText(text)
    with pytest.raises(EcgError, match=words):
        form.read()
    assert [name for name, each in form.boxes.items() if each.property("wrong")] == [box]


def test_an_age_answers_a_required_birth_date_and_a_scanners_control_codes_are_dropped(qtbot):
    form = new_form(qtbot, (), (Question.BIRTH,))
    form.lines["id"].setText("\x02TEST-001 ")
    with pytest.raises(EcgError, match="Date of birth or age is required"):
        form.read()
    form.lines["age"].setText("0")
    assert form.read()[0] == Patient("TEST-001", age_years=0)
