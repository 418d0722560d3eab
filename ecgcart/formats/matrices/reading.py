"""Which array holds the signal, and which way round."""

import io
import math

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import tr
from ..common.contents import Channel, Contents
from ..common.demographics import age_in, patient_from, sex_in
from ..common.lead_names import lead_named
from ..common.limits import check_size
from ..common.text import positive_in
from .matlab import variables_in

_FEWEST_SAMPLES = 50
_RATE_NAMES = ("fs", "sampling_rate", "sample_rate", "samplingrate", "samplerate", "sampling_frequency", "srate")


def read_numpy(content: bytes) -> Contents:
    stream, npy = io.BytesIO(content), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)
    if dtype.kind not in "iuf":
        raise EcgError(tr("The array holds something other than plain numbers; save the samples alone."))
    check_size(1, math.prod(shape))
    return Contents("numpy array", _channels(np.load(io.BytesIO(content), allow_pickle=False).astype(float)), None)


def read_matlab(content: bytes) -> Contents:
    variables = variables_in(content)
    arrays = {name: one for name, one in variables.items() if not isinstance(one, str) and one.size >= _FEWEST_SAMPLES}
    facts = {
        _field(name).lower(): one if isinstance(one, str) else f"{one.item():g}"
        for name, one in variables.items()
        if isinstance(one, str) or one.size == 1
    }
    contents = Contents(
        "MATLAB array", _signal(arrays), next(map(positive_in, filter(None, map(facts.get, _RATE_NAMES))), None)
    )
    age_years = age_in(facts.get("age"), contents.warnings)
    contents.patient = patient_from(contents.warnings, age_years=age_years, sex=sex_in(facts.get("sex")))
    return contents


def _field(name: str) -> str:
    return name.rpartition(".")[2]


def _signal(arrays: dict[str, Floats]) -> list[Channel]:
    """The largest array, or else one vector for each lead."""
    largest = max((array.size for array in arrays.values()), default=0)
    rivals = {name: array for name, array in arrays.items() if 2 * array.size > largest}
    if rivals and all(array.size == max(array.shape) for array in rivals.values()):
        return [Channel(name, lead_named(_field(name)), array.ravel(), None) for name, array in rivals.items()]
    if len(rivals) > 1:
        raise EcgError(tr("The file holds {count} ECGs; export each to a file of its own.", count=len(rivals)))
    return [channel for array in rivals.values() for channel in _channels(array)]


def _channels(array: Floats) -> list[Channel]:
    array = np.atleast_2d(array.squeeze())
    if array.ndim > 2:
        raise EcgError(
            tr("The array has {count} dimensions, so it holds several ECGs; save each alone.", count=array.ndim)
        )
    rows = array if len(array) <= array.shape[1] else array.T
    check_size(*rows.shape)
    return [Channel("", None, row, None, resolution=0.0) for row in rows]
