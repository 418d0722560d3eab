"""The cart's state, with no window. A large offset on the signal marks whose it is."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart.analysis.cleaning.display_filters import DisplayFilters
from ecgcart.drivers.buffer import Block
from ecgcart.drivers.electrodes import ELECTRODES
from ecgcart.drivers.synthetic import SyntheticPatient, synthetic_recording
from ecgcart.ecg import Visit
from ecgcart.patient import Patient
from ecgcart.pipeline import analyse
from ecgcart.recording import PacingSpike
from ecgcart.settings.bedside import RecordKey
from ecgcart.ui.cart.attempt import Kind
from ecgcart.ui.cart.cart import LEADS_CAME_OFF, Cart
from tests.ui.bedside.bench import MARK_UV, A, B, Feed, bedside, marks_in


def new_cart(**choices):
    feed = Feed()
    cart = Cart(feed.acquisition, bedside(**choices))
    feed.poll = cart.poll
    return cart, feed


def only_ecg(cart):
    (attempt,) = cart.due_ecgs()
    if attempt.journal:
        attempt.journal.discard()
    return attempt


def test_the_record_key_takes_the_last_ten_seconds_at_once_and_unfiltered():
    cart, feed = new_cart()
    cart.use_filters(DisplayFilters(low_pass_hz=40))
    feed.play(14, "hum")
    cart.request_ecg()
    assert np.array_equal(only_ecg(cart).ecg.recording.samples_uv, feed.acquisition.buffer.read(2000).samples_uv)


def test_after_a_new_patient_the_key_waits_for_ten_seconds_of_their_own():
    cart, feed = new_cart()
    cart.admit(A, Visit())
    feed.play(15, offset_uv=MARK_UV)
    cart.freeze()
    cart.admit(B, Visit())
    assert cart.frozen is None
    cart.request_ecg()
    cart.confirm()
    feed.play(9.5)
    assert not cart.due_ecgs()
    feed.play(1)
    attempt = only_ecg(cart)
    assert (attempt.ecg.patient, marks_in(attempt)) == (B, {0})


def test_a_request_does_not_pass_to_the_next_patient():
    cart, feed = new_cart()
    cart.request_ecg()
    cart.admit(B, Visit())
    feed.play(12)
    assert not cart.due_ecgs()


def test_correcting_the_age_keeps_the_look_back_but_a_new_name_empties_it():
    cart, feed = new_cart()
    cart.admit(A, Visit())
    feed.play(12)
    cart.correct(cart.person, replace(A, age_years=61), Visit())
    assert cart.collected_s == pytest.approx(12, abs=0.1)
    cart.correct(cart.person, replace(A, id="TEST-009"), Visit())
    assert cart.collected_s == 0


def test_after_the_leads_were_off_nothing_is_recorded_until_someone_says_who_it_is():
    cart, feed = new_cart()
    cart.admit(A, Visit())
    feed.play(12, offset_uv=MARK_UV)
    feed.unhook(31)
    cart.request_ecg()
    feed.play(12)
    assert cart.must_ask
    assert not cart.due_ecgs()
    cart.start_rhythm()
    assert cart.rhythm is None
    cart.cancel_request()
    cart.confirm()
    cart.freeze()
    assert cart.frozen.recording.samples_uv.max() < MARK_UV / 2
    cart.request_ecg()
    assert only_ecg(cart).ecg.patient == A


@pytest.mark.parametrize(
    ("patient", "connected_s", "off_s", "asks"),
    [(A, 3, 10, False), (A, 0, 60, False), (A, 0, 601, True), (Patient(), 3, 60, False)],
    ids=["briefly off", "entered and then hooked up", "entered long ago", "nobody entered"],
)
def test_the_question_is_put_only_when_there_is_doubt(patient, connected_s, off_s, asks):
    cart, feed = new_cart()
    cart.admit(patient, Visit())
    feed.play(connected_s)
    feed.unhook(off_s)
    feed.play(1)
    assert cart.must_ask is asks


def recorded_and_still_connected():
    cart, feed = new_cart()
    cart.admit(A, Visit())
    feed.unhook(2)
    feed.play(11, offset_uv=MARK_UV)
    cart.request_ecg()
    only_ecg(cart)
    return cart, feed


def test_once_an_ecg_is_taken_a_quick_change_of_bed_raises_the_question():
    cart, feed = recorded_and_still_connected()
    feed.unhook(11)
    feed.play(1)
    assert cart.must_ask


@pytest.mark.parametrize("key", ["request_ecg", "start_rhythm"])
def test_the_last_patient_left_connected_is_not_recorded_under_the_next_name(key):
    cart, feed = recorded_and_still_connected()
    cart.discharge()
    cart.admit(B, Visit())
    feed.play(11, offset_uv=MARK_UV)
    getattr(cart, key)()
    assert (cart.due_ecgs(), cart.rhythm, cart.hook_ups.current.follows.patient, cart.must_ask) == ([], None, A, True)


def test_nor_when_the_key_is_pressed_while_their_leads_are_off_for_a_moment():
    cart, feed = recorded_and_still_connected()
    cart.admit(B, Visit())
    feed.unhook(2)
    cart.request_ecg()
    feed.play(11, offset_uv=MARK_UV)
    assert (cart.due_ecgs(), cart.must_ask) == ([], True)


def test_typing_the_next_id_before_moving_the_electrodes_needs_no_question_and_keeps_no_old_signal():
    cart, feed = recorded_and_still_connected()
    cart.admit(B, Visit())
    feed.play(11, offset_uv=MARK_UV)
    feed.unhook(11)
    feed.play(12)
    cart.freeze()
    assert cart.frozen.recording.samples_uv.max() < MARK_UV / 2
    cart.request_ecg()
    assert only_ecg(cart).ecg.patient == B


@pytest.mark.parametrize("patient", [replace(A, id="test-001"), Patient()], ids=["scanned again", "an emergency"])
def test_no_question_holds_up_the_same_patient_or_an_emergency(patient):
    cart, feed = recorded_and_still_connected()
    cart.admit(patient, Visit())
    feed.play(11)
    cart.request_ecg()
    assert only_ecg(cart).ecg.patient == patient


def test_two_bodies_with_no_name_are_named_one_at_a_time():
    cart, feed = new_cart()
    feed.play(11, offset_uv=MARK_UV)
    cart.freeze()
    event = cart.events.shown
    cart.events.put_by()
    feed.unhook(31)
    feed.play(11)
    cart.request_ecg()
    cart.record_event(event)
    later, earlier = cart.due_ecgs()
    cart.correct(later.person, B, Visit())
    assert (earlier.ecg.patient, later.ecg.patient) == (Patient(), B)


def test_a_long_loss_of_the_device_also_raises_the_question():
    cart, feed = new_cart()
    cart.admit(A, Visit())
    feed.play(3)
    feed.lose(40)
    feed.play(1)
    assert cart.must_ask


def test_a_hold_up_longer_than_the_look_back_raises_the_question():
    cart, feed = new_cart()
    cart.admit(A, Visit())
    feed.play(3)
    feed.poll = lambda: None
    feed.play(305)
    cart.poll()
    assert cart.must_ask


def test_asystole_is_not_taken_for_an_empty_couch():
    cart, feed = new_cart()
    feed.play(35, "asystole")
    cart.request_ecg()
    assert only_ecg(cart).kind is Kind.RESTING


def test_the_key_pressed_while_hooking_up_waits_for_connected_signal():
    cart, feed = new_cart()
    feed.unhook(20)
    feed.play(4)
    cart.request_ecg()
    assert not cart.due_ecgs()
    feed.play(7)
    assert only_ecg(cart).ecg.recording.lead_off == ()


def test_the_cleanest_ten_seconds_avoid_noise_gaps_and_a_loose_lead():
    cart, feed = new_cart(record_key=RecordKey.CLEANEST)
    feed.play(8, noise_uv=60)
    feed.play(13, offset_uv=MARK_UV, noise_uv=5)
    feed.lose(0.1)
    feed.play(12, off=("V2",))
    feed.play(12, noise_uv=40)
    cart.request_ecg()
    attempt = only_ecg(cart)
    assert marks_in(attempt) == {1}
    assert attempt.ecg.recording.duration_s == 10


def test_a_frozen_event_can_be_recorded_after_it_has_left_the_buffer():
    cart, feed = new_cart()
    feed.play(20)
    feed.play(10, offset_uv=MARK_UV)
    feed.play(20)
    cart.freeze()
    frozen_at = cart.frozen.recording.acquired_at
    feed.play(300)
    cart.events.shown.look_back = cart.frozen.moved_to(25 * 500)
    cart.request_ecg()
    attempt = only_ecg(cart)
    assert marks_in(attempt) == {1}
    assert (attempt.ecg.recording.acquired_at - frozen_at).total_seconds() == pytest.approx(20, abs=0.1)


def test_a_rhythm_recording_keeps_every_sample_and_gap_and_ends_at_its_limit():
    cart, feed = new_cart(rhythm_minutes=1)
    feed.play(2)
    cart.start_rhythm()
    feed.play(20.5)
    feed.lose(2.5)
    feed.play(3, off=("V4",))
    feed.play(40)
    recording = only_ecg(cart).ecg.recording
    expected = feed.acquisition.cut(1000, 31_000)
    assert np.array_equal(recording.samples_uv, expected.samples_uv, equal_nan=True)
    assert (recording.gaps, recording.lead_off) == (expected.gaps, expected.lead_off)


def test_a_rhythm_recording_keeps_a_pacing_spike_that_is_found_after_its_samples():
    cart, feed = new_cart()
    feed.play(2)
    cart.start_rhythm()
    feed.play(1)
    buffer = feed.acquisition.buffer
    buffer.append(replace(Block.gap(buffer.end, 0), spikes=(PacingSpike(2.98),)))
    feed.play(2)
    cart.stop_rhythm()
    assert [spike.time_s for spike in only_ecg(cart).ecg.recording.spikes] == [0.98]


def test_a_rhythm_recording_ends_before_another_person_can_be_connected():
    cart, feed = new_cart(same_person_after_s=5)
    feed.play(2)
    cart.start_rhythm()
    feed.play(5)
    feed.poll = lambda: None  # even if the cart sees it all at once
    feed.unhook(6)
    feed.play(5, offset_uv=MARK_UV)
    cart.poll()
    attempt = only_ecg(cart)
    assert marks_in(attempt) == {0}
    assert attempt.ecg.warnings == (LEADS_CAME_OFF,)


def test_screening_needs_only_the_arms_and_notices_a_quick_change_of_person():
    cart, feed = new_cart()
    cart.use_screening(True)
    cart.admit(A, Visit())
    feed.play(11, off=("LL", "V1", "V2", "V3", "V4", "V5", "V6"))
    cart.request_ecg()
    recording = only_ecg(cart).ecg.recording
    assert (recording.leads, recording.lead_off) == (("I",), ())
    feed.unhook(4)
    feed.play(1)
    assert cart.must_ask


def test_the_rate_follows_the_beats_ignores_a_gap_and_lapses_in_asystole():
    cart, feed = new_cart()
    feed.play(12, "sinus-tachycardia")
    assert cart.heart_rate_bpm == pytest.approx(118, abs=2)
    feed.lose(0.9)
    feed.play(3, "sinus-tachycardia")
    assert cart.heart_rate_bpm == pytest.approx(118, abs=2)
    feed.play(6, "asystole")
    assert cart.heart_rate_bpm is None


def test_tall_t_waves_that_the_live_detector_counts_are_taken_out_by_the_analysis():
    cart, feed = new_cart()
    recording = synthetic_recording(SyntheticPatient(rate_bpm=60), 20)
    times_s = np.arange(20 * 500) / 500
    since_r_s = (times_s - times_s[recording.lead("II")[:500].argmax()]) % 1
    samples_uv = recording.samples_uv + 3000 * np.exp(-0.5 * ((since_r_s - 0.27) / 0.022) ** 2)
    rates_bpm = []
    for second, block in enumerate(np.split(samples_uv, 20, axis=1)):
        feed.acquisition.buffer.append(Block(second * 500, block, np.zeros((len(ELECTRODES), 500), bool)))
        cart.poll()
        rates_bpm.append(cart.heart_rate_bpm)
        if second >= 9:
            start, ecg = cart.latest(5000)
            cart.note_reading(start, analyse(ecg))
    assert rates_bpm[9] > 110
    assert rates_bpm[10:] == [60] * 10
    assert len(cart.monitor.beats.between(2 * 500, 18 * 500)) == 16
