"""An open 12-lead electrocardiograph. The names in `__all__` are public; everything else is private."""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import VERSION

if TYPE_CHECKING:
    from .comparison.compare import compare
    from .comparison_values import Comparison
    from .ecg import Ecg
    from .errors import EcgError
    from .formats.files import read, write
    from .patient import Patient
    from .pipeline import analyse
    from .recording import Recording
    from .report import Report
    from .settings.analysis import AnalysisOptions

__version__ = VERSION
__all__ = [
    "AnalysisOptions",
    "Comparison",
    "Ecg",
    "EcgError",
    "Patient",
    "Recording",
    "Report",
    "analyse",
    "compare",
    "read",
    "write",
]

_HOMES = {
    "AnalysisOptions": ".settings.analysis",
    "Comparison": ".comparison_values",
    "Ecg": ".ecg",
    "EcgError": ".errors",
    "Patient": ".patient",
    "Recording": ".recording",
    "Report": ".report",
    "analyse": ".pipeline",
    "compare": ".comparison.compare",
    "read": ".formats.files",
    "write": ".formats.files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load a public name when first used, so that `ecgcart --help` does not wait for numpy."""
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)
