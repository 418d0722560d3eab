"""The settings file: JSON, in which a missing key takes its default and an unknown one is ignored."""

import contextlib
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from ..durable import write_durably
from ..errors import EcgError
from ..folders import settings_folder
from ..language import tr
from ..language.choice import ENGLISH, PSEUDO, languages
from .analysis import AnalysisOptions
from .bedside import BedsideSettings
from .central import CentralSettings
from .device import DeviceSettings
from .hospital import HospitalSettings
from .printing import PrintOptions
from .region import local_paper
from .review import ReviewSettings


@dataclass(frozen=True)
class Settings:
    institution: str = ""
    language: str | None = None  # None until one is chosen: English
    analysis: AnalysisOptions = field(default_factory=AnalysisOptions)
    device: DeviceSettings = field(default_factory=DeviceSettings)
    printing: PrintOptions = field(default_factory=PrintOptions)
    bedside: BedsideSettings = field(default_factory=BedsideSettings)
    review: ReviewSettings = field(default_factory=ReviewSettings)
    hospital: HospitalSettings = field(default_factory=HospitalSettings)
    central: CentralSettings = field(default_factory=CentralSettings)

    @property
    def spoken_language(self) -> str:
        """English also when the chosen language's files are gone."""
        return self.language if self.language and self.language in (*languages(), PSEUDO) else ENGLISH


def settings_path() -> Path:
    return settings_folder() / "settings.json"


def load_settings() -> tuple[Settings, str | None]:
    """The settings, and a message for the user if the file was damaged and these are the defaults."""
    path = settings_path()
    try:
        content = path.read_bytes()
        # Windows editors add a byte-order mark, or save as UTF-16.
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return msgspec.json.decode(text, type=Settings), None
    except (FileNotFoundError, NotADirectoryError):
        return Settings(printing=PrintOptions(paper=local_paper())), None
    except (OSError, UnicodeError, msgspec.DecodeError, EcgError) as error:
        with contextlib.suppress(OSError):
            shutil.copyfile(path, path.with_suffix(".damaged"))
        return Settings(), tr(
            "{path} cannot be read ({error}), so the defaults are in use; check the set-up.", path=path, error=error
        )


def save_settings(settings: Settings) -> None:
    path = settings_path()
    with contextlib.suppress(OSError):  # the write names the cause
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_durably(path, msgspec.json.format(msgspec.json.encode(settings)) + b"\n", private=True)
