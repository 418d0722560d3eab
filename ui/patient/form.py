"""The patient questions, for a new ECG and for correcting a stored one."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from enum import StrEnum
from itertools import count, pairwise
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QVBoxLayout, QWidget

from ecgcart.ecg import Visit
from ecgcart.errors import EcgError
from ecgcart.language import later, tr
from ecgcart.names import heading_of
from ecgcart.patient import ClinicalClass, Drug, Patient, Race, Sex, describe_age
from ecgcart.settings.bedside import BandField, Question

from ..printing.options_form import Choice
from ..theme import Tone, px, restyle
from ..widgets.labels import Card, Label, OneLineLabel
from .parsing import parse_age, parse_date, parse_number, parse_pressure
from .wording import QUESTION_NAMES, date_style

COLUMNS = 4
# Each card's caption, and its boxes: name, label and the question that it answers.
_CARDS = {
    later("Identity"): (
        ("id", later("Patient ID"), Question.ID),
        ("family_name", later("Family name"), Question.NAME),
        ("given_name", later("Given name"), Question.NAME),
        ("sex", later("Sex"), Question.SEX),
        ("birth_date", later("Date of birth"), Question.BIRTH),
        ("age", later("or age"), Question.BIRTH),
        ("race", later("Race"), Question.RACE),
    ),
    later("Clinical"): (
        ("class_1", later("Clinical class"), Question.CLASSES),
        ("class_2", later("Second class"), Question.CLASSES),
        ("drug_1", later("Drug"), Question.DRUGS),
        ("drug_2", later("Second drug"), Question.DRUGS),
        ("height_cm", later("Height, cm"), Question.HEIGHT),
        ("weight_kg", later("Weight, kg"), Question.WEIGHT),
        ("pressure", later("Blood pressure, mmHg"), Question.PRESSURE),
        ("pacemaker", later("Pacemaker"), Question.PACEMAKER),
    ),
    later("Visit"): (
        ("technician", later("Technician"), Question.TECHNICIAN),
        ("location", later("Location"), Question.LOCATION),
        ("referring_physician", later("Referring physician"), Question.PHYSICIAN),
        ("accession_number", later("Accession number"), Question.ACCESSION),
        ("indication", later("Indication"), Question.INDICATION),
        ("comment", later("Comment"), Question.COMMENT),
        ("urgent", later("Urgent"), Question.URGENT),
    ),
}
_QUESTION_OF = {name: question for boxes in _CARDS.values() for name, _, question in boxes}
_CHOICES: dict[str, type[StrEnum]] = {
    "sex": Sex,
    "race": Race,
    "class_1": ClinicalClass,
    "class_2": ClinicalClass,
    "drug_1": Drug,
    "drug_2": Drug,
}
_NAMES = ("id", "family_name", "given_name")
_YES_OR_NO = ("pacemaker", "urgent")
_VISIT = ("pacemaker", *(name for name, _, _ in _CARDS["Visit"]))
_SEXES = {"m": Sex.MALE, "male": Sex.MALE, "1": Sex.MALE, "f": Sex.FEMALE, "female": Sex.FEMALE, "2": Sex.FEMALE}
_USUAL = (Question.ID, Question.NAME, Question.BIRTH, Question.SEX)


class PatientForm(QWidget):
    """`boxes` are by name. A question that is not asked keeps whatever `fill` gave it."""

    changed = Signal()

    def __init__(
        self,
        asked: Collection[Question] = tuple(Question),
        required: Collection[Question] = (),
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self._asked, self._required = {*asked, *required}, required
        self._style = date_style()
        self.day = date.today()
        self.lines = {name: QLineEdit(self) for name in _QUESTION_OF if name not in (*_CHOICES, *_YES_OR_NO)}
        self.choices = {name: Choice(name, _names_of(values)) for name, values in _CHOICES.items()}
        self.choices |= {name: Choice(name, {None: "–", False: tr("No"), True: tr("Yes")}) for name in _YES_OR_NO}
        self.boxes: dict[str, QWidget] = {name: self.lines.get(name) or self.choices[name] for name in _QUESTION_OF}
        self._birth_in_words = OneLineLabel(tone=Tone.GOOD)
        self._lay_out()
        for name, hint in (("birth_date", self._style.hint), ("age", tr("54, or 3 months")), ("pressure", "120/80")):
            self.lines[name].setPlaceholderText(hint)
        for line in self.lines.values():
            line.textChanged.connect(self._on_change)
        for choice in self.choices.values():
            choice.currentIndexChanged.connect(self._on_change)
        self.fill(Patient(), Visit())

    def fill(self, patient: Patient, visit: Visit, day: date | None = None) -> None:
        """Show these values and nothing else. `day` is the ECG's, on which the age is counted; today by default."""
        self._given, self._given_visit = patient, visit
        self.day = day or date.today()
        self._filled = self._values_of(patient) | {name: getattr(visit, name) or None for name in _VISIT}
        for name, value in self._filled.items():
            self._set(name, value)
        self._on_change()

    def suggest(self, known: Patient) -> dict[str, Any]:
        """Fill the empty identity boxes from an earlier visit, and return what was put where."""
        lasting = self._values_of(replace(known, age_years=None))
        added = {name: lasting[name] for name, _, _ in _CARDS["Identity"] if lasting[name] and not self._value(name)}
        for name, value in added.items():
            self._set(name, value)
            if name in self.lines and self.lines[name].hasFocus():
                self.lines[name].selectAll()  # whoever is about to type replaces it
        return added

    def withdraw(self, added: dict[str, Any]) -> None:
        """Empty the boxes that still hold what `suggest` put there."""
        for name, value in added.items():
            if self._value(name) == value:
                self._set(name, None)

    def read(self, day: date | None = None) -> tuple[Patient, Visit]:
        """The answers. A wrong or missing one raises EcgError, and its box is marked and given the focus."""
        answers = self.read_so_far(day)
        for name, question in _QUESTION_OF.items():
            if question in self._required and not self._answered(question):
                with self._blame(name):
                    raise EcgError(
                        tr("{question} is required on this cart; fill it in.", question=tr(QUESTION_NAMES[question]))
                    )
        return answers

    def read_so_far(self, day: date | None = None) -> tuple[Patient, Visit]:
        """As `read`, but nothing is required yet."""
        patient = replace(self._given, **{name: self._value(name) for name in _NAMES})
        patient = self._with_birth(patient, day or self.day)
        for name, unit in (("height_cm", "cm"), ("weight_kg", "kg")):
            with self._blame(name):
                text = self._text(name)
                number: Any = parse_number(text, unit) if text else None
                patient = replace(patient, **{name: number}) if self._edited(name) else patient
        with self._blame("pressure"):
            text = self._text("pressure")
            if self._edited("pressure"):
                systolic, diastolic = parse_pressure(text) if text else (None, None)
                patient = replace(patient, systolic_mmhg=systolic, diastolic_mmhg=diastolic)
        patient = replace(
            patient,
            sex=self._value("sex"),
            race=self._value("race"),
            classes=self._pair("class"),
            drugs=self._pair("drug"),
        )
        said: dict[str, Any] = {name: self._value(name) for name in _VISIT}
        said |= {name: bool(said[name]) for name in _YES_OR_NO}
        return patient, replace(self._given_visit, **said)

    def focus_first(self) -> None:
        for name, question in _QUESTION_OF.items():
            if question in self._asked:
                # As by Tab, which selects the text: a new ID must replace the old one, not join it.
                self.boxes[name].clearFocus()
                self.boxes[name].setFocus(Qt.FocusReason.TabFocusReason)
                return

    def focus_unanswered(self) -> None:
        asked = (name for name, question in _QUESTION_OF.items() if question in self._asked)
        if name := next(filter(self._wants_answer, asked), None):
            self.boxes[name].setFocus(Qt.FocusReason.TabFocusReason)

    def take_wristband(self, fields: Mapping[BandField, str]) -> None:
        """A date that cannot be read is left in its box, to be refused in words."""
        for name, text in fields.items():
            self._set(name, _SEXES.get(text.casefold()) if name is BandField.SEX else text)

    def move_on(self) -> bool:
        """Go to the next box that wants an answer, or else the next one. False if the ID alone has answered them all.

        Nowhere else does Enter end the form: what is typed next would begin a new patient.
        """
        names = [name for name, question in _QUESTION_OF.items() if question in self._asked]
        here = next((name for name in names if self.boxes[name] is self.focusWidget()), None)
        if here is None:
            return False
        later = [name for name in names[names.index(here) + 1 :] if name != "age" or not self._value("birth_date")]
        wanting = list(filter(self._wants_answer, later))
        if not wanting and (here == "id" or (here == "family_name" and self._is_untouched(here))):
            return False
        for name in (wanting or later)[:1]:
            self.boxes[name].setFocus(Qt.FocusReason.TabFocusReason)
        return True

    def _is_untouched(self, name: str) -> bool:
        return self.lines[name].hasSelectedText() and not self.lines[name].isModified()

    def _wants_answer(self, name: str) -> bool:
        question = _QUESTION_OF[name]
        answered = self._value(name) if question is Question.NAME else self._answered(question)
        return not answered and (question in _USUAL or question in self._required)

    def _with_birth(self, patient: Patient, day: date) -> Patient:
        with self._blame("age"):
            age = self._text("age")
            if self._edited("age"):  # untouched, it keeps its fraction of a year
                patient = replace(patient, age_years=parse_age(age) if age else None)
        with self._blame("birth_date"):
            born = self._text("birth_date")
            patient = replace(patient, birth_date=parse_date(born, self._style) if born else None)
            counted = patient.age_on(day)
        if born and age and counted is not None and patient.age_years is not None:
            with self._blame("age"):
                if abs(counted - patient.age_years) >= min(1.0, max(0.1, counted)):
                    raise EcgError(
                        tr(
                            "The date of birth gives an age of {counted}, not {age}; correct or clear one.",
                            counted=describe_age(counted),
                            age=age,
                        )
                    )
            return replace(patient, age_years=None)
        return patient

    @contextmanager
    def _blame(self, name: str) -> Iterator[None]:
        try:
            yield
        except EcgError:
            restyle(self.boxes[name], "wrong", True)
            self.boxes[name].setFocus()
            raise

    def _values_of(self, patient: Patient) -> dict[str, Any]:
        classes, drugs = (*patient.classes, None, None), (*patient.drugs, None, None)
        pressure = f"{patient.systolic_mmhg or ''}/{patient.diastolic_mmhg or ''}".rstrip("/")
        return {name: getattr(patient, name) or "" for name in _NAMES} | {
            "birth_date": self._style.digits(patient.birth_date) if patient.birth_date else "",
            "age": "" if patient.age_years is None or patient.birth_date else describe_age(patient.age_years),
            "sex": patient.sex,
            "race": patient.race,
            "class_1": classes[0],
            "class_2": classes[1],
            "drug_1": drugs[0],
            "drug_2": drugs[1],
            "height_cm": f"{patient.height_cm:g}" if patient.height_cm else "",
            "weight_kg": f"{patient.weight_kg:g}" if patient.weight_kg else "",
            "pressure": pressure,
        }

    def _set(self, name: str, value: Any) -> None:
        if name in self.choices:
            self.choices[name].set_value(value)
        else:
            self.lines[name].setText(value or "")
            self.lines[name].setCursorPosition(0)

    def _value(self, name: str) -> Any:
        return self.choices[name].value() if name in self.choices else self._text(name)

    def _text(self, name: str) -> str | None:
        return typed_text(self.lines[name])

    def _edited(self, name: str) -> bool:
        return bool(self.lines[name].text() != self._filled[name])

    def _pair(self, kind: str) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(filter(None, (self._value(f"{kind}_1"), self._value(f"{kind}_2")))))

    def _answered(self, question: Question) -> bool:
        return any(self._value(name) is not None for name, answered in _QUESTION_OF.items() if answered is question)

    def _on_change(self) -> None:
        for box in self.boxes.values():
            if box.property("wrong"):
                restyle(box, "wrong", False)
        try:
            born = parse_date(self.lines["birth_date"].text(), self._style)
            age_years = Patient(birth_date=born).age_on(self.day) or 0.0
            self._birth_in_words.setText(f"{self._style.words(born)}, {describe_age(age_years)}")
        except EcgError:
            self._birth_in_words.clear()
        self.changed.emit()

    def _lay_out(self) -> None:
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(8))
        for box in self.boxes.values():
            box.setParent(self)
            box.hide()
        for caption, boxes in _CARDS.items():
            if shown := [box for box in boxes if box[2] in self._asked]:
                card = Card(tr(caption))
                column.addWidget(card)
                grid = QGridLayout()
                card.column.addLayout(grid)
                self._place([(name, tr(label), question) for name, label, question in shown], grid)
        column.addStretch()
        for box, following in pairwise(self.boxes.values()):
            self.setTabOrder(box, following)

    def _place(self, shown: list[tuple[str, str, Question]], grid: QGridLayout) -> None:
        grid.setHorizontalSpacing(px(14))
        grid.setVerticalSpacing(px(6))
        for place in range(COLUMNS):
            grid.setColumnStretch(place, 1)
        places = (divmod(place, COLUMNS) for place in count())
        for name, label, question in shown:
            row, across = next(places)
            first = name == next(box[0] for box in shown if box[2] is question)
            caption = tr("{label} (required)", label=label) if first and question in self._required else label
            grid.addWidget(Label(caption, tone=Tone.MUTED), 2 * row, across)
            grid.addWidget(self.boxes[name], 2 * row + 1, across)
            self.boxes[name].setAccessibleName(label)
            self.boxes[name].setMinimumWidth(px(120))
            self.boxes[name].show()
            if name == "age":
                row, across = next(places)
                grid.addWidget(self._birth_in_words, 2 * row + 1, across)


def typed_text(line: QLineEdit) -> str | None:
    """The text without stray spaces, or the control characters that scanners add."""
    return " ".join("".join(each if each >= " " else " " for each in line.text()).split()) or None


def _names_of(values: type[StrEnum]) -> dict[Any, str]:
    return {None: "–"} | {value: heading_of(value) for value in values}
