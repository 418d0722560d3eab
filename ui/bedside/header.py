"""The top of every screen: who the patient is, and what must never be overlooked."""

import time
from collections.abc import Mapping
from datetime import datetime
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ecgcart.archive.values import CENTRAL, PACS
from ecgcart.language import later, tr
from ecgcart.patient import Patient
from ecgcart.reports.captions import SEPARATOR

from ..cart.cart import Cart
from ..computer.power import Power
from ..links import LinkStatus
from ..patient.wording import date_style, details_of, title_of
from ..theme import Tone, px
from ..widgets.labels import Label, OneLineLabel
from .glance import Glance

NOTICE_S = 6
_LOOSE_ENDS = {
    "unstored": (later("NOT STORED: {count}"), Tone.ALARM),
    "critical": (later("CRITICAL, not acknowledged: {count}"), Tone.ALARM),
    "events": (later("Frozen events: {count}"), Tone.CAUTION),
    "unnamed": (later("ECGs with no name: {count}"), Tone.PLAIN),
}


class Header(QWidget):
    """`loose_ends` are buttons that count what somebody must still see to; each shows only while it has any."""

    def __init__(self) -> None:
        super().__init__()
        self.name, self.details = OneLineLabel(role="title"), OneLineLabel()
        self.name.setMaximumWidth(px(480))
        self.conflict = Label(tr("CHECK: ID stored with other data"), "badge", Tone.CAUTION)
        self.emulated = Label(tr("EMULATED, not a patient"), "badge", Tone.EMULATED)
        self.screening = Label(tr("SCREENING, lead I"), "badge")
        self.outboxes = {destination: Label(role="badge") for destination in (PACS, CENTRAL)}
        self.send_button = _badge_button(tr("Send now"), Tone.PLAIN)
        self.loose_ends = {name: _badge_button("", tone) for name, (_, tone) in _LOOSE_ENDS.items()}
        self.glance, self.power = Glance(), Label(role="badge")
        self.clock = Label(tone=Tone.MUTED)
        self._style = date_style()
        self._notice_until_s = 0.0
        row = QHBoxLayout(self)
        row.setContentsMargins(px(4), 0, px(4), 0)
        row.setSpacing(px(8))
        row.addWidget(self.name)
        row.addSpacing(px(8))
        row.addWidget(self.details, 1)
        modes = (self.screening, self.emulated, self.power)
        for badge in (
            self.conflict,
            *self.loose_ends.values(),
            *modes,
            *self.outboxes.values(),
            self.send_button,
            self.glance,
        ):
            row.addWidget(badge, alignment=Qt.AlignmentFlag.AlignVCenter)
            badge.hide()
        row.addWidget(self.clock)
        self.setFixedHeight(px(36))

    def show_title(self, title: str, details: str = "") -> None:
        self.name.say(title)
        self.conflict.hide()
        self._say_details(details, Tone.MUTED)

    def give_notice(self, text: str) -> None:
        """For a few seconds, in place of the details. It is the one place that every screen has."""
        self._notice_until_s = time.monotonic() + NOTICE_S
        self.details.say(text, Tone.ALARM)

    def end_notice(self) -> None:
        self._notice_until_s = 0.0

    def show_patient(self, patient: Patient, *, in_conflict: bool, hint: str = "") -> None:
        self.conflict.setVisible(in_conflict)
        identified = bool(patient.id or patient.name)
        self.name.say(title_of(patient), Tone.PLAIN if identified else Tone.CAUTION)
        details = details_of(patient)
        has_age = patient.birth_date or patient.age_years is not None
        missing = [tr("no age given")] * (not has_age) + [tr("no sex given")] * (not patient.sex)
        if identified and missing:
            details = SEPARATOR.join(filter(None, (details, tr("no age or sex given") if missing[1:] else missing[0])))
        self._say_details(details or hint, Tone.PLAIN if details else Tone.MUTED)

    def show_power(self, power: Power | None, *, emulated: bool) -> None:
        """Only a real patient is put at risk by the mains."""
        if power is None:
            self.power.hide()
        elif power.on_mains:
            words = tr("Charging, {percent} %", percent=power.percent) if emulated else tr("ON MAINS: unplug")
            self.power.say_or_hide(words, Tone.MUTED if emulated else Tone.ALARM)
        else:
            self.power.say_or_hide(
                tr("Battery {percent} %", percent=power.percent), Tone.CAUTION if power.is_low else Tone.MUTED
            )

    def show_loose_ends(self, **counts: int) -> None:
        for name, count in counts.items():
            self.loose_ends[name].setText(tr(_LOOSE_ENDS[name][0], count=count))
            self.loose_ends[name].setVisible(count > 0)

    def show_cart(self, cart: Cart, links: Mapping[str, LinkStatus], *, in_archive: bool) -> None:
        """In the archive, what is on screen is not the cart's signal, and carries its own marks."""
        self.emulated.setVisible(cart.acquisition.emulated and not in_archive)
        self.screening.setVisible(cart.screening and not in_archive)
        for destination, badge in self.outboxes.items():
            link = links.get(destination)
            badge.say_or_hide(link.words if link else "", Tone.CAUTION if link and link.problem else Tone.MUTED)
            badge.setToolTip(f"<p>{escape(link.problem)}</p>" if link and link.problem else "")
        self.send_button.setVisible(any(link.waiting for link in links.values()))
        now = datetime.now()
        self.clock.setText(f"{self._style.digits(now.date())}  {now:%H:%M}")

    def _say_details(self, text: str, tone: Tone) -> None:
        if time.monotonic() >= self._notice_until_s:
            self.details.say(text, tone)


def _badge_button(text: str, tone: Tone) -> QPushButton:
    button = QPushButton(text)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setProperty("role", "badge")
    button.setProperty("tone", tone.value)
    return button
