"""Maps are drawn from formulas in true metres, which come from geodesics and not from the code's frame."""

import numpy as np
import pytest
import rasterio
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pyproj import Geod, Transformer
from scipy.ndimage import center_of_mass

from apicopter.errors import InputError
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.io.terrain import reader
from spikesort.io.terrain.raster import middle_of, open_raster
from spikesort.io.terrain.reader import read_terrain, write_geotiff
from spikesort.vision.cover import SKY
from spikesort.vision.terrain import flat_ground

GEOD = Geod(ellps="WGS84")
HERE = 50.8, 8.8
UTM = "EPSG:32632"
# Projection, place, a cell of about 1 m in its units, the grid's turn, and metres in a unit of height.
MAPS = {
    "utm": (UTM, HERE, 1, 0, 1),
    "9 degrees off the meridian": (UTM, (65, 18), 1, 0, 1),
    "south": ("EPSG:32725", (-8, -35.9), 1, 0, 1),
    "geographic": ("EPSG:4326", (60, 25), 1e-5, 0, 1),
    "across the date line": ("EPSG:4326", (-17, -179.9999), 1e-5, 0, 1),
    "web mercator": ("EPSG:3857", (60, 25), 2, 0, 1),
    "feet": ("EPSG:2263", (40.7, -73.5), 3, 0, 1200 / 3937),
    "rotated": (UTM, HERE, 1, 30, 1),
    "polar": ("EPSG:3413", (70, 20), 1, 0, 1),
}
RED, GREEN = (200, 0, 0), (0, 150, 0)


def draw(path, formula, crs=UTM, place=HERE, cell=1, turn=0, cells=120, dtype="float32", **profile):
    to_map = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_map.transform(*place[::-1])
    move = rasterio.Affine.translation
    transform = move(x % 360 if crs == "EPSG:4326" else x, y) @ rasterio.Affine.rotation(turn)
    transform = transform @ rasterio.Affine.scale(cell, -cell) @ move(-cells / 2, -cells / 2)
    lon, lat = to_map.transform(
        *(transform @ np.meshgrid(*[np.arange(cells) + 0.5] * 2)), direction="INVERSE"
    )
    bearing, _, metres = GEOD.inv(np.full_like(lon, place[1]), np.full_like(lat, place[0]), lon, lat)
    bands = np.asarray(formula(metres * np.sin(np.radians(bearing)), metres * np.cos(np.radians(bearing))))
    bands = bands.reshape(-1, cells, cells).astype(dtype)
    with rasterio.open(
        path, "w", "GTiff", cells, cells, len(bands), crs, transform, dtype, **profile
    ) as file:
        file.write(bands)
    return path


def load(place=HERE, **flags):
    return read_terrain(TerrainSettings(**flags), *place)


def rays(azimuths_deg, elevations_deg):
    azimuth, elevation = np.radians(np.meshgrid(azimuths_deg, elevations_deg)).reshape(2, -1)
    flat = np.cos(elevation)
    return np.column_stack([flat * np.sin(azimuth), flat * np.cos(azimuth), np.sin(elevation)])


DOWNWARD = rays(np.arange(0, 360, 15), [-90, -60, -45, -35])


def slope(east, north):
    return 300 + 0.2 * east - 0.1 * north


def to_slope(directions, height_m=10):
    return height_m / (directions @ [0.2, -0.1, -1])


def landmark(east, north):
    return np.where(np.hypot(east - 20, north - 10) < 5, *np.reshape([RED, GREEN], (2, 3, 1, 1)))


def colour_at(terrain, east, north):
    return tuple(terrain.cast([east, north, 1000], [0, 0, -1]).rgb[0])


@pytest.mark.parametrize("name", MAPS)
def test_rays_meet_a_plane_and_a_slope_where_trigonometry_says(tmp_path, name):
    *grid, unit_m = MAPS[name]
    plane = load(grid[1], dem=draw(tmp_path / "a.tif", lambda e, n: 0 * e + 300 / unit_m, *grid))
    assert plane.cast([0, 0, 310], DOWNWARD).distance_m == pytest.approx(-10 / DOWNWARD[:, 2], abs=0.001)
    hill = load(grid[1], dem=draw(tmp_path / "b.tif", lambda e, n: slope(e, n) / unit_m, *grid))
    assert hill.cast([0, 0, 310], DOWNWARD).distance_m == pytest.approx(to_slope(DOWNWARD), abs=0.001)


