"""The window's language: Qt's own texts and number formats, and the offer that a new installation makes."""

import contextlib
from dataclasses import replace

from PySide6.QtCore import QLibraryInfo, QLocale, QTranslator
from PySide6.QtWidgets import QApplication

from ecgcart.errors import EcgError
from ecgcart.folders import data_folder
from ecgcart.language import ENGLISH, later, set_language, speaking, tr
from ecgcart.language.choice import first_spoken
from ecgcart.language.formats import own_name
from ecgcart.settings.store import load_settings, save_settings, settings_path

from ..theme import Tone
from .messages import ask

UNCHECKED = later("The translations were made by a language model, and no clinician has checked them.")


def start_speaking(app: QApplication) -> None:
    """Before any window is built, since each takes its words once."""
    is_new = not (settings_path().exists() or any(data_folder().glob("*.sqlite")))
    offered = first_spoken(QLocale.system().uiLanguages()) if is_new else ENGLISH
    speak(app, load_settings()[0].spoken_language if offered == ENGLISH else _answer_to(offered))


def speak(app: QApplication, language: str) -> None:
    set_language(language)
    for installed in app.findChildren(QTranslator):
        app.removeTranslator(installed)
    translator, system = QTranslator(app), QLocale.system()
    if translator.load(f"qtbase_{language}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        app.installTranslator(translator)
    # The system's locale stays if it is of this language, for it knows the country's way with dates.
    is_systems = language in (ENGLISH, QLocale.languageToCode(system.language()))
    QLocale.setDefault(system if is_systems else QLocale(language))


def _answer_to(offered: str) -> str:
    chosen = [ENGLISH]
    answers = {own_name(offered): lambda: chosen.append(offered), own_name(ENGLISH): None}
    with speaking(offered):
        text = tr("Choose the language of the screens and reports. You can change it in the set-up.")
        question = ask(None, tr("Language"), f"{text}\n\n{tr(UNCHECKED)}", answers, Tone.MUTED)
    question.exec()
    with contextlib.suppress(EcgError):  # then it is asked again at the next start
        save_settings(replace(load_settings()[0], language=chosen[-1]))
    return chosen[-1]
