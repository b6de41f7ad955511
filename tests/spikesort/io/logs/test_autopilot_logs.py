"""ArduPilot's .BIN and .tlog, against pymavlink's own readers and against flights that are written here."""

import struct
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink import mavutil
from pymavlink.dialects.v10 import common as mavlink1
from pymavlink.dialects.v20 import common as mavlink2

from spikesort import InputError, read_track

START = datetime(2024, 6, 2, 10, tzinfo=UTC)
# That Sunday begins GPS week 2317, and GPS time leads UTC by 18 s.
WEEK, WEEK_MS = 2317, (10 * 3600 + 18) * 1000
BOOT_MS = 60_000
# Milliseconds, latitude in 1e-7 degrees, height in metres and a yaw in degrees that passes north.
FLIGHT = [(200 * step, 524_610_000 + 10 * step, step / 2, (340 + 3 * step) % 360) for step in range(20)]
LON = -132_967_600


def dataflash(status=3):
    def record(number, form, *values):
        return b"\xa3\x95" + struct.pack("<B" + form, number, *values)

    data = b"".join(
        record(128, "BB4s16s64s", *fields)
        for fields in [
            (128, 89, b"FMT", b"BBnNZ", b"Type,Length,Name,Format,Columns"),
            (1, 18, b"GPS", b"QBIH", b"TimeUS,Status,GMS,GWk"),
            (2, 27, b"POS", b"QLLff", b"TimeUS,Lat,Lng,Alt,RelHomeAlt"),
            (3, 17, b"ATT", b"QccC", b"TimeUS,Roll,Pitch,Yaw"),
        ]
    )
    for ms, lat, height, yaw in FLIGHT:
        us = 1000 * (BOOT_MS + ms)
        data += record(1, "QBIH", us, status, WEEK_MS + ms, WEEK)
        data += record(2, "Qiiff", us, lat, LON, 40 + height, height)
        data += record(3, "QhhH", us, -500, 200, 100 * yaw)
    return data


def tlog(dialect=mavlink2, status=3, clock=True):
    """The laptop's clock is 7 s fast, and a ground station reports its own position."""
    copter, station = dialect.MAVLink(None, 1, 1), dialect.MAVLink(None, 255, 190)
    data = b""
    for ms, lat, height, yaw in FLIGHT:
        boot_ms, unix_us = BOOT_MS + ms, int(START.timestamp()) * 10**6 + 1000 * ms
        for sender, message in [
            (station, station.heartbeat_encode(dialect.MAV_TYPE_GCS, dialect.MAV_AUTOPILOT_INVALID, 0, 0, 0)),
            *[(station, station.global_position_int_encode(ms, 1, 1, 0, 0, 0, 0, 0, 0))] * 2,
            (copter, copter.system_time_encode(unix_us * clock, boot_ms)),
            (copter, copter.gps_raw_int_encode(0, status, lat, LON, 0, 0, 0, 0, 0, 9)),
            (copter, copter.attitude_encode(boot_ms, *np.radians([-5, 2, (yaw + 180) % 360 - 180]), 0, 0, 0)),
            (copter, copter.global_position_int_encode(boot_ms, lat, LON, 0, int(height * 1e3), 0, 0, 0, 0)),
        ]:
            data += struct.pack(">Q", unix_us + 7 * 10**6) + message.pack(sender)
    return data


LOGS = {"BIN": dataflash(), "tlog 1": tlog(mavlink1), "tlog 2": tlog(mavlink2)}
each_log = pytest.mark.parametrize("data", LOGS.values(), ids=LOGS)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "named anyhow"

    def read(data):
        path.write_bytes(data)
        return read_track(path)

    return read


def assert_same_angles(ours, theirs):
    np.testing.assert_allclose((ours - theirs + 180) % 360 - 180, 0, atol=0.01)


@each_log
def test_a_log_gives_the_flight_that_was_written_on_gps_time(read, data):
    track = read(data)
    ms, lat, height, yaw = np.transpose(FLIGHT)
    assert (track.start_utc, track.warnings) == (START, ())
    np.testing.assert_allclose(track.time_s, ms / 1e3, atol=1e-6)
    np.testing.assert_allclose([track.lat, track.lon], [lat / 1e7, [LON / 1e7] * 20], rtol=0, atol=1e-9)
    np.testing.assert_allclose(
        [track.alt_m, track.roll_deg, track.pitch_deg], [height, [-5] * 20, [2] * 20], 1e-6
    )
    assert_same_angles(track.yaw_deg, yaw)


@each_log
def test_a_cut_log_gives_what_it_holds_with_a_warning(read, data):
    track = read(data[:-5])
    assert len(track.time_s) == 19
    assert "cut short" in track.warnings[0]


