from dataclasses import replace

import numpy as np
import pytest

from spikesort.flight.motion import measure_motion
from spikesort.flight.rounds import find_rounds
from tests.fixtures.driver_cases import flown
from tests.fixtures.link_cases import fly, roam, trefoil

# Nine legs of 80 m at 5.5 m/s.
ROUND_S = 130.9


def rounds_of(track):
    return find_rounds(measure_motion(track, track.time_s[-1], 0.1))


@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize("wind", [0, 0.08])
@pytest.mark.parametrize(
    ("route", "extra_m"),
    [
        ({}, 0),
        ({"mirrored": True}, 0),
        ({"start": -60 - 80j}, 0),
        ({"start": -60 - 80j, "return_each_round": True}, 200),
        ({"shuffle": 1}, 0),
        ({"shuffle": 2, "start": 100j, "mirrored": True}, 0),
        ({"shuffle": 3, "start": 100j, "return_each_round": True}, 200),
    ],
)
def test_every_round_of_a_trefoil_is_found(count, wind, route, extra_m):
    if "shuffle" in route:
        route = route | {"shuffle": np.random.default_rng(route["shuffle"])}
    rounds = rounds_of(fly(trefoil(count, **route), wind=wind, ground_s=20))
    assert len(rounds) == count
    np.testing.assert_allclose(np.diff(rounds), ROUND_S + extra_m / 5.5, rtol=0.02 + 1.5 * wind)


def test_rounds_start_over_the_feeder_after_the_leg_from_the_start():
    rounds = rounds_of(fly(trefoil(3, start=-60 - 80j), ground_s=20))
    np.testing.assert_allclose(rounds[:, 0], 20 + 100 / 5.5 + ROUND_S * np.arange(3), atol=1)


@pytest.mark.parametrize(("count", "seed"), [(2, 0), (5, 1)])
def test_a_shuffled_route_has_a_round_for_each_return_to_the_start(count, seed):
    track = flown("shuffled", seed, count)
    rounds = rounds_of(track)
    assert len(rounds) == count
    assert np.interp(rounds, track.time_s, track.lat) == pytest.approx(track.lat[0], abs=3e-5)


def test_a_square_has_rounds_too():
    assert len(rounds_of(fly([0j, 60, 60 + 60j, 60j] * 4 + [0j]))) == 4


def test_a_long_hole_in_the_log_costs_only_its_round():
    track = fly(trefoil(5))
    rounds = rounds_of(replace(track, lat=np.where(np.abs(track.time_s - 330) < 30, np.nan, track.lat)))
    assert len(rounds) == 4


@pytest.mark.parametrize(
    "points",
    [
        *(roam(30, seed) for seed in range(5)),
        trefoil(1, start=-60 - 80j),
        trefoil(2)[:-3],
        [0j, 200, 0j],
        [15j * (step // 2) + 150 * ((step + 1) // 2 % 2) for step in range(20)],
    ],
)
def test_a_route_that_is_not_flown_twice_has_no_rounds(points):
    assert rounds_of(fly(points, wind=0.05)).shape == (0, 2)
