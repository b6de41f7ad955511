import csv
import shutil
import sys
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
import rasterio
from geographiclib.geodesic import Geodesic
from PIL import Image
from pyproj import Transformer

from spikesort.report.video_frames import MAP, STRIP, VIEW

RESULT = Path(__file__).with_name("format_1")
# Grid north is over 2 degrees from true north here.
LAT, LON, CRS = 52.46, 12.1, "EPSG:32633"
AT = f"--at={LAT},{LON},10,90"


def write_map(name, bands):
    east, north = Transformer.from_crs("EPSG:4326", CRS).transform(LAT, LON)
    place = {"crs": CRS, "transform": rasterio.Affine(4, 0, east - 200, 0, -4, north + 200)}
    with rasterio.open(name, "w", "GTiff", 100, 100, len(bands), dtype=bands.dtype, **place) as file:
        file.write(bands)


def frames_of(path):
    reader = imageio_ffmpeg.read_frames(path)
    width, height = next(reader)["size"]
    return [np.frombuffer(frame, np.uint8).reshape(height, width, 3).astype(int) for frame in reader]


def panel(frame, box):
    left, top, width, height = box
    return frame[top : top + height, left : left + width]


def test_a_view_gives_each_ommatidium_its_place_and_colour(spikesort):
    write_map("dem.tif", np.full((1, 100, 100), 300, np.float32))
    picture = np.full((3, 100, 100), 20, np.uint8)
    picture[0, :50] = picture[2, 50:] = 220  # red in the north, blue in the south
    write_map("ortho.tif", picture)
    assert spikesort("eye", "--dem", "dem.tif", "--ortho", "ortho.tif", AT, "-o", "out").status == 0

    rows = list(csv.DictReader(Path("out/ommatidia.csv").read_text().splitlines()))
    assert ",".join(rows[0]) == "eye,azimuth_deg,elevation_deg,distance_m,lat,lon,r,g,b"
    for row in rows[::37]:
        azimuth, elevation = float(row["azimuth_deg"]), float(row["elevation_deg"])
        if elevation > 0:
            assert row["distance_m"] == row["lat"] == row["lon"] == ""
        elif -80 < elevation < -5:
            line = Geodesic.WGS84.Inverse(LAT, LON, float(row["lat"]), float(row["lon"]))
            assert float(row["distance_m"]) == pytest.approx(10 / np.sin(np.radians(-elevation)), abs=0.02)
            assert line["s12"] == pytest.approx(10 / np.tan(np.radians(-elevation)), abs=0.02)
            assert (line["azi1"] - 90 - azimuth + 180) % 360 == pytest.approx(180, abs=0.05)
            if 45 < abs(azimuth) < 135 and elevation > -45:
                assert (row["eye"], row["r"]) == (("left", "220") if azimuth < 0 else ("right", "20"))
    with Image.open("out/view.png") as image:
        assert [image.getpixel((column, 480)) for column in (360, 1080)] == [(220, 20, 20), (20, 20, 220)]


def test_a_video_follows_the_log_and_replaces_an_earlier_view(spikesort):
    rows = [f"{time_s},{LAT + time_s * 1e-4},{LON},10,0,{9 * time_s}" for time_s in range(12)]
    Path("log.csv").write_text("\n".join(["time_s,lat,lon,alt_m,yaw_deg,roll_deg", *rows]))
    assert spikesort("eye", AT + ",5,-5", "-o", "out").status == 0
    assert spikesort("eye", "log.csv", "--fps", 2, "--speed", 10, "-o", "out").status == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["summary.json", "view.mp4"]

    level, _, rolled = frames = frames_of("out/view.mp4")
    is_sky = [panel(frame, VIEW)[[150, 250]][:, [200, 600], 2] > 200 for frame in (level, rolled)]
    assert np.array_equal(is_sky, [[[True, True], [False, False]], [[True, False], [True, False]]])
    yellow = [np.abs(panel(frame, MAP) - (255, 213, 0)).sum(axis=2) < 90 for frame in frames]
    # The track's 11 s fill four fifths of the map's 400 pixels, northwards.
    assert np.diff([np.nonzero(marker)[0].mean() for marker in yellow]) == pytest.approx(-320 * 5 / 11, abs=3)


def test_a_video_of_a_result_shows_its_rates(spikesort):
    done = spikesort("eye", RESULT, "--from-s", 60, "--to-s", 100, "--speed", 400, "-o", "out")
    assert "1 frames, from 60.0" in done.out
    blue = np.abs(panel(frames_of("out/view.mp4")[0], STRIP) - (0, 114, 178)).sum(axis=2) < 150
    rates = np.genfromtxt(RESULT / "rates.csv", delimiter=",", names=True)[60:100]
    columns = ((rates["time_s"] - 60) / 40 * STRIP[2]).astype(int)
    heights = [-np.nonzero(blue[:, column - 2 : column + 3])[0].mean() for column in columns]
    assert np.corrcoef(heights, rates["unit_0_smooth_hz"])[0, 1] > 0.99


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either --at"),
        ([RESULT, AT], "either --at"),
        ([AT, "--fps", 5], "--at gives one view"),
        (["--at=52.46,12.1,10"], "give LAT,LON,ALT,YAW"),
        (["--at=52,46,12,1,10,90"], "with decimal points"),
        (["--at=152.46,12.1,10,90"], "no place on Earth"),
        (["--at=52.46,12.1,-3,90"], "above the ground"),
        (["--at=52.46,12.1,10,nan"], "not a number"),
        (["--at=52.47,12.1,10,0", "--dem", "dem.tif"], "outside"),
        ([RESULT, "--unit", 5], "has no unit 5"),
        ([RESULT / "track.csv", "--unit", 0], "has no units"),
        ([RESULT, "--from-s", 500], "leave nothing of the flight"),
        ([RESULT, "--fps", 60, "--speed", 0.01], "is the most"),
    ],
)
def test_a_mistake_is_named(refusal, arguments, cause):
    write_map("dem.tif", np.zeros((1, 100, 100), np.float32))
    assert cause in refusal("eye", *arguments, "-o", "out")


def test_a_view_does_not_replace_the_result_of_a_flight(refusal):
    shutil.copytree(RESULT, "bee")
    assert "would be lost" in refusal("eye", AT, "-o", "bee")


def test_nothing_is_left_when_the_encoder_fails(refusal, monkeypatch):
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", sys.executable)
    assert "ffmpeg stopped" in refusal("eye", RESULT, "--speed", 1000, "-o", "out")
