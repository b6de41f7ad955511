"""Logs of DJI, PX4, old ArduPilot and GPS loggers, against their own columns and libraries."""

import csv
import gzip
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given, settings
from hypothesis import strategies as st
from pyulog import ULog
from scipy.spatial.transform import Rotation

from spikesort import InputError, TableSettings, read_track

START = datetime(2024, 6, 2, 10, tzinfo=UTC)
FOOT_M = 0.3048


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "named anyhow"

    def read(data, **values):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_track(path, TableSettings(**values))

    return read


def place(second, bearing=60):
    """Where a copter is that flies straight at 5 m/s."""
    point = Geodesic.WGS84.Direct(52.46, 13.29, bearing, 5 * second)
    return f"{point['lat2']:.8f},{point['lon2']:.8f}"


def table(header, row, seconds=range(10)):
    return header + "\n" + "".join(row(s, START + timedelta(seconds=float(s))) + "\n" for s in seconds)


@pytest.mark.parametrize(
    ("name", "headings", "metres", "stamp"),
    [
        (
            "airdata",
            "latitude|longitude|height_above_takeoff(feet)| compass_heading(degrees)",
            FOOT_M,
            "datetime(utc)",
        ),
        ("litchi", "latitude|longitude|altitude(feet)|yaw(deg)", FOOT_M, "datetime(utc)"),
        (
            "datcon",
            "IMU_ATTI(0):Latitude|IMU_ATTI(0):Longitude|General:relativeHeight|IMU_ATTI(0):yaw",
            1,
            "GPS:dateTimeStamp",
        ),
    ],
)
def test_a_real_dji_log_has_the_values_of_its_own_columns(shared, name, headings, metres, stamp):
    path = shared / f"data/flights/{name}.csv"
    rows = {}
    for row in csv.DictReader(path.read_text().splitlines()):
        if row[stamp]:
            rows.setdefault(row.get("offsetTime") or row["time(millisecond)"], row)
    theirs = np.array(
        [[row[heading] or "nan" for heading in headings.split("|")] for row in rows.values()], float
    )
    track = read_track(path)
    np.testing.assert_array_equal(
        np.c_[track.lat, track.lon, track.alt_m, track.yaw_deg], theirs * [1, 1, metres, 1]
    )
    stamps = [datetime.fromisoformat(row[stamp]).replace(tzinfo=UTC) for row in rows.values()]
    ahead_s = track.time_s - [(at - track.start_utc).total_seconds() for at in stamps]
    # Whole-second stamps lag by up to 1 s, and DJI's receivers give a new one only every 0.2 s.
    assert np.abs(ahead_s).max() < 0.01 if name == "litchi" else np.abs(ahead_s - 0.5).max() < 0.7


@pytest.mark.parametrize("name", ["esc_status_log", "SITL_sample_px4_events"])
def test_a_real_ulog_agrees_with_pyulog(shared, name):
    path = shared / f"data/flights/{name}.ulg"
    topics = ["vehicle_gps_position", "vehicle_global_position", "vehicle_attitude"]
    log, track = ULog(str(path), topics), read_track(path)
    gps, fused, attitude = (log.get_dataset(topic).data for topic in topics)
    boot_s = np.median(gps["time_utc_usec"] / 1e6 - gps["timestamp"] / 1e6)
    time_us = (track.start_utc.timestamp() - boot_s + track.time_s) * 1e6
    nearest = np.abs(time_us[:, None] - attitude["timestamp"]).argmin(axis=1)
    angles = Rotation.from_quat(np.transpose([attitude[f"q[{at}]"] for at in (1, 2, 3, 0)])).as_euler(
        "ZYX", True
    )
    misfit = np.c_[track.yaw_deg, track.pitch_deg, track.roll_deg] - angles[nearest]
    np.testing.assert_allclose((misfit + 180) % 360 - 180, 0, atol=0.01)
    lat, lon, alt = (np.interp(time_us, fused["timestamp"], fused[field]) for field in ("lat", "lon", "alt"))
    np.testing.assert_allclose([track.lat, track.lon], [lat, lon], rtol=0, atol=1e-9)
    np.testing.assert_allclose(track.alt_m, alt - fused["alt"][0], atol=0.01)
    assert track.warnings == ()


