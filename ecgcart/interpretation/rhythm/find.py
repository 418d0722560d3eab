"""One dominant rhythm and up to three supplements, in the six phases of Yang's thesis (section 4.2).

1. A P wave before each beat (`evidence`, `p_waves`), and the search for flutter (`atrial_cycle`).
2. Fibrillation against other irregular rhythms (`atrial_arrhythmia`).
3. Regular and irregular blocks, and rhythms with no P wave (`av_block`, `dominant`).
4. Ventricular extrasystoles against aberrancy, and
5. atrial extrasystoles against sinus arrhythmia (`beat_kinds`, `supplements`).
6. Pacing (`pacing`), and sinus against ectopic atrial rhythm (`dominant`).

The departure: the rules are tried from the most dangerous rhythm down, not in that order, so that a
plausible harmless reading cannot hide a dangerous one.
"""

from dataclasses import replace

from ...analysis.values import Analysis, Strip
from ...ecg import Ecg
from ...settings.analysis import AnalysisOptions
from ..age_limits import rate_limits
from ..findings import Finding, because
from ..opinions import Opinions
from ..values import BeatKind, Summary
from . import supplements
from .arrest import cardiac_arrest, no_repeating_complex
from .atrial_arrhythmia import fibrillation, flutter_or_fibrillation
from .av_block import blocked_rhythm
from .beat_kinds import beat_kinds
from .case import Dominant, RhythmCase
from .dominant import p_led_rhythm, rhythm_without_p, wide_complex_tachycardia
from .evidence import Evidence
from .pacing import demand_pacing, mostly_paced, paced_rhythm
from .values import Origin, Rhythm

MOST_SUPPLEMENTS = 3


def find_rhythm(
    ecg: Ecg, strip: Strip, analysis: Analysis, evidence: Evidence | None, opinions: Opinions, options: AnalysisOptions
) -> Rhythm:
    if arrest := cardiac_arrest(ecg.recording, strip, analysis) or no_repeating_complex(ecg.recording, analysis):
        return Rhythm(Origin.NONE, (arrest,))
    rate_bpm = analysis.measurements.heart_rate_bpm
    if evidence is None or rate_bpm is None:
        return _too_few_beats(analysis, ecg.recording.duration_s)
    case = RhythmCase(ecg.recording, evidence, opinions, ecg.age_years, rate_limits(ecg.age_years, options), rate_bpm)
    dominant = (
        paced_rhythm(case) or wide_complex_tachycardia(case) or blocked_rhythm(case) or flutter_or_fibrillation(case)
    )
    kinds = beat_kinds(
        case, timing_counts=dominant is None or dominant.origin not in (Origin.FIBRILLATION, Origin.FLUTTER)
    )
    if dominant is None:
        interrupted = any(kind is not BeatKind.DOMINANT for kind in kinds) or supplements.pause(case, kinds) is not None
        dominant = p_led_rhythm(case, has_extrasystoles=interrupted) or mostly_paced(case) or rhythm_without_p(case)
    if len(dominant.findings) > 1 or not dominant.conducted_p:
        # Beats are early only against a steady atrial rhythm that conducts.
        kinds = tuple(BeatKind.DOMINANT if kind is BeatKind.ATRIAL_PREMATURE else kind for kind in kinds)
    first, *others = dominant.findings
    added = [*others, *_supplements(case, dominant, kinds)][:MOST_SUPPLEMENTS]
    return Rhythm(dominant.origin, (_with_extreme_rate(case, first), *added), kinds, dominant.conducted_p)


def _too_few_beats(analysis: Analysis, duration_s: float) -> Rhythm:
    count = len(analysis.beats)
    if not count:
        return Rhythm(Origin.NONE)
    too_few = Finding("undetermined-rhythm", (because("too-few-beats", count=count),))
    if not analysis.gaps and duration_s >= 2 * supplements.PAUSE.dangerous_ms / 1000:
        reasons = (because("one-qrs", seconds=round(duration_s)), because("check-the-patient"))
        too_few = replace(too_few, reasons=reasons, summary=Summary.ABNORMAL, critical="extreme-bradycardia")
    return Rhythm(Origin.UNDETERMINED, (too_few,), (BeatKind.UNCLASSIFIED,) * count, conducted_p=True)


def _supplements(case: RhythmCase, dominant: Dominant, kinds: tuple[BeatKind, ...]) -> list[Finding]:
    """The gravest first, since only three are printed."""
    unblocked = len(dominant.findings) == 1
    pause = supplements.pause(case, kinds)
    found = [
        pause if pause and (unblocked or pause.critical) else None,
        supplements.ventricular_ectopy(case, kinds, dominant.origin),
        fibrillation(case) if dominant.origin is Origin.VENTRICULAR_PACED and case.opinions.probabilities else None,
        demand_pacing(case, dominant),
        supplements.pr_interval(case) if dominant.conducted_p and unblocked else None,
        supplements.atrial_ectopy(case, kinds),
        supplements.aberrancy(kinds),
    ]
    return [finding for finding in found if finding]


def _with_extreme_rate(case: RhythmCase, finding: Finding) -> Finding:
    rate, rates = case.rate_bpm, case.rates
    if rate > rates.extreme_tachycardia_bpm:
        critical, reason = "extreme-tachycardia", because("rate-above", rate=rate, limit=rates.extreme_tachycardia_bpm)
    elif rate < rates.extreme_bradycardia_bpm:
        critical, reason = "extreme-bradycardia", because("rate-below", rate=rate, limit=rates.extreme_bradycardia_bpm)
    else:
        return finding
    if finding.id in ("wide-complex-tachycardia", "complete-av-block"):
        return finding  # critical already, under a graver name
    says_rate = any(rate == stated.values.get("rate") for stated in finding.reasons)
    reasons = finding.reasons if says_rate else (reason, *finding.reasons[-1:])
    return replace(finding, reasons=reasons, critical=critical, summary=Summary.ABNORMAL)
