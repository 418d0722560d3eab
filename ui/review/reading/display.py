"""The keys and commands that change how the traces are shown, and never the ECG."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from ecgcart.language import tr, tr_in
from ecgcart.names import name_of
from ecgcart.settings.printing import PrintOptions

from ...printing.options_form import GAINS, LAYOUT_NAMES, SPEEDS, PrintOptionsForm
from ..dialogs import Dialog
from ..page import Page
from ..viewer.measuring import MeasuringPaper
from ..viewer.tabs import Tab, Viewer
from ..viewer.trace_views import EcgView

# The filter key's steps: baseline filter, mains filter and low-pass.
FILTERS = ((True, True, None), (True, True, 150), (True, True, 40), (True, True, 25), (False, False, None))


def filters_of(options: PrintOptions) -> tuple[bool, bool, int | None]:
    return options.baseline_filter, options.mains_filter, options.low_pass_hz


def _after(value: object, values: Iterable[Any]) -> Any:
    steps = list(values)
    return steps[(steps.index(value) + 1) % len(steps)] if value in steps else steps[0]


class Display:
    def __init__(self, page: Page, viewer: Viewer, changed: Callable[[], None]) -> None:
        self._page, self._viewer, self._changed = page, viewer, changed
        add = page.add_key
        self._view_key = add("F2", tr("View"), partial(viewer.step, 1), icon="view")
        self._layout_key = add("F3", tr("Layout"), self._next_layout, icon="leads")
        self._speed_key = add("F4", tr("Speed"), partial(self._next, "speed_mm_per_s", SPEEDS), icon="speed")
        self._gain_key = add("F5", tr("Gain"), partial(self._next, "gain_mm_per_mv", GAINS), icon="gain")
        self._filter_key = add("F6", tr("Filter"), self._next_filter, icon="filter")
        self._calipers_key = add("F7", tr("Calipers"), self._on_paper(MeasuringPaper.cycle_calipers), icon="calipers")
        viewer.changed.connect(self._show)

    @property
    def options(self) -> PrintOptions:
        return self._page.station.settings.review.display

    def add_commands(self) -> None:
        add, viewer = self._page.add_command, self._viewer
        add(tr("Zoom in"), self._on_paper(lambda paper: paper.zoom(1)), "Ctrl++", "Ctrl+=")
        add(tr("Zoom out"), self._on_paper(lambda paper: paper.zoom(-1)), "Ctrl+-")
        add(tr("Fit to the window"), self._on_paper(MeasuringPaper.fit), "Ctrl+0")
        add(tr("Display options…"), self._ask, "Ctrl+D")
        add(tr("Later in a long recording"), partial(self._page_along, 1), "Ctrl+PgDown", listed=False)
        add(tr("Earlier in a long recording"), partial(self._page_along, -1), "Ctrl+PgUp", listed=False)
        add(tr("The view before"), partial(viewer.step, -1), "Shift+F2", listed=False)
        for number, tab in enumerate(Tab, 1):
            add(tr("View: {tab}", tab=name_of(tab)), partial(viewer.go_to, tab), f"Ctrl+{number}", listed=False)

    def _on_paper(self, action: Callable[[MeasuringPaper], None]) -> Callable[[], None]:
        return lambda: action(paper) if (paper := self._viewer.view.paper) else None

    def _page_along(self, pages: int) -> None:
        if isinstance(view := self._viewer.view, EcgView):
            view.time_bar.setValue(view.time_bar.value() + pages * view.time_bar.pageStep())

    def _use(self, options: PrintOptions) -> None:
        station = self._page.station
        station.remember(replace(station.settings.review, display=options))
        self._changed()
        self._show()

    def _next(self, field: str, values: Iterable[Any]) -> None:
        self._use(replace(self.options, **{field: _after(getattr(self.options, field), values)}))

    def _next_layout(self) -> None:
        if self._viewer.tab is Tab.ECG:
            self._next("layout", LAYOUT_NAMES)
        else:
            self._viewer.view.cycle_layout()

    def _next_filter(self) -> None:
        baseline, mains, low_pass_hz = _after(filters_of(self.options), FILTERS)
        self._use(replace(self.options, baseline_filter=baseline, mains_filter=mains, low_pass_hz=low_pass_hz))

    def _ask(self) -> None:
        dialog = Dialog(
            self._page, tr("Display options"), tr("They change the traces on screen, and never a measurement.")
        )
        form = PrintOptionsForm(self.options, for_screen=True)
        form.changed.connect(lambda: self._use(form.options()))
        dialog.body.addWidget(form)
        dialog.add_button(tr("Close"), dialog.accept, default=True)
        dialog.present()

    def _show(self) -> None:
        options, tab, view = self.options, self._viewer.tab, self._viewer.view
        layout = tr(LAYOUT_NAMES[options.layout]) if tab is Tab.ECG else view.layout_name
        calipers = view.paper.calipers if view.paper else None
        filters = (tr("baseline") * options.baseline_filter, tr("mains") * options.mains_filter)
        smoothed = (
            f"{options.low_pass_hz} Hz"
            if options.low_pass_hz
            else ", ".join(filter(None, filters)) or tr_in("filters", "none")
        )
        enlarged = view.paper.sheet.curves() if view.paper and tab is Tab.BEATS else ()
        gain = max((curve.trace.cell.gain_mm_per_mv for _, curve in enlarged), default=options.gain_mm_per_mv)
        strips = tab in (Tab.ECG, Tab.COMPARE)
        for key, value, enabled, lit in (
            (self._view_key, name_of(tab), True, False),
            (self._layout_key, layout, bool(layout), False),
            (self._speed_key, SPEEDS[options.speed_mm_per_s], strips, False),
            (self._gain_key, f"{gain:g} mm/mV", bool(view.paper), False),
            (self._filter_key, smoothed, strips, False),
            (
                self._calipers_key,
                tr_in("calipers", "off" if not calipers else "marching" if calipers.marching else "on"),
                bool(view.paper),
                bool(calipers),
            ),
        ):
            key.show_value(value if enabled else "", lit=lit)
            key.setEnabled(enabled)
