"""The hospital's ECG orders. Choosing one fills in the patient and the accession number."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ecgcart.ecg import Visit
from ecgcart.language import later, tr, tr_n
from ecgcart.names import name_of
from ecgcart.patient import Patient
from ecgcart.settings.hospital import HospitalSettings

from ..theme import Tone, px
from ..widgets.keys import KeyRow
from ..widgets.labels import Label
from ..widgets.latest import Latest
from .wording import date_style

if TYPE_CHECKING:
    from ecgcart.hospital.worklist import Order

_COLUMNS = (
    later("Scheduled"),
    later("Name"),
    later("Patient ID"),
    later("Born"),
    later("Sex"),
    later("Location"),
    later("Accession"),
    later("Order"),
)


class WorklistScreen(QWidget):
    chosen = Signal(Patient, Visit)
    closed = Signal()

    def __init__(self, hospital: HospitalSettings) -> None:
        super().__init__()
        self._hospital = hospital
        self._orders: Sequence[Order] = ()
        self._asking = Latest(self)
        self.table = QTreeWidget()
        self.table.setAccessibleName(tr("Worklist"))
        self.table.setHeaderLabels(list(map(tr, _COLUMNS)))
        self.table.setRootIsDecorated(False)
        self.table.setUniformRowHeights(True)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.itemActivated.connect(self._choose)
        self.status = Label(role="heading", wrap=True)
        row = KeyRow()
        self.keys = {
            "choose": row.add("F2", tr("Choose"), self._choose, icon="accept", primary=True),
            "today": row.add("F3", tr("Today"), partial(self.search, None), icon="repeat", value=tr("ask again")),
            "all": row.add("F4", tr("Any day"), partial(self._ask, None, None), icon="list"),
            "back": row.add("Esc", tr("Back"), self.closed.emit, icon="back"),
        }
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(px(6))
        column.addWidget(self.table, 1)
        column.addWidget(self.status)
        column.addWidget(row)

    def search(self, patient_id: str | None) -> None:
        """This patient's orders for any day, or else everyone's for today."""
        self._ask(None if patient_id else date.today(), patient_id)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keys end here: the Enter that chose an order would also close the form, before anybody had checked it."""

    def _ask(self, day: date | None, patient_id: str | None) -> None:
        def find() -> "Sequence[Order]":
            from ecgcart.hospital.worklist import find_orders

            return find_orders(self._hospital, day=day, patient_id=patient_id)

        scope = (
            tr("for ID {patient_id}", patient_id=patient_id)
            if patient_id
            else tr("for today")
            if day
            else tr("for any day")
        )
        self._show(scope, ())
        self.status.say(tr("Asking the worklist server…"), Tone.MUTED)
        self._asking.run(find, partial(self._show, scope), lambda problem: self.status.say(problem, Tone.ALARM))

    def _show(self, scope: str, orders: "Sequence[Order]") -> None:
        self._orders = orders
        self.table.clear()
        style = date_style()
        for order in orders:
            patient, visit, due = order.patient, order.visit, order.scheduled_at
            cells = (
                due and f"{style.digits(due.date())}  {due:%H:%M}",
                patient.name,
                patient.id,
                patient.birth_date and style.words(patient.birth_date),
                patient.sex and name_of(patient.sex),
                visit.location,
                visit.accession_number,
                order.description,
            )
            self.table.addTopLevelItem(QTreeWidgetItem([str(cell or "") for cell in cells]))
        if first := self.table.topLevelItem(0):
            self.table.setCurrentItem(first)
        self.table.setFocus()
        self.keys["choose"].setEnabled(bool(orders))
        self.status.say(
            tr_n("{count} order {scope}.", "{count} orders {scope}.", len(orders), scope=scope)
            if orders
            else tr("No orders {scope}.", scope=scope)
        )

    def _choose(self) -> None:
        if self._orders:
            order = self._orders[self.table.currentIndex().row()]
            self.chosen.emit(order.patient, order.visit)
