"""This ECG against the patient's others: side by side, average beats overlaid, and trends."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QStackedWidget, QTabBar

from ecgcart.archive.tables import in_utc
from ecgcart.archive.values import Entry
from ecgcart.language import tr
from ecgcart.names import heading_of, name_of, named
from ecgcart.report import Report
from ecgcart.reports.captions import SEPARATOR, measurement_rows, status
from ecgcart.reports.series import overlay_shift_s
from ecgcart.reports.traces import shown_recording
from ecgcart.translation import translated

from ...theme import Tone, font, px
from ...widgets.labels import Label
from ...widgets.latest import Latest
from ..station import Station
from ..words import headline, taken
from .layouts import Shown, enlarged_sheet, side_by_side_sheet
from .measuring import MeasuringPaper
from .sheet import EARLIER_INKS, Sheet
from .view import Foot, Subject, View

if TYPE_CHECKING:
    from .plots import Trends

MOST_IN_TRENDS = 11  # the patient's first, and those nearest this one
LONGEST_READING = 320


@named
class Mode(StrEnum):
    SIDE_BY_SIDE = "side by side"
    OVERLAID = "overlaid"
    TRENDS = "trends"


@dataclass(frozen=True, eq=False)
class Compared:
    """`overlaid` have the chosen ECG first. `series` is in the order of time, with this ECG at `place`."""

    chosen: Shown
    overlaid: list[tuple[Report, float]]
    series: list[Report]
    place: int


class CompareView(View):
    paper: MeasuringPaper

    def __init__(self, station: Station) -> None:
        super().__init__()
        self._station = station
        self._subject: Subject | None = None
        self._loading = Latest(self)
        self.compared: Compared | None = None
        self.modes, self.other = QTabBar(), QComboBox()
        self.modes.setDrawBase(False)
        for mode in Mode:
            self.modes.addTab(heading_of(mode))
        self.other.setAccessibleName(tr("The ECG to compare with"))
        self.other.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setStyleSheet(f"QTabBar::tab {{ padding: {px(3)}px {px(10)}px; }} QComboBox {{ padding: 1px {px(8)}px; }}")
        self.paper, self._pages = MeasuringPaper(), QStackedWidget()
        self.trends: Trends | None = None
        self.reading = Label(wrap=True)
        self.reading.setFont(font(13))
        self.foot = Foot(self.paper, "")
        self._pages.addWidget(self.paper)
        head = QHBoxLayout()
        head.addWidget(self.modes)
        head.addWidget(self.other, 1)
        self.column.addLayout(head)
        self.column.addWidget(self._pages, 1)
        self.column.addWidget(self.reading)
        self.column.addLayout(self.foot)
        self.modes.currentChanged.connect(self._change_mode)
        self.other.activated.connect(self._load)

    @property
    def mode(self) -> Mode:
        return list(Mode)[self.modes.currentIndex()]

    @property
    def layout_name(self) -> str:
        return name_of(self.mode)

    def cycle_layout(self) -> None:
        self.modes.setCurrentIndex((self.modes.currentIndex() + 1) % len(Mode))

    def show_subject(self, subject: Subject) -> None:
        before, self._subject = self._subject, subject
        if (
            before is None
            or before.others is not subject.others
            or before.shown.report.ecg is not subject.shown.report.ecg
        ):
            self.compared = None
            self.other.clear()
            self.other.addItems([_describe(entry) for entry in subject.others])
            self.other.setCurrentIndex(max(0, _count_before(subject.others, subject.shown.report) - 1))
            self._draw()
            self.paper.fit()
        self._load()

    def _load(self) -> None:
        self._loading.cancel()
        if self._subject and self._subject.others:
            work = partial(_compare, self._station, self._subject, self.other.currentIndex())
            self._loading.run(work, self._take, partial(self.reading.say, tone=Tone.ALARM))

    def _take(self, compared: Compared) -> None:
        self.compared = compared
        self._draw()

    def _change_mode(self) -> None:
        self._draw()
        self.paper.fit()
        self.layout_changed.emit()

    def _draw(self) -> None:
        subject, compared, mode = self._subject, self.compared, self.mode
        self._pages.setCurrentWidget(self.paper)
        if subject is None or compared is None:
            alone = subject and not subject.others
            self.foot.show_sheet(
                Sheet(instead=tr("The archive has no other ECG that is surely this patient's.") if alone else "")
            )
            self.reading.say("")
            return
        self.reading.say(_reading(compared.chosen.report))
        if mode is Mode.SIDE_BY_SIDE:
            self.foot.show_sheet(side_by_side_sheet(compared.chosen, subject.shown, subject.options))
        elif mode is Mode.OVERLAID:
            self.foot.show_sheet(enlarged_sheet(subject.shown, subject.options, compared.overlaid))
        else:
            self.foot.show_sheet(
                Sheet(caption=tr("A ring marks this ECG. The steps are equal, whatever the time between."))
            )
            self._show_trends(compared)

    def _show_trends(self, compared: Compared) -> None:
        if self.trends is None:
            from .plots import Trends

            self.trends = Trends()
            self._pages.addWidget(self.trends)
        names = [taken(report.ecg.recording.acquired_at) for report in compared.series]
        names[compared.place] += tr("  (this ECG)")
        self.trends.show_reports(compared.series, names, compared.place)
        self._pages.setCurrentWidget(self.trends)


def _compare(station: Station, subject: Subject, chosen: int) -> Compared:
    report, others = subject.shown.report, subject.others
    place = _count_before(others, report)
    nearest = sorted(range(len(others)), key=lambda number: (number > 0, abs(number + 0.5 - place)))
    wanted = sorted({chosen, *nearest[: MOST_IN_TRENDS - 1]})
    loaded = {number: station.archive.load(others[number].id).report for number in wanted}
    # As in the serial comparison: the two most recent, and the patient's first.
    behind = dict.fromkeys(n for n in (chosen, place - 1, place - 2, 0) if n == chosen or 0 <= n < place)
    shifts_s = {number: overlay_shift_s(loaded[number], report) for number in behind}
    overlaid = [(loaded[number], shift_s) for number, shift_s in shifts_s.items() if shift_s is not None]
    before = [loaded[number] for number in wanted if number < place]
    series = [*before, report, *(loaded[number] for number in wanted if number >= place)]
    shown = Shown(loaded[chosen], shown_recording(loaded[chosen], subject.options))
    return Compared(shown, overlaid[: len(EARLIER_INKS)], series, len(before))


def _count_before(others: Sequence[Entry], report: Report) -> int:
    time = report.ecg.recording.acquired_at
    return sum(time is None or in_utc(entry.acquired_at or entry.stored_at) <= in_utc(time) for entry in others)


def _describe(entry: Entry) -> str:
    return SEPARATOR.join((taken(entry.acquired_at), name_of(entry.status), headline(entry) or name_of(entry.summary)))


def _reading(report: Report) -> str:
    figures = ", ".join(f"{name} {value}" for name, value, _ in measurement_rows(report.analysis.measurements))
    said = "; ".join(statement.text for statement in translated(report).interpretation.statements)
    short = said if len(said) <= LONGEST_READING else f"{said[:LONGEST_READING]}…"
    return tr("Other ECG:  {short}.  {report}.\n{figures}", short=short, report=status(report), figures=figures)
