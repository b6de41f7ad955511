"""The time and memory of a video of a 14-minute trefoil over the public park: python -m benchmarks.video

Peaks are those of the run so far, so memory that grew with the frames would show in the second row.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.rays import PUBLIC
from spikesort.core.settings import VideoSettings
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.core.track import Track
from spikesort.io.terrain.raster import middle_of, open_raster
from spikesort.workflows.eye import Filmed, film

LAND = TerrainSettings(dem=PUBLIC / "park_dsm.tif", ortho=PUBLIC / "park_ortho.tif")
FLIGHT_S, ROUND_S, RADIUS_M, HEIGHT_M = 840, 60, 33, 15


def trefoil() -> Track:
    time_s = np.arange(0, FLIGHT_S, 0.1)
    turn = np.exp(2j * np.pi * time_s / ROUND_S)
    north_east = RADIUS_M / 3 * (turn - 2 / turn**2)
    with open_raster(LAND.files["dem"]) as file:
        lat, lon = middle_of(file).to_geographic(north_east.imag, north_east.real)
    alt_m = np.minimum(np.minimum(time_s, FLIGHT_S - time_s), HEIGHT_M)
    return Track(
        time_s=time_s, lat=lat, lon=lon, alt_m=alt_m, yaw_deg=np.angle(np.gradient(north_east), True)
    )


def main() -> None:
    track = trefoil()
    print("| Frames | CPU, with ffmpeg | Peak memory | ffmpeg's, at most |\n| --- | --- | --- | --- |")
    for fps in (0.1, 1):
        with tempfile.TemporaryDirectory() as folder:
            start = time.process_time() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            flight = Filmed(track, {}, Path(folder, "track"))
            frames = len(film(flight, LAND, VideoSettings(fps=fps), Path(folder)))
        usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
        ours, ffmpeg = (usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10) for usage in usages)
        cpu_s = time.process_time() + usages[1].ru_utime - start
        print(f"| {frames} | {cpu_s:.0f} s | {ours:.0f} MB | {ffmpeg:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
