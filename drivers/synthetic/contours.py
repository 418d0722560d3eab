"""The shapes of P waves and ventricular complexes. A lobe's times are shares of its wave."""

from dataclasses import dataclass, replace

from .waves import Lobe, Vector, Wave


@dataclass(frozen=True)
class Contour:
    """A ventricular complex: its QRS, the ST vector at the J point, and the T vector at its peak."""

    qrs: Wave
    qrs_ms: float
    st: Vector
    t: Vector
    t_lateness: float = 2.3


def _wave(*rows: tuple[float, float, float, int, int, int]) -> Wave:
    """Each row is a lobe's start, peak and end, then its µV to the left, down and forward."""
    return Wave(tuple(Lobe(start, peak, end, Vector(*vector)) for start, peak, end, *vector in rows))


def _p_wave(*rows: tuple[float, float, float, int, int, int]) -> Wave:
    # The atria lie further from the chest electrodes than the ventricles do.
    return replace(_wave(*rows), chest_gain=0.6)


# The right atrium is activated forward, then the left one backward.
SINUS_P = _p_wave((0, 0.38, 0.74, 34, 84, 85), (0.24, 0.64, 1, 62, 58, -32))
LOW_ATRIAL_P = _p_wave((0, 0.42, 0.8, 20, -110, 25), (0.25, 0.62, 1, 5, -75, 10))
RETROGRADE_P = _p_wave((0, 0.5, 1, -15, -140, 50))
PACED_P = _p_wave((0, 0.35, 0.7, 25, 70, -30), (0.3, 0.68, 1, 55, 45, -20))

# Septum, apex, free wall, posterior wall, base.
NORMAL = Contour(
    _wave(
        (0, 0.13, 0.3, -75, -30, 110),
        (0.1, 0.29, 0.48, 110, 110, 270),
        (0.19, 0.44, 0.66, 800, 840, 40),
        (0.36, 0.6, 0.84, 30, 130, -720),
        (0.56, 0.74, 1, -140, -120, -170),
    ),
    92,
    Vector(8, 8, 26),
    Vector(235, 195, 225),
)
RBBB = Contour(
    _wave(
        (0, 0.09, 0.2, -70, -30, 110),
        (0.06, 0.19, 0.32, 100, 90, 230),
        (0.13, 0.3, 0.46, 800, 700, 0),
        (0.26, 0.4, 0.56, 30, 90, -300),
        (0.42, 0.6, 0.84, -250, -70, 400),
        (0.58, 0.78, 1, -190, -40, 380),
    ),
    140,
    Vector(8, 6, -14),
    Vector(250, 170, -110),
)
LBBB = Contour(
    _wave(
        (0, 0.08, 0.18, 70, 30, 90),
        (0.07, 0.34, 0.6, 640, 130, -1250),
        (0.28, 0.5, 0.76, 130, -30, -560),
        (0.42, 0.65, 1, 760, -110, -480),
    ),
    156,
    Vector(-62, -4, 100),
    Vector(-250, 50, 430),
    t_lateness=1.3,
)
LVH = Contour(
    _wave(
        (0, 0.12, 0.27, -70, -20, 90),
        (0.1, 0.28, 0.46, 120, 70, 200),
        (0.18, 0.48, 0.74, 1900, 560, -300),
        (0.33, 0.58, 0.88, 130, -40, -1550),
        (0.66, 0.82, 1, -90, -130, -170),
    ),
    104,
    Vector(-62, -22, 66),
    Vector(-240, -20, 300),
)
# A left lateral pathway: the delta wave points forward and down.
PRE_EXCITED = Contour(
    Wave(
        (
            Lobe(0, 0.46, 0.66, Vector(240, 260, 330), lateness=1.15),
            Lobe(0.36, 0.56, 0.76, Vector(620, 620, 480)),
            Lobe(0.6, 0.78, 1, Vector(-90, -60, -260)),
        )
    ),
    136,
    Vector(-10, -12, -18),
    Vector(170, 60, 40),
)
ACUTE_INFERIOR = Contour(
    _wave(
        (0, 0.2, 0.44, -20, -300, 170),
        (0.1, 0.29, 0.48, 170, -40, 240),
        (0.24, 0.48, 0.72, 720, 620, 40),
        (0.36, 0.6, 0.84, 30, 130, -600),
        (0.6, 0.78, 1, -80, 20, -120),
    ),
    96,
    Vector(-55, 330, -75),
    Vector(110, 330, 90),
    t_lateness=1.3,
)
ACUTE_ANTERIOR = Contour(
    _wave(
        (0, 0.3, 0.6, 30, 40, -420),
        (0.16, 0.44, 0.68, 620, 520, -190),
        (0.34, 0.58, 0.9, 10, 90, -480),
        (0.6, 0.78, 1, -70, -70, -60),
    ),
    94,
    Vector(70, -75, 265),
    Vector(150, 40, 330),
    t_lateness=1.3,
)
# From the right ventricular outflow tract: like left bundle branch block, with an inferior axis.
OUTFLOW_ECTOPIC = Contour(
    _wave((0, 0.4, 0.72, 330, 1250, -800), (0.3, 0.58, 1, 380, 750, -520)),
    150,
    Vector(-35, -95, 70),
    Vector(-190, -520, 400),
    t_lateness=1.3,
)
# From the left ventricle's inferior wall: like right bundle branch block, with a superior axis.
LEFT_VENTRICULAR = Contour(
    _wave((0, 0.36, 0.68, -120, -900, 900), (0.3, 0.62, 1, -560, -720, 330)),
    160,
    Vector(40, 80, -55),
    Vector(230, 480, -330),
    t_lateness=1.3,
)
# Round a scar: so slow that QRS, ST and T run together into one smooth wave.
RE_ENTRANT = Contour(
    _wave((0, 0.46, 0.95, -260, -820, -720), (0.25, 0.62, 1, -120, -260, -330)),
    190,
    Vector(45, 120, 120),
    Vector(130, 380, 340),
    t_lateness=1,
)
# From the right ventricular apex.
PACED = Contour(
    _wave((0, 0.36, 0.7, 260, -950, -950), (0.32, 0.62, 1, 420, -760, -560)),
    168,
    Vector(-35, 90, 90),
    Vector(-150, 440, 400),
    t_lateness=1.3,
)
ABERRANT = replace(RBBB, qrs_ms=128)
