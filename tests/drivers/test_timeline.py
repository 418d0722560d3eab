import numpy as np
import pytest

from ecgcart.drivers.devices import device
from ecgcart.drivers.interface import Frames
from ecgcart.drivers.timeline import Timeline
from ecgcart.errors import EcgError
from ecgcart.settings.device import DeviceSettings


def timeline_of(name):
    return Timeline(device(name).Driver(DeviceSettings()))


def frames(values, steps=1):
    values = np.broadcast_to(values, (8, np.shape(values)[-1])).astype(float)
    return Frames(np.broadcast_to(steps, values.shape[1]), values, np.zeros((9, values.shape[1]), bool))


def placed_by_a_cyton(numbers, arrival_s):
    """Each sample's value is its number, and the counter shows that modulo 256."""
    timeline, steps = timeline_of("cyton"), (np.diff(numbers, prepend=-1) - 1) % 256 + 1
    parts = zip(numbers.reshape(-1, 5), steps.reshape(-1, 5), arrival_s[4::5], strict=True)
    return np.concatenate([timeline.place(frames(part, step), now_s)[0][0] for part, step, now_s in parts])


@pytest.mark.parametrize("lost", [3, 200, 256, 300, 512, 700])
def test_the_wall_clock_adds_the_turns_that_a_short_counter_cannot_show(lost):
    numbers = np.r_[0:500, 500 + lost : 1500 + lost]
    placed = placed_by_a_cyton(numbers, numbers / 250)
    assert np.isnan(placed).sum() == lost
    np.testing.assert_array_equal(placed[numbers[:-1]], numbers[:-1])


def test_late_samples_are_not_lost_samples():
    numbers = np.arange(2000)
    arrival_s = np.where(numbers < 500, numbers / 250, np.maximum(numbers / 250, 4 + (numbers - 500) / 1000))
    np.testing.assert_array_equal(placed_by_a_cyton(numbers, arrival_s), numbers[:-1])


def test_a_slow_crystal_makes_no_gap():
    numbers = np.arange(15_000)
    assert not np.isnan(placed_by_a_cyton(numbers, numbers / 245)).any()


@pytest.mark.parametrize("at", [9, 10, 14])
@pytest.mark.parametrize(("channels", "is_lost"), [([3], True), ([0, 1, 4], False)])
def test_a_lone_jump_in_one_channel_is_lost_but_a_spike_is_kept(at, channels, is_lost):
    values, timeline = np.zeros((8, 20)), timeline_of("ads1298")
    values[channels, at] = 50_000
    placed = np.concatenate([timeline.place(frames(part), 0)[0] for part in np.split(values, 2, axis=1)], axis=1)
    assert np.flatnonzero(np.isnan(placed).any(axis=0)).tolist() == [at] * is_lost


def test_a_counter_that_starts_again_is_a_fault_and_not_a_week_of_gap():
    with pytest.raises(EcgError, match="lost count"):
        timeline_of("ads1298").place(frames(np.zeros(2), [2**32 - 5000, 1]), 0)
