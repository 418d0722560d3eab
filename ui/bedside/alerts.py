"""The questions that the cart must put to the technician, whatever screen is showing."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from ecgcart.reports.captions import duration

from ..patient.wording import in_full, title_of
from ..theme import Tone
from ..widgets.file_dialogs import choose_folder
from ..widgets.messages import ask, tell
from .attempt import Attempt
from .cart import Cart
from .keeper import Keeper

Action = Callable[[], object]
_MOST_LISTED = 5


def ask_who_is_connected(window: QWidget, cart: Cart, new_patient: Action) -> None:
    text = f"The leads have been off for a while. The cart still has:\n\n{in_full(cart.patient)}"
    answers = {"Yes, the same person": cart.confirm_same_person, "No, a new patient": new_patient}
    ask(window, "Is this still the same person?", text, answers, insist=True)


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
    text = f"{_line(attempt)}\n\n{'; '.join(attempt.unacknowledged)}"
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
        lines += [f"CRITICAL: {value}. Tell a physician now." for value in attempt.unacknowledged]
    critical = any(attempt.unacknowledged for attempt in recovered)
    text = "\n".join(["The program stopped while it was recording. The signal up to then is recovered.\n", *lines])
    tell(window, "A rhythm recording was cut short", text, Tone.ALARM if critical else Tone.CAUTION)


def _line(attempt: Attempt) -> str:
    return f"{attempt.kind} of {title_of(attempt.ecg.patient)}, {attempt.ecg.recording.acquired_at:%Y-%m-%d %H:%M}"
