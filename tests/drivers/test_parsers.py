"""The frame parsers alone, against bytes written from the protocols' descriptions and against arbitrary ones."""

import base64
import re
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcart.drivers.devices import NAMES, ads1298, device
from ecgcart.drivers.electrodes import ELECTRODES
from ecgcart.errors import EcgError
from ecgcart.settings.device import DeviceSettings

COUNT = 60
# Each sample is told by its value.
LEADS_UV = 100.0 * np.arange(COUNT) + 7000 * np.arange(8)[:, None]
cuts = st.lists(st.integers(0, 5000), max_size=20)
each_device = pytest.mark.parametrize("name", NAMES)


def driver_of(name, **choices):
    return device(name).Driver(DeviceSettings(driver=name, **choices))


def stream_of(name):
    firmware = device(name).Firmware(DeviceSettings(driver=name))
    set_up = {"ads1298": b"wreg 01 83\nwreg 03 CC\n", "cyton": b"".join(b"x%d050110X" % n for n in range(1, 9))}
    firmware.obey(set_up.get(name, b""))
    return firmware.encode(LEADS_UV, np.zeros((9, COUNT), bool))


def decoded(name, data, at=()):
    driver, edges = driver_of(name), [0, *sorted(at), None]
    frames = [driver.decode(data[start:end]) for start, end in zip(edges, edges[1:], strict=False)]  # noqa: RUF007
    for part in frames:
        assert part.channels_uv.shape == (8, len(part.steps))
        assert part.electrodes_off.shape == (9, len(part.steps))
    channels_uv = np.concatenate([part.channels_uv for part in frames], axis=1)
    return np.concatenate([part.steps for part in frames]), driver.leads_from_channels @ channels_uv


def hackeeg_line(number, counts=(0,) * 8, status=0xC00000, clock_us=None):
    frame = status.to_bytes(3) + b"".join(count.to_bytes(3, signed=True) for count in counts)
    clock_us = 250 * number if clock_us is None else clock_us
    return base64.b64encode(struct.pack("<II", clock_us % 2**32, number % 2**32) + frame) + b"\r\n"


def cyton_packet(counter, counts, footer=0xC0):
    return bytes([0xA0, counter % 256, *b"".join(c.to_bytes(3, signed=True) for c in counts), *[0xA0] * 6, footer])


def named(electrodes_off):
    return {name for name, off in zip(ELECTRODES, electrodes_off, strict=True) if off}


@each_device
@given(at=cuts)
def test_any_pieces_give_the_same_samples(name, at):
    steps, leads_uv = decoded(name, stream_of(name), at)
    first = round(leads_uv[0, 0] / 100)
    assert len(steps) >= COUNT - 1
    assert set(steps) == {1}
    np.testing.assert_allclose(leads_uv, LEADS_UV[:, first : first + len(steps)], atol=0.1)


@each_device
@given(noise=st.binary(max_size=3000), at=cuts)
def test_arbitrary_bytes_give_no_samples_and_the_stream_after_them_is_found(name, noise, at):
    assert len(decoded(name, noise, at)[0]) == 0
    steps, leads_uv = decoded(name, noise + stream_of(name), at)
    assert len(steps) >= COUNT - 2
    assert np.isfinite(leads_uv).all()


@each_device
@given(where=st.floats(0, 0.8), removed=st.integers(0, 200), inserted=st.binary(max_size=80), at=cuts)
def test_damage_never_moves_the_samples_round_it(name, where, removed, inserted, at):
    data = stream_of(name)
    start = int(where * len(data))
    steps, leads_uv = decoded(name, data[:start] + inserted + data[start + removed :], at)
    numbers = COUNT - 1 - (name == "cyton") - (steps.sum() - np.cumsum(steps))
    wrong = np.abs(leads_uv - LEADS_UV[:, numbers]).max(axis=0) > 0.1
    assert len(steps) > COUNT - 16
    assert wrong.sum() <= 1  # with no checksum, the damaged frame itself can look sound


