"""The rows of the measurement tables, for paper and screen."""

from dataclasses import dataclass

from ecgcart.analysis.values import LeadMeasurements, Measurements
from ecgcart.analysis.vector_values import PlaneMeasurements, Projection, RangeCheck, Vectorcardiogram

from .captions import MISSING, SEPARATOR, number


@dataclass(frozen=True)
class MatrixRow:
    label: str
    field: str
    unit: str

    def text(self, lead: LeadMeasurements | None) -> str:
        """Empty for an absent wave; a dash for a lead that was not measured."""
        if lead is None:
            return MISSING
        value = getattr(lead, self.field)
        if isinstance(value, bool):
            return "yes" if value else ""
        return "" if value is None or (value == 0 and not self.unit) else number(value)


MATRIX_ROWS = (
    MatrixRow("P+ amplitude", "p_positive_uv", "µV"),
    MatrixRow("P+ duration", "p_positive_ms", "ms"),
    MatrixRow("P− amplitude", "p_negative_uv", "µV"),
    MatrixRow("P− duration", "p_negative_ms", "ms"),
    MatrixRow("Q amplitude", "q_uv", "µV"),
    MatrixRow("Q duration", "q_ms", "ms"),
    MatrixRow("R amplitude", "r_uv", "µV"),
    MatrixRow("R duration", "r_ms", "ms"),
    MatrixRow("S amplitude", "s_uv", "µV"),
    MatrixRow("S duration", "s_ms", "ms"),
    MatrixRow("R′ amplitude", "r_prime_uv", "µV"),
    MatrixRow("R′ duration", "r_prime_ms", "ms"),
    MatrixRow("S′ amplitude", "s_prime_uv", "µV"),
    MatrixRow("S′ duration", "s_prime_ms", "ms"),
    MatrixRow("QRS duration", "qrs_ms", "ms"),
    MatrixRow("Peak to peak", "peak_to_peak_uv", "µV"),
    MatrixRow("R peak time", "r_peak_time_ms", "ms"),
    MatrixRow("Notches", "notches", ""),
    MatrixRow("Delta wave", "delta_wave", ""),
    MatrixRow("J point", "j_uv", "µV"),
    MatrixRow("ST at 1/8", "st_1_8_uv", "µV"),
    MatrixRow("ST at 2/8", "st_2_8_uv", "µV"),
    MatrixRow("ST at 3/8", "st_3_8_uv", "µV"),
    MatrixRow("ST slope", "st_slope_uv_per_s", "µV/s"),
    MatrixRow("T+ amplitude", "t_positive_uv", "µV"),
    MatrixRow("T− amplitude", "t_negative_uv", "µV"),
    MatrixRow("QRS area", "qrs_area_uv_ms", "µV·ms"),
    MatrixRow("ST-T area", "st_t_area_uv_ms", "µV·ms"),
)
MATRIX_NOTE = (
    "Measured on the average beat. Wave amplitudes are magnitudes; J, ST and areas are signed, against the level at "
    f"QRS onset. ST is read at eighths of the way from J to T end. "
    f"Blank: no such wave. {MISSING}: not measured."
)
PLANES_NOTE = "Each vector is found in space and projected on the plane, so a loop may reach beyond its maximal vector."


def further_measurements(measured: Measurements) -> list[str]:
    """The global measurements that the head of the report leaves out."""
    values = (
        ("RR", measured.rr_ms, " ms"),
        ("QTc Hodges", measured.qtc_hodges_ms, " ms"),
        ("QTc Bazett", measured.qtc_bazett_ms, " ms"),
        ("QTc Fridericia", measured.qtc_fridericia_ms, " ms"),
        ("QTc Framingham", measured.qtc_framingham_ms, " ms"),
        ("ST axis", measured.st_axis_deg, "°"),
    )
    return [f"{name} {number(value)}{unit}" for name, value, unit in values if value is not None]


def plane_rows(plane: PlaneMeasurements) -> list[tuple[str, str]]:
    bite = plane.bite
    return [
        ("Maximal QRS vector", _projection(plane.maximal_qrs)),
        ("Initial 20 ms vector", _projection(plane.initial_20_ms)),
        ("Initial 30 ms vector", _projection(plane.initial_30_ms)),
        ("Maximal T vector", _projection(plane.maximal_t)),
        ("QRS loop", plane.rotation or MISSING),
        ("Bite", f"{bite.amplitude_uv} µV for {bite.duration_ms} ms, from {bite.start_ms} ms" if bite else "none"),
    ]


def spatial_sentences(measured: Vectorcardiogram) -> list[str]:
    vectors = (("QRS", measured.maximal_qrs), ("T", measured.maximal_t))
    figures = [f"Maximal {wave} vector {one.magnitude_uv} µV at {one.time_ms} ms" for wave, one in vectors if one]
    if measured.qrs_t_angle_deg is not None:
        figures.append(f"QRS-T angle {measured.qrs_t_angle_deg}° ({number(measured.kors_qrs_t_angle_deg)}° by Kors)")
    sentences = ["In space:  " + SEPARATOR.join(figures)]
    if measured.checks:
        outside = "; ".join(range_check(check) for check in measured.checks if check.outside) or "none"
        sentences.append(f"Outside the range of 96 % of healthy people ({measured.reference_group}):  {outside}.")
    return sentences


def range_check(check: RangeCheck) -> str:
    unit = check.unit if check.unit == "°" else f" {check.unit}"
    normal = f"{number(check.lowest)} to {number(check.highest)}{unit}"
    value = 180 - (180 - check.value) % 360 if check.unit == "°" else check.value  # as in the planes' tables
    return f"{(check.plane or 'spatial').capitalize()} {check.quantity} {number(value)}{unit} (normal {normal})"


def _projection(vector: Projection | None) -> str:
    return f"{vector.magnitude_uv} µV at {number(vector.angle_deg)}°" if vector else MISSING
