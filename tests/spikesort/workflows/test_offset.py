import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.io import wavfile

import spikesort
from spikesort.cli import main
from spikesort.flight.offset import BIN_S, match_noise
from spikesort.io.logs.track_csv import write_track_csv
from spikesort.simulate import Scenario, simulate_flight
from spikesort.workflows.offset import suggest_offset

START = datetime(2026, 6, 1, 9, tzinfo=UTC)


@pytest.fixture(scope="module")
def flight():
    return simulate_flight(Scenario(neurons=(), wires=1, rate_hz=10_000, duration_s=110), seed=3)


def test_the_command_finds_where_a_log_with_its_own_clock_lies(flight, tmp_path, capsys):
    wavfile.write(
        tmp_path / "r.wav", 10_000, flight.recording.read(0, flight.recording.length).astype(np.int16)
    )
    write_track_csv(tmp_path / "t.csv", replace(flight.track, time_s=flight.track.time_s + 321.5))
    assert main(["offset", str(tmp_path / "r.wav"), "--flight", str(tmp_path / "t.csv"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["confidence"], found["offset_s"]) == ("high", pytest.approx(-321.5, abs=0.2))


def test_clocks_hours_apart_are_refused_with_the_correction_and_not_corrected(flight):
    track = replace(flight.track, start_utc=START + timedelta(hours=8, seconds=2))
    with pytest.raises(spikesort.InputError, match=r"do not overlap.*`offset_s` -28802.0 \(confidence high"):
        spikesort.run(replace(flight.recording, start_utc=START), track)


def test_a_recording_without_motor_noise_gets_no_suggestion(flight):
    samples = np.random.default_rng(0).standard_normal(110_000)
    assert suggest_offset(spikesort.Recording.from_array(samples, 1000), flight.track) is None


def test_a_route_that_repeats_exactly_is_ambiguous_by_whole_rounds(flight):
    time_s = np.arange(4000) * BIN_S
    turn = 40.0 * np.isin(time_s // 1 % 50, [3, 4, 5, 17, 18, 30, 31, 32, 33])
    level = np.ones(len(time_s))
    track = replace(
        flight.track,
        time_s=time_s,
        lat=52 + time_s * 5e-5,
        lon=level,
        alt_m=15 * level,
        yaw_deg=turn.cumsum() * BIN_S,
    )
    match = match_noise(turn[1000:2500] / 20 + np.random.default_rng(0).normal(0, 0.3, 1500), track)
    assert match.confidence == "ambiguous"
    for shift_s in (match.shift_s, match.rival_shift_s):
        assert (shift_s + 25) % 50 == pytest.approx(25, abs=0.2)


def test_motors_that_hum_evenly_give_only_a_rough_suggestion(flight):
    running = np.interp(np.arange(1600) * BIN_S - 20, flight.track.time_s, flight.track.alt_m) > 0
    match = match_noise(40.0 * running, flight.track)
    assert (match.confidence, match.shift_s) == ("low", pytest.approx(20, abs=1))
