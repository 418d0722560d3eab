"""Values as JSON. A missing key takes its default and an unknown one is ignored, so old rows always open."""

import base64
import math
import zlib
from dataclasses import replace
from datetime import datetime
from typing import Any

import msgspec
import numpy as np

from ..ecg import Ecg
from ..language import tr
from ..patient import Patient
from ..recording import Recording
from ..report import Confirmation, Report
from .errors import UnreadableError
from .samples import digest_of, pack_samples, unpack_samples

_FAULTS = (ValueError, TypeError, zlib.error, msgspec.MsgspecError)


def encode_description(recording: Recording) -> str:
    """Everything about a recording but its samples."""
    described = _plain(recording, recording)
    del described["samples_uv"]
    return msgspec.json.encode(described).decode()


def decode_recording(description: str, packed: bytes, digest: str) -> Recording:
    try:
        samples = unpack_samples(packed)
        if digest_of(samples) != digest:
            raise ValueError("its checksum is wrong")
        described = msgspec.json.decode(description) | {"samples_uv": samples}
        return msgspec.convert(described, Recording, strict=False, dec_hook=_array)
    except _FAULTS as error:
        raise UnreadableError(
            tr("This ECG's stored signal is damaged ({error}); see `ecgcart restore --help`.", error=error)
        ) from error


def encode_reading(report: Report) -> bytes:
    """A report without its signal, which is stored once, and its confirmation, which the database guards."""
    try:
        reading = _plain(report, report.ecg.recording)
        del reading["ecg"]["recording"], reading["confirmation"], reading["filed"]
        reading["taken_at"] = _plain(report.ecg.recording.acquired_at, None)  # a reviewer may correct it
        packed = zlib.compress(msgspec.json.encode(reading))
        _decoded(packed, report.ecg.recording, None)  # never store what would not open again
    except _FAULTS as error:
        raise UnreadableError(
            tr("This reading cannot be stored ({error}); please report the fault.", error=error)
        ) from error
    return packed


def decode_reading(packed: bytes, recording: Recording, confirmation: Confirmation | None) -> Report:
    try:
        return _decoded(packed, recording, confirmation)
    except _FAULTS as error:
        raise UnreadableError(
            tr(
                "This ECG's stored reading does not open ({error}); upgrade ecgcart, or see `ecgcart restore --help`.",
                error=error,
            )
        ) from error


def compared_with(packed: bytes) -> list[datetime]:
    """When the ECGs of a reading's comparison were taken. A damaged reading has none."""
    try:
        comparison = msgspec.json.decode(zlib.decompress(packed)).get("comparison") or {}
        return [datetime.fromisoformat(time) for time in comparison.get("compared_with", ()) if time]
    except _FAULTS:
        return []


def encode_ecg(ecg: Ecg) -> bytes:
    """A whole ECG, bit for bit, for keeping outside the archive."""
    return msgspec.json.encode(_plain(ecg, None))


def decode_ecg(encoded: bytes) -> Ecg:
    try:
        return msgspec.json.decode(encoded, type=Ecg, strict=False, dec_hook=_array)
    except _FAULTS as error:
        raise UnreadableError(tr("This saved ECG is damaged ({error}) and cannot be opened.", error=error)) from error


def encode_patient(patient: Patient) -> str:
    return msgspec.json.encode(_plain(patient, None)).decode()


def decode_patient(text: str) -> Patient:
    return msgspec.json.decode(text, type=Patient, strict=False)


def _decoded(packed: bytes, recording: Recording, confirmation: Confirmation | None) -> Report:
    reading = msgspec.json.decode(zlib.decompress(packed))
    if (taken_at := reading.get("taken_at")) and taken_at != _plain(recording.acquired_at, None):
        recording = replace(recording, acquired_at=datetime.fromisoformat(taken_at))
    reading["ecg"]["recording"] = recording
    reading |= {"confirmation": confirmation, "filed": None}
    return msgspec.convert(reading, Report, strict=False, dec_hook=_array)


def _plain(value: object, without_samples_of: Recording | None) -> Any:
    def from_numpy(item: object) -> object:
        if isinstance(item, np.generic):
            return item.item()
        if not isinstance(item, np.ndarray):
            raise TypeError(f"{type(item).__name__} has no JSON form")
        if without_samples_of is not None and item is without_samples_of.samples_uv:
            return None
        return {"shape": item.shape, "packed": base64.b64encode(pack_samples(item.reshape(1, -1))).decode()}

    return _legal(msgspec.to_builtins(value, enc_hook=from_numpy, str_keys=True))


def _legal(value: Any) -> Any:
    """JSON has no NaN or infinity, so they go as words; nor has UTF-8 the lone surrogates of a misread name."""
    if isinstance(value, dict):
        return {key: _legal(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_legal(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, str) and not value.isascii():
        return value.encode(errors="replace").decode()
    return value


def _array(_kind: object, stored: Any) -> object:
    if isinstance(stored, np.ndarray):
        return stored
    return unpack_samples(base64.b64decode(stored["packed"])).reshape(stored["shape"])
