"""Sample columns in tables, and the rate from their times."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from spikesort import InputError, read_recording
from spikesort.io.recordings.formats import table as csv_samples
from spikesort.io.recordings.times import timing
from tests.spikesort.io.recordings.writers import counts

VALUES = (counts(700, 2) / 100).astype(np.float32)
ROWS = "".join(f"{at / 20_000:.5f},{a:.2f},{b:.2f}\n" for at, (a, b) in enumerate(VALUES))
CLEAN = "time_s,left,right\n" + ROWS


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_samples, "BLOCK_CHARACTERS", 3000)

    def read(text, **flags):
        (tmp_path / "x.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return read_recording(tmp_path / "x.csv", **flags)

    return read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        ROWS,
        CLEAN.rstrip(),
        CLEAN.encode("utf-16"),
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "   "),
        CLEAN.replace("-", "\u2212"),
        "Bee 7, June\n2026\n\nTime,A,B\ns,mV,mV\n" + ROWS + "# end\n",
        "# t,a,b\n" + ROWS,
        "0,1,2\n" + ROWS,
        "".join(f"{at or ''},{row},ok\n" for at, row in enumerate(CLEAN.split())),
    ],
    ids=range(14),
)
def test_a_table_reads_alike_however_it_was_saved(read, text):
    recording = read(text)
    assert (recording.rate_hz, recording.gaps) == (20_000, ())
    assert_array_equal(recording.read(0, recording.length), VALUES)


@pytest.mark.parametrize("mark", ".,")
def test_a_lone_column_needs_only_the_rate(read, mark):
    text = "".join(f"{value:.2f}\n" for value in VALUES[:, 0]).replace(".", mark)
    assert_array_equal(read(text, rate_hz=20_000).read(0, 700), VALUES[:, :1])
    with pytest.raises(InputError, match="give `rate_hz`"):
        read(text)


def test_units_in_headings_give_the_rate_and_tell_other_signals(read):
    rows = "".join(f"{at * 50},{a},{b}\n" for at, (a, b) in enumerate(VALUES))
    recording = read("Uhr (\u00b5s),Nerve (mV),Wind (m/s)\n" + rows)
    assert (recording.rate_hz, recording.storage["names"]) == (20_000, ["Nerve (mV)"])


def test_missing_rows_are_a_gap_and_an_empty_cell_is_missing(read):
    rows = CLEAN.split()
    rows[501] = rows[501].rpartition(",")[0] + ","
    recording = read("\n".join(rows[:301] + rows[311:]) + "\n")
    assert recording.gaps == ((300, 310),)
    assert_array_equal(recording.read(500, 501), [[VALUES[500, 0], np.nan]])


@pytest.mark.parametrize("lost", [2, 7])
def test_a_cut_last_row_is_left_out_with_a_warning(read, lost):
    recording = read(CLEAN[:-lost])
    assert recording.length == 699
    assert "cut short in line 701" in recording.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.02500,", "0.02500,x"), "line 502: left is 'x"),
        (CLEAN.replace("0.00000,", "ca. 0,"), "line 2: time_s is 'ca. 0'"),
        (CLEAN.replace("0.02500,", "0.02500,1,"), "line 502 has more cells"),
        (CLEAN.replace("0.02500,", "0.00001,"), "backwards at sample 501"),
        (CLEAN.replace("left,right", "lat,lon"), "--flight"),
        ("Dear colleague,\nhere are 2 files.\n", "without columns of numbers"),
        ("time_s,left\n", "without columns of numbers"),
    ],
    ids=range(7),
)
def test_a_faulty_table_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(
    st.sampled_from([10_000, 20_000, 24_414.0625, 30_000, 44_100]),
    st.integers(4, 9),
    st.sampled_from([0, -3.3, 86_000.7]),
    st.integers(1, 19_999),
    st.integers(20, 5000),
)
def test_rounded_times_give_the_rate_and_the_one_pause(rate_hz, decimals, start_s, row, lost):
    numbers = np.arange(20_000) + lost * (np.arange(20_000) >= row)
    found = timing((start_s + numbers / rate_hz).round(decimals), "the time")
    assert found.rate == pytest.approx(rate_hz, rel=4 * 10.0**-decimals * rate_hz / 20_000 + 1e-9)
    assert [stretch[1:] for stretch in found.stretches] == [(0, row), (row, 20_000)]


def test_times_of_events_are_not_taken_for_a_sample_clock():
    with pytest.raises(InputError, match="even steps"):
        timing(np.random.default_rng(0).exponential(1, 1000).cumsum(), "the time")
