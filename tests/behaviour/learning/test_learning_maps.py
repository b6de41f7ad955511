import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from behaviour.learning.artificial import GAZES, PATHS, artificial_poses
from behaviour.learning.flight import Flight, Scale, as_poses, first_phase_frames
from behaviour.learning.settings import LearnSettings
from behaviour.learning.sight import sight_maps
from behaviour.learning.uncertainty import entropies, uncertainty_map
from behaviour.learning.verb import learn
from tests.fixtures import plain_filter

ARENA = Scale(factor=1, nest_m=(0, 0), frame_s=0.02, nominal_frame_s=0.02)
COARSE = LearnSettings(points=10)


def wander(seed, frames=25):
    rng = np.random.default_rng(seed)
    poses = np.cumsum(np.cumsum(rng.normal(0, [1, 1, 0.1], (frames, 3)), axis=0), axis=0)
    poses[:, 2] = plain_filter.wrap(poses[:, 2] + rng.uniform(0, 7))
    return poses, rng.uniform(-60, 60, (6, 2))


def at_bearings(*degrees, distance=100):
    return distance * np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def as_array(x_mm, y_mm, heading_deg, fps=50):
    x_mm, y_mm, heading_deg = np.broadcast_arrays(x_mm, y_mm, heading_deg)
    return np.column_stack([np.arange(len(x_mm)) / fps, x_mm / 1000, y_mm / 1000, heading_deg])


@given(st.integers(0, 999), st.sampled_from([20, 90, 305, 360]), st.floats(1, 20), st.booleans())
def test_uncertainty_equals_that_of_a_plain_filter(seed, field_deg, noise_deg, has_gap):
    poses, points = wander(seed)
    if has_gap:
        poses[10:14] = np.nan
    ours = uncertainty_map(poses, points, LearnSettings(field_deg=field_deg, bearing_noise_deg=noise_deg))
    plain = plain_filter.plain_map(poses, points, field_deg=field_deg, bearing_deg=noise_deg)
    assert ours == pytest.approx(plain, abs=1e-8)


def test_points_of_later_blocks_and_the_bee_itself_equal_the_plain_filter_too():
    poses, _ = wander(1, frames=8)
    points = np.random.default_rng(0).uniform(-30, 30, (205, 2))
    noise = plain_filter.prediction_noise(poses)
    plain = [plain_filter.final_covariance(poses, point, noise) for point in points]
    bee, landmark = entropies(poses, points, LearnSettings(), [3, 8])[1]
    assert landmark == pytest.approx([plain_filter.entropy(own[6:, 6:]) for own in plain], abs=1e-9)
    assert bee == pytest.approx([plain_filter.entropy(own[0:3:2, 0:3:2]) for own in plain], abs=1e-9)


def test_one_look_narrows_a_landmark_only_across_the_line_of_sight():
    # At 10 mm the landmark adds 1 rad² to the bearing, the bee's place 0.01 and its heading 1.
    across = 100 * (1 - 1 / (2.01 + math.radians(5) ** 2))
    seen, behind = uncertainty_map(np.zeros((1, 3)), at_bearings(0, 180, distance=10), LearnSettings())
    assert seen == pytest.approx(math.log(math.tau * math.e * math.sqrt(100 * across)))
    assert behind == pytest.approx(math.log(math.tau * math.e * 100))


def test_the_longest_flight_keeps_a_finite_uncertainty_that_never_rises():
    turn = np.arange(30_000) / 40
    poses = np.column_stack([100 * np.cos(turn), 100 * np.sin(turn), turn])
    poses += np.random.default_rng(0).normal(0, [1, 1, 0.05], poses.shape)
    nats = entropies(poses, at_bearings(0, 90, distance=95), LearnSettings(), [100, 3000, 30_000])
    assert np.isfinite(nats).all()
    assert (np.diff(nats[:, 1], axis=0) <= 0).all()


@pytest.mark.parametrize(
    ("field_deg", "views"),
    [(305, [2, 2, 1, 1, 0, 0]), (360, [2, 2, 1, 1, 1, 1]), (20, [2, 0, 0, 0, 0, 0])],
)
def test_views_count_twice_ahead_and_not_behind(field_deg, views):
    points = at_bearings(9, -14, 16, -152, 153, 180)
    assert sight_maps(np.zeros((1, 3)), points, 0.02, LearnSettings(field_deg=field_deg))[0].tolist() == views