def test_a_cut_ulog_gives_what_it_holds_with_a_warning(shared, read):
    track = read((shared / "data/flights/esc_status_log.ulg").read_bytes()[:300_001])
    assert 10 < track.time_s[-1] < 25
    assert "cut short" in track.warnings[0]


@settings(max_examples=15)
@given(st.dictionaries(st.integers(7, 99_999), st.integers(0, 255), min_size=5, max_size=40))
def test_a_damaged_ulog_is_read_or_refused_and_never_crashes(shared, read, changes):
    data = bytearray((shared / "data/flights/esc_status_log.ulg").read_bytes()[:100_000])
    for at, byte in changes.items():
        data[at] = byte
    with suppress(InputError):
        assert np.abs(read(bytes(data)).lat).max() <= 90


def test_a_ulog_whose_damaged_size_reaches_past_its_end_is_refused(read):
    header, whole, broken = b"ULog\x01\x12\x35\x01" + bytes(8), b"\x64\x00?" + bytes(100), b"\x68\x00\x00"
    with pytest.raises(InputError, match="reaches past the end"):
        read(header + whole + broken)


def test_the_two_logs_of_the_real_flight_agree_within_a_metre_and_three_degrees(shared):
    board, ground = (read_track(shared / f"data/flights/acuasi_flight1.{end}") for end in ("BIN", "tlog"))
    times_s = board.time_s + (board.start_utc - ground.start_utc).total_seconds()
    both = times_s < ground.time_s[-1]
    lat, lon, height, yaw = (
        np.interp(times_s, ground.time_s, values)[both]
        for values in (ground.lat, ground.lon, ground.alt_m, np.unwrap(ground.yaw_deg, period=360))
    )
    apart_m = [
        Geodesic.WGS84.Inverse(*ends)["s12"] for ends in np.c_[lat, lon, board.lat[both], board.lon[both]]
    ]
    assert np.median(np.hypot(apart_m, height - board.alt_m[both])) < 1
    assert np.median(np.abs((yaw - board.yaw_deg[both] + 180) % 360 - 180)) < 3


def test_datcon_4_is_put_on_gps_time_in_spite_of_a_fast_counter_and_stale_stamps(read):
    header = (
        "Clock:Tick#,Clock:offsetTime,IMU_ATTI(0):Latitude[degrees [-180;180]],IMU_ATTI(0):Longitude,"
        "IMU_ATTI(0):relativeHeight:C[meters],IMU_ATTI(0):yaw:C,GPS(0):dateTimeStamp,Attribute|Value"
    )

    def row(second, at):
        stamp = "2015-10-21T00:00:00Z" if second < 5 else f"{at:%Y-%m-%dT%H:%M:%SZ}"
        return f"1,{1.04 * second - 30:.3f},{place(second)},2.5,3.5,{stamp},Name|one, two"

    seconds = np.arange(600) / 10
    track = read(gzip.compress(table(header, row, seconds).encode()))
    np.testing.assert_allclose(track.time_s + (track.start_utc - START).total_seconds(), seconds, atol=0.02)
    assert (set(track.alt_m), set(track.yaw_deg)) == ({2.5}, {3.5})
    assert "+4.0%" in track.warnings[0]


