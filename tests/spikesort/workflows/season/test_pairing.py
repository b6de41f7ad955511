from pathlib import PurePosixPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort.io.results.season import result_names
from spikesort.workflows.season.pairing import Source, pair


def source(text):
    """`name`, or `name@minute` for a file that lasts ten minutes from then."""
    name, _, minute = text.partition("@")
    span_s = (60 * int(minute), 60 * int(minute) + 600) if minute else None
    return Source(files=(PurePosixPath(name),), span_s=span_s)


@pytest.mark.parametrize(
    ("recordings", "logs", "expected"),
    [
        ("a.wav b.wav", "b.csv a.csv", "a.csv b.csv"),
        (
            "Flight_01.wav Flight_10.wav",
            "flight10_log.csv flight1-track.csv",
            "flight1-track.csv flight10_log.csv",
        ),
        ("x/recording.wav y/recording.wav", "y/dji.csv x/dji.csv", "x/dji.csv y/dji.csv"),
        ("wav/a.wav wav/b.wav", "logs/a.csv", "logs/a.csv -"),
        ("trial/card/REC00001.BEE", "trial/flight.tlog", "trial/flight.tlog"),
        ("a.wav@0 b.wav@60", "logs/1.BIN@61 logs/2.BIN@-1", "logs/2.BIN logs/1.BIN"),
        ("a.wav@0", "a.tlog@0 7.BIN@0", "a.tlog"),
        ("x/a.wav@0 y/b.wav@0", "x/1.BIN@0", "x/1.BIN -"),
        # What follows would be a guess.
        ("a.wav@0", "a.csv@120", "-"),
        ("a.wav@0", "1.tlog@0 7.BIN@0", "-"),
        ("a.wav b.wav", "c.csv", "- -"),
        ("bee1.wav", "bee2.csv", "-"),
        ("x/a.wav y/a.wav", "logs/a.csv", "- -"),
        ("x/a.wav y/b.wav", "y/a.csv", "- y/a.csv"),
    ],
)
def test_logs_are_paired_only_beyond_doubt(recordings, logs, expected):
    recordings, logs = ([source(text) for text in side.split()] for side in (recordings, logs))
    assert [str(pair(one, recordings, logs).log or "-") for one in recordings] == expected.split()


def test_the_log_of_a_damaged_recording_goes_to_no_other():
    recording = source("a.wav")
    assert pair(recording, [recording], [source("b.csv")], [source("b.wav")]).log is None
    assert pair(recording, [recording], [source("b.csv")], [source("notes.txt")]).log


def test_a_doubt_names_the_logs():
    recording = source("a.wav")
    assert "(b.csv, c.csv)" in pair(recording, [recording], [source("b.csv"), source("c.csv")]).why


@given(st.sets(st.from_regex(r"(a/|A-|a_)?(b|B|nul|=|b{90})\.(wav|raw)", fullmatch=True), min_size=1))
def test_each_result_has_a_folder_of_its_own_on_any_system(paths):
    names = [name.casefold() for name in result_names([PurePosixPath(path) for path in paths])]
    assert len(set(names)) == len(paths)
    assert all(name not in ("", "nul") and len(name) < 100 and not set(name) & set("/=.") for name in names)
