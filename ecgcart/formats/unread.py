"""Kinds of file that are known, and not read."""

import struct

from ..language import later, tr

_ISHNE_LEADS = ("?", "?", "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
_PACKED = later("The file is a workbook or is compressed; unpack it, or save the sheet as CSV.")
_PICTURE = later("The file is a picture, and no signal is taken from a scan or a photograph; ask for the cart's file.")
_BY_BEGINNING = {
    (b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"): _PACKED,
    (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8"): _PICTURE,
    (b"MATLAB 7.3", b"\x89HDF"): later(
        "The file is HDF5 or MATLAB 7.3, which is not read; save it as .npy or with -v7."
    ),
    (b"GDF 1", b"GDF 2", b"GDF 3"): later("The file is GDF, which is not read; convert it to EDF."),
}
_SCP_VARIANT = later(
    "The file is a maker's own variant of SCP-ECG, such as Heal Force's, which is not read; "
    "export it from the maker's program as CSV or EDF."
)


def why_unread(head: bytes) -> str | None:
    if head.startswith(b"ISHNE1.0") and len(head) > 182:
        count, *codes = struct.unpack_from("<13h", head, 156)
        leads = ", ".join(_ISHNE_LEADS[code] if 0 <= code < len(_ISHNE_LEADS) else "?" for code in codes[:count])
        return tr(
            "The file is an ISHNE Holter recording of leads {leads}, which is not read; "
            "a resting ECG needs I, II and V1 to V6, as EDF or WFDB.",
            leads=leads,
        )
    # Section 0 is there, but its pointers count from 0, where the standard's count from 1.
    if head[8:10] + head[22:24] + head[28:32] == b"\0\0\0\0\6\0\0\0" and head[10:14] == head[24:28]:
        return tr(_SCP_VARIANT)
    return next((tr(why) for beginnings, why in _BY_BEGINNING.items() if head.startswith(beginnings)), None)
