"""Where the electrodes stood. A moved chest electrode gives another lead, which goes by its own name everywhere."""

from collections.abc import Collection
from enum import StrEnum

from .language import later, tr
from .leads import CHEST

RIGHT_CHEST = ("V3R", "V4R", "V5R", "V6R")
BACK = ("V7", "V8", "V9")
_LEFT_CHEST = ("V4", "V5", "V6")


class Placement(StrEnum):
    STANDARD = "standard"
    RIGHT = "right"
    POSTERIOR = "posterior"
    CHILD = "child"
    TORSO = "torso"  # the limb electrodes on the torso, after Mason and Likar

    @property
    def chest(self) -> tuple[str, ...]:
        """The leads that the six chest wires give, in the order of the wires."""
        return _CHEST_LEADS.get(self, CHEST)

    @property
    def label(self) -> str:
        return tr(_LABELS[self])

    @property
    def sees_left_chest(self) -> bool:
        """Whether the criteria and networks of the standard twelve leads have what they were made for."""
        return self not in (Placement.RIGHT, Placement.POSTERIOR)

    def lead_of(self, wire: str) -> str:
        """The lead that a wire gives, which is named for its standard place."""
        return self.chest[CHEST.index(wire)] if wire in CHEST else wire


_CHEST_LEADS = {
    Placement.RIGHT: ("V1", "V2", *RIGHT_CHEST),
    Placement.POSTERIOR: ("V1", "V2", "V3", *BACK),
    Placement.CHILD: ("V1", "V2", "V4R", *_LEFT_CHEST),
}
_LABELS = {
    Placement.STANDARD: later("Standard leads"),
    Placement.RIGHT: later("Right-sided leads"),
    Placement.POSTERIOR: later("Posterior leads"),
    Placement.CHILD: later("Child's leads with V4R"),
    Placement.TORSO: later("Limb electrodes on the torso"),
}


def placement_of(leads: Collection[str], *, limbs_on_torso: bool = False) -> Placement:
    """Further leads beside the standard ones, as in a 15-lead ECG, leave it standard."""
    if not any(name in leads for name in _LEFT_CHEST):
        if any(name in leads for name in RIGHT_CHEST):
            return Placement.RIGHT
        if any(name in leads for name in BACK):
            return Placement.POSTERIOR
    elif "V4R" in leads and "V3" not in leads:
        return Placement.CHILD
    return Placement.TORSO if limbs_on_torso else Placement.STANDARD
