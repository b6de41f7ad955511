from math import erf

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from apicopter.errors import InputError
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.core.track import Track
from spikesort.vision.eye import ommatidia
from spikesort.vision.frame import Frame, Grid
from spikesort.vision.poses import pose_at, poses, rotation
from spikesort.vision.terrain import Terrain, flat_ground
from spikesort.vision.views import view, view_covariates

LAT, LON = 52.46, 13.29
BOUNDS = (-500, -500, 500, 500)
EYES = ommatidia()
FLAT = flat_ground(LAT, LON)
ANGLES = st.floats(-360, 360)


def straight(bearing_deg, speed_m_s=5.0, **columns):
    """Twenty seconds along a geodesic from the frame's origin."""
    time_s = np.arange(21.0)
    ends = [Geodesic.WGS84.Direct(LAT, LON, bearing_deg, speed_m_s * moment) for moment in time_s]
    given = {"lat": [end["lat2"] for end in ends], "lon": [end["lon2"] for end in ends]}
    given |= {"alt_m": 10.0, "yaw_deg": bearing_deg} | columns
    return Track(time_s=time_s, **{name: np.broadcast_to(value, 21) for name, value in given.items()})


@given(ANGLES, ANGLES, ANGLES)
def test_attitudes_are_those_of_aviation(yaw, pitch, roll):
    to_north_east_down = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
    aviation = Rotation.from_euler("ZYX", [yaw, pitch, roll], degrees=True).as_matrix()
    assert rotation(yaw, pitch, roll) == pytest.approx(to_north_east_down @ aviation @ to_north_east_down)


def test_the_mount_moves_and_turns_with_the_copter():
    mount = TerrainSettings(mount_forward_m=2, mount_right_m=1, mount_yaw_deg=90, mount_pitch_deg=-10)
    pose = poses(straight(90, pitch_deg=30), np.array([4.0]), FLAT, mount)[0]
    assert pose.origins == pytest.approx([20 + 3**0.5, -1, 10 + 1], abs=1e-3)
    down = np.radians(10)
    assert pose.rotations[:, 1] == pytest.approx(
        [np.sin(down) / 2, -np.cos(down), -np.sin(down) * 3**0.5 / 2]
    )


def test_yaw_passes_north_the_short_way():
    track = straight(0, yaw_deg=np.r_[350, np.full(20, 10.0)])
    assert poses(track, np.array([0.5]), FLAT).rotations[0] == pytest.approx(np.eye(3))


def test_heights_count_from_the_take_off_and_stay_above_a_slope():
    heights = np.tile(100 + 0.2 * np.arange(-495, 500, 10, np.float32), (100, 1))
    slope = Terrain(Frame(LAT, LON), [Grid.north_up(heights, BOUNDS, 10)])
    posed = poses(straight(90, alt_m=np.r_[0, np.full(20, 10.0)]), np.array([5.0, 15.0]), slope)
    assert posed.origins[:, 2] == pytest.approx([100 + 10, 100 + 0.2 * 75 + 0.1], abs=0.01)
    place = Geodesic.WGS84.Direct(LAT, LON, 90, 200)
    assert pose_at(slope, (place["lat2"], place["lon2"]), 3, (0,)).origins[2] == pytest.approx(143, abs=0.01)


def test_there_is_no_pose_and_no_view_in_a_hole_of_the_track():
    hole = (np.arange(21) > 5) & (np.arange(21) < 15)
    track = straight(0, 0, lat=np.where(hole, 0, LAT), lon=np.where(hole, 0, LON))
    posed = poses(track, np.array([-1.0, 2.0, 10.0, 25.0]), FLAT)
    assert posed.known.tolist() == [False, True, False, False]
    for series in view_covariates(FLAT, posed).values():
        assert np.isfinite(series).tolist() == posed.known.tolist()


def test_a_track_without_heights_is_refused():
    with pytest.raises(InputError, match="has no heights"):
        poses(straight(0, alt_m=np.nan), np.zeros(1), FLAT)


def test_a_rolled_bee_sees_the_plain_at_the_distances_of_trigonometry():
    seen = view(FLAT, pose_at(FLAT, (LAT, LON), 10, (70, 0, 30)), rays=7)
    azimuth, elevation = np.radians([EYES.azimuth_deg, EYES.elevation_deg])
    dip = np.cos(elevation) * np.sin(azimuth) / 2 - np.sin(elevation) * 3**0.5 / 2
    assert np.abs(seen.distance_m * dip - 10)[dip > 0.01].max() < 0.01
    assert np.isnan(seen.distance_m[dip < 0]).all()


def test_the_horizon_is_blurred_by_a_gaussian_of_2_6_degrees():
    blue = view(FLAT, pose_at(FLAT, (LAT, LON), 1, (0,))).rgb[:, 2]
    sky = np.vectorize(erf)(EYES.elevation_deg / (2.6 / 2.355 * 2**0.5)) / 2 + 0.5
    assert np.abs((blue - blue.min()) / np.ptp(blue) - sky).max() < 0.05


def test_bright_land_in_the_east_is_on_the_right_of_a_bee_that_flies_north():
    picture = np.zeros((100, 100, 4), np.uint8)
    picture[:, 50:], picture[..., 3] = 255, 255
    land = Terrain(Frame(LAT, LON), pictures=[Grid.north_up(picture, BOUNDS, 10)])
    north, south = (view_covariates(land, poses(straight(way), np.array([5.0]), land)) for way in (0, 180))
    assert north["brightness_right"] - north["brightness_left"] > 0.5
    assert south["brightness_left"] == pytest.approx(north["brightness_right"], abs=0.02)


def test_the_flow_is_that_of_a_plain_passing_below():
    posed = poses(straight(40, 5, alt_m=8), np.array([10.0]), FLAT)
    flows = {name: series[0] for name, series in view_covariates(FLAT, posed).items()}
    azimuth, elevation = EYES.azimuth_deg, EYES.elevation_deg
    ahead = np.cos(np.radians(elevation)) * np.cos(np.radians(azimuth))
    flow_deg_s = np.degrees(5 / 8 * np.sin(np.radians(-elevation)).clip(0) * np.sqrt(1 - ahead**2))
    belt = (elevation >= -45) & (elevation < 15)
    regions = {"below": elevation < -45, "front": belt & (abs(azimuth) < 45)}
    regions |= {"left": belt & (abs(azimuth + 90) < 45), "right": belt & (abs(azimuth - 90) < 45)}
    for name, inside in regions.items():
        assert flows[f"flow_{name}_deg_s"] == pytest.approx(flow_deg_s[inside].mean(), rel=0.05)


def test_a_rolled_mount_can_undo_the_copters_roll():
    posed = poses(straight(0, roll_deg=25), np.array([4.0]), FLAT, TerrainSettings(mount_roll_deg=-25))
    assert posed.rotations[0] == pytest.approx(np.eye(3))
