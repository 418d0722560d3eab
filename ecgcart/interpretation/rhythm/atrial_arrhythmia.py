"""Atrial flutter and fibrillation. The network is implanted here, as in chapter 4 of Yang's thesis."""

from ..findings import Finding, Reason, because
from ..limits import limits
from ..values import Certainty, Wave
from .atrial_cycle import AtrialCycle
from .case import Dominant, RhythmCase
from .evidence import known
from .values import Origin

FIBRILLATION = limits("rhythm", "fibrillation")
FLUTTER = limits("rhythm", "flutter")
RATIO_TOLERANCE = 0.15


def flutter_or_fibrillation(case: RhythmCase) -> Dominant | None:
    if case.regular and case.rate_bpm > FLUTTER.fastest_bpm:
        return None  # a re-entrant tachycardia is likelier, and nothing between the beats can tell
    # Coarse fibrillation can repeat as well as flutter does for some seconds, but its waves are faster.
    cycle = case.evidence.free_cycle
    typical = _flutters(cycle, FLUTTER.clear_repetition) and cycle.cycle_ms >= FLUTTER.shortest_typical_cycle_ms
    coarse = not (case.regular or typical) and case.network_finds("af", FIBRILLATION.network_sure)
    if not coarse and (flutter := _flutter(case)):
        return Dominant(Origin.FLUTTER, (flutter,))
    if fibrillating := fibrillation(case):
        return Dominant(Origin.FIBRILLATION, (fibrillating,))
    return None


def fibrillation(case: RhythmCase) -> Finding | None:
    evidence = case.evidence
    if len(known(evidence.rr_ms)) < FIBRILLATION.fewest_beats - 1:
        return None
    irregular = (
        evidence.rr_change >= FIBRILLATION.least_change and evidence.rr_steady_share <= FIBRILLATION.most_steady_share
    )
    # Fibrillation waves before one beat resemble those before another by chance, but leave no P in the average.
    averaged_away = case.measured.pr_ms is None and evidence.p_share <= FIBRILLATION.most_chance_p_share
    no_p = evidence.p_share <= FIBRILLATION.most_p_share or averaged_away
    by_network = case.network_finds("af-or-flutter", FIBRILLATION.network)
    if not (irregular and no_p if by_network is None else by_network):
        return None
    reasons: tuple[Reason, ...]
    if irregular and no_p:
        reasons, certainty = (_irregularity(case), because("no-constant-p")), Certainty.DEFINITE
    else:
        seen = (_irregularity(case),) if irregular else (because("no-constant-p"),) if no_p else ()
        reasons, certainty = (*seen, case.network_reason("af-or-flutter")), Certainty.PROBABLE
    return Finding("atrial-fibrillation", reasons, certainty, leads=("II", "V1"), waves=(Wave.P,))


def _flutter(case: RhythmCase) -> Finding | None:
    evidence = case.evidence
    # Evenly spaced P and T waves also repeat, so the waves must be plainer the more the network doubts them.
    least = {True: FLUTTER.least_repetition, None: FLUTTER.clear_repetition, False: FLUTTER.plain_repetition}[
        case.network_finds("af-or-flutter", FLUTTER.network_allows)
    ]
    ratio = _ratio(case, evidence.locked_cycle)
    fixed = ratio is not None and _flutters(evidence.locked_cycle, least)
    cycle = evidence.locked_cycle if fixed else evidence.free_cycle
    if fixed or _flutters(cycle, max(least, FLUTTER.clear_repetition)):
        cycle_ms = evidence.usual_rr_ms / ratio if fixed and ratio else cycle.cycle_ms
        waves = because("flutter-waves", rate=10 * round(6000 / cycle_ms), lead=cycle.lead)
        ratio = _ratio(case, cycle)
        conduction = because("flutter-ratio", ratio=ratio) if ratio else because("flutter-varying")
        # At 2:1 every other wave hides in the QRS or the T wave.
        certainty = Certainty.PROBABLE if ratio == 2 else Certainty.DEFINITE
        return Finding("atrial-flutter", (waves, conduction), certainty, leads=(cycle.lead,), waves=(Wave.P,))
    organised = evidence.p_share >= FLUTTER.least_organised_share and evidence.rr_change < FIBRILLATION.least_change
    fast = case.regular and case.rate_bpm > case.rates.tachycardia_bpm
    if (organised or fast) and case.network_finds("af-or-flutter", FIBRILLATION.network):
        pace = because("regular-at" if case.regular else "irregular-at", rate=case.rate_bpm)
        reasons = (pace, case.network_reason("af-or-flutter"))
        return Finding("atrial-flutter", reasons, Certainty.POSSIBLE, leads=("II", "V1"), waves=(Wave.P,))
    return None


def _flutters(cycle: AtrialCycle, least_repetition: float) -> bool:
    return (
        cycle.repetition >= least_repetition
        and cycle.amplitude_uv >= FLUTTER.least_amplitude_uv
        and cycle.cycle_ms <= FLUTTER.longest_cycle_ms
    )


def _ratio(case: RhythmCase, cycle: AtrialCycle) -> int | None:
    """Atrial waves to each QRS, if that is a steady whole number."""
    waves = case.evidence.usual_rr_ms / cycle.cycle_ms if cycle.cycle_ms else 0
    return round(waves) if case.regular and round(waves) >= 2 and abs(waves - round(waves)) <= RATIO_TOLERANCE else None


def _irregularity(case: RhythmCase) -> Reason:
    intervals = known(case.evidence.dominant_rr_ms)
    return because("irregular-rr", shortest=round(intervals.min()), longest=round(intervals.max()))
