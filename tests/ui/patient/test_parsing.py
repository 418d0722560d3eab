import contextlib
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcart.errors import EcgError
from ecgcart.patient import describe_age
from ecgcart.ui.patient.parsing import DateStyle, parse_age, parse_date, parse_number, parse_pressure

BRITISH, AMERICAN, NO_ORDER = DateStyle("dmy", "/"), DateStyle("mdy", "/"), DateStyle()
APRIL_3 = date(1950, 4, 3)


@pytest.mark.parametrize(
    ("text", "style", "meant"),
    [
        ("03/04/1950", BRITISH, APRIL_3),
        ("3.4.1950", BRITISH, APRIL_3),
        ("03041950", BRITISH, APRIL_3),
        ("04/03/1950", AMERICAN, APRIL_3),
        ("1950-04-03", AMERICAN, APRIL_3),
        ("19500403", BRITISH, APRIL_3),
        ("3 apr 1950", AMERICAN, APRIL_3),
        ("April 3, 1950", BRITISH, APRIL_3),
        ("25/04/1950", NO_ORDER, date(1950, 4, 25)),
    ],
)
def test_a_date_is_read_as_the_locale_writes_it(text, style, meant):
    assert parse_date(text, style) == meant


@pytest.mark.parametrize(
    ("text", "style", "words"),
    [
        ("03/04/1950", NO_ORDER, "could be 4 March 1950 or 3 April 1950"),
        ("3 ju 1950", BRITISH, "could be 3 June 1950 or 3 July 1950"),
        ("03/04/50", BRITISH, "which century"),
        ("25/04/1950", AMERICAN, "write it as MM/DD/YYYY"),
        ("31/02/1950", BRITISH, "not a date"),
    ],
)
def test_an_ambiguous_or_impossible_date_is_never_guessed(text, style, words):
    with pytest.raises(EcgError, match=words):
        parse_date(text, style)


@given(st.dates(date(1890, 1, 1), date(2100, 1, 1)), st.sampled_from([BRITISH, AMERICAN, NO_ORDER]))
def test_a_date_reads_back_as_it_is_shown(day, style):
    assert parse_date(style.digits(day), style) == parse_date(style.words(day), style) == day


@given(st.text("0123456789/-., ²٣maydw", max_size=14))
def test_any_text_gives_a_value_or_a_sentence(text):
    for parse in (lambda typed: parse_date(typed, BRITISH).year, parse_age, lambda typed: parse_number(typed, "kg")):
        with contextlib.suppress(EcgError):
            assert abs(parse(text)) < 1e7


@pytest.mark.parametrize(
    ("text", "said"),
    [("54", "54 years"), ("54y", "54 years"), ("1,5", "18 months"), ("3 months", "3 months"), ("2 W", "14 days")],
)
def test_an_age_takes_a_unit(text, said):
    assert describe_age(parse_age(text)) == said


def test_a_blood_pressure_the_wrong_way_round_is_refused():
    assert parse_pressure("120 / 80 mmHg") == (120, 80)
    with pytest.raises(EcgError, match="systolic pressure first"):
        parse_pressure("80/120")
