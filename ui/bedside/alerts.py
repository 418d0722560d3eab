"""The questions that the cart must put to the technician, whatever screen is showing."""

import contextlib
from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from ecgcart.errors import EcgError
from ecgcart.reports.captions import duration

from ..cart.attempt import Attempt, Kind, critical_findings
from ..cart.cart import Cart
from ..patient.wording import in_full, title_of
from ..theme import Tone
from ..widgets.file_dialogs import choose_folder
from ..widgets.messages import ask, tell
from .keeper import Keeper

Action = Callable[[], object]
_MOST_LISTED = 5


def ask_who_is_connected(window: QWidget, cart: Cart, new_patient: Action) -> None:
    def emergency() -> None:
        cart.discharge()
        with contextlib.suppress(EcgError):  # the display says that the front end is silent
            cart.request_ecg()

    answers: dict[str, Action]
    if cart.previous:
        title = "Is the new patient connected?"
        text = (
            f"The electrodes have not been off since the ECG of:\n{in_full(cart.previous)}\n\n"
            f"This ECG would be stored under:\n{in_full(cart.patient)}"
        )
        answers = {"Yes, the new patient": cart.confirm_same_person, "Not yet": cart.await_hook_up}
    else:
        title = "Is this still the same person?"
        text = f"The leads have been off for a while. The cart still has:\n\n{in_full(cart.patient)}"
        answers = {"Yes, the same person": cart.confirm_same_person, "No, a new patient": new_patient}
    ask(window, title, text, answers | {"Emergency: no name": emergency}, insist=True)


def confirm_setting_aside(window: QWidget, attempt: Attempt, set_aside: Action) -> None:
    """Ask only when it may hold what a repeat would not show again."""
    critical = critical_findings(attempt.report)
    if not critical and attempt.kind is not Kind.RHYTHM:
        set_aside()
        return
    text = (
        f"{'; '.join([_line(attempt), *critical])}\n\n"
        "An ECG that is set aside is not put before a physician. Set it aside only if it is faulty; "
        "you can keep it and record another as well."
    )
    ask(window, "Set this ECG aside?", text, {"Keep it": None, "Set it aside": set_aside}, insist=True)


def offer_another_place(window: QWidget, keeper: Keeper, last_answer: dict[str, Action | None]) -> None:
    if not (unstored := keeper.unstored):
        return
    listed = "\n".join(_line(attempt) for attempt in unstored[:_MOST_LISTED])
    text = (
        f"{listed}\n\n{unstored[0].problem}\n\nThe cart holds what is listed in memory and keeps trying. "
        "Free some space, or choose a folder on another disk."
    )
    answers = {
        "Store in another folder…": lambda: choose_folder(window, "Where to store the ECG", keeper.retry),
        "Try again": keeper.retry,
    }
    title = "An ECG is not stored" if len(unstored) == 1 else f"{len(unstored)} ECGs are not stored"
    ask(window, title, text, answers | last_answer, Tone.ALARM, insist=True)


def warn_of_unseen_critical(window: QWidget, attempt: Attempt, close: Action) -> None:
    text = f"{_line(attempt)}\n\n{'; '.join(critical_findings(attempt.report))}"
    answers = {"Go back to it": None, "Close all the same": close}
    ask(window, "A critical value is not acknowledged", text, answers, Tone.ALARM, insist=True)


def tell_of_closed_archive(window: QWidget, problem: str) -> None:
    text = f"{problem}\n\nYou can record all the same: each ECG is held in memory, and another place is offered."
    tell(window, "The archive does not open", text, Tone.ALARM)


def tell_of_recovery(window: QWidget, recovered: Sequence[Attempt]) -> None:
    lines = []
    for attempt in recovered[:_MOST_LISTED]:
        outcome = f"stored as {attempt.stored.id}" if attempt.stored else "not yet stored"
        lines.append(f"{_line(attempt)}, {duration(attempt.ecg.recording.duration_s)}: {outcome}.")
        lines += [f"CRITICAL: {value}. Tell a physician now." for value in critical_findings(attempt.report)]
    critical = any(attempt.unacknowledged for attempt in recovered)
    text = "\n".join(["The program stopped while it was recording. The signal up to then is recovered.\n", *lines])
    tell(window, "A rhythm recording was cut short", text, Tone.ALARM if critical else Tone.CAUTION)


def _line(attempt: Attempt) -> str:
    return f"{attempt.kind} of {title_of(attempt.ecg.patient)}, {attempt.ecg.recording.acquired_at:%Y-%m-%d %H:%M}"
