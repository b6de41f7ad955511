import itertools
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink

from apicopter.errors import InputError
from ground.link.tlog import TlogWriter, replay
from spikesort.io.logs.formats.tlog import read_tlog

START_S = 1.8e9
RECORD_BYTES = 8 + 12 + 2


def numbered(count):
    """One record a second."""
    codec = mavlink.MAVLink(None, 1, 1)
    frames = [mavlink.MAVLink_mission_current_message(256 + seq).pack(codec) for seq in range(count)]
    return b"".join(int((START_S + at) * 1e6).to_bytes(8, "big") + frame for at, frame in enumerate(frames))


def played(path):
    playback, numbers = replay(path, itertools.count().__next__, 100), []
    while not playback.finished:
        numbers += [message.seq - 256 for message in playback.receive()]
    playback.close()
    return numbers


def test_the_log_can_be_read_by_others_while_it_is_open(flying, tmp_path):
    path, heard = tmp_path / "flight.tlog", []
    flying.autopilot.tlog = TlogWriter(path, lambda: flying.copter.time_s, START_S)
    flying.autopilot.listeners.append(heard.append)
    flying.sent.clear()
    flying.run(5)
    with mavutil.mavlogfile(str(path)) as log:
        logged = list(iter(log.recv_msg, None))
    assert len(logged) == len(heard) + len(flying.sent) > 50
    assert logged[-1]._timestamp == pytest.approx(START_S + 5, abs=0.11)
    assert read_tlog(path).lat[-1] == pytest.approx(flying.autopilot.state.lat, abs=2e-5)
    flying.autopilot.tlog.close()


@given(st.integers(RECORD_BYTES, 10 * RECORD_BYTES), st.sampled_from([b"", bytes(512), b"\xff" * 99]))
def test_a_log_with_a_bad_ending_replays_to_its_last_whole_message(tmp_path_factory, size, tail):
    path = tmp_path_factory.mktemp("cut") / "cut.tlog"
    path.write_bytes(numbered(10)[:size] + tail)
    assert played(path) == list(range(size // RECORD_BYTES))


def test_a_restarted_station_goes_on_after_a_cut_record(tmp_path):
    path = tmp_path / "flight.tlog"
    path.write_bytes(numbered(3)[:-5])
    message = mavlink.MAVLink_mission_current_message(256 + 7)
    message.pack(mavlink.MAVLink(None, 1, 1))
    writer = TlogWriter(path, start_unix_s=START_S + 86400)
    writer.write(message)
    writer.close()
    assert played(path) == [0, 1, 7]


def test_a_replay_keeps_the_logs_pace_times_its_speed(tmp_path):
    (tmp_path / "a.tlog").write_bytes(numbered(10))
    playback = replay(tmp_path / "a.tlog", iter([0, 0.1, 1.1, 1.2, 2.1]).__next__, speed=2)
    assert [len(playback.receive()) for _ in range(4)] == [1, 2, 0, 2]
    playback.close()


@pytest.mark.parametrize("content", [b"", b"time,lat,lon\n", bytes(100)])
def test_a_file_without_messages_is_refused(tmp_path, content):
    (tmp_path / "a.tlog").write_bytes(content)
    with pytest.raises(InputError, match=r"a\.tlog"):
        replay(tmp_path / "a.tlog")


def test_a_full_disk_is_reported_and_does_not_stop_the_link(flying, tmp_path, monkeypatch):
    class Full:
        def write(self, _):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "open", lambda *_, **__: Full())
    flying.autopilot.tlog = TlogWriter(tmp_path / "a.tlog")
    flying.wait(flying.autopilot.hold())
    assert "No space left" in flying.autopilot.tlog.problem
