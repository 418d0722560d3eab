"""The top of every screen: who the patient is, and what must never be overlooked."""

from collections.abc import Mapping
from datetime import datetime
from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ecgcart.archive.values import CENTRAL, PACS
from ecgcart.patient import Patient
from ecgcart.reports.captions import SEPARATOR

from ..cart.cart import Cart
from ..links import LinkStatus
from ..patient.wording import date_style, details_of, title_of
from ..theme import Tone, px
from ..widgets.labels import Label, OneLineLabel


class Header(QWidget):
    send_now = Signal()
    rescue = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name, self.details = OneLineLabel(role="title"), OneLineLabel()
        self.name.setMaximumWidth(px(480))
        self.emulated = Label("EMULATED, not a patient", "badge", Tone.EMULATED)
        self.screening = Label("SCREENING, lead I", "badge")
        self.outboxes = {destination: Label(role="badge") for destination in (PACS, CENTRAL)}
        self.send_button, self.unstored = QPushButton("Send now"), QPushButton()
        self.clock = Label(tone=Tone.MUTED)
        self._style = date_style()
        self.unstored.setProperty("tone", Tone.ALARM.value)
        for button, signal in ((self.send_button, self.send_now), (self.unstored, self.rescue)):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setProperty("role", "badge")
            button.clicked.connect(signal)
        row = QHBoxLayout(self)
        row.setContentsMargins(px(4), 0, px(4), 0)
        row.setSpacing(px(8))
        row.addWidget(self.name)
        row.addSpacing(px(8))
        row.addWidget(self.details, 1)
        for badge in (self.unstored, self.screening, self.emulated, *self.outboxes.values(), self.send_button):
            row.addWidget(badge, alignment=Qt.AlignmentFlag.AlignVCenter)
            badge.hide()
        row.addWidget(self.clock)
        self.setFixedHeight(px(36))

    def show_title(self, title: str, details: str = "") -> None:
        self.name.say(title)
        self.details.say(details, Tone.MUTED)

    def show_patient(self, patient: Patient, *, hint: str = "") -> None:
        identified = bool(patient.id or patient.name)
        self.name.say(title_of(patient), Tone.PLAIN if identified else Tone.CAUTION)
        details = details_of(patient)
        known = {"age": patient.birth_date or patient.age_years is not None, "sex": patient.sex}
        if identified and (missing := " or ".join(name for name, given in known.items() if not given)):
            details = SEPARATOR.join(filter(None, (details, f"no {missing} given")))
        self.details.say(details or hint, Tone.PLAIN if details else Tone.MUTED)

    def show_cart(self, cart: Cart, links: Mapping[str, LinkStatus], unstored: int, *, in_archive: bool) -> None:
        """In the archive, what is on screen is not the cart's signal, and carries its own marks."""
        self.emulated.setVisible(cart.acquisition.emulated and not in_archive)
        self.screening.setVisible(cart.screening and not in_archive)
        self.unstored.setText(f"{unstored} ECG{'s' * (unstored > 1)} NOT STORED")
        self.unstored.setVisible(unstored > 0)
        for destination, badge in self.outboxes.items():
            link = links.get(destination)
            badge.say_or_hide(link.words if link else "", Tone.CAUTION if link and link.problem else Tone.MUTED)
            badge.setToolTip(f"<p>{escape(link.problem)}</p>" if link and link.problem else "")
        self.send_button.setVisible(any(link.waiting for link in links.values()))
        now = datetime.now()
        self.clock.setText(f"{self._style.digits(now.date())}  {now:%H:%M}")
