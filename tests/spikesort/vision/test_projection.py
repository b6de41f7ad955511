import json

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

import spikesort
from spikesort.io.terrain.reader import write_geotiff
from spikesort.vision.frame import Frame, Grid
from spikesort.vision.poses import pose_at
from spikesort.vision.projection.result import Window
from spikesort.vision.projection.sight import AHEAD, WHOLE_EYE, WINDOWS, Sight
from spikesort.vision.terrain import Terrain, flat_ground
from tests.fixtures import back_projection as bench
from tests.fixtures import link_cases as cases

TRACK = cases.fly(cases.trefoil(3), wind=0.1)
GAP_S = (100.0, 160.0)
LANDMARK = 45 + 45j


@pytest.fixture(scope="module")
def project():
    return bench.projector(TRACK, np.array([[0, GAP_S[0]], [GAP_S[1], TRACK.time_s[-1]]]), cell_m=10)


def test_a_steady_rate_gives_a_flat_map_across_a_gap(project):
    times_s = np.arange(0.05, TRACK.time_s[-1], 0.1)
    found = project(times_s[(times_s < GAP_S[0]) | (times_s > GAP_S[1])])
    assert len(found.part.round_hz) == 3
    for maps in (found.whole, found.part):
        for rate_hz in (maps.rate_hz, maps.straight_hz, *maps.round_hz):
            assert [np.nanmin(rate_hz), np.nanmax(rate_hz)] == pytest.approx([10, 10], rel=0.05)
    assert found.whole.in_view_s.max() <= TRACK.time_s[-1] - 60
    assert not found.regions


def test_spikes_in_turns_are_left_out_of_the_straight_map(project):
    found = project(cases.fire(40.0 * (np.abs(cases.turning(TRACK)) > 0.5), np.random.default_rng(0)))
    assert np.nanmin(found.whole.rate_hz) > 1
    assert np.nanmax(found.whole.straight_hz) == 0
    assert not any(region.holds_without_turns for region in found.regions)


def test_unrelated_trains_are_not_marked(project):
    rng = np.random.default_rng(0)
    assert not any(project(make(TRACK, rng)).regions for make in bench.UNRELATED)


def test_a_few_spikes_are_mapped_but_not_tested(project):
    found = project(np.array([50.0, 200.0]))
    assert "not tested" in found.reason
    assert np.isnan(found.p).all()
    assert np.nanmax(found.whole.rate_hz) > 0


def test_a_bee_that_faces_east_sees_neither_behind_itself_nor_behind_a_wall():
    heights = np.zeros((200, 200), np.float32)
    heights[:, 140:142] = 30
    terrain = Terrain(Frame(*cases.FIELD), [Grid.north_up(heights, (-100, -100, 100, 100), 1)])
    sight = Sight(terrain, pose_at(terrain, cases.FIELD, 5, (90,))[None], 5)

    def seen(window, spot):
        return sight.within(window)[0, np.abs(sight.east_m + 1j * sight.north_m - spot).argmin()]

    assert [seen(AHEAD, spot) for spot in (30, 60, 30j)] == [True, False, False]
    assert [seen(WHOLE_EYE, spot) for spot in (30, 60, 30j, -60)] == [True, False, True, False]
    assert [seen(Window("left", -90, 30), spot) for spot in (30j, -30j)] == [True, False]


def test_the_nested_sums_are_those_of_each_window(project):
    sight = project.sight
    series = np.random.default_rng(0).random((len(sight), 1), np.float32)
    for window, sums in zip(WINDOWS, sight.sums(series), strict=True):
        assert np.allclose(sums, sight.within(window).T @ series, rtol=1e-4)


@pytest.fixture
def inputs(tmp_path):
    times_s = bench.watcher(TRACK, LANDMARK, (20, np.inf), np.random.default_rng(0))
    spikes, dem = tmp_path / "spikes.csv", tmp_path / "dem.tif"
    spikes.write_text("time_s,unit\n" + "".join(f"{time_s:.5f},0\n" for time_s in times_s))
    return spikes, dem


def test_a_run_marks_the_landmark_in_its_geotiff_summary_and_report(inputs, tmp_path):
    (spikes, dem), out = inputs, tmp_path / "out"
    write_geotiff(
        dem, np.zeros((1, 80, 80)), ["height"], flat_ground(*cases.FIELD), (-200, -200, 200, 200), 5
    )
    spikesort.run(spikes, TRACK, terrain_settings=spikesort.TerrainSettings(dem=dem), out=out)

    def miss_m(lat, lon):
        north_m, east_m = cases.METRES_PER_DEGREE
        return np.abs((lon - cases.FIELD[1]) * east_m + 1j * (lat - cases.FIELD[0]) * north_m - LANDMARK)

    best = json.loads((out / "summary.json").read_text())["units"][0]["view"]["regions"][0]
    assert (best["p"], best["p_at_floor"]) == (0.00333333, True)  # 1 in 300, to six digits
    assert "At the best spot, p ≤ 0.0033." in (out / "report.html").read_text(encoding="utf-8")
    with rasterio.open(out / "maps/unit-0.tif") as file:
        assert {"eye_hz", "window_straight_hz", "window_round_3_hz"} <= set(file.descriptions)
        places = file.xy(*np.nonzero(file.read(file.descriptions.index("marked") + 1) == 1))
        misses_m = miss_m(*Transformer.from_crs(file.crs, "EPSG:4326").transform(*places))
    assert misses_m.min() < 10
    assert np.median(misses_m) < 30
    assert np.abs(misses_m - miss_m(best["lat"], best["lon"])).min() < 0.2
    assert (
        f"{best['lat']:.4f}"[:-1] in (out / "report.html").read_text(encoding="utf-8").split('id="view"')[1]
    )


def test_a_run_refuses_a_map_that_the_track_leaves(inputs, tmp_path):
    (spikes, dem), out = inputs, tmp_path / "out"
    write_geotiff(dem, np.zeros((1, 8, 8)), ["height"], flat_ground(*cases.FIELD), (-20, -20, 20, 20), 5)
    with pytest.raises(spikesort.InputError, match="outside the map"):
        spikesort.run(spikes, TRACK, terrain_settings=spikesort.TerrainSettings(dem=dem), out=out)
    assert not out.exists()