@pytest.mark.parametrize("name", MAPS)
def test_rays_meet_a_wall_where_trigonometry_says(tmp_path, name):
    """The wall runs along a row of the grid. Its face rises over one cell, from the last low centre."""
    crs, place, *grid, unit_m = MAPS[name]
    path = draw(
        tmp_path / "a.tif",
        lambda e, n: 0 * e + 20 / unit_m * (np.arange(120) < 40)[:, None],
        crs,
        place,
        *grid,
    )
    with rasterio.open(path) as file:
        x, y = file.transform @ (np.array([50.0, 70, 60]), np.array([40.5, 40.5, 39.5]))
    lon, lat = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    bearing, _, metres = GEOD.inv([place[1]] * 3, [place[0]] * 3, list(lon), list(lat))
    a, b, top = rays(bearing, 0) * np.array(metres)[:, None] + [[0, 0, 0], [0, 0, 0], [0, 0, 20]]
    normal, directions = np.cross(b - a, top - a), rays(bearing[2] + np.arange(-30, 31, 10), [-5, 0, 20])
    expected = (a - [0, 0, 5]) @ normal / (directions @ normal)
    assert load(place, dem=path).cast([0, 0, 5], directions).distance_m == pytest.approx(expected, abs=0.03)


def test_a_wide_geographic_map_keeps_its_shape_to_its_corners(tmp_path):
    place = 65, 18
    terrain = load(place, dem=draw(tmp_path / "a.tif", lambda e, n: 3000 + 0.1 * e, "EPSG:4326", place, 2e-3))
    east, north = np.meshgrid([-5000, 5000], [-12000, 12000])
    assert terrain.ground_m(east, north) == pytest.approx(3000 + 0.1 * east, abs=0.05)


@pytest.mark.parametrize(("mark", "declared"), [(-9999, -9999), (-32768, None), (np.nan, None), (0, 0)])
def test_a_hole_is_bridged(tmp_path, mark, declared):
    path = draw(
        tmp_path / "a.tif", lambda e, n: np.where(np.hypot(e, n) < 9, mark, slope(e, n)), nodata=declared
    )
    assert load(dem=path).cast([0, 0, 310], DOWNWARD).distance_m == pytest.approx(to_slope(DOWNWARD), abs=0.3)


def test_a_coarse_map_on_another_datum_carries_the_fine_one_on(tmp_path):
    fine = draw(tmp_path / "a.tif", lambda e, n: np.where(e > 30, np.nan, slope(e, n)))
    far = draw(tmp_path / "b.tif", lambda e, n: slope(e, n) - 47, "EPSG:4326", cell=2e-4)
    directions = rays(np.arange(0, 360, 15), [-60, -30, -20])
    hits = load(dem=fine, far_dem=far).cast([0, 0, 360], directions)
    assert hits.distance_m == pytest.approx(to_slope(directions, 60), abs=0.05)


def test_a_coarse_map_does_not_cover_a_ditch_in_the_fine_one(tmp_path):
    fine = draw(tmp_path / "a.tif", lambda e, n: 100 - 5.0 * (np.abs(e) < 8))
    terrain = load(dem=fine, far_dem=draw(tmp_path / "b.tif", lambda e, n: 100 + 0 * e, cell=30))
    assert terrain.cast([0, 0, 110], [0, 0, -1]).distance_m == pytest.approx(15)


def test_a_large_map_is_thinned_only_away_from_the_track(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "HEIGHT_CELLS", 120)
    path = draw(tmp_path / "a.tif", lambda e, n: slope(e, n) + 9 * (np.hypot(e, n) < 2), cell=2, cells=330)
    terrain = load(dem=path)
    assert terrain.ground_m([0, 4], 0) == pytest.approx([309, slope(4, 0)], abs=0.01)
    assert terrain.ground_m(280, -250) == pytest.approx(slope(280, -250), abs=0.01)


def test_heights_follow_the_files_scale_and_the_users_unit(tmp_path):
    path = draw(tmp_path / "a.tif", lambda e, n: 5000 + 0 * e, dtype="int16")
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [0.1], [500]
    assert load(dem=path).ground_m(0, 0) == pytest.approx(1000)
    assert load(dem=path, dem_unit="ft").ground_m(0, 0) == pytest.approx(304.8)


@pytest.mark.parametrize("name", MAPS)
def test_a_picture_alone_lies_on_flat_ground_with_true_north_up(tmp_path, name):
    def spot(east, north):
        return np.round(200 * np.exp(-((east - 20) ** 2 + (north - 10) ** 2) / 16))

    terrain = load(MAPS[name][1], ortho=draw(tmp_path / "a.tif", spot, *MAPS[name][:4], dtype="uint8"))
    row, column = np.add(center_of_mass(terrain.picture((-30, -30, 36, 30), 0.5)[..., 0]), 0.5)
    assert (column / 2 - 30, 30 - row / 2) == pytest.approx((20, 10), abs=0.05)
    assert terrain.ground_m(20, 10) == 0


