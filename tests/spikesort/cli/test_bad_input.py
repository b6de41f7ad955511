"""Each mistake gets one line, or a result with a warning, and the input is untouched."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

NOISE = np.random.default_rng(0).normal(0, 50, (80_000, 2))
SAMPLES = NOISE.astype("<i2").tobytes()
DESCRIBED = "--rate 10000 --channels 2 --dtype int16"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, permissions or file names")


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "rec.wav", NOISE.astype(np.int16), 10_000)
    return "rec.wav"


BAD_FILES = {
    "empty": (b"", DESCRIBED, "is empty"),
    "cut to a moment": (SAMPLES[:4001], DESCRIBED, "cut short"),
    "cut in its header": (b"RIFF\0\0\0\0WAVEfmt ", "", "cut or damaged"),
    "silent": (bytes(len(SAMPLES)), DESCRIBED, "silent"),
    "saturated": (np.clip(NOISE * 1e4, -2047, 2047).astype("<i2").tobytes(), DESCRIBED, "saturated"),
    "only NaN": (np.full(160_000, np.nan, "<f4").tobytes(), DESCRIBED + " --dtype float32", "only NaN"),
    "not described": (SAMPLES, "--rate 10000", "give --channels, --dtype"),
    "wrong type": (SAMPLES, DESCRIBED + " --dtype float32", "try --dtype int16"),
    "unknown type": (SAMPLES, DESCRIBED + " --dtype short", "use one of"),
    "rate in kHz": (SAMPLES, DESCRIBED + " --rate 10", "check --rate"),
    "rate is NaN": (SAMPLES, DESCRIBED + " --rate nan", "--rate is nan"),
    "rate in words": (SAMPLES, DESCRIBED + " --rate fast", "--rate"),
    "too many channels": (SAMPLES, DESCRIBED + " --channels 8", "--use"),
    "no such channel": (SAMPLES, DESCRIBED + " --use 1,2", "from 0 to 1"),
    "start without a date": (SAMPLES, DESCRIBED + " --start-utc 09:30", "write it as"),
}


@pytest.mark.parametrize(("data", "flags", "cause"), BAD_FILES.values(), ids=BAD_FILES)
def test_a_recording_that_cannot_be_sorted_is_refused(refusal, data, flags, cause):
    Path("rec.raw").write_bytes(data)
    assert cause in refusal("sort", "rec.raw", "-o", "new/out", *flags.split())


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sort missing.wav -o out", "does not exist"),
        ("sort . -o out", "is a folder"),
        ("sort rec.wav", "Missing option"),
        ("sort rec.wav -o out --rate 30000", "header gives --rate 10000"),
        ("sort rec.wav -o out --gain 2", "--method paper"),
        ("sort rec.wav -o rec.wav", "a file is in the way"),
        ("sort rec.wav -o rec.wav/out", "a file is in the way"),
        ("run rec.wav -o out", "give --flight"),
        ("run rec.wav --flight rec.wav -o out", "is a WAV file"),
        ("run rec.wav --flight track.csv -o .", "track.csv is an input"),
        ("run rec.wav --flight track.csv -o out", "give --offset-s"),
        ("run rec.wav --flight track.csv -o out --offset-s 100", "0.0 to 8.0 s and the log 100.0 to 160.0 s"),
        (
            "run rec.wav --flight track.csv -o out --start-utc 2026-06-01T11:30:00Z",
            "11:30:00 to 2026-06-01 11:30:08 UTC and the log 2026-06-01 09:30:00 to 2026-06-01 09:31:00 UTC",
        ),
        ("track track.csv -o track.csv", "is an input"),
        ("track track.csv -o rec.wav", "not an earlier output"),
        ("track track.csv -o .", "is a folder"),
        ("track missing.BIN -o new/track.csv", "does not exist"),
    ],
)
def test_a_wrong_path_or_flag_is_refused(refusal, wav, command, cause):
    Path("track.csv").write_text(
        "utc,lat,lon,alt_m,yaw_deg\n2026-06-01T09:30:00Z,52,13,5,0\n2026-06-01T09:31:00Z,52,13,5,90\n"
    )
    assert cause in refusal(*command.split())


@posix
def test_a_read_only_output_is_refused(refusal, wav):
    Path("locked").mkdir(mode=0o500)
    if os.access("locked", os.W_OK):
        pytest.skip("this user may write anywhere")
    assert "cannot be written" in refusal("sort", wav, "-o", "locked")


@pytest.mark.parametrize("name", ["two\nlines.wav", "\x1b[2Jwipe.wav", "n" * 300])
def test_a_hostile_name_stays_within_one_line(refusal, wav, name):
    refusal("info", name)
    refusal("sort", wav, "-o", f"{wav}/{name}")


@posix
def test_a_cut_file_with_nans_and_a_hostile_name_is_sorted_into_its_own_folder_with_warnings(spikesort):
    path = Path("=1+1 <img src=x> $^$ \x1b\n蜂.wav")
    holed = NOISE.copy()
    holed[30_000:35_000] = np.nan
    soundfile.write("whole.wav", holed, 10_000, "FLOAT")
    path.write_bytes(data := Path("whole.wav").read_bytes()[:-80_000])
    # The last letter is how Python passes on a byte that the terminal's encoding does not have.
    done = spikesort("sort", path, "-o", ".", "--notes", "<script>bee 7\udcff")
    assert (done.status, path.read_bytes()) == (0, data)
    cut, gaps = done.err.splitlines()
    assert "cut short" in cut
    assert cut.isprintable()
    assert "NaN" in gaps
    summary = json.loads(Path("summary.json").read_text())
    assert summary["recording"]["duration_s"] == 7
    assert not any(start < 3.25 < end for start, end in summary["recording"]["valid_s"])
    page = Path("report.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;" in page
    assert "&lt;script&gt;bee 7" in page


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_with_one_line_and_leaves_nothing(tmp_path, wav, stop):
    command = [sys.executable, "-m", "spikesort", "sort", tmp_path / wav, "-o", tmp_path / "out"]
    # A test that runs in the background would otherwise pass on its deafness to Ctrl-C.
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(tmp_path.glob("out/.spikesort-*")):
            time.sleep(0.01)
        process.send_signal(stop)
        assert process.stderr.read().strip() == "Error: interrupted"
    assert process.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == [wav]