@each_device
@given(data=st.data())
def test_shuffled_fragments_of_a_real_stream_break_nothing(name, data):
    whole = stream_of(name)
    spans = data.draw(st.lists(st.tuples(st.integers(0, len(whole)), st.integers(0, 400)), max_size=20))
    steps, leads_uv = decoded(name, b"".join(whole[start : start + size] for start, size in spans), data.draw(cuts))
    assert (steps >= 1).all()
    assert np.isfinite(leads_uv).all()


@each_device
def test_endless_garbage_takes_no_memory(name):
    driver = driver_of(name)
    for _ in range(20):
        driver.decode(b"7" * 10_000)
    assert all(len(value) < 1000 for value in vars(driver).values() if isinstance(value, bytes | list))


def test_ads1298_scale_and_channel_order():
    counts = [6000, 1000, -2000, 20, 30, 40, 50, -8388608]
    driver = driver_of("ads1298")
    frames = driver.decode(hackeeg_line(0, counts) + hackeeg_line(1, counts))
    expected = 0.047684 * np.array([1000, -2000, -8388608, 20, 30, 40, 50, 6000])
    np.testing.assert_allclose(driver.leads_from_channels @ frames.channels_uv[:, 0], expected, rtol=1e-4)
    assert named(frames.electrodes_off[:, 0]) == {"V1"}


@pytest.mark.parametrize(("bit", "electrode"), [(5, "RA"), (12, "V6"), (13, "LA"), (14, "LL"), (15, "V2"), (19, "V1")])
def test_ads1298_status_bits(bit, electrode):
    lines = b"".join(hackeeg_line(number, status=0xC00000 | 1 << bit | 0xF) for number in range(2))
    assert named(driver_of("ads1298").decode(lines).electrodes_off[:, 0]) == {electrode}


def test_ads1298_counts_lost_lines_and_missed_conversions_across_both_wraps():
    numbers = np.array([0, 1, 2, 7, 8, 9, 10]) + 2**32 - 4
    clocks_us = np.array([0, 270, 500, 1750, 2000, 2500, 2750]) + 2**32 - 1000
    lines = [hackeeg_line(int(n), clock_us=int(clock)) for n, clock in zip(numbers, clocks_us, strict=True)]
    assert driver_of("ads1298").decode(b"".join(lines)).steps.tolist() == [1, 1, 1, 5, 1, 2, 1]


@pytest.mark.parametrize("corrupt", [hackeeg_line(90_000, clock_us=500), hackeeg_line(2, clock_us=7_000_000)])
def test_ads1298_does_not_believe_a_lone_counter_or_clock(corrupt):
    lines = [hackeeg_line(0), hackeeg_line(1), corrupt, hackeeg_line(3), hackeeg_line(4)]
    assert driver_of("ads1298").decode(b"".join(lines)).steps.tolist() == [1, 1, 2, 1]


def test_ads1298_decodes_frames_from_a_real_chip(shared):
    dump = bytes.fromhex("".join(re.findall(r"[0-9A-Fa-f]{2}", (shared / "data/ads129x_frames_hex.txt").read_text())))
    frames = np.frombuffer(dump, np.uint8).reshape(10, -1)[:, 20:].reshape(-1, 27)
    lines = [base64.b64encode(struct.pack("<II", 250 * n, n) + bytes(frame)) + b"\n" for n, frame in enumerate(frames)]
    found = driver_of("ads1298").decode(b"".join(lines))
    counts = [[int.from_bytes(frame[at : at + 3], signed=True) for frame in frames] for at in range(3, 27, 3)]
    np.testing.assert_allclose(found.channels_uv, np.array(counts) * 2.4e6 / 6 / (2**23 - 1))
    railed = (np.array(counts) == -(2**23)).any(axis=0)
    assert railed.any()
    assert found.electrodes_off.any(axis=0)[railed].all()