def test_bands_are_found_or_chosen_and_16_bits_are_scaled(tmp_path):
    bgr = draw(tmp_path / "a.tif", lambda e, n: landmark(e, n)[::-1], dtype="uint8")
    assert colour_at(load(ortho=bgr, ortho_bands="3,2,1"), 20, 10) == RED
    with rasterio.open(bgr, "r+") as file:
        file.descriptions = "Blue", "Green", "Red"
    assert colour_at(load(ortho=bgr), 20, 10) == RED
    deep = load(ortho=draw(tmp_path / "b.tif", lambda e, n: 20 * landmark(e, n), cells=60, dtype="uint16"))
    assert (colour_at(deep, 20, 10), colour_at(deep, 0, 0)) == ((255, 0, 0), (0, 191, 0))


@pytest.mark.parametrize("dtype", ["uint8", "uint16"])
def test_what_is_transparent_shows_the_wider_picture_or_its_surroundings(tmp_path, dtype):
    def holed(east, north):
        return [*landmark(east, north), np.iinfo(dtype).max * (np.hypot(east - 20, north - 10) > 8)]

    fine = draw(tmp_path / "a.tif", holed, dtype=dtype, photometric="RGB", alpha="YES")
    far = draw(tmp_path / "b.tif", lambda e, n: 0 * e + 77, cell=10, dtype="uint8")
    alone = load(ortho=fine)
    assert colour_at(alone, 20, 10) == colour_at(alone, 0, 0) == colour_at(alone, 500, 0)
    assert colour_at(load(ortho=fine, far_ortho=far), 20, 10) == (77, 77, 77)


@pytest.mark.parametrize(
    ("dem", "ortho"), [("park_dsm", "park_ortho"), ("olinda_dem_utm25s", "olinda_L7_ETMs")]
)
def test_real_maps_leak_no_sky_and_show_no_pits_or_blank_edges(shared, dem, ortho):
    dem, ortho = (shared / "data" / "terrain" / f"{name}.tif" for name in (dem, ortho))
    with open_raster(dem) as file:
        middle, heights, side_m = middle_of(file), file.read(1, masked=True), file.width * file.res[0]
    terrain = load((middle.lat, middle.lon), dem=dem, ortho=ortho)
    hits = terrain.cast([0, 0, heights.max() + side_m / 5], rays(np.arange(360), np.arange(-89, -5)))
    assert heights.min() - 0.01 < hits.points[:, 2].min() < hits.points[:, 2].max() < heights.max() + 0.01
    assert np.mean((hits.rgb.min(axis=1) > 250) | (hits.rgb.max(axis=1) < 3)) < 0.001


@pytest.fixture
def ramp(tmp_path):
    """A textured slope of 80 m a side, far from its meridian and in coordinates less an offset."""
    place, east, north = (65, 18), np.array([-40.0, 40, 40, -40]), np.array([-40.0, -40, 40, 40])
    lon, lat, _ = GEOD.fwd([18] * 4, [65] * 4, list(np.degrees(np.arctan2(east, north))), [40 * 2**0.5] * 4)
    x, y = Transformer.from_crs("EPSG:4326", UTM, always_xy=True).transform(np.array(lon), np.array(lat))
    image = Image.fromarray(np.array([[GREEN, RED], [GREEN, GREEN]], np.uint8))
    visual = trimesh.visual.TextureVisuals(np.column_stack([east > 0, north > 0]).astype(float), image=image)
    vertices = np.column_stack([x - 923_000, y - 7_238_000, slope(east, north)])
    return trimesh.Trimesh(vertices, [[0, 1, 2], [0, 2, 3]], visual=visual, process=False), place


@pytest.mark.parametrize("suffix", [".obj", ".glb"])
def test_a_mesh_is_placed_by_the_file_beside_it_and_shows_its_texture(tmp_path, ramp, suffix):
    mesh, place = ramp
    mesh.export(path := tmp_path / f"model{suffix}")
    with pytest.raises(InputError, match="no projection"):
        load(place, mesh=path)
    with pytest.raises(InputError, match="far outside"):
        load(place, mesh=path, mesh_crs=UTM)
    (tmp_path / "coords.txt").write_text("WGS84 UTM 32N\n923000 7238000\n")
    terrain = load(place, mesh=path)
    assert terrain.cast([0, 0, 310], DOWNWARD).distance_m == pytest.approx(to_slope(DOWNWARD), abs=0.01)
    assert [colour_at(terrain, *at) for at in ((20, 20), (20, -20), (-20, 20))] == [RED, GREEN, GREEN]
    assert terrain.ground_m(10, 0) == pytest.approx(302, abs=0.01)
    assert np.isfinite(terrain.cast([0, 0, 320], rays(np.arange(360), -3)).distance_m).all()


