import numpy as np
import pytest

from spikesort.flight import analyse
from tests.fixtures.link_cases import clock, fire, follower, turning


@pytest.fixture
def judge(track, make_sorting):
    def run(times_s, **sorter):
        return analyse(make_sorting([np.sort(times_s)], track.time_s[-1], **sorter), track).units[0].link

    return run


@pytest.fixture
def in_turns(track):
    """A function of time that goes from `straight` to `turn` at 45 degrees a second."""
    drive = np.abs(turning(track))
    return lambda straight, turn: (
        lambda at_s: straight + (turn - straight) * np.interp(at_s, clock(track), drive)
    )


def thinned(times_s, found, rng):
    return times_s[rng.random(len(times_s)) < found(times_s)]


def test_spikes_missed_in_turns_are_confounded(track, judge, in_turns):
    rng, found = np.random.default_rng(1), in_turns(1, 0.5)
    link = judge(thinned(follower(track, 0, 0, rng), found, rng), found=found)
    assert link.verdict == "confounded"
    assert link.best.r < 0
    assert link.detection.artefact_hz == pytest.approx(link.detection.effect_hz, rel=0.25)
    assert link.detection.found == pytest.approx(
        1 - 0.5 * np.minimum(link.detection.turn_deg_s / 45, 1.5), abs=0.1
    )


def test_false_spikes_in_turns_are_confounded(track, judge, in_turns):
    rng, false_hz = np.random.default_rng(2), in_turns(0, 8)(clock(track))
    # Each false spike of the injection stands for two.
    link = judge(np.r_[follower(track, 0, 0, rng), fire(false_hz, rng)], false_s=fire(false_hz / 2, rng))
    assert link.verdict == "confounded"
    assert link.detection.artefact_hz == pytest.approx(link.detection.effect_hz, rel=0.25)


def test_a_rise_in_spite_of_missed_spikes_stays_linked(track, judge, in_turns):
    rng, found = np.random.default_rng(3), in_turns(1, 0.8)
    assert judge(thinned(follower(track, 1.5, 0.7, rng), found, rng), found=found).verdict == "linked"


def test_a_fall_with_steady_detection_stays_linked(track, judge):
    assert judge(follower(track, -0.5, 0, np.random.default_rng(4))).verdict == "linked"


@pytest.mark.parametrize(
    ("gain", "size_in_turns", "verdict"),
    [(-0.5, 0.7, "confounded"), (1.5, 1.3, "confounded"), (1.5, 0.7, "linked"), (-0.5, 0.97, "linked")],
)
def test_spikes_whose_size_changes_with_their_rate_are_confounded(
    track, judge, in_turns, gain, size_in_turns, verdict
):
    times_s = follower(track, gain, 0, np.random.default_rng(4))
    assert judge(times_s, size=in_turns(1, size_in_turns)).verdict == verdict


def test_a_link_without_found_copies_is_confounded(track, judge):
    assert (
        judge(follower(track, 1.5, 0.7, np.random.default_rng(5)), found=np.zeros_like).verdict
        == "confounded"
    )


@pytest.mark.parametrize(
    ("quality", "latency_s", "noise_in_turns", "verdict"),
    [
        ("good", 0.7, 1.3, "linked"),
        ("multi", 0.7, 1.3, "confounded"),
        ("multi", 0.7, 1.0, "linked"),
        ("multi", 0.0, 1.0, "confounded"),
        ("noise", 0.7, 1.0, "not linked"),
    ],
)
def test_a_worse_unit_needs_more_proof(track, judge, in_turns, quality, latency_s, noise_in_turns, verdict):
    times_s = follower(track, 1.5, latency_s, np.random.default_rng(6))
    assert judge(times_s, quality=quality, noise=in_turns(1, noise_in_turns)).verdict == verdict
