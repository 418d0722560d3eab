"""Which leads a recording holds, and when each was recorded."""

import numpy as np
import pytest

from ecgcart.archive.readings import decode_recording, encode_description
from ecgcart.archive.samples import digest_of, pack_samples
from ecgcart.leads import INDEPENDENT, STANDARD
from ecgcart.placement import BACK, Placement
from ecgcart.recording import LeadOff, Recording


def timed(**times_s):
    rows = np.full((len(times_s), 1000), np.nan)
    for row, stretches in zip(rows, times_s.values(), strict=True):
        for start_s, end_s in stretches:
            row[round(100 * start_s) : round(100 * end_s)] = 1
    return Recording(tuple(times_s), rows, 100)


def described(recording):
    return [(" ".join(group.leads), group.start_s, group.end_s, group.is_strip) for group in recording.groups]


COLUMNS = {name: [(2.5 * (place // 3), 2.5 * (place // 3 + 1))] for place, name in enumerate(STANDARD)}


def test_four_columns_and_a_strip_are_five_groups():
    assert described(timed(**COLUMNS | {"II": [(0, 10)], "V5": [(7.6, 8), (8.2, 10)]})) == [
        ("I III", 0, 2.5, False),
        ("aVR aVL aVF", 2.5, 5, False),
        ("V1 V2 V3", 5, 7.5, False),
        ("V4 V5 V6", 7.6, 10, False),
        ("II", 0, 10, True),
    ]


def test_a_strip_may_follow_the_columns():
    assert described(timed(I=[(0, 2)], II=[(0, 2), (4, 10)], V1=[(2, 4)])) == [
        ("I II", 0, 2, False),
        ("V1", 2, 4, False),
        ("II", 4, 10, True),
    ]


@pytest.mark.parametrize(
    "times_s",
    [
        {},
        {"V1": [(0, 4)], "V2": [(6, 10)]},
        {name: [(1, 4), (6, 9)] for name in INDEPENDENT},
        {name: [] for name in INDEPENDENT[2:]},
    ],
)
def test_lost_samples_and_loose_electrodes_do_not_make_leads_sequential(times_s):
    assert timed(**{name: [(0, 10)] for name in INDEPENDENT} | times_s).groups == ()


@pytest.mark.parametrize("placement", Placement)
def test_a_placement_names_the_leads_and_is_stored(placement):
    wires = Recording(INDEPENDENT, np.ones((8, 10)), 500, lead_off=(LeadOff("V6", 0, 1),))
    placed = wires.placed(placement)
    assert placed.groups == ()
    stored = decode_recording(encode_description(placed), pack_samples(placed.samples_uv), digest_of(placed.samples_uv))
    assert (stored.placement, stored.leads) == (placement, ("I", "II", *placement.chest))
    assert stored.lead_off[0].lead == placement.chest[-1]
    assert "groups" not in encode_description(placed)


def test_further_leads_leave_an_ecg_standard():
    assert Recording((*INDEPENDENT, "V4R", *BACK), np.ones((12, 10)), 500).placement is Placement.STANDARD
