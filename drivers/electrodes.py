"""How the independent leads depend on the electrodes."""

import numpy as np

from ecgcart.arrays import Flags
from ecgcart.leads import CHEST

# The right-leg electrode is the reference drive, and is part of no lead.
ELECTRODES = ("RA", "LA", "LL", *CHEST)

# One row for each of I, II and V1 to V6. The chest leads are measured against the mean of the limbs.
LEADS_FROM_ELECTRODES = np.block(
    [
        [np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]]), np.zeros((2, 6))],
        [np.full((6, 3), -1 / 3), np.eye(6)],
    ]
)


def spoiled_leads(electrodes_off: Flags) -> Flags:
    """Which leads mean nothing when these electrodes are off. A limb electrode spoils the chest leads too."""
    return np.asarray((LEADS_FROM_ELECTRODES != 0) @ electrodes_off)
