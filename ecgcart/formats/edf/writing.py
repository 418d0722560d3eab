"""EDF+. Annotations carry the notes, and mark lost samples, which stand at the lowest value."""

import math
import re
import unicodedata
from collections.abc import Iterator

import edfio
import numpy as np

from ...arrays import runs
from ...language import tr
from ..common.notes import event_labels, note_lines
from ..common.outgoing import LARGEST_COUNT, Counts, Outgoing
from .reading import LOST

_LIMIT = LARGEST_COUNT + 1
_YEARS = range(1985, 2085)
_LONGEST_FIELD = 30


def edf_bytes(outgoing: Outgoing) -> bytes:
    counts, ecg = outgoing.counts(), outgoing.ecg
    band, patient = ecg.recording.bandwidth, ecg.patient
    sample_count = counts.values.shape[1]
    size, record_s = _record(sample_count, ecg.recording.sample_rate_hz)
    rate_hz = size / record_s
    if abs(rate_hz - ecg.recording.sample_rate_hz) > 1e-3:
        outgoing.remarks.append(
            tr("EDF times its records in eight characters, so the rate became {rate_hz:.2f} Hz.", rate_hz=rate_hz)
        )
    corners = (("HP", band.high_pass_hz), ("LP", band.low_pass_hz), ("N", band.notch_hz))
    signals = [
        edfio.EdfSignal.from_digital(
            values,
            rate_hz,
            label=f"ECG {lead}",
            physical_dimension="uV",
            physical_range=((offset - _LIMIT) * counts.step_nv // 1000, (offset + _LIMIT) * counts.step_nv // 1000),
            digital_range=(-_LIMIT, _LIMIT),
            prefiltering=" ".join(f"{name}:{hz:g}Hz" for name, hz in corners if hz),
        )
        for lead, values, offset in zip(counts.leads, counts.marked(-_LIMIT), counts.offsets, strict=True)
    ]
    notes = note_lines(ecg)
    # One note to a record keeps the records, which are all of one size, small.
    record_count = sample_count // size
    annotations = [
        edfio.EdfAnnotation(number % record_count * record_s, None, note) for number, note in enumerate(notes)
    ]
    annotations += [edfio.EdfAnnotation(round(time_s, 6), None, label) for time_s, label in event_labels(ecg)]
    edf = edfio.Edf(
        signals,
        patient=edfio.Patient(
            code=patient.id if patient.id and _field(patient.id) == patient.id else "X",
            sex="X" if patient.sex is None else "M" if patient.sex == "male" else "F",
            birthdate=patient.birth_date,
            name=_field(patient.name),
        ),
        recording=edfio.Recording(
            startdate=outgoing.time.date() if outgoing.time.year in _YEARS else None,
            equipment_code="ecgcart",
            additional=["EMULATED"] * ecg.recording.emulated,
        ),
        starttime=outgoing.time.time().replace(microsecond=0),
        data_record_duration=record_s,
        annotations=[*annotations, *_losses(counts, rate_hz)],
    )
    return _with_round_onsets(edf.to_bytes(), len(signals), size, record_count)


def _with_round_onsets(content: bytes, signal_count: int, size: int, record_count: int) -> bytes:
    """The library starts a record at such as +10.559999999999999, which strict readers take for a break."""
    mended = bytearray(content)
    header_bytes, sample_bytes = 256 * (signal_count + 2), 2 * size * signal_count
    stride = (len(content) - header_bytes) // record_count
    for start in range(header_bytes, len(content), stride):
        place = slice(start + sample_bytes, start + stride)
        onset, _, rest = content[place].partition(b"\x14")
        rounded = f"{float(onset):+.7f}".rstrip("0").rstrip(".").encode()
        mended[place] = (rounded + b"\x14" + rest).ljust(stride - sample_bytes, b"\0")
    return bytes(mended)


def _record(sample_count: int, rate_hz: float) -> tuple[int, float]:
    """The samples in a data record and its duration. Records must divide the signal, so that none is padded."""
    small = [size for size in range(1, math.isqrt(sample_count) + 1) if sample_count % size == 0]
    sizes = {*small, *(sample_count // size for size in small)}

    def written_s(size: int) -> float:
        return round(size / rate_hz, 7 - len(str(int(size / rate_hz))))

    def cost(size: int) -> tuple[bool, float]:
        rate_error = abs(written_s(size) * rate_hz / size - 1)
        return rate_error > 1e-6, abs(math.log(size / rate_hz)) if rate_error <= 1e-6 else rate_error

    size = min(sizes, key=cost)
    return size, written_s(size)


def _losses(counts: Counts, rate_hz: float) -> Iterator[edfio.EdfAnnotation]:
    everywhere = np.all(counts.lost, axis=0)
    marks = [(LOST, everywhere)]
    marks += [(f"{LOST}: {lead}", lost & ~everywhere) for lead, lost in zip(counts.leads, counts.lost, strict=True)]
    for text, lost in marks:
        for start, end in runs(lost):
            yield edfio.EdfAnnotation(round(start / rate_hz, 6), round((end - start) / rate_hz, 6), text)


def _field(text: str | None) -> str:
    """The header takes ASCII without spaces; the notes hold the text as it is."""
    plain = unicodedata.normalize("NFKD", text or "").encode("ascii", "ignore").decode()
    return re.sub("[^!-~]+", "_", plain.strip(" ,"))[:_LONGEST_FIELD] or "X"
