"""The front panel's function keys, and what each says of itself."""

from collections.abc import Callable

from ecgcart.language import later, tr, tr_in
from ecgcart.placement import Placement
from ecgcart.settings.bedside import RecordKey

from ..cart.cart import Cart
from ..cart.display_choices import DisplayChoices
from ..widgets.keys import Key, KeyRow
from .status import minutes, seconds_to_go

# Name, keyboard key, label and icon. While frozen, those of _FROZEN_ONLY take the place of _LIVE_ONLY.
_KEYS = (
    ("patient", "F1", later("Patient"), "patient"),
    ("record", "F2", later("Auto 12-lead"), "record"),
    ("rhythm", "F3", later("Rhythm"), "rhythm"),
    ("held", "F3", later("Other event"), "repeat"),
    ("freeze", "F4", later("Freeze"), "freeze"),
    ("leads", "F5", later("Leads"), "leads"),
    ("speed", "F6", later("Speed"), "speed"),
    ("gain", "F7", later("Gain"), "gain"),
    ("filter", "F8", later("Filter"), "filter"),
    ("print", "F9", later("Print"), "print"),
    ("mark", "F9", later("Mark event"), "edit"),
    ("archive", "F10", later("Archive"), "archive"),
    ("setup", "F11", later("Set-up"), "setup"),
    ("positions", "F12", later("Positions"), "screening"),
    ("cleanest", "F9", later("Cleanest"), "search"),
    ("event", "F10", later("Event"), "record"),
    ("earlier", "Left", later("Earlier"), "back"),
    ("later", "Right", later("Later"), "next"),
)
_LIVE_ONLY = ("rhythm", "print", "archive", "setup", "positions")
_FROZEN_ONLY = ("held", "cleanest", "event", "earlier", "later")
_NOT_DURING_RHYTHM = ("archive", "setup", "positions")
_POSITIONS = {
    Placement.STANDARD: later("standard"),
    Placement.RIGHT: later("right-sided"),
    Placement.POSTERIOR: later("posterior"),
    Placement.CHILD: later("child's"),
    Placement.TORSO: later("on the torso"),
}


class PanelKeys(KeyRow):
    def __init__(self, actions: dict[str, Callable[[], object]]) -> None:
        super().__init__()
        self.keys: dict[str, Key] = {
            name: self.add(shortcut, tr(label), actions[name], icon=icon, primary=name == "record")
            for name, shortcut, label, icon in _KEYS
        }
        for name in ("earlier", "later"):
            self.keys[name].repeat_while_held()
        self._show_those_for(frozen=False, rhythm=False)

    def show_choices(self, choices: DisplayChoices, *, screening: bool) -> None:
        order = "Cabrera" if choices.cabrera else tr("standard")
        self.keys["leads"].show_value(tr("I only") if screening else f"{choices.lead_count}, {order}")
        self.keys["leads"].setEnabled(not screening)
        self.keys["speed"].show_value(f"{choices.speed_mm_per_s} mm/s")
        self.keys["gain"].show_value(f"{choices.gain_mm_per_mv} mm/mV")
        self.keys["filter"].show_value(choices.filters_in_brief)

    def show_cart(self, cart: Cart) -> None:
        keys, rhythm, frozen, person = self.keys, cart.rhythm, cart.frozen, cart.person
        self._show_those_for(frozen=frozen is not None, rhythm=rhythm is not None)
        for name in _NOT_DURING_RHYTHM:
            keys[name].setEnabled(rhythm is None)
        keys["patient"].setEnabled(rhythm is None and frozen is None)
        keys["rhythm"].setEnabled(rhythm is not None or not cart.screening)
        keys["patient"].show_value(
            tr_in("patient key", "next" if person.kept else "enter" if person.is_blank else "correct")
        )
        keys["record"].setText(tr("Lead I") if cart.screening else tr("Auto 12-lead"))
        keys["record"].show_value(_record_hint(cart), lit=bool(cart.wanted))
        keys["rhythm"].show_value(
            tr("stop, {time}", time=minutes(rhythm.duration_s)) if rhythm else tr("start"), lit=bool(rhythm)
        )
        keys["freeze"].show_value(tr("back to live") if frozen else tr("look back"), lit=bool(frozen))
        keys["print"].show_value(tr("last ECG") if person.kept else tr("no ECG yet"))
        unusual = cart.screening or cart.placement is not Placement.STANDARD
        keys["positions"].show_value(tr("screening") if cart.screening else tr(_POSITIONS[cart.placement]), lit=unusual)
        keys["mark"].show_value(
            tr("{count} marked", count=len(rhythm.notes)) if rhythm and rhythm.notes else tr("with a note")
        )
        if frozen:
            events = len(frozen.events())
            keys["event"].show_value(tr("{events} found", events=events) if events else tr("none found"))
            keys["event"].setEnabled(events > 0)
            others = len(cart.events.waiting)
            keys["held"].show_value(tr("{others} kept", others=others) if others else tr("none kept"))
            keys["held"].setEnabled(others > 0)
            keys["cleanest"].show_value("10 s")

    def _show_those_for(self, *, frozen: bool, rhythm: bool) -> None:
        shown = dict.fromkeys(_LIVE_ONLY, not frozen) | dict.fromkeys(_FROZEN_ONLY, frozen)
        for name, visible in (shown | {"print": not (frozen or rhythm), "mark": rhythm and not frozen}).items():
            self.keys[name].setVisible(visible)


def _record_hint(cart: Cart) -> str:
    if cart.frozen:
        return tr("shaded 10 s")
    if cart.wanted:
        return tr("{seconds} s to go", seconds=seconds_to_go(cart))
    return tr("cleanest 10 s") if cart.settings.bedside.record_key is RecordKey.CLEANEST else tr("last 10 s")
