import csv

import numpy as np
import pytest

from apicopter.errors import InputError
from behaviour.cli import main
from behaviour.detour.contrast import Scale
from behaviour.detour.settings import TrackSettings, TunnelSettings
from behaviour.detour.simulated import write_video
from behaviour.detour.verb import track

Y, X = np.mgrid[:120, :160]
CROSSING = np.linspace(20 + 100j, 140 + 30j, 25)
NOWHERE = np.full(25, np.nan)


def film(path, *routes, contrast=-90, radius=4, rough=6, light=lambda frame: 1, rate_hz=30):
    """Discs on a pattern, drawn here so that the truth owes nothing to the product."""
    rng = np.random.default_rng(0)
    ground = 130 + rough * np.sin(X / 3) * np.cos(Y / 4)

    def images():
        for frame, places in enumerate(zip(*routes, strict=True)):
            cover = sum(np.nan_to_num(np.clip(radius - np.abs(X + 1j * Y - at), 0, 1)) for at in places)
            picture = (ground + contrast * np.minimum(cover, 1)) * light(frame)
            yield np.clip(picture + rng.normal(0, 2, X.shape), 0, 255).astype(np.uint8)

    path.parent.mkdir(exist_ok=True)
    write_video(path, images(), rate_hz)
    return path


def assert_follows(animal, route, within_px=1):
    assert animal.frame.tolist() == np.flatnonzero(np.isfinite(route)).tolist()
    assert np.abs(animal.x_px + 1j * animal.y_px - route[animal.frame]).max() < within_px


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(
    "look",
    [
        {"contrast": 90, "radius": 2},
        {"contrast": -20},
        {"radius": 10, "rough": 30},
        {"light": lambda frame: 0.85 + 0.15 * np.tanh((X - 6 * frame) / 20) + 0.1 * (frame % 2)},
    ],
    ids=["small and bright", "faint", "large", "changing light"],
)
def test_an_animal_is_found_whatever_it_looks_like(tmp_path, look):
    route = np.r_[NOWHERE[:4], CROSSING]
    (animal,) = track(film(tmp_path / "a.avi", route, **look)).videos[0].animals
    assert_follows(animal, route)


@pytest.mark.parametrize("where", [0, 12, 24])
def test_an_animal_that_rests_for_most_of_the_video_is_kept(tmp_path, where):
    route = np.insert(CROSSING, where, [CROSSING[where]] * 60)
    assert_follows(track(film(tmp_path / "a.avi", route)).videos[0].animals[0], route)


def test_frames_in_which_it_is_hidden_stay_empty(tmp_path):
    route = np.r_[CROSSING[:9], NOWHERE[:7], CROSSING[16:]]
    result = track(film(tmp_path / "a.avi", route))
    assert_follows(result.videos[0].animals[0], route)
    assert "not seen in 28%" in result.warnings[0]


@pytest.mark.parametrize("animals", [None, 2])
def test_a_stone_and_changing_light_are_no_animals(tmp_path, animals):
    path = film(tmp_path / "a.avi", np.full(25, 50 + 50j), light=lambda frame: 1 - frame / 100)
    result = track(path, TrackSettings(animals=animals))
    assert not result.videos[0].animals
    assert "No animal" in result.warnings[0]


def test_what_only_stirs_is_an_animal_only_if_the_count_says_so(tmp_path):
    stirring = 120 + 95j + 2.0 * (np.arange(25) % 6 == 0)
    path = film(tmp_path / "a.avi", CROSSING, stirring, np.full(25, 30 + 30j), rough=0)
    assert len(track(path).videos[0].animals) == 1
    traveller, resident = track(path, TrackSettings(animals=3)).videos[0].animals
    assert_follows(traveller, CROSSING)
    assert_follows(resident, stirring)


def test_a_second_traveller_is_mentioned_and_can_be_tracked(tmp_path):
    other = np.linspace(140 + 100j, 60 + 90j, 25)
    path = film(tmp_path / "a.avi", CROSSING, other)
    assert "Something else travels" in track(path).warnings[0]
    for animal, route in zip(
        track(path, TrackSettings(animals=2)).videos[0].animals, (CROSSING, other), strict=True
    ):
        assert_follows(animal, route)


