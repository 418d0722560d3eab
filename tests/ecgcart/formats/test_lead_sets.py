"""Sequential leads and other lead positions, into and out of every format."""

import copy
from dataclasses import replace

import numpy as np
import pydicom
import pytest

from ecgcart import Ecg, Recording, read, write
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.leads import STANDARD
from ecgcart.placement import Placement
from tools.sequential import in_columns

SUFFIXES = (".dcm", ".scp", ".xml", ".edf", ".hea", ".csv")
CLEAN = synthetic_recording("normal", 10, 250)
NOISE_UV = np.random.default_rng(0).normal(0, 4, CLEAN.samples_uv.shape)
WHOLE = Ecg(replace(CLEAN, samples_uv=2 * np.round((CLEAN.samples_uv + NOISE_UV) / 2)))
PAGES = {"3x4+II": (4, ("II",)), "3x4": (4, ()), "3x4+3": (4, ("V1", "II", "V5")), "6x2": (2, ())}


def assert_same_leads(found, expected):
    assert found.recording.available_leads == expected.recording.available_leads
    for name in expected.recording.available_leads:
        np.testing.assert_allclose(found.recording.lead(name), expected.recording.lead(name), atol=1.01, err_msg=name)


def through_csv(rows, tmp_path):
    lines = [",".join(f"{name} (uV)" for name in STANDARD), *(",".join(map(str, row)) for row in np.transpose(rows))]
    (tmp_path / "page.csv").write_text("\n".join(lines).replace("nan", ""))
    return read(tmp_path / "page.csv", rate_hz=250)


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_lead_keeps_its_own_time(page, suffix, tmp_path):
    cut = in_columns(WHOLE, *PAGES[page])
    assert write(cut, tmp_path / f"page{suffix}") == ()
    found = read(tmp_path / f"page{suffix}")
    assert_same_leads(found, cut)
    assert len(found.recording.groups) == len(cut.recording.groups) > 1
    assert (found.warnings, found.recording.gaps) == ((), ())


@pytest.mark.parametrize("placement", Placement)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_lead_positions_come_back(placement, suffix, tmp_path):
    placed = Ecg(WHOLE.recording.placed(placement))
    write(placed, tmp_path / f"placed{suffix}")
    found = read(tmp_path / f"placed{suffix}")
    assert (found.recording.placement, found.warnings) == (placement, ())
    for name in placement.chest:
        np.testing.assert_allclose(found.recording.lead(name), placed.recording.lead(name), atol=1.01)


def test_another_carts_dicom_code_for_the_torso_is_followed(tmp_path):
    write(Ecg(WHOLE.recording.placed(Placement.TORSO)), tmp_path / "torso.dcm")
    dataset = pydicom.dcmread(tmp_path / "torso.dcm")
    del dataset.AcquisitionContextSequence[0]
    dataset.save_as(tmp_path / "torso.dcm")
    assert read(tmp_path / "torso.dcm").recording.limbs_on_torso


@pytest.mark.parametrize(("count", "strip_first"), [(4, False), (4, True), (2, False), (5, False)])
def test_dicom_groups_and_their_rhythm_strip_are_joined(count, strip_first, tmp_path):
    write(WHOLE, tmp_path / "page.dcm")
    dataset = pydicom.dcmread(tmp_path / "page.dcm")
    whole = dataset.WaveformSequence[0]
    counts = np.frombuffer(whole.WaveformData, "<i2").reshape(-1, 12)
    length, per_column = len(counts) // count, 12 // min(count, 4)

    def group(rows, start, end):
        part = copy.deepcopy(whole)
        part.ChannelDefinitionSequence = [whole.ChannelDefinitionSequence[row] for row in rows]
        part.NumberOfWaveformChannels, part.NumberOfWaveformSamples = len(rows), end - start
        part.MultiplexGroupTimeOffset, part.WaveformData = 4 * start, counts[start:end, rows].tobytes()
        return part

    firsts = enumerate(range(0, 12, per_column))
    columns = [group([*range(row, row + per_column)], at * length, (at + 1) * length) for at, row in firsts]
    strip = [group([1], 0, len(counts))]
    dataset.WaveformSequence = strip + columns if strip_first else columns + strip
    dataset.save_as(tmp_path / "page.dcm")
    found = read(tmp_path / "page.dcm")
    assert found.warnings == ()
    assert [group.is_strip for group in found.recording.groups] == [False] * len(columns) + [True]
    known = ~np.isnan(found.recording.lead("aVF"))
    assert known.sum() == length
    np.testing.assert_allclose(found.recording.lead("aVF")[known], WHOLE.recording.lead("aVF")[known], atol=1)


@pytest.mark.parametrize("page", PAGES)
def test_zeros_outside_a_column_are_no_signal(page, tmp_path):
    cut = in_columns(WHOLE, *PAGES[page])
    found = through_csv(np.nan_to_num(cut.recording.samples_uv), tmp_path)
    assert [round(group.start_s, 1) for group in found.recording.groups] == [g.start_s for g in cut.recording.groups]


@pytest.mark.parametrize("page", PAGES)
def test_columns_that_all_start_at_zero_are_set_one_after_another(page, tmp_path):
    unlike_the_cycle = replace(WHOLE.recording, samples_uv=WHOLE.recording.samples_uv[:, :2300])
    cut = in_columns(Ecg(unlike_the_cycle), *PAGES[page])
    rows = [row[~np.isnan(row)] for row in cut.recording.samples_uv]
    longest = max(map(len, rows))
    found = through_csv([np.pad(row, (0, longest - len(row)), constant_values=np.nan) for row in rows], tmp_path)
    assert_same_leads(found, cut)
    assert ["one after another" in warning for warning in found.warnings] == [True]


@pytest.mark.parametrize("seconds", [2.5, 5])
@pytest.mark.parametrize("order", [STANDARD, ("I", "II", "III", "aVL", "aVF", "aVR", *STANDARD[6:])])
def test_a_short_simultaneous_ecg_stays_so_even_with_misnamed_leads(seconds, order, tmp_path):
    found = through_csv([WHOLE.recording.lead(name)[: round(250 * seconds)] for name in order], tmp_path)
    assert (found.recording.groups, found.recording.duration_s) == ((), seconds)


def test_a_loss_within_a_column_is_reported(tmp_path):
    rows = in_columns(WHOLE).recording.samples_uv.copy()
    rows[STANDARD.index("V2"), 1400:1450] = np.nan
    write(Ecg(Recording(STANDARD, rows, 250)), tmp_path / "page.hea")
    assert read(tmp_path / "page.hea").warnings == ("0.2 s of signal is missing from V2.",)
