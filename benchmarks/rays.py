"""How fast rays are cast, and the memory that large maps take: python -m benchmarks.rays

Both eyes look from random places and headings, 2 to 30 m up, at the public maps and at a made survey with
hills, woods and holes. The same heights as triangles, cast by Embree, are the peer. All on one thread.
"""

from __future__ import annotations

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import rasterio

from spikesort.core.terrain_settings import TerrainSettings
from spikesort.io.terrain.raster import middle_of, open_raster
from spikesort.io.terrain.reader import read_terrain
from spikesort.vision.eye import direction, ommatidia
from spikesort.vision.frame import Doubles, cell_centres
from spikesort.vision.mesh import Mesh, Part
from spikesort.vision.terrain import Terrain

PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "data" / "terrain"
PAIRS = {"park": ("park_dsm", "park_ortho", 30), "olinda": ("olinda_dem_utm25s", "olinda_L7_ETMs", 150)}
SURVEY_M, FLIGHT_M = 2000, 150  # the made survey's side, and how far its flight goes from the middle
POSES, REPEATS, BLOCK = 100, 3, 500


def make_survey(folder: Path, cells: int) -> None:
    cell_m = SURVEY_M / cells
    place = {
        "crs": "EPSG:32632",
        "transform": rasterio.Affine(cell_m, 0, 7e5, 0, -cell_m, 56e5),
        "tiled": True,
    }
    with (
        rasterio.open(folder / "dem.tif", "w", "GTiff", cells, cells, 1, dtype="float32", **place) as dem,
        rasterio.open(folder / "ortho.tif", "w", "GTiff", cells, cells, 3, dtype="uint8", **place) as ortho,
    ):
        for first in range(0, cells, BLOCK):
            rows = np.arange(first, min(first + BLOCK, cells), dtype=np.float32)
            x, y = np.arange(cells, dtype=np.float32) * cell_m, rows[:, None] * cell_m
            woods = (np.sin(x / 41) * np.sin(y / 53) > 0.5) * (15 + 5 * np.sin(x / 1.3) * np.sin(y / 1.7))
            heights = 200 + 25 * np.sin(x / 300) * np.cos(y / 400) + woods
            heights[np.sin(x / 29) * np.sin(y / 37) > 0.95] = np.nan
            window = ((first, first + len(rows)), (0, cells))
            dem.write(heights, 1, window=window)
            ortho.write(
                np.array([(base - 3 * woods).astype(np.uint8) for base in (110, 150, 80)]), window=window
            )


def bee_rays(terrain: Terrain, reach_m: float) -> tuple[Doubles, Doubles]:
    random, eye = np.random.default_rng(0), ommatidia()
    east, north = random.uniform(-reach_m, reach_m, (2, POSES))
    origins = np.column_stack([east, north, terrain.ground_m(east, north) + random.uniform(2, 30, POSES)])
    directions = [
        direction(eye.azimuth_deg + yaw, eye.elevation_deg) for yaw in random.uniform(0, 360, POSES)
    ]
    return origins.repeat(len(eye.directions), axis=0), np.concatenate(directions)


def triangles(terrain: Terrain, side_m: float, cells: int) -> Mesh:
    east, north = cell_centres((-side_m / 2, -side_m / 2, side_m / 2, side_m / 2), side_m / cells)
    vertices = np.dstack([east, north, terrain.ground_m(east, north)]).reshape(-1, 3)
    corners = np.arange(cells**2).reshape(cells, cells)[:-1, :-1].reshape(-1, 1)
    faces = (corners + np.array([0, 1, cells, 1, cells + 1, cells])).reshape(-1, 3)
    return Mesh([Part(vertices, faces, np.zeros_like(vertices))])


def millions_a_second(cast: Callable[[Doubles, Doubles], object], rays: tuple[Doubles, Doubles]) -> float:
    seconds = []
    for _ in range(REPEATS + 1):
        start = time.process_time()
        cast(*rays)
        seconds.append(time.process_time() - start)
    return len(rays[0]) / float(np.median(seconds[1:])) / 1e6  # the first run compiles


def measure(name: str, dem: Path, ortho: Path, reach_m: float) -> None:
    with open_raster(dem) as file:
        middle, cells, side_m = middle_of(file), file.width, file.width * file.res[0]
    track = middle.to_geographic([-reach_m, reach_m], [-reach_m, reach_m])
    start = time.process_time()
    terrain = read_terrain(TerrainSettings(dem=dem, ortho=ortho), *track)
    reading_s, rays = time.process_time() - start, bee_rays(terrain, reach_m)
    ours = millions_a_second(terrain.cast, rays)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    peer = millions_a_second(triangles(terrain, side_m, min(cells, 1000)).cast, rays)
    print(
        f"| {name}, {cells} cells a side | {ours:.1f} | {ours / peer:.1f} | {reading_s:.1f} | {peak_mb:.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=10_000, help="along a side of the made survey")
    parser.add_argument("--make", type=Path, metavar="FOLDER", help="only write the made survey")
    arguments = parser.parse_args()
    if arguments.make:
        make_survey(arguments.make, arguments.cells)
        return
    print("| Map | Million rays/s | Times Embree | Reading, s | Peak MB |\n| --- | --- | --- | --- | --- |")
    for name, (dem, ortho, reach_m) in PAIRS.items() if PUBLIC.is_dir() else ():
        measure(name, PUBLIC / f"{dem}.tif", PUBLIC / f"{ortho}.tif", reach_m)
    with tempfile.TemporaryDirectory() as folder:
        # Another process writes it, so that the peak here is that of reading and casting.
        command = [sys.executable, "-m", "benchmarks.rays", f"--cells={arguments.cells}", f"--make={folder}"]
        subprocess.run(command, check=True)
        measure("survey", Path(folder, "dem.tif"), Path(folder, "ortho.tif"), FLIGHT_M)


if __name__ == "__main__":
    main()
