import json

import numpy as np
import pytest

from spikesort import InputError, read_recording, read_track
from spikesort.cli import main

DAY_S = 86_400
BY_POWER, BY_WATCHDOG = 4, 5


def names(recording):
    return [int(file.stem[3:]) for file in recording.files]


def unix_s(recording, sample):
    return recording.utc(sample).astype(np.int64) / 1e6


@pytest.fixture(scope="module")
def minute(make, tmp_path_factory):
    folder = tmp_path_factory.mktemp("card")
    make.card(folder, seconds=60, start_s=make.noon + 0.25, ppm=50, height_m=9, marks=[(2, "=odour <on>")])
    return folder


def test_the_rate_and_utc_are_measured_across_the_timers_wrap(make, minute):
    recording = read_recording(minute)
    assert recording.rate_hz == pytest.approx(20_001, abs=1e-3)
    assert unix_s(recording, 20_001 * 58) == pytest.approx(make.noon + 58.25, abs=5e-6, rel=0)
    assert recording.start_utc.timestamp() == pytest.approx(make.noon + 0.25, abs=5e-6, rel=0)
    assert not recording.warnings


def test_the_track_is_free_of_the_delays_on_the_way_to_the_card(minute):
    track = read_track(minute)
    late_s = track.time_s - np.unwrap(track.yaw_deg, period=360) / 10
    # The 2 ms that every message waits cannot be seen, and the autopilot counts whole milliseconds.
    assert np.abs(late_s - 0.002).max() < 0.0015
    assert len(track.time_s) > 2950
    assert (track.alt_m == 9).all()
    assert track.start_utc == read_recording(minute).start_utc


def test_info_lists_frames_gaps_markers_and_the_clock(minute, tmp_path, capsys):
    data = bytearray((minute / "REC00001.BEE").read_bytes())
    data[-3 * 4096 + 99] ^= 1
    (tmp_path / "REC00001.BEE").write_bytes(data)
    assert main(["info", str(tmp_path), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["samples"] == 1_200_000 - 1016
    assert [(gap["sample"], gap["samples"]) for gap in facts["gaps"]] == [(1180 * 1016, 1016)]
    assert facts["clock"]["source"] == "PPS"
    assert {"time_s": 1.9999, "kind": "marker", "text": "=odour <on>"} in facts["markers"]
    assert [m["text"] for m in facts["markers"] if m["kind"] == "mission"][-1] == "heading for item 29"


def test_a_folder_gives_the_newest_flight_and_names_the_rest(make, tmp_path):
    make.card(tmp_path, 1, seconds=14, start_s=make.noon - DAY_S, height_m=9)
    make.card(tmp_path, 2, seconds=8, start_s=make.noon - 60, height_m=0, stop=False)
    make.card(tmp_path, 3, seconds=6, start_s=make.noon, height_m=9, cause=BY_POWER)
    make.card(tmp_path, 4, seconds=2, start_s=make.noon + 60, height_m=2)
    make.card(tmp_path, 5, seconds=7, start_s=make.noon + DAY_S, height_m=0)
    (tmp_path / "REC00006.BEE").touch()
    (tmp_path / "._REC00003.BEE").write_bytes(b"\0\5\26\7")
    recording = read_recording(tmp_path)
    assert names(recording) == [3]
    assert "Not used: REC00001.BEE, REC00002.BEE, REC00004.BEE, REC00005.BEE" in recording.warnings[0]


def test_without_flights_or_clocks_short_tests_are_passed_over(make, tmp_path):
    for number, seconds in enumerate([0.3, 2, 0.3], 1):
        make.card(tmp_path, number, seconds=seconds)
    assert names(read_recording(tmp_path)) == [2]
    with pytest.raises(InputError, match="not known without GPS"):
        read_recording(sorted(tmp_path.iterdir()))
    with pytest.raises(InputError, match="no position"):
        read_track(tmp_path)


@pytest.mark.parametrize("cause", [BY_WATCHDOG, BY_POWER])
def test_a_restart_in_flight_lies_on_one_axis_with_a_gap(make, tmp_path, cause):
    first, _ = make.card(tmp_path, 1, seconds=6, start_s=make.noon, height_m=9, stop=False)
    second, frames = make.card(tmp_path, 2, seconds=6, start_s=make.noon + 13.5, height_m=9, cause=cause)
    for given in (tmp_path, [second, first]):
        recording = read_recording(given)
        assert recording.gaps == ((120_000, 270_000),)
        np.testing.assert_array_equal(recording.read(270_000, 390_000), frames)
        assert unix_s(recording, 280_000) == pytest.approx(make.noon + 14, abs=5e-6, rel=0)
        assert recording.track.time_s[-1] == pytest.approx(19.4, abs=0.02)
        assert "gap of 7.5 s" in recording.warnings[0]


def test_unrelated_files_are_not_joined(make, tmp_path):
    first, _ = make.card(tmp_path, 1, seconds=6, start_s=make.noon)
    second, _ = make.card(tmp_path, 2, seconds=6, start_s=make.noon + DAY_S, cause=BY_WATCHDOG)
    assert names(read_recording(tmp_path)) == [2]
    for paths, reason in (([first, second], "1440 minutes after"), ([first, first], "same recording")):
        with pytest.raises(InputError, match=reason):
            read_recording(paths)
