"""When the cart makes a sound. Each kind is a setting."""

from PySide6.QtCore import QObject

from ecgcart.analysis.values import RATE_HZ

from ..cart.cart import Cart
from ..computer.sound import Loudspeaker, Sound


class Sounds(Loudspeaker):
    def __init__(self, cart: Cart, parent: QObject) -> None:
        super().__init__(parent)
        self._cart = cart
        self._last_beat = -1
        self._criticals: set[object] = set()

    def follow_beats(self) -> None:
        """With no heart rate there is no tone: what the detector then finds may be fibrillation."""
        monitor = self._cart.monitor
        if self._cart.settings.bedside.beat_sound and self._cart.heart_rate_bpm:
            for mark in monitor.beats.between(monitor.end - RATE_HZ, monitor.end)[-1:]:
                if mark.kind is None and mark.sample != self._last_beat:
                    self._last_beat = mark.sample
                    self.play(Sound.BEAT)

    def follow_criticals(self, waiting: set[object]) -> None:
        """Once for each new one."""
        if waiting - self._criticals and self._cart.settings.bedside.critical_sound:
            self.play(Sound.CRITICAL)
        self._criticals = waiting

    def refuse(self) -> None:
        if self._cart.settings.bedside.refusal_sound:
            self.play(Sound.REFUSAL)
