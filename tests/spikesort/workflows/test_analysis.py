"""Sorting and linking from Python."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import spikesort
from spikesort import FlightSettings, InputError, Recording
from spikesort.flight import Track
from spikesort.io.logs.track_csv import write_track_csv

START = datetime(2026, 6, 1, 9, 30, tzinfo=UTC)
NOISE = np.random.default_rng(0).normal(size=60_000)
TIMES_S = np.arange(0, 30, 0.1)
# The copter turns once, 12 s into its log.
TRACK = Track(
    time_s=TIMES_S,
    lat=52 + TIMES_S * 3e-5,
    lon=np.full(300, 13.0),
    alt_m=np.full(300, 10.0),
    yaw_deg=45 + 45 * np.tanh(TIMES_S - 12),
)


@pytest.mark.parametrize(
    ("recording_utc", "log_utc", "offset_s", "turn_s"),
    [
        (START + timedelta(seconds=10), START, None, 2),
        (START + timedelta(seconds=10), START, 1.5, 3.5),
        (None, START, -8, 4),
        (START, None, -9, 3),
    ],
)
def test_a_log_is_aligned_by_utc_and_by_the_offset(tmp_path, recording_utc, log_utc, offset_s, turn_s):
    write_track_csv(tmp_path / "log.csv", replace(TRACK, start_utc=log_utc))
    recording = Recording.from_array(NOISE, 10_000, start_utc=recording_utc)
    result = spikesort.run(recording, tmp_path / "log.csv", flight_settings=FlightSettings(offset_s=offset_s))
    motion = result.flight.motion
    assert motion.time_s[np.nanargmax(motion.turn_deg_s)] == pytest.approx(turn_s, abs=0.1)


def test_a_bare_array_is_refused_with_the_way_to_wrap_it():
    with pytest.raises(InputError, match="from_array"):
        spikesort.sort(NOISE)


def test_every_exported_name_can_be_imported():
    assert [getattr(spikesort, name).__name__ for name in spikesort.__all__] == spikesort.__all__
