"""The hook-up check and the analysis of the last ten seconds, renewed off the GUI thread while the traces run."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from ecgcart.analysis.values import RATE_HZ, Fault, LeadQuality
from ecgcart.drivers.acquisition import State
from ecgcart.drivers.buffer import Block
from ecgcart.ecg import Ecg
from ecgcart.language import tr
from ecgcart.report import Report
from ecgcart.reports.captions import FAULT_WORDS
from ecgcart.settings.analysis import AnalysisOptions

from ..cart.adviser import ELECTRODES, LOST, SCREENING_ELECTRODES, Contact, advise, misplacement_in
from ..cart.cart import Cart
from ..cart.look_back import ECG_S, ECG_SAMPLES
from ..cart.monitor import CONTACT_SAMPLES, Monitor, lead_states
from ..widgets.latest import Latest

CONTACT_EVERY = RATE_HZ // 2  # samples: the signal sets the pace, not the clock
ANALYSE_EVERY = RATE_HZ
FIRST_CONTACT_S = 1.5
FIRST_ANALYSIS_S = 4


class RunningAnalysis(QObject):
    """`report` and `contact` are never of an earlier patient, nor of a signal that has stopped."""

    report: Report | None
    lost_leads: dict[str, str]  # a word for each lead that has no usable signal
    _check_at: int
    _analyse_at: int

    def __init__(self, cart: Cart, parent: QObject) -> None:
        super().__init__(parent)
        self._cart = cart
        self._checking, self._analysing = Latest(self), Latest(self)
        self._start_afresh(cart.monitor)

    @property
    def contact(self) -> Contact:
        if self._cart.acquisition.status.state is not State.STREAMING:
            return self._unchecked()  # the electrodes are not to blame
        misplacement = misplacement_in(self.report) if self.report else None
        return replace(self._electrodes, misplacement=misplacement, placement=self._cart.placement)

    @property
    def covers_ten_seconds(self) -> bool:
        """A rhythm is not named on less."""
        return self.report is not None and self.report.ecg.recording.duration_s >= ECG_S

    def advance(self) -> None:
        cart = self._cart
        if cart.monitor is not self._monitor:
            self._start_afresh(cart.monitor)
        monitor = cart.monitor
        if monitor.end >= self._check_at and not self._checking.busy:
            self._check_at = monitor.end + CONTACT_EVERY
            block = cart.acquisition.buffer.read(monitor.end - CONTACT_SAMPLES, monitor.end)
            work = partial(_check, block, cart.settings.analysis.mains_hz, cart.screening)
            checked = partial(self._checked, block.start)
            self._checking.run(work, checked, lambda _: checked(({}, self._unchecked())))
        if cart.presence.nobody or monitor.end - cart.unbroken_since < FIRST_ANALYSIS_S * RATE_HZ:
            self._analysing.cancel()
            self.report = None
        elif monitor.end >= self._analyse_at and not self._analysing.busy:
            self._analyse_at = monitor.end + ANALYSE_EVERY
            start, ecg = cart.latest(ECG_SAMPLES)
            work_out = partial(_analyse, ecg, cart.settings.analysis)
            self._analysing.run(work_out, partial(self._analysed, start), lambda _: self._analysed(start, None))

    def _start_afresh(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._checking.cancel()
        self._analysing.cancel()
        self._check_at = self._analyse_at = monitor.start + round(FIRST_CONTACT_S * RATE_HZ)
        self._electrodes = self._unchecked()
        self.report, self.lost_leads = None, {}

    def _unchecked(self) -> Contact:
        return Contact(
            SCREENING_ELECTRODES if self._cart.screening else tuple(ELECTRODES), placement=self._cart.placement
        )

    def _checked(self, start: int, result: tuple[dict[str, LeadQuality], Contact]) -> None:
        quality, self._electrodes = result
        if self._electrodes.faults:  # the last check that finds a fault has it near its start
            self._monitor.note_fault(start + RATE_HZ)
        lost = {lead: fault for lead, state in quality.items() for fault in LOST if fault in state.faults}
        limbs_off = any(lost.get(lead) is Fault.OFF for lead in ("I", "II"))
        lost |= dict.fromkeys(("aVR", "aVL", "aVF") if limbs_off else (), Fault.OFF)
        self.lost_leads = {lead: tr(FAULT_WORDS[fault]) for lead, fault in lost.items()}

    def _analysed(self, start: int, report: Report | None) -> None:
        self.report = report
        if report and self._monitor is self._cart.monitor:
            self._cart.note_reading(start, report)


def _check(block: Block, mains_hz: int | None, screening: bool) -> tuple[dict[str, LeadQuality], Contact]:
    quality, reported_off = lead_states(block, mains_hz, screening=screening)
    return quality, advise(quality, reported_off)


def _analyse(ecg: Ecg, options: AnalysisOptions) -> Report:
    from ecgcart.pipeline import analyse

    return analyse(ecg, options)