CLOCKS = {
    "timestamp": lambda at: f"{at.timestamp() * 1000:.0f}",
    "Time": lambda at: f"{at:%Y-%m-%d} {at.hour + 2}:{at:%M:%S}+02:00",
    "Date,Time (UTC)": lambda at: f"{at:%d.%m.%Y,%H:%M:%S}",
    "utc": lambda at: f"{45445 + (36000 + at.second) / 86400:.10f}",
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_any_table_with_known_columns_gives_utc_heights_and_the_course(read, clock):
    track = read(
        table(f"{clock},Lat,Lng,Altitude (ft)", lambda s, at: f"{CLOCKS[clock](at)},{place(s)},{900 + s}")
    )
    assert (track.start_utc, track.time_s.tolist()) == (START, list(range(10)))
    np.testing.assert_allclose(track.alt_m, np.arange(10) * FOOT_M)
    np.testing.assert_allclose(track.yaw_deg, 60, atol=0.05)
    assert "course over ground" in track.warnings[-1]


def test_rows_that_share_a_whole_second_are_spread_over_it(read):
    seconds = np.arange(2, 23) / 5
    track = read(table("utc,lat,lon,yaw", lambda s, at: f"{at:%F %T},{place(s)},60", seconds))
    np.testing.assert_allclose(track.time_s + (track.start_utc - START).total_seconds(), seconds, atol=1e-5)


def test_a_copter_at_rest_has_no_course(read):
    track = read(table("time_s,lat,lon,course", lambda s, at: f"{s},{place(min(s, 5))},{s + 50}"))
    np.testing.assert_array_equal(track.yaw_deg, [50, 51, 52, 53, 54, 55] + [np.nan] * 4)


@pytest.mark.parametrize(
    ("header", "step", "columns"),
    [("time,lat,lon,yaw_rad", 1000, "time_ms=time"), ("time,lat,lon,yaw", 1, "yaw_rad=4")],
)
def test_a_unit_that_is_open_is_asked_for(read, header, step, columns):
    text = table(header, lambda s, at: f"{s * step},{place(s)},1.5708")
    with pytest.raises(InputError, match=f"`columns` {columns}"):
        read(text)
    track = read(text, columns=columns)
    np.testing.assert_allclose([track.time_s, track.yaw_deg], [range(10), [90] * 10], atol=1e-3)


def gpx():
    def point(second, at):
        lat, lon = place(second, 300).split(",")
        return f'<trkpt lat="{lat}" lon="{lon}"><ele>{40 + second}</ele><time>{at:%FT%TZ}</time></trkpt>'

    start = '<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>'
    return table(start, point).replace("\n", "") + "</trkseg></trk></gpx>"


@pytest.mark.parametrize(("lost", "points"), [(0, 10), (50, 9)])
def test_gpx_gives_its_whole_points_with_the_course(read, lost, points):
    track = read(gpx()[: -lost or None])
    assert (track.start_utc, track.time_s.tolist(), track.alt_m.tolist()) == (
        START,
        *[list(range(points))] * 2,
    )
    np.testing.assert_allclose(track.yaw_deg, 300, atol=0.05)
    assert ("cut short" in track.warnings[0]) == bool(lost)


# The fields of GPS and ATT that hold times, by version. 10:00 UTC is 36018 s into GPS week 2317.
VERSIONS = {
    "3.0": ("Time", "{week_ms}", "", ""),
    "3.1": ("TimeMS,Week", "{week_ms}, 2317", "", ""),
    "3.2": ("TimeMS,Week,T", "{week_ms}, 2317, {ms}", "TimeMS,", "{ms}, "),
    "4": ("TimeUS,I,GMS,GWk", "{ms}000, 0, {week_ms}, 2317", "TimeUS,", "{ms}000, "),
}


def text_log(version):
    gps_fields, gps, attitude_fields, attitude = VERSIONS[version]
    text = f"ArduCopter V{version}\nFMT, 130, 45, GPS, x, Status,{gps_fields},Lat,Lng,Alt\n"
    text += f"FMT, 1, 19, ATT, x, {attitude_fields}Roll,Pitch,Yaw\n"
    for second in range(10):
        times = gps.format(week_ms=1000 * (36018 + second), ms=1000 * (60 + second))
        text += f"GPS, 3, {times}, {place(second)}, {40 + second}\n"
        text += f"ATT, {attitude.format(ms=60_500 + 1000 * second)}1, 2, {10 * second + 5}\n"
    return text


@pytest.mark.parametrize("version", VERSIONS)
def test_ardupilots_text_logs_of_every_age_give_the_flight(read, version):
    track = read(text_log(version))
    np.testing.assert_allclose(track.yaw_deg, 10 * track.alt_m)
    np.testing.assert_allclose(track.alt_m - track.alt_m[0], track.time_s - track.time_s[0])
    assert len(track.time_s) >= 8
    assert track.start_utc == (None if version == "3.0" else START + timedelta(seconds=track.alt_m[0]))


@given(
    st.sampled_from([gpx(), text_log("3.1"), text_log("4")]),
    st.integers(0, 1100),
    st.text("<>,.-e9\n", max_size=4),
)
def test_a_damaged_text_log_is_read_or_refused_and_never_crashes(read, text, at, added):
    with suppress(InputError):
        assert np.abs(read(text[:at] + added + text[at + 2 :]).lat).max() <= 90
