"""The page on which the language is chosen."""

from ecgcart.language import languages, tr
from ecgcart.language.choice import FOLDER
from ecgcart.language.formats import own_name
from ecgcart.settings.store import Settings

from ..printing.options_form import Choice
from ..theme import Tone
from ..widgets.labels import Label
from ..widgets.language import UNCHECKED
from .page import Page


def language_page(settings: Settings) -> Page:
    page = Page(tr("Language"), settings)
    note = tr("It applies from the next start to the screens and to every report, also of ECGs that are stored.")
    card, spoken = page.section(tr("Language"), note), settings.spoken_language
    editor = Choice(tr("Language"), {code: own_name(code) for code in (*languages(), spoken)})
    editor.set_value(spoken)
    page.bind(
        "language", editor, lambda: settings.language if editor.value() == spoken else editor.value(), tr("Language")
    )
    card.column.addWidget(Label(tr(UNCHECKED), tone=Tone.CAUTION, wrap=True))
    correcting = tr(
        "To correct one, edit the language's files in the folder below, as the manual's page on languages says."
    )
    card.column.addWidget(Label(f"{correcting}\n{FOLDER}", tone=Tone.MUTED, wrap=True))
    return page
