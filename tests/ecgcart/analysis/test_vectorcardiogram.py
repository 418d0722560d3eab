from dataclasses import replace

import numpy as np
import pytest

from ecgcart.analysis.vector_values import Plane, Rotation, Transform
from ecgcart.analysis.vectors.loop_shape import largest_bite, rotation
from ecgcart.analysis.vectors.vectorcardiogram import loops, orthogonal_leads
from ecgcart.patient import Patient, Race, Sex
from tests.ecgcart.analysis.bench import STEADY, analysis_of, measured, overwritten, recorded

# Dower, Machado and Osborne, Clin Cardiol 1980;3:87: I, II and V1 to V6 from X, Y and Z (backwards).
DOWER = np.array(
    [
        [0.632, -0.235, 0.059],
        [0.235, 1.066, -0.132],
        [-0.515, 0.157, -0.917],
        [0.044, 0.164, -1.387],
        [0.882, 0.098, -1.277],
        [1.213, 0.127, -0.601],
        [1.125, 0.127, -0.086],
        [0.831, 0.076, 0.230],
    ]
)
TURN = np.linspace(0, 2 * np.pi, 51)
CIRCLE = 500 * np.array([1 - np.cos(TURN), -np.sin(TURN)])


def checks_of(age_years, patient=None, subject=STEADY):
    return measured(recorded(subject), age_years=age_years, patient=patient).vectorcardiogram


def spatial_range(vectorcardiogram):
    return next(check for check in vectorcardiogram.checks if check.plane is None)


def test_the_inverse_dower_matrix_undoes_dowers_with_z_forwards():
    assert orthogonal_leads(DOWER) == pytest.approx(np.diag([1, 1, -1]), abs=0.005)


@pytest.mark.parametrize("transform", Transform)
def test_a_normal_heart_points_left_and_down_with_t_forwards(transform):
    analysis = analysis_of()
    waves = loops(analysis.average, analysis.limits, transform)
    assert np.sign(waves.qrs_uv.mean(axis=1))[:2].tolist() == [1, 1]
    assert np.sign(waves.t_uv.mean(axis=1)).tolist() == [1, 1, 1]
    assert waves.p_uv.shape[1] == pytest.approx(analysis.measurements.p_duration_ms / 2, abs=2)


def test_the_vectors_of_a_normal_heart():
    found = analysis_of().vectorcardiogram
    horizontal = next(each for each in found.planes if each.plane is Plane.HORIZONTAL)
    assert (found.initial_20_ms.time_ms, found.initial_30_ms.time_ms) == (20, 30)
    assert found.maximal_qrs.time_ms == pytest.approx(0.44 * 92, abs=5)
    assert 45 < horizontal.initial_20_ms.angle_deg < 135
    assert horizontal.rotation is Rotation.COUNTERCLOCKWISE
    assert found.qrs_t_angle_deg < 75


def test_the_qrs_t_angle_is_wide_in_left_bundle_branch_block():
    found = analysis_of("lbbb").vectorcardiogram
    assert min(found.qrs_t_angle_deg, found.kors_qrs_t_angle_deg) > 150


def test_the_spatial_velocity_is_low_late_in_right_bundle_branch_block():
    velocity = analysis_of("rbbb").spatial_velocity
    assert velocity.terminal < 0.6 * velocity.initial


def test_there_is_no_vectorcardiogram_without_all_eight_leads():
    assert measured(overwritten(recorded(STEADY), 0, leads=["V3"])).vectorcardiogram is None


@pytest.mark.parametrize(
    ("loop_uv", "expected"),
    [
        (CIRCLE, Rotation.CLOCKWISE),
        (CIRCLE[:, ::-1], Rotation.COUNTERCLOCKWISE),
        (500 * np.array([1 - np.cos(TURN), np.sin(2 * TURN)]), Rotation.FIGURE_OF_EIGHT),
        (CIRCLE * [[1], [0.001]], None),
    ],
)
def test_direction_of_inscription(loop_uv, expected):
    assert rotation(loop_uv) is expected


def test_a_bite():
    bitten = CIRCLE - np.outer([1, 0], 300 * np.exp(-0.5 * ((np.arange(51) - 25) / 3) ** 2))
    bite = largest_bite(bitten, Rotation.CLOCKWISE)
    assert bite.start_ms + bite.duration_ms / 2 == pytest.approx(50, abs=2)
    assert 50 < bite.amplitude_uv < 300
    assert largest_bite(CIRCLE, Rotation.CLOCKWISE) is None


def test_the_ranges_follow_age_sex_and_race():
    white_man = Patient(sex=Sex.MALE, race=Race.WHITE)
    young, old, unknown = checks_of(25, white_man), checks_of(70, white_man), checks_of(None)
    assert young.reference_group == "white men aged 18 to 29"
    assert [(spatial_range(each).lowest, spatial_range(each).highest) for each in (young, old)] == [
        (1280, 3890),
        (960, 2340),
    ]
    assert spatial_range(unknown).lowest < 960
    assert spatial_range(checks_of(25, Patient(sex=Sex.FEMALE, race=Race.CHINESE))).highest < 3890
    assert checks_of(9, white_man).checks == ()


def test_a_large_loop_is_flagged():
    assert not spatial_range(checks_of(55)).outside
    assert spatial_range(checks_of(55, subject=replace(STEADY, qrs_uv=3500))).outside
