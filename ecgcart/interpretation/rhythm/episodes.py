"""The spells of a dangerous rhythm as statements, each with when it happened."""

from collections.abc import Iterable, Sequence

from ...analysis.activity_values import Spell, State
from ..findings import Finding, Reason, because
from ..limits import limits
from ..values import Certainty, Episode, Wave

EPISODES = limits("rhythm", "episodes")
# The gravest first.
_STATEMENTS = {
    State.FIBRILLATION: "ventricular-fibrillation",
    State.FLUTTER: "ventricular-flutter",
    State.UNCLEAR: "arrest-or-artefact",
    State.STILL: "asystole",
    State.POLYMORPHIC: "polymorphic-ventricular-tachycardia",
    State.TACHYCARDIA: "ventricular-tachycardia",
}
_ORDER = (*_STATEMENTS.values(), "ventricular-run", "run-or-artefact", "pause")
_WAVES = {
    "ventricular-fibrillation": "chaotic-waves",
    "ventricular-flutter": "sine-waves",
    "polymorphic-ventricular-tachycardia": "changing-complexes",
}


def at_start(stretch: Spell | Episode) -> bool:
    return stretch.start_s <= EPISODES.edge_s


def at_end(stretch: Spell | Episode, duration_s: float) -> bool:
    return stretch.end_s >= duration_s - EPISODES.edge_s


def episode_of(spell: Spell, duration_s: float) -> Episode:
    name = "run-or-artefact" if spell.state is State.BURST else _STATEMENTS[spell.state]
    if spell.state is State.STILL and spell.duration_s < EPISODES.shortest_asystole_s:
        name = "pause"
    if spell.state is State.TACHYCARDIA:
        # Where the recording cuts it short, nobody can say that it was not sustained.
        cut = (at_start(spell) or at_end(spell, duration_s)) and spell.duration_s >= EPISODES.longest_cut_run_s
        name = name if cut or spell.duration_s >= EPISODES.sustained_s else "ventricular-run"
    return Episode(name, spell.start_s, spell.end_s, None if spell.state is State.UNCLEAR else spell.rate_bpm)


def findings_of(episodes: Sequence[Episode], duration_s: float) -> list[Finding]:
    """One finding for each kind of episode. Never more than probable: a tremor can look the same."""
    found = []
    for name in _ORDER:
        if own := [episode for episode in episodes if episode.statement_id == name]:
            longest = max(own, key=lambda episode: episode.end_s - episode.start_s)
            reasons = (*_what(longest), *when(own, duration_s))
            if name not in ("ventricular-run", "pause"):
                reasons += (because("check-the-patient"),)
            doubtful = name in ("arrest-or-artefact", "run-or-artefact")  # their words say so
            certainty = Certainty.DEFINITE if doubtful else Certainty.PROBABLE
            found.append(Finding(name, reasons, certainty, waves=(Wave.QRS,), critical="dangerous-rhythm"))
    return found


def when(episodes: Sequence[Episode], duration_s: float) -> Iterable[Reason]:
    """Nothing for one that fills the recording."""
    for episode in episodes[: round(EPISODES.most_listed)]:
        start, end = round(episode.start_s, 1), round(episode.end_s, 1)
        match at_start(episode), at_end(episode, duration_s):
            case False, False:
                yield because("from-to", start=start, end=end)
            case False, True:
                yield because("from-to-the-end", start=start)
            case True, False:
                yield because("from-the-start-to", end=end)
    if len(episodes) > EPISODES.most_listed:
        yield because("episodes-in-all", count=len(episodes))


def _what(episode: Episode) -> Iterable[Reason]:
    name, rate_bpm = episode.statement_id, episode.rate_bpm
    if name in ("asystole", "pause"):
        yield because("no-qrs", seconds=round(episode.end_s - episode.start_s))
    elif rate_bpm is None:
        yield because("no-organised-beats")
    elif name in _WAVES:
        yield because(_WAVES[name], rate=10 * round(rate_bpm / 10))
    else:
        yield because("broad-complexes", rate=rate_bpm)
