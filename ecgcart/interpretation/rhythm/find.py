"""One dominant rhythm and up to three supplements, in the six phases of Yang's thesis (section 4.2).

1. A P wave before each beat (`evidence`, `p_waves`), and the search for flutter (`atrial_cycle`).
2. Fibrillation against other irregular rhythms (`atrial_arrhythmia`).
3. Regular and irregular blocks, and rhythms with no P wave (`av_block`, `dominant`).
4. Ventricular extrasystoles against aberrancy, and
5. atrial extrasystoles against sinus arrhythmia (`beat_kinds`, `supplements`).
6. Pacing (`pacing`), and sinus against ectopic atrial rhythm (`dominant`).

The departure: the rules are tried from the most dangerous rhythm down, not in that order, so that a
plausible harmless reading cannot hide a dangerous one. What the arrest detector saw comes before them all.
"""

from dataclasses import replace

from ...analysis.activity_values import State
from ...analysis.values import Analysis, Strip
from ...ecg import Ecg
from ...settings.analysis import AnalysisOptions
from ..age_limits import rate_limits
from ..findings import Finding, because
from ..opinions import Opinions
from ..values import BeatKind, Episode, Summary
from . import supplements
from .arrest import cardiac_arrest, without_beats
from .atrial_arrhythmia import fibrillation, flutter_or_fibrillation
from .av_block import blocked_rhythm
from .beat_kinds import beat_kinds
from .broad_complex import broad_complex_tachycardia
from .case import VENTRICULAR, Dominant, RhythmCase
from .dominant import p_led_rhythm, rhythm_without_p, ventricular_rhythm
from .episodes import at_end, at_start, episode_of, findings_of, when
from .evidence import Evidence
from .pacing import demand_pacing, mostly_paced, paced_rhythm
from .runs import episodes_among_beats
from .values import Origin, Rhythm

MOST_SUPPLEMENTS = 3
SHORTEST_RHYTHM_S = 2.5  # one column of a printed page cannot tell fibrillation from a hidden P wave


def find_rhythm(
    ecg: Ecg, strip: Strip, analysis: Analysis, evidence: Evidence | None, opinions: Opinions, options: AnalysisOptions
) -> Rhythm:
    if arrest := cardiac_arrest(ecg.recording, strip, analysis):
        return arrest
    if not strip.spells and (beatless := without_beats(ecg.recording, strip, analysis)):
        return beatless
    rate_bpm = analysis.measurements.heart_rate_bpm
    if evidence is None or rate_bpm is None:
        return _too_few_beats(analysis, ecg.recording.duration_s)
    case = RhythmCase(ecg.recording, evidence, opinions, ecg.age_years, rate_limits(ecg.age_years, options), rate_bpm)
    broad = broad_complex_tachycardia(case)
    # A pacemaker explains broad complexes, but not what the arrest detector has seen.
    paced = None if broad and strip.spells else paced_rhythm(case)
    dominant = paced or broad or blocked_rhythm(case) or ventricular_rhythm(case) or flutter_or_fibrillation(case)
    kinds = beat_kinds(
        case, timing_counts=dominant is None or dominant.origin not in (Origin.FIBRILLATION, Origin.FLUTTER)
    )
    if dominant is None:
        interrupted = any(kind is not BeatKind.DOMINANT for kind in kinds) or supplements.pause(case, kinds) is not None
        dominant = p_led_rhythm(case, has_extrasystoles=interrupted) or mostly_paced(case) or rhythm_without_p(case)
    if strip.columns and not (dominant.conducted_p or paced or broad) and _span_s(analysis) < SHORTEST_RHYTHM_S:
        too_few = Finding("undetermined-rhythm", (because("too-few-beats", count=len(kinds)),))
        return Rhythm(Origin.UNDETERMINED, (_with_extreme_rate(case, too_few),), (BeatKind.UNCLASSIFIED,) * len(kinds))
    if len(dominant.findings) > 1 or not dominant.conducted_p:
        # Beats are early only against a steady atrial rhythm that conducts.
        kinds = tuple(BeatKind.DOMINANT if kind is BeatKind.ATRIAL_PREMATURE else kind for kind in kinds)
    if dominant is broad:
        return _tachycardia(case, dominant, kinds)
    first, *others = dominant.findings
    escape = first.id == "idioventricular-rhythm"
    if escape:  # its own beats are no extrasystoles
        kinds = _with_dominant_as(BeatKind.DOMINANT, case, kinds)
    episodes = tuple(episodes_among_beats(case, kinds, dominant.origin))
    added = [*others, *_supplements(case, dominant, kinds, episodes)][:MOST_SUPPLEMENTS]
    findings = (_with_extreme_rate(case, first), *findings_of(episodes, ecg.recording.duration_s), *added)
    kinds = _with_dominant_as(BeatKind.VENTRICULAR, case, kinds) if escape else kinds
    return Rhythm(dominant.origin, findings, kinds, dominant.conducted_p, episodes)