def test_things_of_another_size_are_ignored(tmp_path):
    assert not track(film(tmp_path / "a.avi", CROSSING), TrackSettings(body_px=40)).videos[0].animals


def test_the_papers_method_follows_a_flight(tmp_path):
    route = np.r_[NOWHERE, NOWHERE, CROSSING]
    (animal,) = (
        track(film(tmp_path / "a.avi", route, radius=7), TrackSettings(method="paper")).videos[0].animals
    )
    assert len(animal.frame) >= 20
    assert np.abs(animal.x_px + 1j * animal.y_px - route[animal.frame]).max() < 14


def test_a_place_in_a_shrunk_picture_is_given_in_the_videos_pixels():
    image = np.zeros((60, 90), np.uint8)
    image[30:33, 60:63] = 255
    row, column = np.unravel_index(Scale(3).shrink(image).argmax(), (20, 30))
    assert Scale(3).in_video(complex(column, row)) == 61 + 31j


def test_without_geometry_the_command_writes_pixels(tmp_path):
    assert (
        main(["track", str(film(tmp_path / "a.avi", CROSSING, rate_hz=50)), "-o", str(tmp_path / "out")]) == 0
    )
    last = rows(tmp_path / "out/tracks.csv")[-1]
    assert [float(last[name]) for name in ("frame", "time_s", "x_px", "y_px")] == pytest.approx(
        [24, 0.48, 140, 30], rel=0.01
    )
    assert last["along_m"] == ""
    assert not (tmp_path / "out/bearings.csv").exists()


def test_bearings_are_pooled_across_videos_of_which_one_is_empty(tmp_path):
    # The tunnel points to the picture's right, so a right turn goes down the picture.
    routes = [20 + 40j + np.arange(25) * 4 * np.exp(1j * np.radians(turn)) for turn in (10, 20, 30)]
    paths = [film(tmp_path / f"day{day}/bee.avi", route) for day, route in enumerate([*routes, NOWHERE])]
    tunnel = TunnelSettings(
        exit_px="20,40", tunnel_deg=90, px_per_m=100, distances_m="0.5", tunnel_m=0, feeder_m=9, feeder_deg=20
    )
    track(paths, tunnel=tunnel, out=tmp_path / "out")
    found = rows(tmp_path / "out/bearings.csv")
    assert [row["video"] for row in found[::2]] == ["day0/bee.avi", "day1/bee.avi", "day2/bee.avi"]
    assert [float(row["bearing_deg"]) for row in found] == pytest.approx([10, 10, 20, 20, 30, 30], abs=0.5)
    pooled = rows(tmp_path / "out/statistics.csv")[0]
    assert (pooled["at"], pooled["n"], pooled["expected_deg"]) == ("0.5 m", "3", "20.00")
    assert float(pooled["mean_deg"]) == pytest.approx(20, abs=0.5)


def test_a_cut_video_is_tracked_as_far_as_it_goes(tmp_path):
    path = film(tmp_path / "a.avi", np.r_[CROSSING, [np.nan] * 100])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 4])
    result = track(path)
    assert_follows(result.videos[0].animals[0], CROSSING)
    assert "cut short" in result.warnings[0]


def test_a_bad_or_repeated_video_is_refused_before_any_work(tmp_path):
    path = film(tmp_path / "a.avi", CROSSING[:2])
    for second, cause in ((path, "given twice"), (tmp_path / "b.avi", "does not exist")):
        with pytest.raises(InputError, match=cause):
            track([path, second], progress=lambda *_: pytest.fail("the work began"))


def test_specks_that_come_and_go_do_not_line_up_into_an_animal(tmp_path):
    specks = np.random.default_rng(1).random((6, 80, 2)) @ [160, 120j]
    assert not track(film(tmp_path / "a.avi", *specks, radius=2)).videos[0].animals


def test_a_mark_on_something_large_that_passes_is_no_animal(tmp_path):
    def head(frame):
        away = np.abs(X + 1j * Y - (5 * frame - 60 + 80j))
        return np.where((away > 3) & (away < 35), 0.1, 1)

    assert not track(film(tmp_path / "a.avi", np.full(60, np.nan), light=head)).videos[0].animals
