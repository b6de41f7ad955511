"""Expected values are those of Stürzl et al. 2010."""

import numpy as np
import pytest

from spikesort.vision.eye import acceptance, ommatidia
from spikesort.vision.panorama import UNSEEN_RGB, panorama

EYES = ommatidia()
RIGHT = EYES.eye == "right"
ROWS_DEG = np.unique(EYES.elevation_deg)


def row(elevation_deg):
    """The right eye's nearest row, as rising azimuths from -90 to 270, and its elevation."""
    nearest = ROWS_DEG[np.argmin(np.abs(ROWS_DEG - elevation_deg))]
    return np.sort((EYES.azimuth_deg[RIGHT & (EYES.elevation_deg == nearest)] + 90) % 360 - 90), nearest


def test_each_eye_has_about_5440_ommatidia_and_mirrors_the_other():
    assert RIGHT.sum() == pytest.approx(5440, rel=0.01)
    assert EYES.directions[~RIGHT] == pytest.approx(EYES.directions[RIGHT] * [-1, 1, 1])


@pytest.mark.parametrize(("elevation_deg", "spacing_deg"), [(0, 1.5), (30, 2.5), (-60, 3.5), (85, 4.33)])
def test_every_second_row_lies_one_vertical_spacing_away(elevation_deg, spacing_deg):
    at = np.argmin(np.abs(ROWS_DEG - elevation_deg))
    assert ROWS_DEG[at + 1] - ROWS_DEG[at - 1] == pytest.approx(spacing_deg, rel=0.02)


@pytest.mark.parametrize(
    ("azimuth_deg", "elevation_deg", "spacing_deg"),
    [(0, 0, 3.7), (45, 0, 2.4), (90, 0, 3.7), (152, 0, 4.6), (45, 40, 2.4), (160, -40, 4.6), (180, 70, 4.15)],
)
def test_neighbours_in_a_row_lie_one_horizontal_spacing_apart(azimuth_deg, elevation_deg, spacing_deg):
    azimuths, elevation = row(elevation_deg)
    steps_deg = np.diff(azimuths) * np.cos(np.radians(elevation))
    middles = (azimuths[1:] + azimuths[:-1]) / 2
    assert np.interp(azimuth_deg, middles, steps_deg) == pytest.approx(spacing_deg, rel=0.03)


def test_every_second_row_is_shifted_by_half_a_step():
    (equator, _), (above, _) = row(0), row(0.75)
    between = np.interp(above[1:-1], equator, np.arange(len(equator))) % 1
    assert between == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("elevation_deg", "front_deg", "back_deg"),
    [(0, -14.5, 156.7), (40, -26, 189), (-40, -36, 173), (72, -90, 270), (-77, -90, 270)],
)
def test_a_row_ends_within_a_step_of_the_edges_of_the_field(elevation_deg, front_deg, back_deg):
    azimuths, _ = row(elevation_deg)
    steps = np.diff(azimuths)
    assert -1 < azimuths[0] - front_deg < steps[0] + 1
    assert -1 < back_deg - azimuths[-1] < steps[-1] + 1


def test_both_eyes_see_313_degrees_with_29_of_overlap():
    level = np.abs(EYES.elevation_deg) < 2
    assert np.ptp(EYES.azimuth_deg[level]) == pytest.approx(313, abs=4.6)
    overlap_deg = EYES.azimuth_deg[level & ~RIGHT].max() - EYES.azimuth_deg[level & RIGHT].min()
    assert overlap_deg == pytest.approx(29, abs=3.7)


@pytest.mark.parametrize("rays", [7, 61])
def test_the_rays_of_an_ommatidium_have_the_gaussian_width_around_its_axis(rays):
    offsets = acceptance(rays) - EYES.directions[:, None]
    sigmas_deg = np.degrees(np.sqrt(np.linalg.eigvalsh(offsets.transpose(0, 2, 1) @ offsets / rays)[:, 1:]))
    assert np.abs(2.355 * sigmas_deg - 2.6).max() < 0.01
    assert np.abs(offsets[:, 0]).max() < 1e-12
    assert np.degrees(np.abs(offsets.mean(axis=1)).max()) < 0.03


def test_the_picture_runs_from_left_to_right_and_is_dark_behind():
    colours = np.c_[EYES.azimuth_deg / 2 + 100, EYES.elevation_deg + 100, 255 * RIGHT]
    picture = panorama(colours, 360)
    assert picture[90 - 30, 180 + 60] == pytest.approx([130, 130, 255], abs=2)
    assert picture[90 + 20, 180 - 100] == pytest.approx([50, 80, 0], abs=2)
    assert (picture[90] != UNSEEN_RGB).any(axis=1).sum() == pytest.approx(313, abs=1)
