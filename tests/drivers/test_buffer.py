from datetime import datetime

import numpy as np
import pytest

from ecgcart.drivers.buffer import Block, SignalBuffer
from ecgcart.recording import PacingSpike


def fill(buffer, count, spikes=()):
    """Each sample's value is its index."""
    values = np.tile(np.arange(buffer.end, buffer.end + count, dtype=np.float32), (8, 1))
    buffer.append(Block(buffer.end, values, np.zeros((9, count), bool), spikes))


def test_it_keeps_the_latest_samples_under_their_own_numbers():
    buffer = SignalBuffer(seconds=1)
    for count in (300, 333, 1200, 7):
        fill(buffer, count)
        assert buffer.read(0).samples_uv[3].tolist() == list(range(max(0, buffer.end - 500), buffer.end))
    assert buffer.read(1500, 1503).samples_uv[0].tolist() == [1500, 1501, 1502]
    assert buffer.read(9000).samples_uv.size == buffer.read(10, 20).samples_uv.size == 0


def test_spikes_come_with_their_own_stretch():
    buffer = SignalBuffer()
    fill(buffer, 1500, tuple(PacingSpike(time_s) for time_s in (0.5, 1.0, 1.9, 2.0)))
    assert [spike.time_s for spike in buffer.read(500, 1000).spikes] == [1.0, 1.9]


def test_clearing_also_discards_what_was_on_its_way():
    buffer = SignalBuffer()
    fill(buffer, 1000)
    buffer.clear()
    assert buffer.read(0).samples_uv.size == 0
    fill(buffer, 100)
    assert buffer.read(0).samples_uv.size == 0
    fill(buffer, 50_000)
    assert buffer.read(0).samples_uv.min() >= 1125


def test_clearing_before_any_signal_cuts_off_a_first_block_that_reaches_back():
    buffer = SignalBuffer()
    buffer.clear()
    fill(buffer, 50_000)
    assert buffer.start > 40_000


def test_time_has_a_zone_and_counts_back_from_the_latest_sample():
    buffer, before = SignalBuffer(), datetime.now().astimezone()
    fill(buffer, 5000)
    assert before <= buffer.time_of(5000) <= datetime.now().astimezone()
    assert (buffer.time_of(5000) - buffer.time_of(0)).total_seconds() == pytest.approx(10)
