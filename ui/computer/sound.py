"""Short tones, through the system's own player. Where there is none, or no loudspeaker, nothing happens."""

import contextlib
import shutil
import sys
import wave
from enum import Enum
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QProcess

from ecgcart.folders import data_folder

RATE_HZ = 22_050
PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_FADE_S = 0.005


class Sound(Enum):
    """Notes of (Hz, seconds); 0 Hz is a rest."""

    BEAT = ((880, 0.04),)
    CRITICAL = ((990, 0.15), (0, 0.07), (990, 0.15), (0, 0.07), (990, 0.15), (0, 0.25), (1320, 0.3))
    REFUSAL = ((260, 0.15), (0, 0.05), (200, 0.25))


class Loudspeaker(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._player = next(filter(None, map(shutil.which, PLAYERS)), None)
        self._playing = {sound: QProcess(self) for sound in Sound}

    def play(self, sound: Sound) -> None:
        """It returns at once. A sound that is still playing is not started again."""
        with contextlib.suppress(OSError, RuntimeError):
            if sys.platform == "win32":
                import winsound

                winsound.PlaySound(str(_file_of(sound)), winsound.SND_ASYNC | winsound.SND_NODEFAULT)
            elif self._player and self._playing[sound].state() is QProcess.ProcessState.NotRunning:
                self._playing[sound].start(self._player, [str(_file_of(sound))])

    def close(self) -> None:
        for process in self._playing.values():
            process.kill()
            process.waitForFinished(200)


def _file_of(sound: Sound) -> Path:
    path = data_folder() / "sounds" / f"{sound.name.lower()}.wav"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as raw, wave.open(raw, "wb") as file:
            file.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
            for hz, seconds in sound.value:
                times_s = np.arange(seconds * RATE_HZ) / RATE_HZ
                loudness = np.minimum(1, np.minimum(times_s, seconds - times_s) / _FADE_S)
                file.writeframes((12_000 * loudness * np.sin(2 * np.pi * hz * times_s)).astype("<i2").tobytes())
    return path
