"""The trust in each lead of the average beat: do its beats agree, and does it fit the other leads?"""

import numpy as np

from ... import leads as lead_set
from ...arrays import Floats
from ..signals import median, samples_in
from ..trust_values import Cause, Level, Trust, doubtful, withheld
from ..values import RATE_HZ, Analysis, AverageBeat, Fault, LeadQuality, Strip, WaveLimits

STEADY_ST_UV = 50  # half a millimetre on paper
_DOUBTFUL_ST_UV = 200  # or half of it in most leads
_NO_QRS_UV = 100
_NOISE_IN_AVERAGE_UV = 40
_LEVEL, _ST = samples_in(20), samples_in(80)
_SD_PER_MAD, _STANDARD_ERRORS = 1.48, 2
# Each of these ratios is passed by about one ECG in a thousand.
_OVER_NEIGHBOURS, _UNDER_NEIGHBOURS, _LIMB_OVER_CHEST = 2.3, 0.15, 1.6
_FEWEST_CHEST_LEADS = 4
_CAUSES = {Fault.CONTRADICTS: Cause.LIMB_LEADS_CONTRADICT, Fault.OUT_OF_STEP: Cause.OUT_OF_STEP}


def left_out(quality: dict[str, LeadQuality]) -> dict[str, Trust]:
    return {
        name: withheld(next((_CAUSES[fault] for fault in state.faults if fault in _CAUSES), Cause.NO_SIGNAL))
        for name, state in quality.items()
        if not state.usable
    }


def lead_trust(strip: Strip, analysis: Analysis, average: AverageBeat, limits: WaveLimits) -> dict[str, Trust]:
    """For every measured lead. A derived limb lead shares any fault of the two that it comes from."""
    faults = {name: cause for name in average.leads if (cause := _fault(name, analysis, average))}
    if limb_fault := next((cause for name, cause in faults.items() if name in lead_set.LIMB), None):
        faults |= {name: limb_fault for name in lead_set.LIMB if name not in average.leads}
    margins_uv = dict(zip(average.available_leads, _st_margins_uv(strip, analysis, average, limits), strict=True))
    widespread = 2 * sum(margins_uv[name] >= _DOUBTFUL_ST_UV / 2 for name in average.leads) > len(average.leads)
    trust = {}
    for name, margin_uv in margins_uv.items():
        cause = faults.get(name)
        if (
            cause is Cause.ODD_SIZE
            and name in lead_set.CHEST
            and (analysis.leads[name].peak_to_peak_uv or 0) < _NO_QRS_UV
        ):
            trust[name] = withheld(Cause.NO_SIGNAL)
        elif cause and cause is not Cause.NOISE:
            trust[name] = doubtful(cause)
        elif cause or margin_uv >= _DOUBTFUL_ST_UV / (2 if widespread else 1):
            trust[name] = doubtful(cause or Cause.BEATS_DISAGREE, margin_uv)
        else:
            trust[name] = Trust(Level.SOUND, None, round(margin_uv))
    return trust


def _fault(name: str, analysis: Analysis, average: AverageBeat) -> Cause | None:
    state = analysis.quality.get(name, LeadQuality())
    if average.beat_count < 2:
        return Cause.ONE_BEAT
    if name in ("I", "II") and _unconfirmed(analysis.quality):
        return Cause.LIMB_LEADS_CONTRADICT
    if _odd_size(name, analysis):
        return Cause.ODD_SIZE
    # Averaging divides noise by the root of the number of beats; what is left must not rival small waves.
    noisy = state.usable and (state.muscle_uv or 0) > _NOISE_IN_AVERAGE_UV * average.beat_count**0.5
    return Cause.NOISE if noisy else None


def _unconfirmed(quality: dict[str, LeadQuality]) -> bool:
    """When I, II and III do not add up and there is no fourth limb lead, any of them may be the wrong one."""
    limbs = [name for name in quality if name in lead_set.LIMB]
    return limbs == ["I", "II", "III"] and Fault.CONTRADICTS in quality["III"].faults


def _odd_size(name: str, analysis: Analysis) -> bool:
    """A QRS far larger or smaller than those of the leads round it has the wrong gain, or a poor contact."""
    sizes = {lead: analysis.leads[lead].peak_to_peak_uv or 0 for lead in lead_set.CHEST if lead in analysis.leads}
    size_uv = analysis.leads[name].peak_to_peak_uv or 0
    if len(sizes) < _FEWEST_CHEST_LEADS:
        return False
    if name not in sizes:
        return name in lead_set.LIMB and size_uv > _LIMB_OVER_CHEST * max(sizes.values())
    place = lead_set.CHEST.index(name)
    beside = [sizes[lead] for lead in sorted(sizes, key=lambda lead: abs(lead_set.CHEST.index(lead) - place))[1:3]]
    return not _UNDER_NEIGHBOURS * min(beside) <= size_uv <= _OVER_NEIGHBOURS * max(beside)


def _st_margins_uv(strip: Strip, analysis: Analysis, average: AverageBeat, limits: WaveLimits) -> list[float]:
    """How far the average's ST level lies from the median of the single beats', plus two standard errors."""
    onset, end = samples_in(limits.qrs_onset_ms), samples_in(limits.qrs_end_ms)
    starts = [
        round(beat.time_s * RATE_HZ) - samples_in(average.fiducial_ms) for beat in analysis.beats if beat.averaged
    ]

    def levels_uv(samples_uv: Floats, starts: list[int]) -> Floats:
        st, level = (
            samples_uv.take(np.add.outer(starts, np.arange(first, last)), axis=1, mode="clip").mean(axis=2)
            for first, last in ((end, end + _ST), (onset - _LEVEL, onset))
        )
        return np.array([lead_set.signal_of(name, average.leads, st - level) for name in average.available_leads])

    single = levels_uv(strip.samples_uv, starts)
    usual = median(single)
    error = _SD_PER_MAD * median(np.abs(single - usual[:, None])) / max(1, len(starts) - 1) ** 0.5
    margins: list[float] = (
        np.abs(levels_uv(average.samples_uv, [0])[:, 0] - usual) + _STANDARD_ERRORS * error
    ).tolist()
    return margins
