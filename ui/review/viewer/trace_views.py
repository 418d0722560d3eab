"""The tabs that show the traces and the average beats."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QPushButton, QScrollBar

from ecgcart.analysis.values import MS_PER_SAMPLE
from ecgcart.language import later, tr
from ecgcart.reports.captions import clock, duration
from ecgcart.reports.layouts import averaged_order

from ...theme import px
from ...widgets.labels import Label
from .layouts import ecg_sheet, enlarged_sheet, superimposed_sheet
from .limits_paper import LimitsPaper
from .measuring import MeasuringPaper
from .sheet import is_strip
from .view import Foot, Subject, View

ALL_LEADS = later("All")
EACH_LEAD = later("Each")


class EcgView(View):
    """Any print layout. A recording that is longer than the layout gets a bar to move along it."""

    paper: MeasuringPaper

    def __init__(self) -> None:
        super().__init__()
        self._subject: Subject | None = None
        self.paper = MeasuringPaper()
        self.foot = Foot(self.paper, tr("Drag to measure. Ctrl and the wheel zoom; the right button pans."))
        self.time_bar, self._stretch = QScrollBar(Qt.Orientation.Horizontal), Label(role="caption")
        self.time_bar.setAccessibleName(tr("Time in the recording"))
        self.time_bar.valueChanged.connect(self._draw)
        along = QHBoxLayout()
        along.addWidget(self.time_bar, 1)
        along.addWidget(self._stretch)
        self.column.addWidget(self.paper, 1)
        self.column.addLayout(along)
        self.column.addLayout(self.foot)

    def show_subject(self, subject: Subject) -> None:
        before, self._subject = self._subject, subject
        new = before is None or before.shown.report.ecg.recording is not subject.shown.report.ecg.recording
        if new:
            with QSignalBlocker(self.time_bar):
                self.time_bar.setValue(0)
        self._draw()
        if new or (before and before.options.layout is not subject.options.layout):
            self.paper.fit()

    def _draw(self) -> None:
        if self._subject is None:
            return
        start_s, whole_s = self.time_bar.value(), self._subject.shown.filtered.duration_s
        sheet = ecg_sheet(self._subject.shown, self._subject.options, start_s)
        end_s = max(curve.trace.cell.end_s for _, curve in sheet.curves() if is_strip(curve))
        partial = start_s > 0 or whole_s > end_s + 0.5
        with QSignalBlocker(self.time_bar):
            if end_s < whole_s - 0.5 or not start_s:
                self.time_bar.setRange(0, round(whole_s - end_s + start_s) if partial else 0)
                self.time_bar.setPageStep(max(1, round(end_s - start_s)))
        self.time_bar.setVisible(partial)
        self._stretch.say_or_hide(
            tr(
                "{start_s} to {end_s} of {whole_s}",
                start_s=clock(start_s),
                end_s=clock(end_s),
                whole_s=duration(whole_s),
            )
            if partial
            else ""
        )
        self.foot.show_sheet(sheet)


class BeatsView(View):
    """The average beats, superimposed or side by side, with the wave limits to be moved."""

    paper: LimitsPaper

    def __init__(self) -> None:
        super().__init__()
        self._subject: Subject | None = None
        self._chosen = tr(ALL_LEADS)
        self.paper = LimitsPaper()
        self.foot = Foot(
            self.paper, tr("Drag a limit, or: ↑↓ choose, ←→ move, Delete drops or restores a P wave or T end.")
        )
        self.leads = QButtonGroup(self)
        self.leads.buttonClicked.connect(lambda button: self._choose(button.text()))
        self._lead_row = QHBoxLayout()
        self._lead_row.setSpacing(px(3))
        self.column.addLayout(self._lead_row)
        self.column.addWidget(self.paper, 1)
        self.column.addLayout(self.foot)

    @property
    def layout_name(self) -> str:
        return {tr(ALL_LEADS): tr("superimposed"), tr(EACH_LEAD): tr("each lead")}.get(
            self._chosen, tr("lead {chosen}", chosen=self._chosen)
        )

    def cycle_layout(self) -> None:
        names = [button.text() for button in self.leads.buttons()]
        self._choose(names[(names.index(self._chosen) + 1) % len(names)])

    def show_subject(self, subject: Subject) -> None:
        before, self._subject = self._subject, subject
        report = subject.shown.report
        names = [tr(ALL_LEADS), tr(EACH_LEAD), *averaged_order(report, subject.options)]
        if names != [button.text() for button in self.leads.buttons()]:
            self._offer(names)
        average = report.analysis.average
        last_ms = (average.samples_uv.shape[1] - 1) * MS_PER_SAMPLE if average else 0.0
        new = before is None or before.shown.report.ecg.recording is not report.ecg.recording
        self.paper.show_limits(report.analysis.limits, last_ms, afresh=new)
        self._choose(self._chosen if self._chosen in names else tr(ALL_LEADS), fit=new)

    def _offer(self, names: list[str]) -> None:
        for button in self.leads.buttons():
            self.leads.removeButton(button)
            self._lead_row.removeWidget(button)
            button.deleteLater()
        for name in names:
            button = QPushButton(name)
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setStyleSheet(f"padding: {px(1)}px 0;")
            self.leads.addButton(button)
            self._lead_row.addWidget(button)

    def _choose(self, name: str, *, fit: bool = False) -> None:
        if self._subject is None:
            return
        fit = fit or (name == tr(EACH_LEAD)) != (self._chosen == tr(EACH_LEAD))
        self._chosen = name
        next(button for button in self.leads.buttons() if button.text() == name).setChecked(True)
        shown, options = self._subject.shown, self._subject.options
        if name == tr(EACH_LEAD):
            self.foot.show_sheet(enlarged_sheet(shown, options))
        else:
            self.foot.show_sheet(superimposed_sheet(shown, options, None if name == tr(ALL_LEADS) else name))
        if fit:
            self.paper.fit()
        self.layout_changed.emit()