def _span_s(analysis: Analysis) -> float:
    return analysis.beats[-1].time_s - analysis.beats[0].time_s


def _tachycardia(case: RhythmCase, dominant: Dominant, kinds: tuple[BeatKind, ...]) -> Rhythm:
    """Its own spells say when it starts and stops; any others stand beside it."""
    evidence, duration_s = case.evidence, case.recording.duration_s
    first, *signs = dominant.findings
    own = [
        Episode(first.id, spell.start_s, spell.end_s, spell.rate_bpm)
        for spell in evidence.spells
        if spell.state is State.TACHYCARDIA
    ]
    # One that fills the recording at a sinus node's pace, with no sign either way, may well be conducted.
    abrupt = any(not (at_start(episode) and at_end(episode, duration_s)) for episode in own)
    ventricular = signs or abrupt or (own and case.rate_bpm > VENTRICULAR.conducted_up_to_bpm)
    kinds = _with_dominant_as(BeatKind.VENTRICULAR if ventricular else BeatKind.DOMINANT, case, kinds)
    own = own or [Episode(first.id, 0, duration_s, case.rate_bpm)]
    others = [episode_of(spell, duration_s) for spell in evidence.spells if spell.state is not State.TACHYCARDIA]
    first = replace(first, reasons=(*first.reasons, *when(own, duration_s)))
    episodes = tuple(sorted([*own, *others], key=lambda episode: episode.start_s))
    return Rhythm(dominant.origin, (first, *signs, *findings_of(others, duration_s)), kinds, episodes=episodes)


def _with_dominant_as(kind: BeatKind, case: RhythmCase, kinds: tuple[BeatKind, ...]) -> tuple[BeatKind, ...]:
    return tuple(kind if of_it else own for own, of_it in zip(kinds, case.evidence.dominant, strict=True))


def _too_few_beats(analysis: Analysis, duration_s: float) -> Rhythm:
    count = len(analysis.beats)
    if not count:
        return Rhythm(Origin.NONE)
    too_few = Finding("undetermined-rhythm", (because("too-few-beats", count=count),))
    if not analysis.gaps and duration_s >= 2 * supplements.PAUSE.dangerous_ms / 1000:
        reasons = (because("one-qrs", seconds=round(duration_s)), because("check-the-patient"))
        too_few = replace(too_few, reasons=reasons, summary=Summary.ABNORMAL, critical="extreme-bradycardia")
    return Rhythm(Origin.UNDETERMINED, (too_few,), (BeatKind.UNCLASSIFIED,) * count, conducted_p=True)


def _supplements(
    case: RhythmCase, dominant: Dominant, kinds: tuple[BeatKind, ...], episodes: tuple[Episode, ...]
) -> list[Finding]:
    """The gravest first, since only three are printed."""
    unblocked = len(dominant.findings) == 1
    steady = dominant.conducted_p and unblocked
    paused = any(episode.statement_id in ("pause", "asystole") for episode in episodes)
    found = [
        supplements.pause(case, kinds) if unblocked and not paused else None,
        supplements.ventricular_ectopy(case, kinds, episodes),
        fibrillation(case) if dominant.origin is Origin.VENTRICULAR_PACED and case.opinions.probabilities else None,
        demand_pacing(case, dominant),
        supplements.pr_interval(case) if steady else None,
        supplements.atrial_ectopy(case, kinds) if steady else None,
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
    if finding.id == "complete-av-block":
        return finding  # critical already, under a graver name
    says_rate = any(rate == stated.values.get("rate") for stated in finding.reasons)
    reasons = finding.reasons if says_rate else (reason, *finding.reasons[-1:])
    return replace(finding, reasons=reasons, critical=critical, summary=Summary.ABNORMAL)
