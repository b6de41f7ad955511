import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apicopter.tables.utc import parse_utc
from spikesort import InputError, read_track
from spikesort.flight import Track
from spikesort.io.logs.track_csv import is_written_by_us, write_track_csv

TEXT = """time_s,lat,lon,alt_m,yaw_deg,utc
0.0,52.46103,-13.29676,0.25,162.5,2026-06-23T19:25:11.25Z
0.5,52.46104,-13.29677,1.5,359.25,2026-06-23T19:25:11.75Z
1.0,52.46105,-13.29678,12.5,2.5,2026-06-23T19:25:12.25Z
"""
START = datetime(2026, 6, 23, 19, 25, 11, 250_000, UTC)
HEADER, *ROWS = TEXT.splitlines(keepends=True)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("track") / "track.csv"


def read(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_track(path)


SPELLINGS = {
    "plain": TEXT,
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "Windows lines": TEXT.replace("\n", "\r\n"),
    "old Mac lines": TEXT.replace("\n", "\r"),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "title and empty rows": "Flug über das Feld\n\n".encode("cp1252") + TEXT.encode() + b",,,,,\n\n",
    "typed headings": "Time (s), Latitude, Longitude, Alt [m], Yaw (°), UTC\n" + "".join(ROWS),
    "typeset minus": TEXT.replace(",-", ",\u2212"),
    "local time": TEXT.replace("T19", " 21").replace("Z", "+02:00"),
    "no time_s": "\n".join(line.partition(",")[2] for line in TEXT.splitlines()),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_a_track_reads_the_same_however_it_was_saved(path, text):
    track = read(path, text)
    assert track.time_s.tolist() == [0, 0.5, 1]
    assert track.lat.tolist() == [52.46103, 52.46104, 52.46105]
    assert track.lon.tolist() == [-13.29676, -13.29677, -13.29678]
    assert track.alt_m.tolist() == [0.25, 1.5, 12.5]
    assert track.yaw_deg.tolist() == [162.5, 359.25, 2.5]
    assert (track.start_utc, track.warnings) == (START, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("lon", "east"), "no column lon: .* `columns`"),
        (TEXT.replace("1.5,", "high,"), "line 3: alt_m is 'high'"),
        (TEXT.replace("52.46104", "524610400"), "line 3: lat .* unit"),
        (TEXT.replace("2026-06-23T", "06/07/2026 "), "line 2: .* either way round"),
        (TEXT.replace("utc", "latitude"), "two columns for lat"),
        (HEADER + ROWS[0] + ROWS[2] + ROWS[1], "line 4: time runs backwards"),
        (HEADER + ROWS[0].replace(".", ","), "more cells than the header"),
        (HEADER, "fewer than two rows"),
        ("".join(ROWS), "no header row"),
        (HEADER + "1" * 200_000, "line 2 is over"),
    ],
    ids=lambda value: value[:24],
)
def test_a_faulty_track_is_refused_with_the_place_and_the_cause(path, text, message):
    with pytest.raises(InputError, match=message):
        read(path, text)


def test_empty_cells_and_positions_before_a_fix_are_missing_and_not_zero(path):
    track = read(path, TEXT.replace("52.46103,-13.29676", "0,0").replace("359.25", ""))
    assert np.isnan([track.lat[0], track.lon[0], track.yaw_deg[1]]).all()


def test_an_empty_utc_column_gets_a_warning(path):
    track = read(path, re.sub("2026.*Z", "", TEXT))
    assert track.start_utc is None
    assert "no values for utc" in track.warnings[0]


def test_a_cut_last_row_is_left_out_with_a_warning(path):
    track = read(path, TEXT[:-30])
    assert track.time_s.tolist() == [0, 0.5]
    assert "cut short in line 4" in track.warnings[0]


@given(
    st.lists(st.tuples(st.floats(0.001, 100), st.floats(1, 89), st.floats(0, 360)), min_size=2, max_size=9),
    st.sampled_from([None, START]),
)
def test_a_written_track_reads_back(path, rows, start_utc):
    steps_s, lat, yaw = np.transpose(rows)
    track = Track(time_s=steps_s.cumsum(), lat=lat, lon=-lat, alt_m=lat, yaw_deg=yaw, start_utc=start_utc)
    write_track_csv(path, track)
    again = read_track(path)
    for name, tolerance in {"time_s": 1e-6, "lat": 1e-8, "lon": 1e-8, "alt_m": 1e-3, "yaw_deg": 1e-3}.items():
        np.testing.assert_allclose(getattr(again, name), getattr(track, name), rtol=0, atol=tolerance)
    assert abs(again.start_utc - START) < timedelta(microseconds=3) if start_utc else again.start_utc is None
    assert is_written_by_us(path)


@given(st.integers(0, len(TEXT)), st.integers(0, 20), st.text('",;\t\n\r\0-.e9 :#é\u2212', max_size=6))
def test_a_damaged_track_is_read_or_refused_and_never_crashes(path, at, lost, added):
    with suppress(InputError):
        track = read(path, TEXT[:at] + added + TEXT[at + lost :])
        write_track_csv(path, track)
        assert len(read_track(path).time_s) == len(track.time_s)


@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2100, 1, 1)),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M:%S,%f", "%Y/%m/%d %I:%M:%S.%f %p"]),
)
def test_times_read_as_strftime_wrote_them(moment, form):
    assert parse_utc(moment.strftime(form)) == moment.replace(tzinfo=UTC)
