"""The words of the status line."""

import math

from ecgcart.drivers.acquisition import State
from ecgcart.language import listed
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
        return "Connecting to the ECG module…"
    return cart.problem or ""


def next_step(cart: Cart, contact: Contact) -> tuple[str, Tone]:
    """What the cart is doing, or else what the technician should do next."""
    if rhythm := cart.rhythm:
        text = f"Recording rhythm, {minutes(rhythm.duration_s)} of at most {cart.settings.bedside.rhythm_minutes} min."
        if rhythm.journal.failed:
            return (
                f"{text} The disk has refused it since {minutes(rhythm.journal.written_s)}; it is kept in memory.",
                Tone.ALARM,
            )
        return f"{text} F3 stops and stores it; F9 marks an event.", Tone.CAUTION
    if event := cart.events.shown:
        chosen = event.look_back.cut(*event.look_back.chosen)
        if event.hook_up is not cart.hook_ups.current:
            whose = title_of(event.hook_up.person.patient)
            return (
                f"Kept from {chosen.acquired_at:%H:%M:%S}. F2 records the shaded {ECG_S} s for {whose}.",
                Tone.CAUTION,
            )
        text = f"Frozen. F2 records the shaded {ECG_S} s, from {chosen.acquired_at:%H:%M:%S}."
        if chosen.gaps or chosen.lead_off:
            return f"{text} Part of their signal is missing.", Tone.ALARM
        return f"{text} Acquisition goes on.", Tone.CAUTION
    if cart.acquisition.status.state is not State.STREAMING:
        return "No signal from the ECG module. The cart connects by itself when it can.", Tone.CAUTION
    if cart.wanted:
        doing = f"Recording: {seconds_to_go(cart)} s to go. Keep still."
        return f"{doing if cart.collected_s else 'Recording starts when there is signal.'} Esc cancels.", Tone.CAUTION
    before = cart.hook_ups.current.follows
    if before and cart.hook_ups.in_doubt and not cart.presence.nobody:
        return f"The electrodes have not been off since they were on {title_of(before.patient)}.", Tone.CAUTION
    if contact.silence or contact.faults or contact.misplacement:
        code = cart.settings.bedside.colour_code
        return f"{contact.headline(code)}. {contact.remedy(code)}", Tone.ALARM if contact.grave else Tone.CAUTION
    if advice := cart.acquisition.status.advice:
        return advice, Tone.CAUTION
    taken = [attempt for attempt in cart.person.kept if attempt.ecg.recording.placement is cart.placement]
    if not taken and (moved := moved_electrodes(cart.placement)):
        code = cart.settings.bedside.colour_code
        labels = listed(ELECTRODES[name].marking(code).label for name in moved)
        return f"{cart.placement.label}: put {labels} where the picture shows, then press F2.", Tone.CAUTION
    if kept := [attempt.stored.id for attempt in taken if attempt.stored]:
        return f"Stored as {kept[-1]}. For the next patient, type or scan the ID, or press F1.", Tone.GOOD
    if contact.good and not seconds_to_go(cart):
        if cart.unspoilt_s < ECG_S:
            wait_s = math.ceil(ECG_S - cart.unspoilt_s)
            return f"The last {ECG_S} s still hold the fault. Wait {wait_s} s, then press F2.", Tone.CAUTION
        return "Ready. F2 records the ECG.", Tone.GOOD
    return "Check the traces, then press F2.", Tone.PLAIN


def source_words(cart: Cart) -> str:
    acquisition = cart.acquisition
    lost = f"{seconds_lost(cart.lost_s)} lost" if cart.lost_s else ""
    return SEPARATOR.join(filter(None, (lost, acquisition.source.name)))
