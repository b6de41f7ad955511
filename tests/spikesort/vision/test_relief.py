import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort.vision.frame import Grid
from spikesort.vision.holes import fill
from spikesort.vision.relief import Relief

SEEDS, SIDES = st.integers(0, 2**32 - 1), st.integers(1, 40)


def rough(random, rows, columns, cell_m):
    heights = random.exponential(2, (rows, columns)).astype(np.float32)
    heights.ravel()[1:][random.random(heights.size - 1) < 0.2] = np.nan
    turn = random.choice([0, random.uniform(0, 7)])
    cos, sin = np.cos(turn) / cell_m, np.sin(turn) / cell_m
    return Grid(heights, np.array([[cos, sin, columns // 2], [sin, -cos, rows // 2]]))


@given(SEEDS, SIDES, SIDES)
def test_a_ray_ends_on_the_ground_and_passes_through_none_before(seed, rows, columns):
    random = np.random.default_rng(seed)
    relief = Relief([rough(random, rows, columns, 1), rough(random, 20, 20, 8)])
    directions = random.normal(size=(60, 3)) * [1, 1, 0.3]
    directions[:20] = random.choice([-1, 0, 1], (20, 3))  # along the cells' edges and through their corners
    directions[~directions.any(axis=1), 2] = -1
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    origins = random.integers(-30, 30, (60, 3)).astype(float)
    origins[:, 2] = relief.height_m(*origins.T[:2]) + random.uniform(0.1, 10, 60)
    distances = relief.distances_m(origins, directions)
    along = np.linspace(0, 1, 300)[:, None] * np.nan_to_num(distances, nan=200)
    east, north, up = np.moveaxis(origins + along[..., None] * directions, 2, 0)
    clearance = up - relief.height_m(east, north)
    # Where two grids meet, they differ by what the coarse one bends within a fine cell: a ray may end there.
    on_the_seam = relief.grids[0].covers(east[-1], north[-1], 1e-6) ^ relief.grids[0].covers(
        east[-1], north[-1], -1e-6
    )
    assert clearance[:-1].min() > -1e-4
    assert clearance[-1, np.isfinite(distances) & ~on_the_seam] == pytest.approx(0, abs=1e-4)


@given(SEEDS, SIDES, SIDES)
def test_filling_keeps_what_is_known_and_stays_within_it(seed, rows, columns):
    values = rough(np.random.default_rng(seed), rows, columns, 1).values
    filled, known = fill(values), ~np.isnan(values)
    assert (filled[known] == values[known]).all()
    assert np.nanmin(values) - 1e-5 <= filled.min() <= filled.max() <= np.nanmax(values) + 1e-5
