"""What people, carts and anonymisers write where a patient's name or ID should be."""

import re
import unicodedata

# The patterns are matched on letters and digits alone, in lower case and without accents.
_WITHHELD = (
    r"removed|redacted|withheld|deleted|erased|censored|scrubbed|stripped|suppressed|omitted|obfuscated|confidential|"
    r"(?:de|un|non)id(?:ent(?:ified|ification|ifiable))?|anonym(?:e|o|i|ous|ized|ised|ize|ise|isiert|izado|izzato)?|"
    r"pseudonymi[sz]ed|placeholder|unknown|unnamed|undefined|unspecified|unavailable|unassigned|undisclosed|"
    r"not(?:available|applicable|known|given|provided|specified|set|entered|recorded|assigned|stated|disclosed)|"
    r"no(?:name|p?id|mrn|patient|data|value|number)|"
    r"unbekannt|entfernt|geloscht|keineangabe|inconnue?|supprimee?|desconocid[oa]|eliminado|sconosciut[oa]|"
    r"desconhecid[oa]|onbekend|anoniem|verwijderd|okand|ukjent|ukendt|nieznany|аноним|неизвестно|匿名化?|不明|未知"
)
# These stand for no ID, but some are real names, such as Blank, Null and Añón.
_NO_ID = r"anon|none|null|nil|blank|empty|missing|hidden|masked|private|default|dummy|pending|keine|aucun"
_NO_ID_ALONE = r"n[ao]|nan|unk|void"
_FIELD = r"patient|pat|pt|subject|id|pid|mrn|phi|name|number|value|data"
_FILLER = r"|x{4,}|0{6,}|9{9,}"

_NO_NAME = re.compile(rf"{_FILLER}|(?:{_FIELD})*(?:(?:{_WITHHELD})(?:{_FIELD})*)+")
_NOTHING = re.compile(rf"{_FILLER}|{_NO_ID_ALONE}|(?:{_FIELD})*(?:(?:{_WITHHELD}|{_NO_ID})(?:{_FIELD})*)+")
# Given for the moment to someone who is not known. It may help to find the ECG again, so readers keep it.
_MAKESHIFT = re.compile(
    r"0+|9{4,}|x+|z{3,}|n[dkns]|ka|tb[acd]|p?id|mrn|patient|patientid|test|demo|temp|sample|example|"
    r"(?:emerg|unknown|unident|anon|notfall|urgen|johndoe|janedoe).*|(?:stat|unk)\d*"
)


def is_no_name(text: str) -> bool:
    return text.strip().casefold() == "n/a" or _is(_NO_NAME, text)


def is_no_id(text: str) -> bool:
    return text.strip() == "-1" or _is(_NOTHING, text)


def names_nobody(patient_id: str) -> bool:
    """Whether several people may have been given this ID."""
    return is_no_id(patient_id) or _is(_MAKESHIFT, patient_id)


def _is(pattern: re.Pattern[str], text: str) -> bool:
    bare = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))
    return bool(pattern.fullmatch(bare))
