import csv
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apicopter.errors import InputError
from behaviour.cli import main
from behaviour.following.published import findings
from behaviour.following.settings import FollowSettings
from behaviour.following.simulated import followers
from behaviour.following.verb import follow

HEADER = "bee,phase,heading_deg,left_deg,right_deg\n"


def apart(one, other):
    return np.abs(np.angle(np.exp(1j * np.radians(np.subtract(one, other))), deg=True))


def round_a_dancer(dancer_deg, places_deg):
    """A follower who faces the dancer from points on a circle, worked out with vectors on the comb."""
    axis = np.array([math.cos(math.radians(dancer_deg)), math.sin(math.radians(dancer_deg))])
    facing = -np.column_stack([np.cos(np.radians(places_deg)), np.sin(np.radians(places_deg))])
    her_left = facing @ [[0, 1], [-1, 0]]
    # Her antennae are a right angle apart, and swing by a quarter of the dancer's angle to her.
    swing = np.degrees(np.arctan2(her_left @ axis, facing @ axis)) / 4
    return table(np.degrees(np.arctan2(facing[:, 1], facing[:, 0])), swing + 45, swing - 45)


def table(heading, left, right, bee="a", phase=1, **more):
    names = ("bee", "phase", "heading_deg", "left_deg", "right_deg", *more)
    columns = np.broadcast_arrays(bee, phase, np.atleast_1d(heading), left, right, *more.values())
    return dict(zip(names, columns, strict=True))


def decoded(columns, **settings):
    return follow(columns, FollowSettings(**settings)).vectors


@pytest.mark.parametrize("feature", ["midpoint", "left", "right", "both"])
@given(st.floats(-180, 180), st.lists(st.floats(0, 360), min_size=1, max_size=30))
def test_ideal_antennae_give_the_dancers_angle_from_any_positions(feature, dancer_deg, places_deg):
    vectors = decoded(round_a_dancer(dancer_deg, places_deg), feature=feature)
    assert apart(vectors.angle_deg[0], dancer_deg) < 0.01
    assert vectors.length[0] == pytest.approx(0.01 * len(places_deg))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 30 + 4 * 10),
        ({"feature": "left"}, 30 + 4 * 15),
        ({"feature": "right"}, 30 + 4 * 5),
        ({"feature": "none"}, 30),
        ({"clockwise": True}, 30 - 4 * 10),
        ({"mapping": "logistic"}, 30 - 180 + 360 / (1 + math.exp(-11.2 * (55 / 90 - 0.5)))),
        # The left cells see 60 degrees, on axes at 45 and 135. The right cells see 20, on that at -45.
        (
            {"feature": "both"},
            30 + np.angle(np.cos(np.radians([15, 75, 65])) @ [1 + 1j, -1 + 1j, 1 - 1j], True),
        ),
    ],
)
def test_each_feature_and_mapping_gives_its_own_angle(settings, expected):
    assert apart(decoded(table(30, 60, -40), **settings).angle_deg[0], expected) < 0.001


@pytest.mark.parametrize(
    ("heading", "swing", "expected"),
    [(350, 5, 10), (10, -10, 330), (-10, -10, -50), (-170, -5, 170), (359.9999, 0, 0), (725, 0, 5)],
)
def test_the_angle_has_the_range_of_the_headings(heading, swing, expected):
    assert decoded(table(heading, 45 + swing, swing - 45)).angle_deg[0] == pytest.approx(expected)


def test_antennae_are_wrapped_and_then_clipped_with_a_warning():
    assert decoded(table(0, 55, 325)).angle_deg[0] == pytest.approx(40)
    result = follow(table(0, 120, -60))
    assert result.vectors.angle_deg[0] == pytest.approx(4 * (90 - 60) / 2)
    assert "100% of left_deg" in result.warnings[0]


def test_antennae_in_another_convention_are_not_decoded_in_silence():
    with pytest.raises(InputError, match="right_deg on the wrong side"):
        follow(table(0, [40, 50], [50, 40]))
    assert "radians" in follow(table(0, [0.7, 0.8], [-0.8, -0.7])).warnings[0]