@pytest.mark.parametrize(("choices", "sign"), [({}, -1), ({"wiring": "B"}, 1), ({"inverted": True}, 1)])
def test_cyton_scale_polarity_and_wilson_terminal(choices, sign):
    driver, counts = driver_of("cyton", **choices), [3000, 6000, 3000, 4000, 5000, 6000, 7000, -8000]
    frames = driver.decode(b"".join(cyton_packet(254 + n, counts, 0xC0 + n) for n in range(16)))
    expected = sign * 0.04470 * np.array([3000, 6000, 0, 1000, 2000, 3000, 4000, -11000])
    np.testing.assert_allclose(driver.leads_from_channels @ frames.channels_uv[:, 0], expected, atol=0.1)
    assert frames.steps.tolist() == [1] * 15


@pytest.mark.parametrize("line", [b"1 2 3 4 5 6 7 -8\n", b"1,2,3,4,5,6,7,-8,\r\n", b" 1.0;\t+2;3;4;5;6;7.;-0.8e1\n\n"])
def test_text_separators_scale_and_order(line):
    driver = driver_of("text", uv_per_unit=2.5, channels=("v6", "I", "II", "V1", "V2", "V3", "V4", "V5"))
    frames = driver.decode(b"Booting\n" + line * 6)
    assert frames.steps.tolist() == [1] * 5
    assert (driver.leads_from_channels @ frames.channels_uv[:, 0] / 2.5).tolist() == [2, 3, 4, 5, 6, 7, -8, 1]


@pytest.mark.parametrize(
    ("bad", "lost"),
    [(b"1 2 3 nan 5 6 7 8\n", 1), (b"1 2 3 1e999 5 6 7 8\n", 1), (b"1 2 3 4 5 6 7 8?1 2 3 4 5 6 7 8\n", 2)],
)
def test_text_without_a_counter_counts_unreadable_lines_as_lost(bad, lost):
    good = b"1 2 3 4 5 6 7 8\n"
    assert driver_of("text").decode(good * 5 + bad + good).steps.tolist() == [1, 1, 1, 1, 1 + lost]


@pytest.mark.parametrize(
    ("counters", "step"), [((250, 4), 10), ((70_000, 71_000), 1000), ((65_530, 294), 300), ((32_760, -32_766), 10)]
)
def test_text_counters_of_any_width_show_a_loss(counters, step):
    last, resumed = counters
    lines = [b"%d 1 2 3 4 5 6 7 8\n" % counter for counter in (*range(last - 5, last + 1), resumed, resumed + 1)]
    assert driver_of("text").decode(b"".join(lines)).steps.tolist() == [1] * 5 + [step, 1]


@pytest.mark.parametrize(
    ("name", "choices", "words"),
    [
        ("ads1298", {"sample_rate_hz": 3000}, "500, 1000, 2000 or 4000"),
        ("ads1298", {"channels": ("I",) * 8}, "once"),
        ("text", {"sample_rate_hz": 10}, "from 100"),
        ("text", {"uv_per_unit": 0}, "scale"),
        ("text", {"uv_per_unit": float("nan")}, "scale"),
        ("text", {"baud": -1}, "baud"),
        ("medlab", {}, "ads1298, cyton, text"),
    ],
)
def test_impossible_choices_are_refused(name, choices, words):
    with pytest.raises(EcgError, match=words):
        driver_of(name, **choices)


def test_the_emulated_ads1298_falls_into_the_firmwares_reference_trap():
    firmware = ads1298.Firmware(DeviceSettings())
    firmware.obey(b"wreg 01 83\n")
    _, leads_uv = decoded("ads1298", firmware.encode(LEADS_UV, np.zeros((9, COUNT), bool)))
    np.testing.assert_allclose(leads_uv, LEADS_UV * 2.4 / 4, atol=0.1)
