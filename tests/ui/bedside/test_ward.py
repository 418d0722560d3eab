"""A ward that knows who is really attached, and a truthful technician who does things in any order.

Each body's signal carries its own offset. The cart is promised only what docs/technician.md says that it needs: a
change of body takes the set time, and a patient who is entered ahead of the hook-up is the next one attached.
"""

from contextlib import suppress

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from ecgcart.ecg import Visit
from ecgcart.errors import EcgError
from ecgcart.patient import Patient
from ecgcart.ui.cart.cart import Cart
from tests.ui.bedside.bench import MARK_UV, Feed, bedside, marks_in

CHANGE_S = 12
BODIES = st.sampled_from((1, 2, 3))


def named(body):
    return Patient(str(body), f"Synthetic {body}")


class Ward(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.feed = Feed(step_s=4)
        self.cart = Cart(self.feed.acquisition, bedside(same_person_after_s=CHANGE_S))
        self.feed.poll = self.cart.poll
        self.attached = self.last = self.expected = None
        self.accounted_for = False  # the cart has a name or an ECG of whoever is attached
        self.taken, self.frozen = [], []

    def pass_time(self, seconds):
        if self.attached:
            self.feed.play(seconds, offset_uv=self.attached * MARK_UV)
        else:
            self.feed.unhook(seconds)

    @initialize(body=BODIES)
    def begin(self, body):
        self.pass_time(2)
        self.routine_ecg(body)

    @rule(seconds=st.sampled_from((1, 3, 11)))
    def wait(self, seconds):
        self.pass_time(seconds)

    @precondition(lambda self: self.attached)
    @rule(seconds=st.sampled_from((2, 5, CHANGE_S + 1)))
    def unplug(self, seconds):
        self.last, self.attached = self.attached, None
        self.accounted_for &= seconds < CHANGE_S
        self.pass_time(seconds)

    @rule(body=BODIES)
    def hook_up(self, body):
        body = self.expected or body
        if self.attached and body != self.attached:
            self.unplug(2)
        if not self.attached:
            if body != self.last:
                self.pass_time(CHANGE_S)
            self.accounted_for = body == self.expected
            self.attached, self.expected = body, None
        self.pass_time(11)

    @precondition(lambda self: self.attached)
    @rule()
    def scan_whoever_is_attached(self):
        self.scan(self.attached)
        self.expected, self.accounted_for = None, True

    @precondition(lambda self: self.accounted_for or not self.attached)
    @rule(body=BODIES)
    def scan_the_next_patient(self, body):
        self.scan(body)
        self.expected = None if body == self.attached else body

    def scan(self, body):
        """The form asks whether ECGs with no name are this patient's."""
        person = self.cart.person
        self.cart.hook_ups.begin_entry()
        if not person.is_named and person.attempts and marks_in(person.attempts[-1]) == {body}:
            self.cart.correct(person, named(body), Visit())
            if body == self.attached or (self.cart.hook_ups.current.person is person and body == self.last):
                return
        self.cart.admit(named(body), Visit())

    @rule()
    def go_on_with_an_empty_form(self):
        self.cart.discharge()
        self.expected = None

    @precondition(lambda self: self.taken)
    @rule(back=st.integers(1, 3), alone=st.booleans())
    def name_an_ecg_from_its_report(self, back, alone):
        attempt = self.taken[-min(back, len(self.taken))]
        (body,) = marks_in(attempt)
        if alone:
            self.cart.move(attempt, named(body), Visit())
        else:
            self.cart.correct(attempt.person, named(body), Visit())

    @precondition(lambda self: self.attached and not self.cart.frozen)
    @rule()
    def record(self):
        before = len(self.taken)
        self.cart.request_ecg()
        self.answer()
        self.collect()
        refused = not self.cart.wanted
        self.pass_time(11)
        self.collect()
        assert len(self.taken) > before or refused

    @precondition(lambda self: not self.cart.frozen)
    @rule(body=BODIES)
    def hook_up_and_record(self, body):
        self.hook_up(body)
        self.record()

    @precondition(lambda self: self.attached and not self.cart.frozen)
    @rule(scan=st.booleans())
    def record_an_emergency(self, scan):
        self.go_on_with_an_empty_form()
        self.record()
        if scan:
            self.scan_whoever_is_attached()

    @rule()
    def press_the_record_key(self):
        shown = self.cart.events.shown
        with suppress(EcgError):
            self.cart.request_ecg()
            self.frozen = [event for event in self.frozen if event is not shown]

    @precondition(lambda self: not self.cart.frozen)
    @rule()
    def start_or_stop_a_rhythm_recording(self):
        with suppress(EcgError):
            self.cart.stop_rhythm() if self.cart.rhythm else self.cart.start_rhythm()

    @precondition(lambda self: not self.cart.frozen)
    @rule(place=st.sampled_from((0, 10**9)))
    def freeze(self, place):
        with suppress(EcgError):
            self.cart.freeze()
            event = self.cart.events.shown
            event.look_back = event.look_back.moved_to(place)
            self.frozen.append(event)

    @precondition(lambda self: self.cart.events.all)
    @rule()
    def show_or_put_by_an_event(self):
        self.cart.events.put_by() if self.cart.frozen else self.cart.events.show_next()

    @precondition(lambda self: self.attached and self.cart.must_ask)
    @rule()
    def answer(self):
        if not self.cart.must_ask:
            return
        person = self.cart.person
        theirs = {int(person.patient.id)} if person.is_named else set().union(*map(marks_in, person.attempts))
        if theirs == {self.attached}:
            self.cart.confirm()
        elif self.cart.hook_ups.current.follows:
            self.cart.cancel_request()
        else:
            self.go_on_with_an_empty_form()

    @precondition(lambda self: not self.cart.frozen)
    @rule(body=BODIES)
    def routine_ecg(self, body):
        """Whatever went before: unhook, scan, attach and record, with no question."""
        if self.attached:
            self.unplug(2)
        self.pass_time(CHANGE_S)
        self.collect()
        before = len(self.taken)
        self.cart.hook_ups.begin_entry()
        self.cart.admit(named(body), Visit())
        self.attached, self.expected = body, None
        self.pass_time(11)
        assert not self.cart.must_ask
        self.cart.request_ecg()
        self.collect()
        assert [attempt.ecg.patient for attempt in self.taken[before:]] == [named(body)]

    def collect(self):
        for attempt in self.cart.due_ecgs():
            self.taken += [attempt] if marks_in(attempt) else []  # the leads may have come off at once
            self.accounted_for |= marks_in(attempt) == {self.attached} and attempt.person is self.cart.person
            if attempt.journal:
                attempt.journal.discard()

    @invariant()
    def no_ecg_is_under_another_name(self):
        self.collect()
        for attempt in self.taken:
            (body,) = marks_in(attempt)
            assert attempt.ecg.patient in (named(body), Patient())

    @invariant()
    def no_frozen_event_is_lost(self):
        assert self.cart.events.all == self.frozen

    def teardown(self):
        self.cart.stop_rhythm()
        self.no_ecg_is_under_another_name()


TestWard = Ward.TestCase
TestWard.settings = settings(max_examples=120, stateful_step_count=30)
