"""Marking a text for translation, and looking it up in `resources/languages/LANGUAGE/messages.po`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from gettext import c2py

from ..errors import EcgError
from .choice import ENGLISH, PSEUDO, TEMPLATE, current_language, folder_of, speaking
from .formats import blanks_of, filled
from .pseudo import stretched

STORED = "stored"  # the context of the texts that `kept` marks


class _InContext(str):
    context: str


@dataclass(frozen=True)
class Messages:
    forms: Mapping[tuple[str | None, str], tuple[str, ...]]  # by context and English text
    plural_form: Callable[[int], int]


def tr(text: str, /, **blanks: object) -> str:
    """The text in the current language. Numbers, dates and times in its blanks follow the language too."""
    return tr_in(text.context if isinstance(text, _InContext) else None, text, **blanks)


def tr_in(context: str | None, text: str, /, **blanks: object) -> str:
    """For a short text that has several meanings, such as "Record"."""
    template = template_of(context, text)
    return filled(template, blanks) if blanks else template


def tr_n(singular: str, plural: str, count: int, /, **blanks: object) -> str:
    """`count` chooses the form, and fills the blank {count}."""
    language, template = current_language(), singular if count == 1 else plural
    if language == PSEUDO:
        template = stretched(template)
    elif language != ENGLISH and (forms := messages_of(language).forms.get((None, singular))):
        template = forms[min(messages_of(language).plural_form(count), len(forms) - 1)]
    return filled(template, {"count": count, **blanks})


def later(text: str, context: str | None = None, /) -> str:
    """Marks a text in a table or a constant. It stays English until it is passed to `tr`."""
    if context is None:
        return text
    marked = _InContext(text)
    marked.context = context
    return marked


def kept(text: str, /, **blanks: object) -> str:
    """A text that is stored or exchanged, and so is always English. `reworded` translates it when it is shown."""
    with speaking(ENGLISH):
        return filled(text, blanks) if blanks else text


def listed(items: Iterable[str], *, either: bool = False) -> str:
    """Such as "I, II and V3", or with `either` "I, II or V3"."""
    *first, last = list(items) or [""]
    return (
        tr("{first} or {last}" if either else "{first} and {last}", first=", ".join(first), last=last)
        if first
        else last
    )


def template_of(context: str | None, text: str) -> str:
    language = current_language()
    if language == ENGLISH or not text:
        return str(text)
    if language == PSEUDO:
        return stretched(text)
    return messages_of(language).forms.get((context, text), (str(text),))[0]


@cache
def messages_of(language: str) -> Messages:
    """A translation that is empty, marked fuzzy or wrong in its blanks is left out, so the English is shown."""
    from babel.messages.pofile import PoFileError, read_po

    path = TEMPLATE if language == PSEUDO else folder_of(language) / "messages.po"
    try:
        with path.open("rb") as file:
            catalogue = read_po(file, abort_invalid=True)
        plural_form = c2py(catalogue.plural_expr)
    except (OSError, ValueError, PoFileError) as error:
        raise EcgError(f"{path} cannot be read ({error}); correct it, or install ecgcart again.") from error
    forms = {}
    for message in catalogue:
        english, translated = as_forms(message.id), as_forms(message.id if language == PSEUDO else message.string)
        if english[0] and not message.fuzzy and all(fits(form, english) for form in translated):
            forms[message.context, english[0]] = translated
    return Messages(forms, plural_form)


def as_forms(text: str | Iterable[str] | None) -> tuple[str, ...]:
    return (text or "",) if text is None or isinstance(text, str) else tuple(text)


def fits(translation: str, english: tuple[str, ...]) -> bool:
    """Whether it has the blanks of the English. A plural's form may leave out the count."""
    try:
        found, wanted = set(blanks_of(translation)), {blank for form in english for blank in blanks_of(form)}
    except ValueError:
        return False
    optional = {blank for blank in wanted if blank[0] == "count" and len(english) > 1}
    return bool(translation) and wanted - optional <= found <= wanted
