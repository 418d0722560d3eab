"""DICOM waveforms.

Read: any class with ECG leads; any uncompressed or deflated transfer syntax, with or without a preamble; samples of
8, 16 or 32 bits, of which fewer may be stored; groups in any order; leads spread over several groups.
"""

import io
import re
import zlib
from datetime import datetime

import numpy as np
import pydicom
from pydicom import Dataset
from pydicom.dataelem import RawDataElement
from pydicom.uid import DeflatedExplicitVRLittleEndian

from ...arrays import Floats, runs
from ...ecg import ForeignReading
from ...errors import EcgError
from ...language import kept, tr
from ...lead_groups import LONGEST_COLUMN_S
from ...leads import available
from ...recording import Bandwidth
from ..common.choices import microvolts_in
from ..common.contents import Channel, Contents
from ..common.foreign import cart_name, foreign_reading
from ..common.lead_names import LEAD_OF_ID, lead_named
from ..common.limits import MOST_BYTES, DamagedFileError, check_size
from ..common.notes import apply_notes
from ..common.text import compact_time, number_in, positive_in, whole_in
from ..common.timeline import laid_out
from .values import FIGURE_CODES, NOTES_CODE, TORSO_CODE, first_item, patient_in, text_of, time_in, visit_in

MOST_ITEMS = 100_000
_UNDEFINED_LENGTH = 0xFFFF_FFFF
_SAMPLE_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4"}
_ONE_BEAT = re.compile("median|average|represent|template|beat|mean", re.IGNORECASE)
_LONGEST_BEAT_S = 2.0
_SHORTEST_PADDING_S = 0.2
_FIGURE_OF_CODE = {code: name for name, (first, _, *others) in FIGURE_CODES.items() for code in (first, *others)}


def read_dicom(content: bytes) -> Contents:
    dataset = _parsed(content)
    warnings: list[str] = []
    groups = _rhythm_groups(dataset, warnings)
    rate_hz = _rate_hz(groups[0])
    contents = Contents("DICOM", [], rate_hz, _acquired_at(dataset), visit=visit_in(dataset), warnings=warnings)
    order = ">" if dataset.original_encoding[1] is False else "<"
    pieces = []
    for group in groups:
        start = round(_offset_s(group) * (rate_hz or 0))
        pieces += [(start, channel) for channel in _channels(group, order, contents.warnings)]
    contents.channels = laid_out(pieces)
    contents.patient = patient_in(dataset, contents.warnings)
    corners = ("FilterLowFrequency", "FilterHighFrequency", "NotchFilterFrequency")
    first = first_item(groups[0], "ChannelDefinitionSequence")
    low_hz, high_hz, notch_hz = (positive_in(text_of(first, keyword)) for keyword in corners)
    if low_hz and high_hz and low_hz > high_hz:  # makers differ on which corner is the "low" one
        low_hz, high_hz = high_hz, low_hz
    contents.bandwidth = Bandwidth(low_hz, high_hz, notch_hz)
    contents.foreign = _foreign(dataset)
    for item in dataset.get("AcquisitionContextSequence") or ():
        contents.limbs_on_torso |= _code(item, "ConceptCodeSequence") == TORSO_CODE
        if _code(item, "ConceptNameCodeSequence") == NOTES_CODE:
            apply_notes(contents, str(item.get("TextValue", "")).splitlines(), own_only=True)
    return contents


def _parsed(content: bytes) -> Dataset:
    body = content
    if DeflatedExplicitVRLittleEndian.encode() in content[:1000]:
        # The library would inflate without a limit. The data set follows the meta group, whose length comes first.
        body = zlib.decompressobj(-zlib.MAX_WBITS).decompress(
            content[144 + int.from_bytes(content[140:144], "little") :], MOST_BYTES + 1
        )
    if len(body) > MOST_BYTES or body.count(b"\xfe\xff\x00\xe0") > MOST_ITEMS:
        raise EcgError(
            tr("This DICOM file holds far more than an ECG does, and is past the limit; export one ECG alone.")
        )
    dataset = pydicom.dcmread(io.BytesIO(content), force=True)
    # The library takes whatever is left of the last element.
    for last in list(dataset.elements())[-1:]:
        if isinstance(last, RawDataElement) and len(last.value or b"") < last.length < _UNDEFINED_LENGTH:
            raise DamagedFileError(tr("it ends within a field"))
    return dataset


