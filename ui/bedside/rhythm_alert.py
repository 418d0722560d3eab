"""The red bar that tells of a dangerous rhythm, on every screen, until it is recorded or dismissed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSizePolicy

from ecgcart.language import tr

from ..cart.cart import Cart
from ..cart.episodes import episode_name
from ..patient.wording import title_of
from ..theme import Tone


class RhythmAlert(QPushButton):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setProperty("role", "alert")
        self.setProperty("tone", Tone.ALARM.value)
        self.hide()

    def follow(self, cart: Cart) -> None:
        words = _words(cart)
        self.setText(f"{words}  {tr('This cart is no monitor.')}".replace("&", "&&") if words else "")
        self.setVisible(bool(words))


def _words(cart: Cart) -> str:
    if cart.rhythm_now:
        return tr("NOW: {rhythm}. Look at the patient.", rhythm=episode_name(cart.rhythm_now))
    for event in cart.events.alerts:
        if event.episode:
            rhythm, time = episode_name(event.episode.finding), f"{event.began_at:%H:%M:%S}"
            if event.hook_up is cart.hook_ups.current:
                return tr("{rhythm} at {time}, not recorded. F4 shows it.", rhythm=rhythm, time=time)
            whose = title_of(event.hook_up.person.patient)
            return tr("{rhythm} at {time}, not recorded ({patient}).", rhythm=rhythm, time=time, patient=whose)
    return ""