@each_log
def test_reading_goes_on_after_a_damaged_stretch(read, data):
    middle = len(data) * 2 // 3
    track = read(data[:middle] + b"\xff" * 700 + data[middle:])
    assert track.time_s[-1] == pytest.approx(3.8)


@pytest.mark.parametrize("write", [dataflash, tlog])
def test_a_log_without_a_fix_is_refused(read, write):
    with pytest.raises(InputError, match="no positions with a GPS fix"):
        read(write(status=1))


def test_a_tlog_without_gps_time_uses_the_laptops_clock_and_says_so(read):
    track = read(tlog(clock=False))
    assert (track.start_utc - START).total_seconds() == 7
    assert "laptop's clock" in track.warnings[0]


@each_log
@given(st.dictionaries(st.integers(0, 1500), st.integers(0, 255), min_size=1, max_size=30))
def test_a_damaged_log_is_read_or_refused_and_never_crashes(read, data, changes):
    with suppress(InputError):
        track = read(bytes(changes.get(at, byte) for at, byte in enumerate(data)))
        assert np.abs(track.lat).max() <= 90


def messages(path, *kinds):
    log = mavutil.mavlink_connection(str(path))
    found = list(iter(lambda: log.recv_match(type=list(kinds)), None))
    log.close()
    return [[message for message in found if message.get_type() == kind] for kind in kinds]


def assert_agrees(track, attitudes, positions, within_s):
    """`attitudes` has rows of Unix time and yaw, and `positions` of Unix time, lat, lon and height."""
    unix_s = track.start_utc.timestamp() + track.time_s
    (times_s, yaw), (place_times_s, *place) = np.transpose(attitudes), np.transpose(positions)
    nearest = np.abs(unix_s[:, None] - times_s).argmin(axis=1)
    assert len(unix_s) > 0.98 * len(times_s)
    np.testing.assert_allclose(unix_s, times_s[nearest], rtol=0, atol=within_s)
    assert_same_angles(track.yaw_deg, yaw[nearest])
    for ours, theirs, atol in zip(
        (track.lat, track.lon, track.alt_m), place, (1e-7, 1e-7, 0.01), strict=True
    ):
        np.testing.assert_allclose(
            ours, np.interp(times_s[nearest], place_times_s, theirs), rtol=0, atol=atol
        )


def test_the_real_dataflash_log_agrees_with_pymavlink(shared):
    path = shared / "data/flights/acuasi_flight1.BIN"
    attitudes, positions = messages(path, "ATT", "POS")
    assert_agrees(
        read_track(path),
        [(at._timestamp, at.Yaw) for at in attitudes],
        [(at._timestamp, at.Lat, at.Lng, at.RelHomeAlt) for at in positions],
        within_s=0.04,
    )


def test_the_real_tlog_agrees_with_pymavlink(shared):
    path = shared / "data/flights/acuasi_flight1.tlog"
    attitudes, positions, clocks = messages(path, "ATTITUDE", "GLOBAL_POSITION_INT", "SYSTEM_TIME")
    # The copter was restarted, so each start has its own offset from boot time to GPS time.
    ground_s, gps_s = np.transpose(
        [
            np.subtract((at._timestamp, at.time_unix_usec / 1e6), at.time_boot_ms / 1e3)
            for at in clocks
            if at.time_unix_usec
        ]
    )

    def unix_s(at):
        since_boot_s = at.time_boot_ms / 1e3
        return np.median(gps_s[np.abs(at._timestamp - since_boot_s - ground_s) < 10]) + since_boot_s

    assert_agrees(
        read_track(path),
        [(unix_s(at), np.degrees(at.yaw)) for at in attitudes],
        [(unix_s(at), at.lat / 1e7, at.lon / 1e7, at.relative_alt / 1e3) for at in positions if at.lat],
        within_s=0.001,
    )


def test_the_two_logs_of_the_real_flight_put_its_turns_at_the_same_utc(shared):
    board, ground = (read_track(shared / f"data/flights/acuasi_flight1.{end}") for end in ("BIN", "tlog"))
    times_s = board.time_s + (board.start_utc - ground.start_utc).total_seconds()
    shifts_s, yaw = np.arange(-2, 2, 0.02), np.unwrap(ground.yaw_deg, period=360)
    misfits = [
        np.abs((np.interp(times_s + shift_s, ground.time_s, yaw) - board.yaw_deg + 180) % 360 - 180).mean()
        for shift_s in shifts_s
    ]
    assert abs(shifts_s[np.argmin(misfits)]) < 0.1