@pytest.mark.parametrize("lost", ["*.mtl", "*.png"])
def test_a_mesh_without_its_texture_is_refused(tmp_path, ramp, lost):
    mesh, place = ramp
    mesh.export(path := tmp_path / "model.obj")
    next(tmp_path.glob(lost)).unlink()
    with pytest.raises(InputError, match="texture of the mesh is missing"):
        load(place, mesh=path, mesh_crs=UTM, mesh_offset="923000,7238000")


def test_a_track_off_the_map_is_refused(tmp_path):
    path = draw(tmp_path / "a.tif", slope)
    with pytest.raises(InputError, match=r"50% of the track is outside the map, first at 50\.80200"):
        read_terrain(TerrainSettings(dem=path), [50.8, 50.802, np.nan], [8.8, 8.8, np.nan])
    for place in (HERE[::-1], (-50.8, -171.2), (0, 99)):
        with pytest.raises(InputError, match=r"outside .* around 50\.80000, 8\.80000"):
            load(place, dem=path)
    with pytest.raises(InputError, match="outside the picture"):
        load(dem=path, ortho=draw(tmp_path / "b.tif", landmark, place=(50.81, 8.8), dtype="uint8"))


def test_files_that_cannot_be_used_are_refused(tmp_path):
    good = draw(tmp_path / "good.tif", slope)
    (tmp_path / "cut.tif").write_bytes(good.read_bytes()[:20_000])
    (tmp_path / "text.obj").write_text("a field")
    with rasterio.open(tmp_path / "bare.tif", "w", "GTiff", 2, 2, 1, None, rasterio.Affine.scale(2), "uint8"):
        pass
    for message, flags in {
        "no projection": {"dem": tmp_path / "bare.tif"},
        "damaged": {"dem": tmp_path / "cut.tif"},
        "not a GeoTIFF": {"ortho": tmp_path / "text.obj"},
        "no usable triangles": {"mesh": tmp_path / "text.obj"},
        "does not exist": {"dem": tmp_path / "none.tif"},
        "no values": {"dem": draw(tmp_path / "void.tif", lambda e, n: e * np.nan)},
        "is a picture": {"dem": draw(tmp_path / "rgb.tif", landmark)},
        "has no bands": {"ortho": good, "ortho_bands": "3,2,1"},
        "describes `mesh`": {"dem": good, "mesh_crs": UTM},
    }.items():
        with pytest.raises(InputError, match=message):
            load(**flags)


@settings(max_examples=20)
@given(st.floats(-85, 85), st.floats(-180, 180), st.floats(0, 360), st.floats(0, 5000))
def test_local_metres_follow_the_geodesic(lat, lon, bearing_deg, metres):
    far_lon, far_lat, _ = GEOD.fwd(lon, lat, bearing_deg, metres)
    local = flat_ground(lat, lon).to_local(far_lat, far_lon)
    assert local == pytest.approx(metres * rays(bearing_deg, 0)[0, :2], abs=0.001)


def test_flat_ground_has_a_sky_and_an_unknown_pose_sees_nothing():
    hits = flat_ground(*HERE).cast([[0, 0, 10], [0, 0, 10], [np.nan] * 3], rays(0, [-30, 1, -30]))
    assert hits.distance_m == pytest.approx([20, np.nan, np.nan], nan_ok=True)
    assert tuple(hits.rgb[1]) == SKY


def test_a_written_map_lies_where_other_programs_look_for_it(tmp_path):
    write_geotiff(
        tmp_path / "a.tif", [[[1, 2], [3, np.nan]]], ["rate"], flat_ground(*HERE), (0, 0, 20, 20), 10
    )
    lon, lat, _ = GEOD.fwd(*HERE[::-1], 45, 15 * 2**0.5)
    with rasterio.open(tmp_path / "a.tif") as file:
        x, y = Transformer.from_crs("EPSG:4326", file.crs.to_wkt(), always_xy=True).transform(lon, lat)
        assert ~file.transform @ (x, y) == pytest.approx((1.5, 0.5), abs=1e-3)
        assert (file.read(1)[0, 1], file.descriptions) == (2, ("rate",))
