"""The rows of the measurement tables, for paper and screen."""

from dataclasses import dataclass

from ecgcart.analysis.values import LeadMeasurements, Measurements
from ecgcart.analysis.vector_values import Bite, PlaneMeasurements, Projection, RangeCheck, Vectorcardiogram
from ecgcart.language import later, reworded, tr, tr_in
from ecgcart.names import heading_of, name_of

from .captions import MISSING, SEPARATOR, number


@dataclass(frozen=True)
class MatrixRow:
    name: str
    field: str
    unit: str

    @property
    def label(self) -> str:
        return tr(self.name)

    def text(self, lead: LeadMeasurements | None) -> str:
        """Empty for an absent wave; a dash for a lead that was not measured."""
        if lead is None:
            return MISSING
        value = getattr(lead, self.field)
        if isinstance(value, bool):
            return tr("yes") if value else ""
        return "" if value is None or (value == 0 and not self.unit) else number(value)


MATRIX_ROWS = (
    MatrixRow(later("P+ amplitude"), "p_positive_uv", "µV"),
    MatrixRow(later("P+ duration"), "p_positive_ms", "ms"),
    MatrixRow(later("P− amplitude"), "p_negative_uv", "µV"),
    MatrixRow(later("P− duration"), "p_negative_ms", "ms"),
    MatrixRow(later("Q amplitude"), "q_uv", "µV"),
    MatrixRow(later("Q duration"), "q_ms", "ms"),
    MatrixRow(later("R amplitude"), "r_uv", "µV"),
    MatrixRow(later("R duration"), "r_ms", "ms"),
    MatrixRow(later("S amplitude"), "s_uv", "µV"),
    MatrixRow(later("S duration"), "s_ms", "ms"),
    MatrixRow(later("R′ amplitude"), "r_prime_uv", "µV"),
    MatrixRow(later("R′ duration"), "r_prime_ms", "ms"),
    MatrixRow(later("S′ amplitude"), "s_prime_uv", "µV"),
    MatrixRow(later("S′ duration"), "s_prime_ms", "ms"),
    MatrixRow(later("QRS duration"), "qrs_ms", "ms"),
    MatrixRow(later("Peak to peak"), "peak_to_peak_uv", "µV"),
    MatrixRow(later("R peak time"), "r_peak_time_ms", "ms"),
    MatrixRow(later("Notches"), "notches", ""),
    MatrixRow(later("Delta wave"), "delta_wave", ""),
    MatrixRow(later("J point"), "j_uv", "µV"),
    MatrixRow(later("ST at 1/8"), "st_1_8_uv", "µV"),
    MatrixRow(later("ST at 2/8"), "st_2_8_uv", "µV"),
    MatrixRow(later("ST at 3/8"), "st_3_8_uv", "µV"),
    MatrixRow(later("ST slope"), "st_slope_uv_per_s", "µV/s"),
    MatrixRow(later("T+ amplitude"), "t_positive_uv", "µV"),
    MatrixRow(later("T− amplitude"), "t_negative_uv", "µV"),
    MatrixRow(later("QRS area"), "qrs_area_uv_ms", "µV·ms"),
    MatrixRow(later("ST-T area"), "st_t_area_uv_ms", "µV·ms"),
)
MATRIX_NOTE = later(
    "Measured on the average beat. Wave amplitudes are magnitudes; J, ST and areas are signed, against the level at "
    "QRS onset. ST is read at eighths of the way from J to T end. "
    "Blank: no such wave. –: not measured."
)
PLANES_NOTE = later(
    "Each vector is found in space and projected on the plane, so a loop may reach beyond its maximal vector."
)


def further_measurements(measured: Measurements) -> list[str]:
    """The global measurements that the head of the report leaves out."""
    values = (
        ("RR", measured.rr_ms, " ms"),
        ("QTc Hodges", measured.qtc_hodges_ms, " ms"),
        ("QTc Bazett", measured.qtc_bazett_ms, " ms"),
        ("QTc Fridericia", measured.qtc_fridericia_ms, " ms"),
        ("QTc Framingham", measured.qtc_framingham_ms, " ms"),
        (tr("ST axis"), measured.st_axis_deg, "°"),
    )
    return [f"{name} {number(value)}{unit}" for name, value, unit in values if value is not None]


def plane_rows(plane: PlaneMeasurements) -> list[tuple[str, str]]:
    return [
        (tr("Maximal QRS vector"), _projection(plane.maximal_qrs)),
        (tr("Initial 20 ms vector"), _projection(plane.initial_20_ms)),
        (tr("Initial 30 ms vector"), _projection(plane.initial_30_ms)),
        (tr("Maximal T vector"), _projection(plane.maximal_t)),
        (tr("QRS loop"), name_of(plane.rotation) if plane.rotation else MISSING),
        (tr("Bite"), _bite(plane.bite)),
    ]


def spatial_sentences(measured: Vectorcardiogram) -> list[str]:
    vectors = (("QRS", measured.maximal_qrs), ("T", measured.maximal_t))
    figures = [
        tr("Maximal {wave} vector {uv} µV at {ms} ms", wave=wave, uv=one.magnitude_uv, ms=one.time_ms)
        for wave, one in vectors
        if one
    ]
    if measured.qrs_t_angle_deg is not None:
        kors = number(measured.kors_qrs_t_angle_deg)
        figures.append(tr("QRS-T angle {deg}° ({kors}° by Kors)", deg=measured.qrs_t_angle_deg, kors=kors))
    sentences = [tr("In space:  {figures}", figures=SEPARATOR.join(figures))]
    if measured.checks:
        outside = "; ".join(range_check(check) for check in measured.checks if check.outside) or tr_in(
            "measurements", "none"
        )
        sentences.append(
            tr(
                "Outside the range of 96 % of healthy people ({group}):  {outside}.",
                group=reworded(measured.reference_group or ""),
                outside=outside,
            )
        )
    return sentences


def range_check(check: RangeCheck) -> str:
    unit = check.unit if check.unit == "°" else f" {check.unit}"
    value = 180 - (180 - check.value) % 360 if check.unit == "°" else check.value  # as in the planes' tables
    return tr(
        "{plane} {vector} {value} (normal {least} to {most})",
        plane=heading_of(check.plane) if check.plane else tr_in("Plane", "Spatial"),
        vector=reworded(check.quantity),
        value=number(value) + unit,
        least=number(check.lowest),
        most=number(check.highest) + unit,
    )


def _bite(bite: Bite | None) -> str:
    if bite is None:
        return tr_in("bite in a loop", "none")
    return tr("{uv} µV for {ms} ms, from {start} ms", uv=bite.amplitude_uv, ms=bite.duration_ms, start=bite.start_ms)


def _projection(vector: Projection | None) -> str:
    return tr("{uv} µV at {deg}°", uv=vector.magnitude_uv, deg=number(vector.angle_deg)) if vector else MISSING
