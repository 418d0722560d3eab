"""Every phrase of the catalogue in English, with likely values in its blanks."""

from collections.abc import Iterator
from itertools import product

from ecgcart.interpretation.catalogue import Catalogue, definitions
from ecgcart.interpretation.findings import Finding, Reason, because
from ecgcart.interpretation.phrasebook import Phrase
from ecgcart.interpretation.values import Certainty, Section
from ecgcart.language.formats import blanks_of

_UNGRADED = (Section.COMPARISON, Section.COMMENTS, Section.NORMAL)
_SITES = (because("site-inferior"), because("both", first=because("site-lateral"), second=because("site-septal")))
_VALUES: dict[str, tuple[object, ...]] = {
    "site": _SITES,
    "changes": (because("st-depression"), because("t-changes")),
    "cause": (because("cause-diuretic"),),
    "what": (because("serial-elevation"),),
    "finding": ("Possible left bundle branch block",),
    "ecg": (because("serial-ecg-of", time="2026-03-14 09:30"), because("serial-earlier-ecg")),
    "cables": (because("serial-arm-cables"),),
    "leads": (("II", "aVF"),),
    "age": (because("age-months", count=3),),
    "change": (because("raised-by", percent=10),),
    "entries": (because("drugs"),),
    "index": (because("index-lewis"),),
    "sign": (because("st-t-changes"),),
    "count": (1, 4),
    "date": ("2026-03-14",),
    "time": ("2026-03-14 09:30",),
} | dict.fromkeys(("lead", "first", "second", "low"), ("V2",))
_OWN_VALUES: dict[tuple[str, str], tuple[object, ...]] = {
    ("serial-significant-change", "what"): tuple(because(f"serial-{what}") for what in ("rhythm", "contour", "both")),
    ("serial-older", "changes"): ("QRS has widened; QTc has lengthened",),
    ("serial-minnesota", "site"): ("V",),
}


def sample_phrases(words: Catalogue) -> Iterator[tuple[Phrase, str]]:
    for key, definition in definitions().items():
        grade = Certainty.DEFINITE if definition.section in _UNGRADED else Certainty.POSSIBLE
        for values in _fillings(key, words.words["statements"][key]):
            yield Phrase("statements", key, grade), words.statement(Finding(key, (), grade, values)).text
    for key, text in words.words["reasons"].items():
        for values in _fillings(key, text) if "{" in text else ():
            yield Phrase("reasons", key), words.reason(Reason(key, values))


def _fillings(key: str, text: str) -> Iterator[dict[str, object]]:
    choices = {
        name: _OWN_VALUES.get((key, name)) or _VALUES.get(name) or ((0.25,) if spec.endswith("f") else (12,))
        for name, spec in blanks_of(text)
    }
    return (dict(zip(choices, values, strict=True)) for values in product(*choices.values()))
