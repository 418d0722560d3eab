"""The ECG just taken: its report, whether it is stored, and whether to take it again."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ecgcart.archive.values import Action
from ecgcart.interpretation.values import Section
from ecgcart.language import later, tr
from ecgcart.names import heading_of
from ecgcart.report import Report
from ecgcart.reports.captions import duration, number
from ecgcart.settings.store import Settings
from ecgcart.translation import translated

from ..cart.attempt import Attempt, Kind, critical_findings, reason_to_check_name, reasons_to_repeat
from ..printing.dialog import pdf_of
from ..printing.preview import PdfPreview
from ..theme import SUMMARY_TONES, Tone, px
from ..widgets.keys import KeyRow
from ..widgets.labels import Card, Label, ListLabel, OneLineLabel, scrolling
from ..widgets.latest import Latest
from .paper import Paper
from .raw_strips import raw_strips_pdf
from .screens import lay_out_screen
from .sidebar import Intervals

SIDE_PX = 372
ZOOM_STEPS = 3
RIGHT_LEADS = later("An inferior infarct may involve the right ventricle. F12 sets up the right-sided leads.")
IN_CONFLICT = later("This ID is also stored with another name, date of birth or sex. Check it against the patient.")


class ReportScreen(QWidget):
    """`intents` are patient, accept, repeat, next, acknowledge, rescue and right."""

    def __init__(
        self, intents: dict[str, Callable[[Attempt], object]], went_out: Callable[[Attempt, Action], object]
    ) -> None:
        super().__init__()
        actions = {name: partial(self._on_attempt, intent) for name, intent in intents.items()}
        self.attempt: Attempt | None = None
        self._settings = Settings()
        self._drawn: object = None  # what the page on show was made from
        self._raw: bool | None = None  # whether the raw strips are shown; None until the ECG has been read
        self._rendering = Latest(self)
        self.preview = PdfPreview()
        self.critical, self.trouble = Label(role="banner", wrap=True), Label(role="banner", wrap=True)
        self.advice, self.identity = Label(role="banner", wrap=True), Label(role="banner", wrap=True)
        self.offer = Label(role="banner", wrap=True)
        self.quality = Label(tr("The signal was good."), "banner", Tone.GOOD)
        self.summary, self.rate = Label(role="title", wrap=True), Label(role="title")
        self.intervals = Intervals()
        self.statements, self.warnings, self.comparison = ListLabel(), Label(wrap=True), ListLabel()
        self.not_compared = Label(wrap=True)
        self.status, self.output = OneLineLabel(role="heading"), Label()
        self.paper = Paper(self, self.output.say, went_out)
        row = KeyRow()
        self.keys = {
            "patient": row.add("F1", tr("Patient"), actions["patient"], icon="patient", value=tr("add or correct")),
            "accept": row.add("F2", tr("Accept"), actions["accept"], icon="accept", primary=True),
            "repeat": row.add("F3", tr("Repeat"), actions["repeat"], icon="repeat", value=tr("set this one aside")),
            "next": row.add("F4", tr("Next patient"), actions["next"], icon="next", value=tr("accept and clear")),
            "acknowledge": row.add("F5", tr("Acknowledge"), actions["acknowledge"], icon="accept"),
            "zoom": row.add("F6", tr("Zoom"), self._toggle_zoom, icon="search"),
            "save": row.add("F7", tr("Save PDF…"), partial(self._on_paper, self.paper.save), icon="save"),
            "layout": row.add("F8", tr("Layout…"), partial(self._on_paper, self.paper.choose_layout), icon="leads"),
            "print": row.add(
                "F9", tr("Print"), partial(self._on_paper, self.paper.print), icon="print", value=tr("at 100 %")
            ),
            "rescue": row.add("F10", tr("Store…"), actions["rescue"], icon="archive"),
            "raw": row.add("F11", tr("Raw strips"), self._toggle_raw, icon="rhythm"),
            "right": row.add("F12", tr("Right leads"), actions["right"], icon="screening"),
        }
        QShortcut(QKeySequence("Esc"), self).activated.connect(self.keys["accept"].click)
        self._lay_out(row)

    @property
    def may_leave(self) -> bool:
        return self.keys["accept"].isEnabled()

    def show_attempt(self, attempt: Attempt, settings: Settings, *, still_connected: bool = False) -> None:
        working = not attempt.is_read
        if attempt is not self.attempt:
            self._raw = None
            self._render(attempt, None)
            self.output.say("")
            self.preview.fit_page()
        self.attempt, self._settings = attempt, settings
        report = None if working else attempt.report
        advice = reasons_to_repeat(report, settings.bedside.colour_code) if report else []
        self.advice.say_or_hide("\n".join([tr("Before you unhook the patient:"), *advice] * bool(advice)), Tone.CAUTION)
        warned = bool(advice or (report and report.warnings))
        self.quality.setVisible(report is not None and bool(report.analysis.quality) and not warned)
        if report and self._raw is None:  # what a warning speaks of is averaged away on the usual page
            self._raw = attempt.kind is Kind.RESTING and warned
        offer = still_connected and not working and attempt.calls_for_right_leads
        self.offer.say_or_hide(tr(RIGHT_LEADS) if offer else "", Tone.CAUTION)
        self.keys["right"].setVisible(offer)
        self.keys["right"].show_value(tr("record them"), lit=True)
        self.keys["raw"].setVisible(attempt.kind is Kind.RESTING)
        self._show_identity(report)
        self._show_storage(attempt, working)
        shown = translated(report) if report else None
        self._show_reading(shown)
        self._show_comparison(shown, attempt.too_recent)
        self._show_critical(attempt, report)
        held = working or bool(attempt.unacknowledged)
        for name in ("patient", "accept", "repeat", "next", "right"):
            self.keys[name].setEnabled(not held)
        self.keys["accept"].show_value(tr("next person") if attempt.kind is Kind.SCREENING else tr("back to traces"))
        self.keys["repeat"].show_value(self.keys["repeat"].value, lit=bool(advice))
        for name in ("zoom", "save", "layout", "print", "raw"):
            self.keys[name].setEnabled(report is not None)
        self._render(attempt, report)

    def _show_identity(self, report: Report | None) -> None:
        doubts = [tr(IN_CONFLICT)] if report and report.filed and report.filed.in_conflict else []
        doubts += filter(None, [reason_to_check_name(report) if report else None])
        self.identity.say_or_hide(
            "\n".join([*doubts, tr("If it is wrong, F1 corrects it.")] * bool(doubts)), Tone.CAUTION
        )
        self.keys["patient"].show_value(tr("check the name") if doubts else tr("add or correct"), lit=bool(doubts))

    def _show_storage(self, attempt: Attempt, working: bool) -> None:
        length = duration(attempt.ecg.recording.duration_s)
        what = tr("Rhythm recording of {length}", length=length) if attempt.kind is Kind.RHYTHM else attempt.kind.label
        refused = not working and attempt.stored is None
        if working:
            self.status.say(tr("Reading and storing…"), Tone.MUTED)
        elif attempt.stored:
            where = tr(" in {place}", place=attempt.place) if attempt.place else ""
            self.status.say(
                tr("{what} stored as {id}{where}.", what=what, id=attempt.stored.id, where=where), Tone.GOOD
            )
        else:
            self.status.say(
                tr("{what} NOT STORED. It is only in memory; F10 offers another place.", what=what), Tone.ALARM
            )
        heading = tr("NOT STORED.") if refused else tr("The change is not saved yet.")
        self.trouble.say_or_hide(f"{heading} {attempt.problem}" if attempt.problem and not working else "", Tone.ALARM)
        self.keys["rescue"].setVisible(refused)
        self.keys["rescue"].show_value(tr("in another place"), lit=True)

    def _show_critical(self, attempt: Attempt, report: Report | None) -> None:
        values = critical_findings(report)
        waiting = bool(values and attempt.unacknowledged)
        action = tr("Tell a physician now, then press F5.") if waiting else tr("Acknowledged.")
        self.critical.say_or_hide(
            tr("CRITICAL: {values}\n{action}", values="; ".join(values), action=action) if values else "", Tone.ALARM
        )
        key, told = self.keys["acknowledge"], report.filed.told if report and report.filed else ()
        key.setEnabled(waiting or bool(values and attempt.stored))
        key.setText(tr("Who was told…") if values and not waiting else tr("Acknowledge"))
        key.show_value(tr("critical value") if waiting else told[-1].whom if told else "", lit=waiting)

    def _show_reading(self, report: Report | None) -> None:
        self._reading.setVisible(report is not None)
        if report is None:
            return
        report = translated(report)
        summary = report.interpretation.summary
        self.summary.say(heading_of(summary), SUMMARY_TONES[summary])
        rate_bpm, trust = report.analysis.measurements.heart_rate_bpm, report.analysis.trust
        self.rate.say(f"{number(rate_bpm)}{trust.mark('heart_rate_bpm')}/min")
        self.intervals.show_values(report.analysis)
        said = [each.text for each in report.interpretation.statements if each.section is not Section.COMPARISON]
        self.statements.say("\n".join(said))
        self.warnings.say_or_hide("\n".join(report.warnings), Tone.MUTED)

    def _show_comparison(self, report: Report | None, too_recent: datetime | None) -> None:
        self._comparison_card.setVisible(bool(report and (report.comparison or too_recent)))
        if report is None:
            return
        self.comparison.setVisible(report.comparison is not None)
        if comparison := translated(report).comparison:
            changes = "\n".join(statement.text for statement in comparison.statements)
            self.comparison.say(changes, Tone.CAUTION if comparison.significant_change else Tone.PLAIN)
        minutes = report.options.comparison_interval_min
        self.not_compared.say_or_hide(
            tr(
                "Not compared with the ECG of {too_recent:%H:%M}, which is under {minutes} min older. The "
                "archive shows them side by side.",
                too_recent=too_recent,
                minutes=minutes,
            )
            if too_recent
            else ""
        )

    def _render(self, attempt: Attempt, report: Report | None) -> None:
        wanted = (attempt.stored.version if attempt.stored else 0, report and report.filed, bool(self._raw))
        self.keys["raw"].show_value(tr("back to report") if self._raw else tr("all 12 leads"), lit=bool(self._raw))
        if report is None:
            self._rendering.cancel()
            self.preview.show_pdf(None)
        elif wanted != self._drawn:
            options = attempt.print_options(self._settings.printing)
            usual = partial(pdf_of, [report], options, [attempt.earlier])
            work = partial(raw_strips_pdf, report, options) if self._raw else usual
            self._rendering.run(work, self.preview.show_pdf, lambda problem: self.output.say(problem, Tone.ALARM))
        self._drawn = wanted if report else None

    def _toggle_raw(self) -> None:
        self._raw = not self._raw
        if self.attempt:
            self._render(self.attempt, self.attempt.report)

    def _on_attempt(self, intent: Callable[[Attempt], object]) -> None:
        if self.attempt:
            intent(self.attempt)

    def _on_paper(self, action: Callable[[Attempt, Settings], None]) -> None:
        if self.attempt:
            action(self.attempt, self._settings)

    def _toggle_zoom(self) -> None:
        if self.preview.zoomMode() is QPdfView.ZoomMode.Custom:
            self.preview.fit_page()
        else:
            self.preview.zoom(ZOOM_STEPS)

    def _lay_out(self, keys: KeyRow) -> None:
        self._reading, self._comparison_card = Card(tr("Unconfirmed report")), Card(tr("Earlier ECGs"))
        headline = QHBoxLayout()
        headline.addWidget(self.summary, 1)
        headline.addWidget(self.rate, alignment=Qt.AlignmentFlag.AlignTop)
        self._reading.column.addLayout(headline)
        self._reading.column.addLayout(self.intervals)
        self._reading.column.addWidget(self.statements)
        self._reading.column.addWidget(self.warnings)
        self._comparison_card.column.addWidget(self.comparison)
        self._comparison_card.column.addWidget(self.not_compared)
        side = QVBoxLayout(contents := QWidget())
        side.setContentsMargins(0, 0, 0, 0)
        banners = (self.critical, self.trouble, self.identity, self.advice, self.offer)
        for part in (*banners, self._reading, self._comparison_card, self.quality):
            side.addWidget(part)
        side.addStretch()
        area = scrolling(contents)
        area.setFixedWidth(px(SIDE_PX))
        middle = QHBoxLayout()
        middle.addWidget(self.preview, 1)
        middle.addWidget(area)
        lay_out_screen(self, middle, self.status, self.output, keys)
        self.setFocusProxy(self.preview)
