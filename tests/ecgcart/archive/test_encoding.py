import json
import math
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from ecgcart.archive.errors import UnreadableError
from ecgcart.archive.identity import disagreements, fold, patient_key
from ecgcart.archive.ids import parse_id
from ecgcart.archive.readings import decode_ecg, decode_reading, encode_ecg, encode_reading
from ecgcart.archive.samples import pack_samples, unpack_samples
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.patient import Patient, Sex
from ecgcart.pipeline import analyse
from tests.ecgcart.archive.making import A, plain, report

SHAPES = array_shapes(min_dims=2, max_dims=2, max_side=40)
AWKWARD = np.array([0.0, -0.0, np.nan, -np.nan, np.inf, -np.inf, 1e-45, 3.4e38], np.float32).view(np.uint32)


@given(arrays(np.uint32, SHAPES, fill=st.nothing()) | arrays(np.uint32, SHAPES, elements=st.sampled_from(AWKWARD)))
def test_every_bit_pattern_comes_back(bits):
    unpacked = unpack_samples(pack_samples(bits.view(np.float32)))
    assert (unpacked.shape, unpacked.tobytes()) == (bits.shape, bits.tobytes())


@pytest.mark.parametrize("levels", [1000, 2**32])
def test_a_long_signal_comes_back_across_the_blocks_in_which_it_is_packed(levels):
    bits = np.random.default_rng(0).integers(levels, size=(3, 50_001), dtype=np.uint32)
    assert unpack_samples(pack_samples(bits.view(np.float32))).tobytes() == bits.tobytes()


def test_whole_counts_times_a_gain_take_less_than_a_byte_each():
    samples = (np.round(synthetic_recording().samples_uv / 4.88) * 4.88).astype(np.float32)
    assert len(pack_samples(samples)) < samples.size


@given(st.data())
def test_damaged_samples_are_refused(data):
    samples = report().ecg.recording.samples_uv
    packed = pack_samples(samples)
    with pytest.raises(ValueError):
        unpack_samples(packed[: data.draw(st.integers(0, len(packed) - 1))])


@pytest.mark.parametrize("name", ["normal", "asystole", "ventricular-pacing", "atrial-fibrillation", "loose-electrode"])
def test_a_whole_analysis_comes_back(name):
    made = analyse(Ecg(synthetic_recording(name), A))
    assert plain(decode_reading(encode_reading(made), made.ecg.recording, None)) == plain(made)


def test_numbers_that_json_lacks_come_back():
    made = report()
    average = replace(made.analysis.average, fiducial_ms=math.nan, beat_count=np.int64(3))
    made = replace(made, analysis=replace(made.analysis, average=average))
    back = decode_reading(encode_reading(made), made.ecg.recording, None).analysis.average
    assert math.isnan(back.fiducial_ms)
    assert back.beat_count == 3


def test_a_reading_with_fields_missing_or_unknown_opens():
    stored = {"ecg": {"from_the_future": 1}, "analysis": {"measurements": {"qrs_ms": 90}}, "interpretation": {}}
    back = decode_reading(zlib.compress(json.dumps(stored).encode()), report().ecg.recording, None)
    assert (back.analysis.measurements.qrs_ms, back.analysis.measurements.qt_ms) == (90, None)


def test_a_reading_that_would_not_open_again_is_not_encoded():
    made = report()
    with pytest.raises(UnreadableError, match="cannot be stored"):
        encode_reading(replace(made, analysis=replace(made.analysis, warnings=(None,))))


def test_an_ecg_comes_back_from_bytes():
    ecg = report(Patient("007", "Null", "nan")).ecg
    assert plain(decode_ecg(encode_ecg(ecg))) == plain(ecg)
    with pytest.raises(UnreadableError):
        decode_ecg(encode_ecg(ecg)[:-9])


@pytest.mark.parametrize(
    ("text", "folded"),
    [("MÜLLER-Łódź", "muller lodz"), ("Straße", "strasse"), ("O’Test", "otest"), ("ΆΣ ёж", "ασ еж"), ("İı", "ii")],
)
def test_folding(text, folded):
    assert fold(text) == folded


@pytest.mark.parametrize(
    "typed", [None, "", "  ", "-", "?", "0", "000000", "99999", "EMERGENCY", "Emergency 12", "unknown", "N/A", "STAT"]
)
def test_an_empty_or_emergency_id_matches_nobody(typed):
    assert patient_key(typed) is None


def test_ids_match_in_any_case_but_not_loosely():
    assert patient_key(" ab-12 ") == patient_key("AB-12")
    assert len({patient_key(typed) for typed in ("AB-12", "AB12", "0012", "12", "9", "1-23", "12-3")} - {None}) == 7


def test_disagreements_need_both_sides():
    assert disagreements(A, Patient(A.id)) == ()
    assert disagreements(A, Patient(A.id, "SYNTHÉTIC")) == ()
    assert disagreements(A, Patient(A.id, "Patient A Synthetic")) == ()
    assert disagreements(A, replace(A, given_name="Other", sex=Sex.MALE)) == ("name", "sex")
    assert disagreements(Patient(family_name="One"), Patient(given_name="Two")) == ("name",)


def test_an_id_may_be_typed_carelessly():
    assert parse_id(" 7k3m 9qx2-aOlc") == "7K3M-9QX2-A01C"
    assert parse_id("7K3M-9QX2") is None
