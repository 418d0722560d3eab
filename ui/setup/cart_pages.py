"""The pages for the display, recording, patient questions, interpretation and report."""

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout

from ecgcart.analysis.cleaning.display_filters import MUSCLE_HZ
from ecgcart.interpretation.catalogue import wordings
from ecgcart.settings.analysis import QtcFormula
from ecgcart.settings.bedside import (
    COPIES_RANGE,
    PIXELS_PER_MM_RANGE,
    SAME_PERSON_RANGE_S,
    AutoPrint,
    ColourCode,
    Question,
    RecordKey,
)
from ecgcart.settings.store import Settings

from ..patient.wording import QUESTION_NAMES
from ..printing.options_form import GAINS, SPEEDS, Choice, PrintOptionsForm
from ..theme import px
from ..widgets.labels import Label
from .page import Page
from .ruler import Ruler

MM_PER_INCH = 25.4
NOT_ASKED, ASKED, REQUIRED = "Not asked", "Asked", "Required"


def recording_page(settings: Settings) -> Page:
    page = Page("Recording", settings)
    page.section("Place")
    page.text("institution", "Institution", "printed on every report")
    page.text("bedside.location", "Usual location", "such as the ward")
    page.choice("analysis.mains_hz", "Mains frequency", {None: "Find it in each ECG", 50: "50 Hz", 60: "60 Hz"})
    codes = {ColourCode.IEC: "IEC: R, L, F, N, C1 to C6", ColourCode.AHA: "AHA: RA, LA, LL, RL, V1 to V6"}
    page.choice("bedside.colour_code", "Electrode colours", codes)
    page.section("Keys")
    takes = {RecordKey.LATEST: "The last 10 s", RecordKey.CLEANEST: "The cleanest 10 s of the last minute"}
    page.choice("bedside.record_key", "Auto 12-lead takes", takes)
    page.number("bedside.rhythm_minutes", "A rhythm recording ends after", (1, 30), "min")
    page.number("bedside.same_person_after_s", "Ask who it is after leads off for", SAME_PERSON_RANGE_S, "s")
    return page


def display_page(settings: Settings) -> Page:
    page = Page("Display", settings)
    page.section("At the start", "Display filters never change what is stored or analysed.")
    page.choice("bedside.lead_count", "Leads", {count: str(count) for count in (12, 6, 3)})
    page.choice("bedside.cabrera_order", "Order", {False: "Standard", True: "Cabrera"})
    page.choice("bedside.speed_mm_per_s", "Speed", SPEEDS)
    page.choice("bedside.gain_mm_per_mv", "Gain", GAINS)
    page.switch("bedside.baseline_filter", "Baseline", "Filters")
    page.switch("bedside.mains_filter", "Mains")
    page.switch("bedside.muscle_filter", f"Muscle, {MUSCLE_HZ} Hz")
    _add_calibration(page)
    return page


def touch_and_sound_page(settings: Settings) -> Page:
    page = Page("Touch and sound", settings)
    page.section("Touch")
    page.switch("bedside.full_screen", "Full screen, with no title bar", "Window")
    keyboards = {None: "On a touch screen", True: "Always", False: "Never"}
    page.choice("bedside.screen_keyboard", "Keyboard on the screen", keyboards)
    page.section("Sound", "The cart is no monitor: never rely on it to call you.")
    page.switch("bedside.beat_sound", "Each QRS", "A tone for")
    page.switch("bedside.critical_sound", "A critical value or a dangerous rhythm")
    page.switch("bedside.refusal_sound", "A scan that is refused")
    return page


def _add_calibration(page: Page) -> None:
    card = page.section("Real millimetres")
    calibrated, scale, ruler = QCheckBox("Calibrate: set the scale to match a real ruler"), QDoubleSpinBox(), Ruler()
    scale.setRange(*PIXELS_PER_MM_RANGE)
    scale.setSingleStep(0.02)
    scale.setSuffix(" pixels/mm")
    scale.valueChanged.connect(ruler.set_scale)
    given = page.settings.bedside.pixels_per_mm
    scale.setValue(given or page.screen().physicalDotsPerInchX() / MM_PER_INCH)
    ruler.set_scale(scale.value())
    calibrated.setChecked(given is not None)
    for part in (scale, ruler):
        part.setEnabled(given is not None)
        calibrated.toggled.connect(part.setEnabled)
    page.editors["calibrated"] = calibrated
    page.row("Grid", calibrated)
    page.bind("bedside.pixels_per_mm", scale, lambda: scale.value() if calibrated.isChecked() else None, "Scale")
    card.column.addWidget(ruler)


def questions_page(settings: Settings) -> Page:
    page = Page("Patient questions", settings)
    card = page.section("Patient questions", "An emergency ECG is never held up by a required question.")
    usual, grid = settings.bedside, QGridLayout()
    card.column.addLayout(grid)
    grid.setHorizontalSpacing(px(24))
    answers = {
        question: Choice(name, {how: how for how in (NOT_ASKED, ASKED, REQUIRED)})
        for question, name in QUESTION_NAMES.items()
    }
    for place, (question, answer) in enumerate(answers.items()):
        answer.set_value(REQUIRED if question in usual.required else ASKED if question in usual.asked else NOT_ASKED)
        across, row = divmod(place, (len(answers) + 1) // 2)
        grid.addWidget(Label(QUESTION_NAMES[question]), row, 2 * across)
        grid.addWidget(answer, row, 2 * across + 1)
        page.editors[question] = answer

    def those(*chosen: str) -> tuple[Question, ...]:
        return tuple(question for question, answer in answers.items() if answer.value() in chosen)

    page.bind("bedside.asked", card, lambda: those(ASKED, REQUIRED))
    page.bind("bedside.required", card, lambda: those(REQUIRED))
    return page


def interpretation_page(settings: Settings) -> Page:
    page = Page("Interpretation", settings)
    page.section("Interpretation", "These apply to ECGs taken from now on.")
    page.choice("analysis.wording", "Wording", {name: name.capitalize() for name in wordings()})
    page.choice("analysis.qtc_formula", "QTc formula", {formula: formula.capitalize() for formula in QtcFormula})
    page.number("analysis.bradycardia_bpm", "Adult bradycardia below", (40, 60), "/min")
    page.number("analysis.tachycardia_bpm", "Adult tachycardia above", (80, 120), "/min")
    page.switch("analysis.use_class_and_drugs", "Clinical class and drugs", "Also use")
    page.switch("analysis.use_networks", "Neural networks, beside the rules")
    page.number("analysis.comparison_interval_min", "Compare with ECGs older than", (0, 1440), "min")
    return page


def report_page(settings: Settings) -> Page:
    page = Page("Report", settings)
    page.section("Printing")
    when = {AutoPrint.NEVER: "Never", AutoPrint.ABNORMAL: "If the ECG is abnormal", AutoPrint.ALWAYS: "Always"}
    page.choice("bedside.auto_print", "Print by itself", when)
    page.number("bedside.copies", "Copies", COPIES_RANGE)
    form = PrintOptionsForm(settings.printing)
    form.setMaximumWidth(px(700))
    page.section("The usual report").column.addWidget(form)
    page.bind("printing", form, form.options)
    return page
