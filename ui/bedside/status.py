"""The words of the status line."""

import math

from ecgcart.drivers.acquisition import State
from ecgcart.language import listed, tr
from ecgcart.reports.captions import SEPARATOR

from ..cart.adviser import ELECTRODES, Contact, moved_electrodes
from ..cart.attempt import seconds_lost
from ..cart.cart import Cart
from ..cart.look_back import ECG_S
from ..patient.wording import title_of
from ..theme import Tone


def minutes(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def seconds_to_go(cart: Cart) -> int:
    return max(0, math.ceil(ECG_S - cart.collected_s))


def device_notice(cart: Cart) -> str:
    """What to say across the traces while the front end sends nothing."""
    status = cart.acquisition.status
    if status.state is State.CONNECTING:
        return tr("Connecting to the ECG module…")
    return cart.problem or ""


def next_step(cart: Cart, contact: Contact) -> tuple[str, Tone]:
    """What the cart is doing, or else what the technician should do next."""
    if rhythm := cart.rhythm:
        text = tr(
            "Recording rhythm, {duration_s} of at most {rhythm_minutes} min.",
            duration_s=minutes(rhythm.duration_s),
            rhythm_minutes=cart.settings.bedside.rhythm_minutes,
        )
        if rhythm.journal.failed:
            return (
                tr(
                    "{words} The disk has refused it since {written_s}; it is kept in memory.",
                    words=text,
                    written_s=minutes(rhythm.journal.written_s),
                ),
                Tone.ALARM,
            )
        return tr("{words} F3 stops and stores it; F9 marks an event.", words=text), Tone.CAUTION
    if event := cart.events.shown:
        chosen = event.look_back.cut(*event.look_back.chosen)
        if event.hook_up is not cart.hook_ups.current:
            whose = title_of(event.hook_up.person.patient)
            return (
                tr(
                    "Kept from {acquired_at:%H:%M:%S}. F2 records the shaded {ecg_s} s for {whose}.",
                    acquired_at=chosen.acquired_at,
                    ecg_s=ECG_S,
                    whose=whose,
                ),
                Tone.CAUTION,
            )
        text = tr(
            "Frozen. F2 records the shaded {ecg_s} s, from {acquired_at:%H:%M:%S}.",
            ecg_s=ECG_S,
            acquired_at=chosen.acquired_at,
        )
        if chosen.gaps or chosen.lead_off:
            return tr("{words} Part of their signal is missing.", words=text), Tone.ALARM
        return tr("{words} Acquisition goes on.", words=text), Tone.CAUTION
    if cart.acquisition.status.state is not State.STREAMING:
        return tr("No signal from the ECG module. The cart connects by itself when it can."), Tone.CAUTION
    if cart.wanted:
        doing = tr("Recording: {seconds} s to go. Keep still.", seconds=seconds_to_go(cart))
        return tr(
            "{words} Esc cancels.",
            words=doing if cart.collected_s else tr("Recording starts when there is signal."),
        ), Tone.CAUTION
    before = cart.hook_ups.current.follows
    if before and cart.hook_ups.in_doubt and not cart.presence.nobody:
        return tr(
            "The electrodes have not been off since they were on {patient}.", patient=title_of(before.patient)
        ), Tone.CAUTION
    if contact.silence or contact.faults or contact.misplacement:
        code = cart.settings.bedside.colour_code
        return f"{contact.headline(code)}. {contact.remedy(code)}", Tone.ALARM if contact.grave else Tone.CAUTION
    if advice := cart.acquisition.status.advice:
        return advice, Tone.CAUTION
    taken = [attempt for attempt in cart.person.kept if attempt.ecg.recording.placement is cart.placement]
    if not taken and (moved := moved_electrodes(cart.placement)):
        code = cart.settings.bedside.colour_code
        labels = listed(ELECTRODES[name].marking(code).label for name in moved)
        return tr(
            "{label}: put {labels} where the picture shows, then press F2.", label=cart.placement.label, labels=labels
        ), Tone.CAUTION
    if kept := [attempt.stored.id for attempt in taken if attempt.stored]:
        return tr("Stored as {kept}. For the next patient, type or scan the ID, or press F1.", kept=kept[-1]), Tone.GOOD
    if contact.good and not seconds_to_go(cart):
        if cart.unspoilt_s < ECG_S:
            wait_s = math.ceil(ECG_S - cart.unspoilt_s)
            return tr(
                "The last {ecg_s} s still hold the fault. Wait {wait_s} s, then press F2.", ecg_s=ECG_S, wait_s=wait_s
            ), Tone.CAUTION
        return tr("Ready. F2 records the ECG."), Tone.GOOD
    return tr("Check the traces, then press F2."), Tone.PLAIN


def source_words(cart: Cart) -> str:
    acquisition = cart.acquisition
    lost = tr("{lost_s} lost", lost_s=seconds_lost(cart.lost_s)) if cart.lost_s else ""
    return SEPARATOR.join(filter(None, (lost, acquisition.source.name)))
