"""The system's file dialogs. Like messages, they return at once and call back."""

import re
from collections.abc import Callable
from functools import partial
from itertools import chain, count
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QStorageInfo, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from ecgcart.ecg import Ecg
from ecgcart.language import tr

from ..theme import Tone
from .messages import ask

LONGEST_ID = 40
_REMOVABLE = re.compile(r"/(run/)?media/|/mnt/|/Volumes/|[D-Z]:")
_LAST_FOLDER: dict[str, str] = {}  # by the dialog's title


def file_stem(ecg: Ecg) -> str:
    """A name for an ECG's file that is safe on every system: its patient ID and time, never the patient's name."""
    patient_id = re.sub(r"[^A-Za-z0-9]+", "-", ecg.patient.id or "")[:LONGEST_ID].strip("-")
    taken = ecg.recording.acquired_at
    return "-".join(part for part in ("ecg", patient_id, taken and f"{taken:%Y%m%d-%H%M%S}") if part)


def choose_to_save(parent: QWidget, title: str, name: str, kind: str, done: Callable[[Path], object]) -> None:
    """Ask where to save a file like `name`. The dialog itself asks before replacing one."""
    if _offer_places(parent, title, lambda folder: done(_unused(folder / name))):
        return
    suffix = Path(name).suffix
    dialog = _dialog(parent, title, QFileDialog.FileMode.AnyFile)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilter(f"{kind} (*{suffix})")
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name)
    dialog.fileSelected.connect(lambda chosen: done(Path(chosen)))
    dialog.open()


def choose_file(parent: QWidget, title: str, done: Callable[[Path], object]) -> None:
    dialog = _dialog(parent, title, QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda chosen: done(Path(chosen)))
    dialog.open()


def choose_files(parent: QWidget, title: str, done: Callable[[list[Path]], object]) -> None:
    dialog = _dialog(parent, title, QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(lambda chosen: done([Path(name) for name in chosen]))
    dialog.open()


def choose_folder(parent: QWidget, title: str, done: Callable[[Path], object]) -> None:
    if _offer_places(parent, title, done):
        return
    dialog = _dialog(parent, title, QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.fileSelected.connect(lambda chosen: done(Path(chosen)))
    dialog.open()


def _offer_places(parent: QWidget, title: str, done: Callable[[Path], object]) -> bool:
    """A full-screen cart is worked by touch, so it offers its drives as keys in place of the system's dialog."""
    if not parent.window().isFullScreen():
        return False
    documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    places = {tr("This computer's documents"): documents if documents.is_dir() else Path.home()}
    for drive in QStorageInfo.mountedVolumes():
        if _REMOVABLE.match(drive.rootPath()) and not (drive.isRoot() or drive.isReadOnly()):
            places[drive.displayName()] = Path(drive.rootPath())
    answers: dict[str, Callable[[], object] | None] = {name: partial(done, path) for name, path in places.items()}
    ask(
        parent,
        title,
        tr("Choose a place. To use a memory stick, plug it in first."),
        answers | {tr("Go back"): None},
        Tone.PLAIN,
    )
    return True


def _unused(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in chain([path], numbered) if not each.exists())


def _dialog(parent: QWidget, title: str, mode: QFileDialog.FileMode) -> QFileDialog:
    dialog = QFileDialog(parent.window(), title, _LAST_FOLDER.get(title, ""))
    dialog.resize(parent.screen().availableSize() * 0.7)
    dialog.accepted.connect(lambda: _LAST_FOLDER.update({title: dialog.directory().absolutePath()}))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    dialog.setViewMode(QFileDialog.ViewMode.List)  # Qt's own dialog cuts its columns of details short at our type size
    dialog.finished.connect(parent.window().activateWindow)
    return dialog