def _rhythm_groups(dataset: Dataset, warnings: list[str]) -> list[Dataset]:
    """The group with the most signal, and others at its rate that add leads to it or are its rhythm strip."""
    groups = list(dataset.get("WaveformSequence") or ())
    if not groups:
        if "EncapsulatedDocument" in dataset or "PixelData" in dataset:
            raise EcgError(tr("This DICOM file holds a picture or a PDF, not a signal; export the ECG as a waveform."))
        raise DamagedFileError(tr("it holds no waveform"))
    strips = [group for group in groups if not _is_one_beat(group)]
    if not strips:
        raise EcgError(
            tr("This DICOM file holds an average beat but no rhythm strip; export it again with the rhythm.")
        )
    strips.sort(key=_worth, reverse=True)
    chosen = strips[:1]
    for group in strips[1:]:
        if not _leads(group) or (_is_long(group) != _is_long(strips[0]) and not _is_column(group, strips)):
            continue
        shared = [other for other in chosen if _leads(other) & _leads(group)]
        if _rate_hz(group) == _rate_hz(strips[0]) and all(_is_strip(group) != _is_strip(other) for other in shared):
            chosen.append(group)
        elif not _is_derived(group):
            warnings.append(kept("The file holds a further strip, which was left out."))
    return chosen


def _worth(group: Dataset) -> tuple[bool, int, bool, float]:
    """An average beat need not say that it is one, so length counts first."""
    leads = available(list(_leads(group)))
    return bool(leads) and _is_long(group), len(leads), not _is_derived(group), _duration_s(group)


def _is_long(group: Dataset) -> bool:
    return _duration_s(group) > _LONGEST_BEAT_S


def _is_strip(group: Dataset) -> bool:
    """Whether it outlasts the columns of a printed page."""
    return _duration_s(group) > LONGEST_COLUMN_S


def _is_column(group: Dataset, groups: list[Dataset]) -> bool:
    """Whether others as long as it is were recorded before or after it."""
    return any(_duration_s(other) == _duration_s(group) and _offset_s(other) != _offset_s(group) for other in groups)


def _offset_s(group: Dataset) -> float:
    return (number_in(text_of(group, "MultiplexGroupTimeOffset")) or 0) / 1000


def _is_derived(group: Dataset) -> bool:
    return text_of(group, "WaveformOriginality") == "DERIVED"


def _is_one_beat(group: Dataset) -> bool:
    derived = _is_derived(group)
    named = bool(_ONE_BEAT.search(text_of(group, "MultiplexGroupLabel") or ""))
    return (derived and named) or (not _is_long(group) and (derived or named))


def _rate_hz(group: Dataset) -> float | None:
    return positive_in(text_of(group, "SamplingFrequency"))


def _duration_s(group: Dataset) -> float:
    return (whole_in(text_of(group, "NumberOfWaveformSamples")) or 0) / (_rate_hz(group) or 1)


def _leads(group: Dataset) -> set[str]:
    return {lead for channel in group.get("ChannelDefinitionSequence") or () if (lead := _named(channel)[1])}


def _code(item: Dataset, keyword: str) -> str:
    return text_of(first_item(item, keyword), "CodeValue") or ""


def _named(channel: Dataset) -> tuple[str, str | None]:
    """A channel's label and its lead: by its code, and by its names only when the code says nothing."""
    source = first_item(channel, "ChannelSourceSequence")
    code = text_of(source, "CodeValue") or ""
    names = [text_of(source, "CodeMeaning") or "", text_of(channel, "ChannelLabel") or "", code]
    label = next(filter(None, names), "")
    match = re.fullmatch(r"(?:2:|5\.6\.3-9-)(\d{1,3})", code)
    coded = LEAD_OF_ID.get(int(match[1])) if match else None
    return label, coded or next(filter(None, map(lead_named, names)), None)


