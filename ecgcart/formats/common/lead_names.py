"""Leads as files name and number them."""

import re
import unicodedata
from functools import lru_cache

from ...leads import CHEST

# The lead ids of SCP-ECG, which DICOM and HL7 use too.
LEAD_OF_ID = {
    **dict(enumerate(("I", "II", *CHEST, "V7", "V2R", "V3R", "V4R", "V5R", "V6R", "V7R", "X", "Y", "Z"), start=1)),
    **dict(enumerate(("III", "aVR", "aVL", "aVF", "-aVR", "V8", "V9"), start=61)),
}
ID_OF_LEAD = {lead: number for number, lead in LEAD_OF_ID.items()}

_SPELLINGS = {
    **{lead.upper(): lead for lead in ID_OF_LEAD},
    **{f"C{lead[1:]}": lead for lead in ID_OF_LEAD if lead[0] == "V"},  # the electrodes' IEC names
    **{f"{prefix}{lead}": lead for lead in ("I", "II", "III") for prefix in ("D", "L", "ML")},
    **{f"D{len(lead)}": lead for lead in ("I", "II", "III")},
    **{f"V{lead}": lead for lead in "XYZ"},
    "AVRNEG": "-aVR",
}
_NOISE_WORDS = re.compile(
    r"MDC_ECG_LEAD|\(EINTHOVEN\)|, AUGMENTED VOLTAGE.*|LEAD|ECG|EKG|ABLEITUNG|DERIVA[TCZ]I\w\w?E?"
    r"|^CH(?:AN|ANNEL)? ?\d+(?!\d)|[ _](?:REF|WCT)\b|[\s_.:'\"\0()\[\]]"
)
_BETWEEN_LEADS = re.compile(r"(?<![A-Z])I+ *- *I")


@lru_cache(maxsize=512)
def lead_named(label: str) -> str | None:
    """The lead that a label names, in any case or spelling; None for any other channel."""
    # Compatibility forms turn the Roman numerals of East Asian carts into letters.
    plain = unicodedata.normalize("NFKD", label.replace("−", "-")).upper()
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    if _BETWEEN_LEADS.search(plain):  # "I-II" is a difference, and must not run together as III
        return None
    # A minus sign stands close before its lead; any other dash parts two words.
    return _SPELLINGS.get(_NOISE_WORDS.sub("", re.sub(r"(?<=\w)-|(?<=\w) +-(?= )", " ", plain)))
