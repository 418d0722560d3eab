"""The dangerous rhythms of the look-back. The running analysis sees each several times, and here they become one."""

from dataclasses import dataclass

from ecgcart.analysis.values import RATE_HZ
from ecgcart.language import later, tr
from ecgcart.report import Report

# By statement, the gravest first.
NAMES = {
    "ventricular-fibrillation": later("Ventricular fibrillation"),
    "asystole": later("Asystole"),
    "arrest-or-artefact": later("Cardiac arrest or artefact"),
    "ventricular-flutter": later("Ventricular flutter"),
    "polymorphic-ventricular-tachycardia": later("Polymorphic ventricular tachycardia"),
    "ventricular-tachycardia": later("Ventricular tachycardia"),
    "wide-complex-tachycardia": later("Broad-complex tachycardia"),
    "ventricular-run": later("Ventricular run"),
    "run-or-artefact": later("Ventricular run or artefact"),
    "pause": later("Pause"),
    "slow-ventricular-run": later("Slow ventricular run"),
}
NEAR = 3 * RATE_HZ // 2  # two analyses may differ by this much on where an episode ends
ENOUGH_RECORDED = 2 * RATE_HZ


def episode_name(statement_id: str) -> str:
    return tr(NAMES.get(statement_id, later("Dangerous rhythm")))


def rank_of(statement_id: str) -> int:
    return [*NAMES, statement_id].index(statement_id)


@dataclass(eq=False)
class LiveEpisode:
    """`finding` is the gravest statement made of it, and `alerted` the last for which an alert was raised."""

    finding: str
    start: int
    end: int
    critical: bool = False
    alerted: str | None = None

    def is_in(self, first: int, last: int) -> bool:
        shared = min(last, self.end) - max(first, self.start)
        return shared >= min(ENOUGH_RECORDED, (self.end - self.start) // 2)


class EpisodeLog:
    """`now` is the statement of a critical rhythm that was still going on at the end of the last analysis."""

    def __init__(self) -> None:
        self.all: list[LiveEpisode] = []
        self.now: str | None = None
        self.recorded: list[tuple[int, int]] = []

    def note(self, report: Report, start: int) -> None:
        """Take the analysis of the signal from sample `start` on."""
        critical = {each.id for each in report.interpretation.statements if each.critical}
        end, self.now = start + round(report.ecg.recording.duration_s * RATE_HZ), None
        for found in report.interpretation.episodes:
            first, last = (start + round(time_s * RATE_HZ) for time_s in (found.start_s, found.end_s))
            finding, is_critical = found.statement_id, found.statement_id in critical
            if is_critical and last >= end - NEAR:
                self.now = finding
            if not (same := self.between(first - NEAR, last + NEAR)):
                self.all.append(LiveEpisode(finding, first, last, is_critical))
                continue
            known = same[-1]
            known.end = max(known.end, last)
            if (is_critical, -rank_of(finding)) > (known.critical, -rank_of(known.finding)):
                known.finding, known.critical = finding, is_critical

    def due_alerts(self) -> list[LiveEpisode]:
        """Those that have begun or grown graver since the last call, and are in no ECG."""
        due = [each for each in self.all if each.critical and each.alerted != each.finding]
        for episode in due:
            episode.alerted = episode.finding
        return [each for each in due if not any(each.is_in(*span) for span in self.recorded)]

    def between(self, start: int, end: int) -> list[LiveEpisode]:
        return [each for each in self.all if each.end > start and each.start < end]

    def forget_before(self, sample: int) -> None:
        self.all = [each for each in self.all if each.end > sample]
