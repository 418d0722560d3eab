"""The questions that the cart must put to the technician, whatever screen is showing."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from ecgcart.errors import EcgError
from ecgcart.placement import Placement
from ecgcart.reports.captions import duration

from ..cart.attempt import Attempt, Kind, critical_findings
from ..cart.cart import Cart
from ..cart.episodes import episode_name
from ..cart.events import HeldEvent
from ..patient.wording import in_full, title_of
from ..theme import Tone
from ..widgets.file_dialogs import choose_folder
from ..widgets.messages import Message, ask, tell
from .keeper import Keeper

Action = Callable[[], object]
_MOST_LISTED = 5


def ask_who_is_connected(window: QWidget, cart: Cart, new_patient: Action) -> Message:
    def emergency() -> None:
        cart.discharge()
        with contextlib.suppress(EcgError):  # the display says that the front end is silent
            cart.request_ecg()

    entered = in_full(cart.person.patient)
    answers: dict[str, Action | None]
    if before := cart.hook_ups.current.follows:
        title = "Is the new patient connected?"
        text = (
            f"The electrodes have not been off since they were on:\n{in_full(before.patient)}\n\n"
            f"This ECG would be stored under:\n{entered}"
        )
        answers = {"Yes, the new patient": cart.confirm, "Not yet": cart.cancel_request}
    else:
        title = "Is this still the same person?"
        text = (
            f"The leads have been off for a while. The cart still has:\n\n{entered}\n\nAnswer, or scan the wristband."
        )
        answers = {"Yes, the same person": cart.confirm, "No, a new patient": new_patient}
    return ask(window, title, text, answers | {"Emergency: no name": emergency}, insist=True)


def choose_positions(window: QWidget, cart: Cart, place: Callable[[Placement], object], screen: Action) -> None:
    answers: dict[str, Action | None] = {placement.label: partial(place, placement) for placement in Placement}
    answers |= {"Screening from lead I": screen, "Go back": None}
    text = "The choice lasts until the next patient. Screening lasts until you leave it."
    ask(window, "Where are the electrodes?", text, answers, Tone.PLAIN, insist=True)


def confirm_screening(window: QWidget, cart: Cart, switch: Action) -> None:
    """Ask only if something would be dropped."""
    if cart.person.is_blank and (cart.screening or not cart.presence.seen):
        switch()
        return
    text = f"The cart will clear the look-back, and forget who is connected:\n\n{in_full(cart.person.patient)}"
    title, answer = ("Leave screening?", "Yes, leave it") if cart.screening else ("Start screening?", "Yes, start it")
    ask(window, title, text, {answer: switch, "Go back": None}, insist=True)


def leave_event(window: QWidget, cart: Cart) -> None:
    """Back to the live traces. Ask only about an alert, or an event that could not be frozen again."""
    if not (event := cart.events.shown):
        return
    dismiss = partial(cart.events.dismiss, event)
    if cart.could_freeze_again(event) and not event.episode:
        dismiss()
        return
    text = f"{event_line(event)}\n\nIt is not recorded. If you dismiss it, the cart will not show it again."
    answers: dict[str, Action | None] = {
        "Keep it for later": cart.events.put_by,
        "Dismiss it": dismiss,
        "Go back": None,
    }
    ask(window, "Keep this event?", text, answers, insist=True)


def warn_of_held_events(window: QWidget, events: Sequence[HeldEvent], close: Action) -> None:
    text = "\n".join(event_line(event) for event in events[:_MOST_LISTED])
    answers = {"Close and lose it": close, "Go back": None}
    ask(window, "A frozen event is not recorded", text, answers, Tone.ALARM, insist=True)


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
    ask(window, "Set this ECG aside?", text, {"Set it aside": set_aside, "Keep it": None}, insist=True)


def offer_another_place(window: QWidget, keeper: Keeper, last_answer: dict[str, Action | None]) -> None:
    if not (unstored := keeper.unstored):
        return
    listed = "\n".join(_line(attempt) for attempt in unstored[:_MOST_LISTED])
    text = (
        f"{listed}\n\n{unstored[0].problem}\n\nThe cart holds what is listed in memory and keeps trying. "
        "Free some space, or choose a folder on another disk."
    )
    answers: dict[str, Action | None] = {
        "Store in another folder…": lambda: choose_folder(window, "Where to store the ECG", keeper.retry),
        "Try again": keeper.retry,
    }
    title = "An ECG is not stored" if len(unstored) == 1 else f"{len(unstored)} ECGs are not stored"
    ask(window, title, text, answers | last_answer, Tone.ALARM, insist=True)


def warn_of_unseen_critical(window: QWidget, attempt: Attempt, close: Action) -> None:
    text = f"{_line(attempt)}\n\n{'; '.join(critical_findings(attempt.report))}"
    answers = {"Close all the same": close, "Go back": None}
    ask(window, "A critical value is not acknowledged", text, answers, Tone.ALARM, insist=True)


def tell_of_left_over_criticals(window: QWidget, attempts: Sequence[Attempt], show: Action) -> None:
    lines = (f"{_line(each)}: {'; '.join(critical_findings(each.report))}" for each in attempts[:_MOST_LISTED])
    text = "\n".join(["The cart stopped before anybody had acknowledged these. Tell a physician now.\n", *lines])
    ask(window, "A critical value is not acknowledged", text, {"Show it": show, "Later": None}, Tone.ALARM, insist=True)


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


def in_brief(attempt: Attempt) -> str:
    """What tells one of a person's ECGs from the others."""
    number = attempt.stored.id if attempt.stored else "not stored"
    said = attempt.report.interpretation.summary if attempt.report else "not read"
    return f"{attempt.kind.label} of {attempt.ecg.recording.acquired_at:%H:%M:%S}, {number}, {said}"


def event_line(event: HeldEvent) -> str:
    what = episode_name(event.episode.finding) if event.episode else "Frozen event"
    return f"{what} of {title_of(event.hook_up.person.patient)}, {event.began_at:%H:%M:%S}"


def _line(attempt: Attempt) -> str:
    return (
        f"{attempt.kind.label} of {title_of(attempt.ecg.patient)}, {attempt.ecg.recording.acquired_at:%Y-%m-%d %H:%M}"
    )
