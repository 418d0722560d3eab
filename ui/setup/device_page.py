"""The front end and its port."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit

from ecgcart.drivers.acquisition import Acquisition, check_device
from ecgcart.drivers.devices import NAMES, device
from ecgcart.drivers.emulation.body import DEMO_PORT, is_demo
from ecgcart.drivers.ports import PortInfo, list_ports
from ecgcart.drivers.self_test import self_test
from ecgcart.drivers.synthetic import SCENARIOS
from ecgcart.errors import EcgError
from ecgcart.language import tr, tr_n
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings

from ..theme import Tone
from ..widgets.background import in_background
from ..widgets.labels import Label
from .page import Page

_DRIVERS_OWN = ("sample_rate_hz", "channels", "baud", "uv_per_unit", "wiring", "inverted")


class DevicePage(Page):
    port_released = Signal()  # a test has stopped the running front end, to borrow its port

    def __init__(self, settings: Settings, running: Callable[[], Acquisition]) -> None:
        super().__init__(tr("Device"), settings)
        self._running = running
        self._borrowed = False
        in_use = running().settings
        overridden = tr(
            "This run was started with {driver} on {demo_port}; a change here ends that.",
            driver=in_use.driver,
            demo_port=in_use.port or DEMO_PORT,
        )
        self.section(tr("ECG module"), overridden if in_use != settings.device else "")
        self.driver = self.choice(
            "device.driver", tr("Driver"), {name: tr(device(name).Driver.title) for name in NAMES}
        )
        self.port, self.found = QComboBox(), Label(tone=Tone.MUTED, wrap=True)
        self.port.setEditable(True)
        self.port.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.port.setCompleter(None)  # type: ignore[arg-type]  # it would turn ttyUSB1 into ttyUSB10
        self.port.setEditText(settings.device.port or DEMO_PORT)
        self.bind("device.port", self.port, self._read_port, tr("Port"))
        self.row("", self.found)
        self.buttons({tr("Look for ports"): self._look_for_ports})
        self._add_drivers_own(settings.device)
        self.check = lambda typed: device(typed.device.driver).Driver(typed.device)
        self.offer_test(
            partial(self._prepare, check_device), {tr("Check the board"): partial(self._prepare, _check_board)}
        )
        self.driver.currentIndexChanged.connect(self._show_what_applies)
        self._show_what_applies()
        self._look_for_ports()

    def tested(self, sentence: str, tone: Tone) -> None:
        super().tested(sentence, tone)
        if self._borrowed:
            self._borrowed = False
            self.port_released.emit()

    def _add_drivers_own(self, given: DeviceSettings) -> None:
        self._typed("sample_rate_hz", tr("Samples a second"), given.sample_rate_hz, lambda text: round(_number(text)))
        self._typed("channels", tr("Lead on each channel"), ", ".join(given.channels or ()), _channels)
        self._typed("baud", tr("Baud"), given.baud, lambda text: round(_number(text)))
        self._typed("uv_per_unit", tr("µV for each unit"), given.uv_per_unit, _number)
        self.choice(
            "device.wiring",
            tr("Wiring"),
            {"A": tr("A: right arm on the positive inputs"), "B": tr("B: right arm on the negative inputs")},
        )
        self.switch("device.inverted", tr("The inputs are inverted"))

    def _typed(self, name: str, label: str, given: object, parse: Callable[[str], object]) -> None:
        editor, usual = QLineEdit(str(given or "")), getattr(DeviceSettings(), name)
        editor.setPlaceholderText(str(usual or tr("the driver's usual")))

        def read() -> object:
            return parse(editor.text().strip()) if editor.text().strip() and name in self._applying() else usual

        self.bind(f"device.{name}", editor, read, label)

    def _applying(self) -> tuple[str, ...]:
        return device(self.driver.value()).Driver.choices if self.driver.value() in NAMES else ()

    def _show_what_applies(self) -> None:
        for name in _DRIVERS_OWN:
            self.form.setRowVisible(self.editors[f"device.{name}"], name in self._applying())

    def _read_port(self) -> str | None:
        port = self.port.currentText().strip()
        if not port:
            raise EcgError(
                tr(
                    "No port is given; choose the ECG module's port, or {demo_port} for the emulator.",
                    demo_port=DEMO_PORT,
                )
            )
        return None if port == DEMO_PORT and self.settings.device.port is None else port

    def _look_for_ports(self) -> None:
        in_background(self, list_ports, self._list_ports, self.found.say)

    def _list_ports(self, ports: list[PortInfo]) -> None:
        typed = self.port.currentText()
        self.port.clear()
        self.port.addItems([*(port.name for port in ports), DEMO_PORT, *(f"{DEMO_PORT}:{name}" for name in SCENARIOS)])
        self.port.setEditText(typed)
        described = [f"{port.name}: {port.description}" for port in ports if port.description]
        count = tr_n("{count} serial port found.", "{count} serial ports found.", len(ports))
        self.found.setText(
            "\n".join(
                [
                    tr("{count} The {demo_port} ports are the built-in emulator.", count=count, demo_port=DEMO_PORT),
                    *described[:6],
                ]
            )
        )

    def _prepare(self, check: Callable[[DeviceSettings], str], settings: Settings) -> Callable[[], str]:
        wanted, running = settings.device, self._running()
        if is_demo(wanted.port) or wanted.port != running.settings.port:
            return partial(check, wanted)
        self._borrowed = True

        def borrow_and_check() -> str:
            running.close()
            return check(wanted)

        return borrow_and_check


def _check_board(settings: DeviceSettings) -> str:
    result = self_test(settings)
    if not result.passed:
        raise EcgError("\n".join(result.lines()))
    return "\n".join(result.lines())


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 < abs(number) < 1e9:
        raise EcgError(tr("{words} is not a usable number; correct it.", words=text))
    return number


def _channels(text: str) -> tuple[str, ...]:
    return tuple(text.upper().replace(",", " ").split())