@pytest.mark.parametrize(("turn_deg_s", "sharp"), [(50, 10), (150, 0)])
def test_turning_on_the_spot_across_the_seam_gives_flow_only_with_rotation(turn_deg_s, sharp):
    heading = plain_filter.wrap(np.radians(175 + turn_deg_s * 0.02 * np.arange(11)))
    poses = np.column_stack([np.zeros((11, 2)), heading])
    maps = sight_maps(poses, at_bearings(170), 0.02, LearnSettings())[1:, 0]
    assert maps == pytest.approx([sharp, sharp * turn_deg_s, 10, 0])


def test_circling_a_point_while_facing_it_gives_flow_only_without_rotation():
    side = np.radians(0.8 * np.arange(6))
    poses = np.column_stack([50 * np.cos(side), 50 * np.sin(side), side + np.pi])
    assert sight_maps(poses, np.zeros((1, 2)), 0.02, LearnSettings())[:, 0] == pytest.approx(
        [12, 5, 0, 5, 5 * 40], abs=1e-6
    )


def test_the_first_phase_ends_when_distance_times_speed_squared_passes_500():
    poses = np.column_stack([3.0 * np.arange(40), np.zeros((40, 2))])
    assert first_phase_frames(poses, ARENA) == 19  # 57 mm times 9
    assert first_phase_frames(poses / 3, ARENA) == 40


def test_the_phases_add_up_and_the_second_starts_its_filter_afresh():
    result = learn(as_array(3.0 * np.arange(40), 0, 10), COARSE)
    first, second, whole = (result.maps[phase] for phase in ("first", "second", "whole"))
    assert result.at_places["nest"]["whole"]["views"] == 0
    assert (first["views"].max(), second["views"].max()) == (2 * 19, 2 * 21)
    assert whole["consistency"].max() == 39
    poses = result.flights[0].poses
    for maps, part in ((first, poses[:19]), (second, poses[19:]), (whole, poses)):
        plain = plain_filter.plain_map(part, result.grid.points)
        assert maps["uncertainty_nats"].ravel() == pytest.approx(plain, abs=1e-8)


def test_a_phase_is_the_mean_over_the_flights_that_have_it():
    slow, fast = as_array(1.0 * np.arange(9), 0, 0), as_array(3.0 * np.arange(40), 0, 0)
    result = learn([slow, fast], COARSE)
    assert result.flights_in_phase == {"first": 2, "second": 1, "whole": 2}
    assert [maps["views"].max() for maps in result.maps.values()] == [9 + 19, 2 * 21, 9 + 40]


def test_a_faster_camera_gives_the_same_maps():
    def filmed(fps):
        time_s = np.arange(fps + 1) / fps
        return learn(as_array(90 * time_s, 40 * np.sin(3 * time_s), 400 * time_s % 360, fps), COARSE).maps

    usual, fast = filmed(50), filmed(200)
    for name, values in usual["whole"].items():
        assert fast["whole"][name] == pytest.approx(values)


def test_a_slow_camera_keeps_its_own_frames():
    result = learn(as_array(4.0 * np.arange(31), 0, 0, fps=30), COARSE)
    assert (result.scale.frame_s, len(result.flights[0].poses)) == (pytest.approx(1 / 30, rel=1e-4), 31)


def test_a_gap_is_not_filled():
    time_s = np.delete(np.arange(20) * 0.02, [5, 11, 12])
    flight = Flight(name="", time_s=time_s, position_m=np.outer(time_s, [0.1, 0]), heading_rad=0 * time_s)
    assert np.flatnonzero(np.isnan(as_poses(flight, ARENA)[:, 0])).tolist() == [5, 11, 12]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("gaze", GAZES)
def test_artificial_flights_keep_the_speeds_and_face_their_goal(path, gaze):
    lengths = np.linspace(0.2, 3, 200)
    measured = np.column_stack([np.r_[0, np.cumsum(lengths)], np.zeros((201, 2))])
    poses = artificial_poses(measured, path, gaze, np.array([0.0, 125.0]))
    place = poses[:, 0] + 1j * poses[:, 1]
    assert place[0] == pytest.approx(125j if path == "landmark spiral" else 0)
    assert np.abs(np.diff(place)) == pytest.approx(lengths, rel=0.01)
    goal = {"forward": np.roll(place, -1), "nest": 0, "landmark": 125j}[gaze]
    assert np.abs(np.angle((goal - place) / np.exp(1j * poses[:, 2]))[1:-1]).max() < 0.1