def _channels(group: Dataset, order: str, warnings: list[str]) -> list[Channel]:
    definitions = list(group.get("ChannelDefinitionSequence") or ())
    count = whole_in(text_of(group, "NumberOfWaveformSamples")) or 0
    check_size(len(definitions), count)
    kind = _SAMPLE_TYPES.get(text_of(group, "WaveformSampleInterpretation") or "SS")
    if kind is None:
        raise EcgError(tr("This DICOM file's samples are not whole numbers of 8 to 32 bits; export it with 16 bits."))
    sample_type = np.dtype(order + kind)
    data = group.get("WaveformData") or b""
    size = count * len(definitions) * sample_type.itemsize
    if (
        not size
        or len(data) not in (size, size + 1)
        or whole_in(text_of(group, "NumberOfWaveformChannels")) != len(definitions)
        or whole_in(text_of(group, "WaveformBitsAllocated")) != 8 * sample_type.itemsize
    ):
        raise DamagedFileError(tr("its waveform does not hold the samples that it counts"))
    counts = np.frombuffer(data, sample_type, count * len(definitions)).reshape(count, -1).T.astype(float)
    padding = group.get("WaveformPaddingValue")
    if isinstance(padding, bytes) and len(padding) >= sample_type.itemsize:
        _blank_padding(counts, float(np.frombuffer(padding, sample_type, 1)[0]), _rate_hz(group) or 0)
    channels = [
        _channel(definition, _stored(row, whole_in(text_of(definition, "WaveformBitsStored")), sample_type, warnings))
        for definition, row in zip(definitions, counts, strict=True)
    ]
    if odd := next((one for one in channels if lead_named(one.label) not in (None, one.lead)), None):
        warnings.append(
            kept(
                "The lead coded as {lead} is named {lead_named}; the codes were followed.",
                lead=odd.lead,
                lead_named=lead_named(odd.label),
            )
        )
    return channels


def _blank_padding(counts: Floats, padding: float, rate_hz: float) -> None:
    """Some carts name 0 as the padding. A value within the signal's range is padding only where it lasts."""
    padded = counts == padding
    if padding and padding in (counts.min(), counts.max()):
        counts[padded] = np.nan
        return
    for start, end in runs(padded.all(axis=0)):
        if end - start >= _SHORTEST_PADDING_S * rate_hz and (start == 0 or end == counts.shape[1]):
            counts[:, start:end] = np.nan


def _stored(row: Floats, bits: int | None, sample_type: np.dtype[np.integer], warnings: list[str]) -> Floats:
    """The sign should fill the bits above those stored, but some carts leave them empty or keep flags there."""
    if not bits or not 1 < bits < 8 * sample_type.itemsize:
        return row
    lowest = -(2 ** (bits - 1)) if sample_type.kind == "i" else 0
    masked: Floats = (row - lowest) % 2**bits + lowest
    if np.nansum(np.abs(np.diff(masked))) <= np.nansum(np.abs(np.diff(row))):
        return masked
    warnings.append(
        kept("The samples use more than the {bits} bits that the file claims, and were read whole.", bits=bits)
    )
    return row


def _channel(definition: Dataset, counts: Floats) -> Channel:
    unit = first_item(definition, "ChannelSensitivityUnitsSequence")
    unit_uv = microvolts_in(text_of(unit, "CodeValue") or "") or microvolts_in(text_of(unit, "CodeMeaning") or "")
    sensitivity = number_in(text_of(definition, "ChannelSensitivity"))
    if not unit_uv or not sensitivity:
        return Channel(*_named(definition), counts, None)
    step = sensitivity * (number_in(text_of(definition, "ChannelSensitivityCorrectionFactor")) or 1)
    baseline = number_in(text_of(definition, "ChannelBaseline")) or 0
    return Channel(*_named(definition), counts + baseline / step, step * unit_uv, unit_uv)


def _acquired_at(dataset: Dataset) -> datetime | None:
    taken = (
        compact_time(text_of(dataset, "AcquisitionDateTime"))
        or time_in(dataset, "ContentDate", "ContentTime")
        or time_in(dataset, "StudyDate", "StudyTime")
    )
    zoned = compact_time(f"20000101000000{text_of(dataset, 'TimezoneOffsetFromUTC') or ''}")
    return taken.replace(tzinfo=zoned.tzinfo) if taken and zoned and not taken.tzinfo else taken


def _foreign(dataset: Dataset) -> ForeignReading | None:
    figures: dict[str, float | None] = {}
    statements = []
    for note in dataset.get("WaveformAnnotationSequence") or ():
        name = _FIGURE_OF_CODE.get(_code(note, "ConceptNameCodeSequence"))
        value = number_in(text_of(note, "NumericValue"))
        one_lead = any(np.ravel(note.get("ReferencedWaveformChannels") or 0)[1:2])
        if name and value is not None and not (one_lead and name in figures):
            figures[name] = value * 1000 if _code(note, "MeasurementUnitsCodeSequence") == "s" else value
        if "ReferencedTimeOffsets" not in note:  # what marks a moment is no part of the reading
            statements += str(note.get("UnformattedTextValue") or "").splitlines()
    cart = cart_name(text_of(dataset, "Manufacturer"), text_of(dataset, "ManufacturerModelName"))
    return foreign_reading(cart, figures, statements)
