"""The questions that the cart must put to the technician, whatever screen is showing."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.names import name_of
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
        title = tr("Is the new patient connected?")
        text = tr(
            "The electrodes have not been off since they were on:\n{patient}\n\nThis ECG would be stored "
            "under:\n{entered}",
            patient=in_full(before.patient),
            entered=entered,
        )
        answers = {tr("Yes, the new patient"): cart.confirm, tr("Not yet"): None}
    else:
        title = tr("Is this still the same person?")
        text = tr(
            "The leads have been off for a while. The cart still has:\n\n{entered}\n\nAnswer, or scan the wristband.",
            entered=entered,
        )
        answers = {tr("Yes, the same person"): cart.confirm, tr("No, a new patient"): new_patient}
    question = ask(window, title, text, answers | {tr("Emergency: no name"): emergency}, insist=True)
    question.declined.connect(cart.cancel_request)
    return question


def choose_positions(window: QWidget, cart: Cart, place: Callable[[Placement], object], screen: Action) -> None:
    answers: dict[str, Action | None] = {placement.label: partial(place, placement) for placement in Placement}
    answers |= {tr("Screening from lead I"): screen, tr("Go back"): None}
    text = tr("The choice lasts until the next patient. Screening lasts until you leave it.")
    ask(window, tr("Where are the electrodes?"), text, answers, Tone.PLAIN, insist=True)


def confirm_screening(window: QWidget, cart: Cart, switch: Action) -> None:
    """Ask only if something would be dropped."""
    if cart.person.is_blank and (cart.screening or not cart.presence.seen):
        switch()
        return
    text = tr(
        "The cart will clear the look-back, and forget who is connected:\n\n{patient}",
        patient=in_full(cart.person.patient),
    )
    title, answer = (
        (tr("Leave screening?"), tr("Yes, leave it"))
        if cart.screening
        else (tr("Start screening?"), tr("Yes, start it"))
    )
    ask(window, title, text, {answer: switch, tr("Go back"): None}, insist=True)


def leave_event(window: QWidget, cart: Cart) -> None:
    """Back to the live traces. Ask only about an alert, or an event that could not be frozen again."""
    if not (event := cart.events.shown):
        return
    dismiss = partial(cart.events.dismiss, event)
    if cart.could_freeze_again(event) and not event.episode:
        dismiss()
        return
    text = tr(
        "{event}\n\nIt is not recorded. If you dismiss it, the cart will not show it again.", event=event_line(event)
    )
    answers: dict[str, Action | None] = {
        tr("Keep it for later"): cart.events.put_by,
        tr("Dismiss it"): dismiss,
        tr("Go back"): None,
    }
    ask(window, tr("Keep this event?"), text, answers, insist=True)


def warn_of_held_events(window: QWidget, events: Sequence[HeldEvent], close: Action) -> None:
    text = "\n".join(event_line(event) for event in events[:_MOST_LISTED])
    answers = {tr("Close and lose it"): close, tr("Go back"): None}
    ask(window, tr("A frozen event is not recorded"), text, answers, Tone.ALARM, insist=True)


def confirm_setting_aside(window: QWidget, attempt: Attempt, set_aside: Action) -> None:
    """Ask only when it may hold what a repeat would not show again."""
    critical = critical_findings(attempt.report)
    if not critical and attempt.kind is not Kind.RHYTHM:
        set_aside()
        return
    text = tr(
        "{critical}\n\nAn ECG that is set aside is not put before a physician. Set it aside only if it is "
        "faulty; you can keep it and record another as well.",
        critical="; ".join([_line(attempt), *critical]),
    )
    ask(window, tr("Set this ECG aside?"), text, {tr("Set it aside"): set_aside, tr("Keep it"): None}, insist=True)


def offer_another_place(window: QWidget, keeper: Keeper, last_answer: dict[str, Action | None]) -> None:
    if not (unstored := keeper.unstored):
        return
    listed = "\n".join(_line(attempt) for attempt in unstored[:_MOST_LISTED])
    text = tr(
        "{listed}\n\n{problem}\n\nThe cart holds what is listed in memory and keeps trying. Free some "
        "space, or choose a folder on another disk.",
        listed=listed,
        problem=unstored[0].problem,
    )
    answers: dict[str, Action | None] = {
        tr("Store in another folder…"): lambda: choose_folder(window, tr("Where to store the ECG"), keeper.retry),
        tr("Try again"): keeper.retry,
    }
    title = tr("An ECG is not stored") if len(unstored) == 1 else tr("{count} ECGs are not stored", count=len(unstored))
    ask(window, title, text, answers | last_answer, Tone.ALARM, insist=True)


def warn_of_unseen_critical(window: QWidget, attempt: Attempt, close: Action) -> None:
    text = f"{_line(attempt)}\n\n{'; '.join(critical_findings(attempt.report))}"
    answers = {tr("Close all the same"): close, tr("Go back"): None}
    ask(window, tr("A critical value is not acknowledged"), text, answers, Tone.ALARM, insist=True)


def tell_of_left_over_criticals(window: QWidget, attempts: Sequence[Attempt], show: Action) -> None:
    lines = (f"{_line(each)}: {'; '.join(critical_findings(each.report))}" for each in attempts[:_MOST_LISTED])
    text = "\n".join([tr("The cart stopped before anybody had acknowledged these. Tell a physician now.\n"), *lines])
    ask(
        window,
        tr("A critical value is not acknowledged"),
        text,
        {tr("Show it"): show, tr("Later"): None},
        Tone.ALARM,
        insist=True,
    )


def tell_of_closed_archive(window: QWidget, problem: str) -> None:
    text = tr(
        "{problem}\n\nYou can record all the same: each ECG is held in memory, and another place is offered.",
        problem=problem,
    )
    tell(window, tr("The archive does not open"), text, Tone.ALARM)


def tell_of_recovery(window: QWidget, recovered: Sequence[Attempt]) -> None:
    lines = []
    for attempt in recovered[:_MOST_LISTED]:
        outcome = tr("stored as {id}", id=attempt.stored.id) if attempt.stored else tr("not yet stored")
        lines.append(f"{_line(attempt)}, {duration(attempt.ecg.recording.duration_s)}: {outcome}.")
        lines += [
            tr("CRITICAL: {value}. Tell a physician now.", value=value) for value in critical_findings(attempt.report)
        ]
    critical = any(attempt.unacknowledged for attempt in recovered)
    text = "\n".join([tr("The program stopped while it was recording. The signal up to then is recovered.\n"), *lines])
    tell(window, tr("A rhythm recording was cut short"), text, Tone.ALARM if critical else Tone.CAUTION)


def in_brief(attempt: Attempt) -> str:
    """What tells one of a person's ECGs from the others."""
    number = attempt.stored.id if attempt.stored else tr("not stored")
    said = name_of(attempt.report.interpretation.summary) if attempt.report else tr("not read")
    return tr(
        "{label} of {acquired_at:%H:%M:%S}, {number}, {said}",
        label=attempt.kind.label,
        acquired_at=attempt.ecg.recording.acquired_at,
        number=number,
        said=said,
    )


def event_line(event: HeldEvent) -> str:
    what = episode_name(event.episode.finding) if event.episode else tr("Frozen event")
    return tr(
        "{what} of {patient}, {began_at:%H:%M:%S}",
        what=what,
        patient=title_of(event.hook_up.person.patient),
        began_at=event.began_at,
    )


def _line(attempt: Attempt) -> str:
    return tr(
        "{label} of {patient}, {acquired_at}",
        label=attempt.kind.label,
        patient=title_of(attempt.ecg.patient),
        acquired_at=attempt.ecg.recording.acquired_at,
    )