def test_a_frame_counts_only_for_features_that_it_has_the_angles_for():
    columns = table([0, 90, np.nan, 0], 45, [-45, np.nan, -45, np.inf], phase=[1, 1, 1, 2])
    vectors = decoded(columns)
    np.testing.assert_allclose(vectors.angle_deg, [0, np.nan])
    np.testing.assert_allclose(vectors.length, [0.01, np.nan])
    assert vectors.frames.tolist() == [1, 0]
    np.testing.assert_allclose(decoded(columns, feature="left").angle_deg, [45, 0])


def test_frames_that_cancel_give_no_angle():
    vectors = decoded(table([20, 200], 45, -45))
    assert np.isnan(vectors.angle_deg[0])
    assert vectors.length[0] == pytest.approx(0)


def test_a_bees_phases_are_averaged_as_vectors_in_their_order():
    columns = table([90, 200, 0, 0, 0], 45, -45, [*"abaaa"], [10, 1, 9, 9, 9], dancer_deg=10)
    vectors = decoded(columns)
    assert list(zip(vectors.bee, vectors.phase, strict=True)) == [("a", "9"), ("a", "10"), ("b", "1")]
    mean_deg = math.degrees(math.atan2(1, 3))
    np.testing.assert_allclose(vectors.mean_angle_deg, [0, mean_deg, 200], atol=1e-3)
    np.testing.assert_allclose(vectors.mean_length, [0.03, math.hypot(0.03, 0.01) / 2, 0.01])
    np.testing.assert_allclose(vectors.error_deg, [-10, 80, -170])
    np.testing.assert_allclose(vectors.mean_error_deg, [-10, mean_deg - 10, -170])


def test_antennae_beat_the_heading_only_if_they_tell_of_the_dancer():
    columns = followers(10, 3)
    assert follow(columns).accuracies[0].p_heading < 0.005
    blind = follow(columns | {"left_deg": np.full_like(columns["left_deg"], 45)}).accuracies
    (left,) = [row for row in blind if (row.feature, row.mapping) == ("left", "linear")]
    assert math.isnan(left.p_heading)
    assert left.absolute_error_deg == pytest.approx(blind[-1].absolute_error_deg)


def test_many_phases_of_one_bee_prove_nothing():
    assert math.isnan(follow(followers(1, 20)).accuracies[0].p_heading)


def test_the_command_keeps_labels_as_text(tmp_path):
    rows = ["007,1,10,50,-40", "7,1,350,45,-45", '"Süd, $x^$",a,0,,-45', "=1+1,NA,90,45,-45"]
    (tmp_path / "in.csv").write_text(HEADER + "\n".join(rows) + "\n", encoding="utf-8")
    assert main(["follow", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out")]) == 0
    assert list(csv.reader((tmp_path / "out/vectors.csv").read_text("utf-8").splitlines())) == [
        ["bee", "phase", "angle_deg", "length"],
        ["007", "1", "30.000", "0.01"],
        ["7", "1", "350.000", "0.01"],
        ["Süd, $x^$", "a", "", ""],
        ["'=1+1", "NA", "90.000", "0.01"],
    ]


def test_known_angles_add_the_errors_of_every_feature(tmp_path):
    follow(table(0, 50, -40, dancer_deg=350), out=tmp_path)
    rows = list(csv.DictReader((tmp_path / "errors.csv").read_text().splitlines()))
    assert [row["mean_error_deg"] for row in (rows[0], rows[-1])] == ["30.000", "10.000"]
    assert len(json.loads((tmp_path / "summary.json").read_text())["results"]["errors"]) == len(rows) == 9


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER, "has no row"),
        (HEADER + "a,1,0,,\n", "has no row"),
        (HEADER + "a,1,0,45,-45\n,1,0,45,-45\n", "line 3: bee"),
        (HEADER + "a,1,north,45,-45\n", "not a number"),
        ("bee,phase,heading_deg,left_deg\na,1,0,45\n", "no column right_deg"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "in.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        follow(tmp_path / "in.csv", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_results_on_real_bees_are_not_claimed():
    assert [finding.agrees for finding in findings()] == [True, None, None, None, None]
