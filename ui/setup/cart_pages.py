"""The pages for the display, recording, patient questions, interpretation and report."""

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout

from ecgcart.analysis.cleaning.display_filters import MUSCLE_HZ
from ecgcart.interpretation.catalogue import wordings
from ecgcart.language import later, tr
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
_WORDINGS = {"european": later("European"), "american": later("American")}
NOT_ASKED, ASKED, REQUIRED = later("Not asked"), later("Asked"), later("Required")


def recording_page(settings: Settings) -> Page:
    page = Page(tr("Recording"), settings)
    page.section(tr("Place"))
    page.text("institution", tr("Institution"), tr("printed on every report"))
    page.text("bedside.location", tr("Usual location"), tr("such as the ward"))
    page.choice("analysis.mains_hz", tr("Mains frequency"), {None: tr("Find it in each ECG"), 50: "50 Hz", 60: "60 Hz"})
    codes = {ColourCode.IEC: tr("IEC: R, L, F, N, C1 to C6"), ColourCode.AHA: tr("AHA: RA, LA, LL, RL, V1 to V6")}
    page.choice("bedside.colour_code", tr("Electrode colours"), codes)
    page.section(tr("Keys"))
    takes = {RecordKey.LATEST: tr("The last 10 s"), RecordKey.CLEANEST: tr("The cleanest 10 s of the last minute")}
    page.choice("bedside.record_key", tr("Auto 12-lead takes"), takes)
    page.number("bedside.rhythm_minutes", tr("A rhythm recording ends after"), (1, 30), "min")
    page.number("bedside.same_person_after_s", tr("Ask who it is after leads off for"), SAME_PERSON_RANGE_S, "s")
    return page


def display_page(settings: Settings) -> Page:
    page = Page(tr("Display"), settings)
    page.section(tr("At the start"), tr("Display filters never change what is stored or analysed."))
    page.choice("bedside.lead_count", tr("Leads"), {count: str(count) for count in (12, 6, 3)})
    page.choice("bedside.cabrera_order", tr("Lead order"), {False: tr("Standard"), True: "Cabrera"})
    page.choice("bedside.speed_mm_per_s", tr("Speed"), SPEEDS)
    page.choice("bedside.gain_mm_per_mv", tr("Gain"), GAINS)
    page.switch("bedside.baseline_filter", tr("Baseline"), tr("Filters"))
    page.switch("bedside.mains_filter", tr("Mains"))
    page.switch("bedside.muscle_filter", tr("Muscle, {muscle_hz} Hz", muscle_hz=MUSCLE_HZ))
    _add_calibration(page)
    return page


def touch_and_sound_page(settings: Settings) -> Page:
    page = Page(tr("Touch and sound"), settings)
    page.section(tr("Touch"))
    page.switch("bedside.full_screen", tr("Full screen, with no title bar"), tr("Window"))
    keyboards = {None: tr("On a touch screen"), True: tr("Always"), False: tr("Never")}
    page.choice("bedside.screen_keyboard", tr("Keyboard on the screen"), keyboards)
    page.section(tr("Sound"), tr("The cart is no monitor: never rely on it to call you."))
    page.switch("bedside.beat_sound", tr("Each QRS"), tr("A tone for"))
    page.switch("bedside.critical_sound", tr("A critical value or a dangerous rhythm"))
    page.switch("bedside.refusal_sound", tr("A scan that is refused"))
    return page


def _add_calibration(page: Page) -> None:
    card = page.section(tr("Real millimetres"))
    calibrated, scale, ruler = (
        QCheckBox(tr("Calibrate: set the scale to match a real ruler")),
        QDoubleSpinBox(),
        Ruler(),
    )
    scale.setRange(*PIXELS_PER_MM_RANGE)
    scale.setSingleStep(0.02)
    scale.setSuffix(tr(" pixels/mm"))
    scale.valueChanged.connect(ruler.set_scale)
    given = page.settings.bedside.pixels_per_mm
    scale.setValue(given or page.screen().physicalDotsPerInchX() / MM_PER_INCH)
    ruler.set_scale(scale.value())
    calibrated.setChecked(given is not None)
    for part in (scale, ruler):
        part.setEnabled(given is not None)
        calibrated.toggled.connect(part.setEnabled)
    page.editors["calibrated"] = calibrated
    page.row(tr("Grid"), calibrated)
    page.bind("bedside.pixels_per_mm", scale, lambda: scale.value() if calibrated.isChecked() else None, tr("Scale"))
    card.column.addWidget(ruler)


def questions_page(settings: Settings) -> Page:
    page = Page(tr("Patient questions"), settings)
    card = page.section(tr("Patient questions"), tr("An emergency ECG is never held up by a required question."))
    usual, grid = settings.bedside, QGridLayout()
    card.column.addLayout(grid)
    grid.setHorizontalSpacing(px(24))
    answers = {
        question: Choice(tr(name), {how: tr(how) for how in (NOT_ASKED, ASKED, REQUIRED)})
        for question, name in QUESTION_NAMES.items()
    }
    for place, (question, answer) in enumerate(answers.items()):
        answer.set_value(REQUIRED if question in usual.required else ASKED if question in usual.asked else NOT_ASKED)
        across, row = divmod(place, (len(answers) + 1) // 2)
        grid.addWidget(Label(tr(QUESTION_NAMES[question])), row, 2 * across)
        grid.addWidget(answer, row, 2 * across + 1)
        page.editors[question] = answer

    def those(*chosen: str) -> tuple[Question, ...]:
        return tuple(question for question, answer in answers.items() if answer.value() in chosen)

    page.bind("bedside.asked", card, lambda: those(ASKED, REQUIRED))
    page.bind("bedside.required", card, lambda: those(REQUIRED))
    return page


def interpretation_page(settings: Settings) -> Page:
    page = Page(tr("Interpretation"), settings)
    page.section(tr("Interpretation"), tr("These apply to ECGs taken from now on."))
    page.choice(
        "analysis.wording",
        tr("Wording"),
        {name: tr(_WORDINGS[name]) if name in _WORDINGS else name for name in wordings()},
    )
    page.choice("analysis.qtc_formula", tr("QTc formula"), {formula: formula.capitalize() for formula in QtcFormula})
    page.number("analysis.bradycardia_bpm", tr("Adult bradycardia below"), (40, 60), "/min")
    page.number("analysis.tachycardia_bpm", tr("Adult tachycardia above"), (80, 120), "/min")
    page.switch("analysis.use_class_and_drugs", tr("Clinical class and drugs"), tr("Also use"))
    page.switch("analysis.use_networks", tr("Neural networks, beside the rules"))
    page.number("analysis.comparison_interval_min", tr("Compare with ECGs older than"), (0, 1440), "min")
    return page


def report_page(settings: Settings) -> Page:
    page = Page(tr("Report"), settings)
    page.section(tr("Printing"))
    when = {
        AutoPrint.NEVER: tr("Never"),
        AutoPrint.ABNORMAL: tr("If the ECG is abnormal"),
        AutoPrint.ALWAYS: tr("Always"),
    }
    page.choice("bedside.auto_print", tr("Print by itself"), when)
    page.number("bedside.copies", tr("Copies"), COPIES_RANGE)
    form = PrintOptionsForm(settings.printing)
    form.setMaximumWidth(px(700))
    page.section(tr("The usual report")).column.addWidget(form)
    page.bind("printing", form, form.options)
    return page
