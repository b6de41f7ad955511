"""Cards written by the firmware itself, on the model of the board."""

import csv
import lzma
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from spikesort import read_recording
from spikesort.cli import main
from tests.fixtures.clock import Case, record


def test_a_card_of_format_1_is_still_read(tmp_path):
    """It holds two ramps, from a crystal 50 ppm fast, 12 m up and turning at 10 degrees a second."""
    stored = Path(__file__).parent / "format_1.BEE.xz"
    (tmp_path / "REC00001.BEE").write_bytes(lzma.decompress(stored.read_bytes()))
    recording = read_recording(tmp_path)
    index = np.arange(99_964)
    np.testing.assert_array_equal(recording.read(0, recording.length).T, [index % 1016 - 508, -(index % 127)])
    assert recording.rate_hz == pytest.approx(20_001, abs=0.001)
    assert str(recording.utc(0)).startswith("2027-12-31T23:59:55.63")
    assert np.interp(3, recording.track.time_s, recording.track.yaw_deg) == pytest.approx(30, abs=0.1)
    assert (recording.track.alt_m == 12).all()
    # Each heading came in a message, which arrived soon after it was measured.
    assert np.abs(recording.track.time_s[:, None] - recording.traffic_s).min(axis=1).max() < 0.1
    assert [marker.text for marker in recording.markers] == ["heading for item 0", "odour <b>on</b> ü"]
    assert not recording.warnings


@pytest.mark.parametrize(
    ("case", "limit_s"),
    [
        (Case("poor", no_fix=(0, 4), leap_until_s=30, late_share=0.5, spurious_share=0.2), 50e-6),
        (Case("a minute without", no_fix=(10, 70)), 1e-3),
    ],
)
def test_sample_time_follows_utc_through_the_firmware(tmp_path, case, limit_s):
    recording, error_s = record(tmp_path, case, 80, rate_hz=20_000)
    assert error_s < min(limit_s, recording.clock.uncertainty_s)
    assert not recording.gaps


def test_a_card_alone_is_enough_for_run_and_its_markers_reach_the_result(make, tmp_path):
    make.card(tmp_path, seconds=6, start_s=make.noon, ppm=50, height_m=9, marks=[(2, "=odour <on>")])
    out = tmp_path / "out"
    assert main(["run", str(tmp_path), "-o", str(out)]) == 0
    rows = csv.DictReader((out / "markers.csv").read_text().splitlines())
    (marker,) = [row for row in rows if row["kind"] == "marker"]
    assert marker["text"] == "'=odour <on>"
    assert datetime.fromisoformat(marker["utc"]).timestamp() - make.noon == pytest.approx(1.9999, abs=2e-6)
    assert "=odour &lt;on&gt;" in (out / "report.html").read_text(encoding="utf-8")
    assert (out / "spikes.csv").read_text().startswith("time_s,sample,unit,utc,amplitude\n")
    assert len((out / "track.csv").read_text().splitlines()) > 280
