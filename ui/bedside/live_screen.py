"""The front panel: traces, sidebar, status line and function keys."""

import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ecgcart.analysis.values import RATE_HZ
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.leads import INDEPENDENT
from ecgcart.reports.captions import SEPARATOR

from ..cart.attempt import Kind
from ..cart.cart import Cart
from ..cart.display_choices import DisplayChoices
from ..cart.look_back import ECG_S, ECG_SAMPLES, LookBack
from ..cart.monitor import Monitor
from ..theme import Tone
from ..widgets.labels import Label, OneLineLabel
from ..widgets.messages import ask_for_text
from .alerts import leave_event
from .panel_keys import PanelKeys
from .running_analysis import RunningAnalysis
from .screens import lay_out_screen
from .sidebar import Sidebar
from .status import device_notice, minutes, next_step, source_words
from .sweep import SweepDisplay

if TYPE_CHECKING:
    from .look_back_bar import LookBackBar

REMARK_S = 5
_NOTHING = np.empty((len(INDEPENDENT), 0))


class LiveScreen(QWidget):
    """`elsewhere` holds the actions of the keys that lead to other screens."""

    acted = Signal()  # a key may have taken an ECG, which need not wait for the next frame

    def __init__(self, cart: Cart, elsewhere: dict[str, Callable[[], object]]) -> None:
        super().__init__()
        self._cart = cart
        self.choices = DisplayChoices.from_settings(cart.settings)
        self.running = RunningAnalysis(cart, self)
        self.display, self.sidebar = SweepDisplay(), Sidebar()
        self.status, self.source = OneLineLabel(role="heading"), Label(tone=Tone.MUTED)
        self.look_back_bar: LookBackBar | None = None
        self._drawn: Monitor | LookBack | None = None
        self._remark, self._remark_until_s = ("", Tone.PLAIN), 0.0
        self.key_row = PanelKeys(elsewhere | self._actions())
        self.keys = self.key_row.keys
        self._lay_out()
        self._add_shortcuts()
        self.display.touched.connect(partial(self._choose, DisplayChoices.next_group))
        self.display.resized.connect(self._redraw_still)
        self.use_settings()

    def use_settings(self) -> None:
        self.choices = DisplayChoices.from_settings(self._cart.settings)
        self._cart.use_filters(self.choices.filters)
        self._show_choices()

    def draw_frame(self) -> None:
        cart = self._cart
        monitor = cart.monitor
        self.running.advance()
        if cart.frozen:
            if self._drawn is not cart.frozen:
                self._draw_still(cart.frozen)
            return
        start, samples_uv = monitor.to_draw()
        if self._drawn is not monitor or start != self.display.end:
            self._drawn = monitor
            self.display.show_signal(start, _NOTHING, still=False)
            self._show_choices()
            self.refresh()
        if samples_uv.size:
            self.display.sweep(samples_uv)

    def refresh(self) -> None:
        """Everything but the traces; a few times a second is enough."""
        cart, monitor = self._cart, self._cart.monitor
        contact = self.running.contact
        self.sidebar.show_rate(cart.heart_rate_bpm, critical=cart.rhythm_now is not None)
        self.sidebar.show_reading(self.running.report, with_rhythm=self.running.covers_ten_seconds)
        self.sidebar.show_contact(contact, cart.settings.bedside.colour_code)
        self.sidebar.show_frozen(cart.frozen is not None)
        self.key_row.show_cart(cart)
        self.status.say(*(self._remark if time.monotonic() < self._remark_until_s else next_step(cart, contact)))
        self.source.say(
            SEPARATOR.join((source_words(cart), self.choices.filters_in_words, tr("Not a monitor"))), Tone.MUTED
        )
        if self.look_back_bar:
            self.look_back_bar.setVisible(cart.frozen is not None)
        if not cart.frozen:
            shown = (monitor.end - self.display.places.sweep_samples, monitor.end)
            spikes = [round(spike.time_s * RATE_HZ) for spike in cart.acquisition.buffer.spikes_between(*shown)]
            self.display.show_marks(monitor.beats.between(*shown), spikes)
            self.display.show_states(self.running.lost_leads, device_notice(cart))

    def hideEvent(self, event: QHideEvent) -> None:
        self._remark_until_s = 0.0

    def remark(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        """Say something on the status line for a few seconds."""
        self._remark, self._remark_until_s = (text, tone), time.monotonic() + REMARK_S
        self.status.say(text, tone)

    def _actions(self) -> dict[str, Callable[[], object]]:
        cart = self._cart
        intents: dict[str, Callable[[], object]] = {
            "record": cart.request_ecg,
            "rhythm": self._toggle_rhythm,
            "mark": self._mark_event,
            "freeze": self._toggle_freeze,
            "held": cart.events.show_next,
            "leads": self._next_lead_count,
            "speed": partial(self._choose, DisplayChoices.next_speed),
            "gain": partial(self._choose, DisplayChoices.next_gain),
            "filter": partial(self._choose, DisplayChoices.next_filters),
            "cleanest": self._to_cleanest,
            "event": self._to_event,
            "earlier": partial(self._scroll, -1),
            "later": partial(self._scroll, 1),
        }
        return {name: partial(self._act, intent) for name, intent in intents.items()}

    def _act(self, intent: Callable[[], object]) -> None:
        self._remark_until_s = 0.0
        try:
            intent()
        except EcgError as error:
            self.remark(str(error), Tone.ALARM)
        self.draw_frame()
        self.refresh()
        self.acted.emit()

    def _toggle_rhythm(self) -> None:
        cart = self._cart
        if not cart.rhythm:
            cart.start_rhythm()
            return
        taken = len(cart.person.attempts)
        cart.stop_rhythm()
        if len(cart.person.attempts) == taken:
            self.remark(tr("The rhythm recording was stopped at once, so nothing was stored."), Tone.CAUTION)

    def _mark_event(self) -> None:
        """The moment is that of the key; the words can wait."""
        if rhythm := self._cart.rhythm:
            sample = self._cart.monitor.end
            rhythm.notes[sample] = ""
            title = tr("Event marked at {rate_hz}", rate_hz=minutes((sample - rhythm.start) / RATE_HZ))
            ask_for_text(
                self, title, tr("A note, such as the drug and its dose"), partial(rhythm.notes.__setitem__, sample)
            )

    def _toggle_freeze(self) -> None:
        cart = self._cart
        if cart.frozen:
            leave_event(self, cart)
            return
        try:
            cart.freeze()
        except EcgError:
            if not cart.events.all:
                raise
            cart.events.show_next()

    def _back_out(self) -> None:
        self._cart.cancel_request()
        leave_event(self, self._cart)

    def _next_lead_count(self) -> None:
        self._choose(DisplayChoices.next_lead_count)
        if self.choices.lead_count < 12:
            self.remark(tr("For the other leads, touch the traces or press ↑ or ↓. Shift+F5 changes the order."))

    def _choose(self, change: Callable[[DisplayChoices], DisplayChoices]) -> None:
        before, self.choices = self.choices, change(self.choices)
        if self.choices.filters != before.filters:
            self._cart.use_filters(self.choices.filters)
        self._show_choices()
        self._redraw_still()

    def _show_choices(self) -> None:
        shown = self._cart.events.shown
        view = self.choices.view(shown.placement if shown else self._cart.placement, screening=self._cart.screening)
        if view != self.display.places.view:
            self.display.set_view(view)
        self.key_row.show_choices(self.choices, screening=self._cart.screening)

    def _redraw_still(self) -> None:
        if self._cart.frozen and self._drawn is self._cart.frozen:
            self._draw_still(self._cart.frozen)

    def _draw_still(self, look_back: LookBack) -> None:
        bar = self.look_back_bar or self._add_look_back_bar()
        if not isinstance(self._drawn, LookBack) or self._drawn.recording is not look_back.recording:
            bar.show_beats(look_back)
        self._drawn = look_back
        self._show_choices()
        first, last = look_back.around_centre(self.display.places.sweep_samples)
        self.display.show_signal(first, look_back.for_display(first, last, self.choices.filters), still=True)
        self.display.show_marks(look_back.marks, look_back.spikes)
        self.display.show_states({}, "")
        bar.show_choice(look_back, (first, last))

    def _move_to(self, centre: int) -> None:
        if event := self._cart.events.shown:
            event.look_back = event.look_back.moved_to(centre)

    def _scroll(self, seconds: float) -> None:
        if look_back := self._cart.frozen:
            first, last = look_back.around_centre(min(ECG_SAMPLES, self.display.places.sweep_samples))
            self._move_to((first + last) // 2 + round(seconds * RATE_HZ))

    def _to_event(self) -> None:
        """The event before the one shown, and from the first round to the last."""
        if (look_back := self._cart.frozen) and (events := look_back.events()):
            self._move_to(max((sample for sample in events if sample < look_back.centre), default=events[-1]))

    def _to_cleanest(self) -> None:
        if event := self._cart.events.shown:
            event.look_back = event.look_back.at_cleanest(screening=event.kind is Kind.SCREENING)

    def _add_look_back_bar(self) -> "LookBackBar":
        from .look_back_bar import LookBackBar  # pyqtgraph would delay the first traces

        self.look_back_bar = LookBackBar()
        self.look_back_bar.moved.connect(self._move_to)
        self._traces.addWidget(self.look_back_bar)
        return self.look_back_bar

    def _add_shortcuts(self) -> None:
        for keys, intent in (
            ("Esc", self._back_out),
            ("Shift+F5", partial(self._choose, DisplayChoices.other_order)),
            ("Down", partial(self._choose, DisplayChoices.next_group)),
            ("Up", partial(self._choose, DisplayChoices.previous_group)),
            ("PgUp", partial(self._scroll, -ECG_S)),
            ("PgDown", partial(self._scroll, ECG_S)),
            ("Home", partial(self._scroll, -3600)),
            ("End", partial(self._scroll, 3600)),
        ):
            QShortcut(QKeySequence(keys), self).activated.connect(partial(self._act, intent))

    def _lay_out(self) -> None:
        self._traces = QVBoxLayout()
        self._traces.addWidget(self.display, 1)
        middle = QHBoxLayout()
        middle.addLayout(self._traces, 1)
        middle.addWidget(self.sidebar)
        lay_out_screen(self, middle, self.status, self.source, self.key_row)
