"""What the two review pages have in common: function keys, a menu, and a list of their keys."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from ecgcart.errors import EcgError
from ecgcart.language import tr

from ..theme import px
from ..widgets.keys import Key, KeyRow
from ..widgets.messages import tell
from .dialogs import TableDialog
from .station import Station


class Page(QWidget):
    def __init__(self, station: Station, other_keys: Sequence[tuple[str, str]]) -> None:
        super().__init__()
        self.station = station
        self.keys = KeyRow()
        self.menu = QMenu(self)
        self.menu.setStyleSheet(f"::item {{ padding: {px(5)}px {px(22)}px; }}")
        self.commands: dict[str, QAction] = {}
        self._other_keys = other_keys

    def attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except EcgError as error:
            tell(self, tr("That cannot be done"), str(error))

    def add_key(
        self, key: str, label: str, action: Callable[[], object], *, icon: str, value: str = "", primary: bool = False
    ) -> Key:
        return self.keys.add(key, label, lambda: self.attempt(action), icon=icon, value=value, primary=primary)

    def add_command(self, label: str, action: Callable[[], object], *keys: str, listed: bool = True) -> QAction:
        """A line of the menu, or if not `listed` only a key. Its keys act while the page is visible."""
        command = self.commands[label] = QAction(label, self)
        command.setShortcuts([QKeySequence(key) for key in keys])
        command.triggered.connect(lambda: self.attempt(action))
        self.addAction(command)
        if listed:
            self.menu.addAction(command)
        return command

    def add_menu_key(self) -> None:
        """Call this once the page's own commands are in the menu."""

        def open_menu() -> None:
            size = self.menu.sizeHint()
            self.menu.popup(key.mapToGlobal(QPoint(key.width() - size.width(), -size.height())))

        self.menu.addSeparator()
        self.add_command(tr("Change reviewer…"), lambda: self.station.sitting.change(self), "Ctrl+L")
        self.add_command(tr("Keys…"), self._list_keys, "F1")
        key = self.keys.add("F10", tr("Menu"), open_menu, icon="menu", value=tr("F1 lists keys"))

    def _list_keys(self) -> None:
        native = QKeySequence.SequenceFormat.NativeText
        own = [
            (command.shortcut().toString(native), label.rstrip("…"))
            for label, command in self.commands.items()
            if command.shortcuts()
        ]
        dialog = TableDialog(self, tr("Keys"), "", (tr("Key"), tr("What it does")))
        dialog.table.fill([*((tr(keys), tr(what)) for keys, what in self._other_keys), *own])
        dialog.add_button(tr("Close"), dialog.accept, default=True)
        dialog.present()
