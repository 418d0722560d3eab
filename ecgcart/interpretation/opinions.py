"""What the networks think of an ECG."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Opinions:
    """A probability for each finding that a network judged. It is empty when the rules must stand alone."""

    probabilities: Mapping[str, float] = field(default_factory=dict)

    def of(self, finding: str) -> float | None:
        return self.probabilities.get(finding)
