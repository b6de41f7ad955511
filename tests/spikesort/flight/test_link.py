from dataclasses import replace

import numpy as np
import pytest

from tests.fixtures.link_cases import UNRELATED, clock, fire, fly, follower, roam, trefoil, turning
from tests.fixtures.links import link_test, pearson_links


@pytest.mark.parametrize("latency_s", [-1.0, 0.7, 2.2])
@pytest.mark.parametrize("gain", [1.5, -0.6])
def test_a_follower_is_linked_with_its_sign_and_latency(track, gain, latency_s):
    link = link_test(track)(follower(track, gain, latency_s, np.random.default_rng(1)))
    assert (link.verdict, link.turning) == ("linked", "absolute")
    assert link.best.latency_s == pytest.approx(latency_s, abs=0.15)
    assert link.best.r * np.sign(gain) > 0.3


def test_a_p_that_no_surrogate_reaches_is_marked_as_the_floor(track):
    test, rng = link_test(track), np.random.default_rng(1)
    strong = test(follower(track, 3, 0.7, rng), units=3).best
    assert (strong.p, strong.p_at_floor) == (pytest.approx(3 / 10_001), True)
    assert not test(follower(track, 0, 0.7, rng)).best.p_at_floor


def test_two_exactly_repeated_rounds_are_enough():
    track = fly(trefoil(2))
    assert link_test(track)(follower(track, 1, 0.7, np.random.default_rng(2)), units=6).verdict == "linked"


def test_a_log_of_one_point_a_second_gives_the_same_latency(track):
    coarse = replace(
        track,
        **{name: getattr(track, name)[::50] for name in ("time_s", "lat", "lon", "alt_m")},
        yaw_deg=track.yaw_deg[::50].round(),
    )
    link = link_test(coarse)(follower(track, 1.5, 0.7, np.random.default_rng(3)))
    assert link.best.latency_s == pytest.approx(0.7, abs=0.15)


def test_a_cell_that_prefers_left_turns_is_linked_to_signed_turning():
    track = fly(roam(25, seed=4), wind=0.05)
    link = link_test(track)(follower(track, -0.6, 0.5, np.random.default_rng(4), signed=True))
    assert (link.verdict, link.turning) == ("linked", "signed")
    assert "to the left" in link.reason
    assert link.signed.r < -0.3


def test_unrelated_trains_fool_plain_pearson_but_not_the_link():
    track = fly(trefoil(2), ground_s=15)
    test, rng = link_test(track), np.random.default_rng(5)
    links = [test(make(track, rng)) for make in UNRELATED.values() for _ in range(12)]
    assert np.mean([link.verdict == "linked" for link in links]) <= 0.02
    assert np.mean([pearson_links(link, test.turns.usable.sum()) for link in links]) > 0.5


def test_oscillations_at_the_rhythm_of_the_turns_are_linked_no_more_than_others():
    track = fly(trefoil(3, pointed=True))
    test, rng, time_s = link_test(track), np.random.default_rng(6), clock(track)
    phase = 2 * np.pi * 9 * time_s / time_s[-1]
    links = [test(fire(10 - 8 * np.cos(phase + rng.uniform(0, 2 * np.pi)), rng)) for _ in range(100)]
    assert max(link.absolute.r for link in links) > 0.5
    assert np.mean([link.verdict == "linked" for link in links]) <= 0.02


def test_a_cell_that_fires_at_one_corner_of_every_round_is_not_linked():
    track = fly(trefoil(5))
    # The first corner is 80 m into a round of 720 m.
    corner = np.abs(clock(track) % (720 / 5.5) - 80 / 5.5) < 4
    rate_hz = 5 + 40 * corner * np.abs(turning(track))
    assert link_test(track)(fire(rate_hz, np.random.default_rng(7))).verdict == "not linked"


def test_the_interval_covers_the_true_latency():
    track = fly(trefoil(2), wind=0.05)
    test, rng = link_test(track), np.random.default_rng(8)
    low, high = np.array([test(follower(track, 1, 0.73, rng)).best.latency_interval_s for _ in range(50)]).T
    assert np.mean((low < 0.73) & (high > 0.73)) >= 0.9
    assert np.median(high - low) < 0.5


def test_p_repeats_exactly_and_grows_with_the_number_of_units(track):
    test, times_s = link_test(track), follower(track, 1.5, 0.7, np.random.default_rng(9))
    assert test(times_s).summary() == test(times_s).summary()
    assert test(times_s, units=4).best.p == pytest.approx(4 * test(times_s).best.p)


@pytest.mark.parametrize(
    ("points", "spikes", "reason"),
    [
        ([0j, 500], 900, "no turn"),
        (list(50 * np.exp(0.05j * np.arange(400))), 900, "no turn"),
        ([0j, 200, 200 + 200j], 900, "only one turn"),
        ([0j, 50, 50j], 900, "s of flight"),
        (trefoil(1), 5, "20 spikes"),
    ],
)
def test_too_little_data_is_said_and_not_tested(points, spikes, reason):
    track = fly(points)
    link = link_test(track)(np.random.default_rng(0).uniform(0, track.time_s[-1], spikes))
    assert (link.verdict, link.best) == ("not linked", None)
    assert reason in link.reason
