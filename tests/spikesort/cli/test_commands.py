import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from spikesort.cli.commands import commands


def test_help_imports_no_numeric_library():
    script = (
        "import sys; from spikesort.cli import main\n"
        f"for command in [[], *([name] for name in {list(commands.commands)})]:\n"
        "    assert main([*command, '--help']) == 0\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "--threshold-sigma" in done.stdout
    assert not {"numpy", "scipy", "numba", "matplotlib", "pymavlink"} & set(done.stderr.split())


def test_info_describes_the_parts_as_one_recording(spikesort):
    for name in "ab":
        np.zeros((15_000, 3), "<i2").tofile(name)
    flags = [
        "--rate",
        "20000",
        "--channels",
        "3",
        "--dtype",
        "int16",
        "--use",
        "0,2",
        "--start-utc",
        "2026-06-01T11:30+02:00",
    ]
    expected = {"rate_hz": 20_000, "channels": 2, "samples": 30_000, "gaps": []}
    expected["start_utc"] = "2026-06-01T09:30:00.000000Z"
    assert expected.items() <= json.loads(spikesort("info", "a", "b", "--json", *flags).out).items()
    assert "over 1.500 s" in spikesort("info", "a", "b", *flags).out


def test_track_writes_our_columns_and_replaces_its_own_earlier_output(spikesort):
    for yaw in (10, 20):
        Path("log.csv").write_text(
            f"Yaw (deg);Latitude;Longitude;alt_m;time_s\n{yaw};52,5;13;2;0\n0;52;13;2;1\n"
        )
        assert spikesort("track", "log.csv", "-o", "track.csv").status == 0
    assert Path("track.csv").read_text().splitlines()[:2] == [
        "time_s,lat,lon,alt_m,yaw_deg",
        "0.000000,52.50000000,13.00000000,2.000,20.000",
    ]


def test_the_locust_against_an_unrelated_real_flight_runs_to_the_report_with_no_link(spikesort, shared):
    done = spikesort(
        *("run", shared / "data/spikes/locust_trial_01.raw", "-o", "out"),
        *("--flight", shared / "data/flights/acuasi_flight1.BIN", "--offset-s", -60),
        *("--rate", 15_000, "--channels", 4, "--dtype", "int16", "--use", "0,1"),
    )
    assert done.status == 0
    units = json.loads(Path("out/summary.json").read_text())["units"]
    assert any(unit["quality"] == "good" for unit in units)
    assert {unit["turn"]["verdict"] for unit in units} == {"not linked"}
    assert "locust_trial_01.raw" in Path("out/report.html").read_text(encoding="utf-8")
