from unittest.mock import patch

import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from apicopter.errors import InputError
from apicopter.files.probe import Probe
from spikesort import read_recording, read_track
from spikesort.io.recordings.neurocopter import stream
from spikesort.io.recordings.neurocopter.recognise import is_neurocopter
from tests.fixtures import neurocopter_files as files

# A low rate keeps the files small.
RATE_HZ = 6000
RECORDS = files.record_times(30 * RATE_HZ, RATE_HZ, every=10 * RATE_HZ)
DRONE_FRAMES = range(0, 30 * RATE_HZ, 600)
DRONE_S = np.array(DRONE_FRAMES) / RATE_HZ


def samples(recording):
    return recording.read(0, recording.length)


def flight(frames=DRONE_FRAMES, **layout):
    return {
        at: files.datcon_row(s, 52.457 + 1e-5 * s, 13.297 - 1e-5 * s, 11 * s, **layout)
        for at, s in zip(frames, DRONE_S, strict=False)
    }


@pytest.fixture(scope="module")
def synced(frames):
    return b"".join(files.synced_csv(frames[: 30 * RATE_HZ], RECORDS, flight()))


@pytest.fixture(scope="module")
def short(frames):
    return b"".join(files.synced_csv(frames[:300], {0: files.START}, flight(range(0, 300, 100))))


@given(st.integers(400, 3000), st.binary(max_size=250), st.sets(st.integers(0, 299), max_size=3))
def test_samples_do_not_depend_on_where_chunks_end_or_on_junk(save, frames, chunk_bytes, junk, places):
    records = dict.fromkeys({0, *places}, files.START)
    path = save(files.adc_csv(frames[:300], records, junk=junk + b"\xff\r\xfe,\n\xfd"))
    with patch.object(stream, "CHUNK_BYTES", chunk_bytes):
        recording = read_recording(path)
    assert np.array_equal(samples(recording), frames[:300])
    assert recording.storage["records"] == len(records)
    assert not any("without a sample" in warning for warning in recording.warnings)


@given(st.data())
def test_a_cut_file_gives_whole_samples_and_whole_headings(save, frames, short, data):
    kept = short[: data.draw(st.integers(short.index(b"\n") + 20, len(short)))]
    recording = read_recording(save(kept))
    assert recording.length - kept.count(b"\r") in (0, 1)
    assert np.array_equal(samples(recording), frames[: recording.length])
    if track := recording.track:
        assert track.yaw_deg == pytest.approx([0, 1.1, 2.2][: len(track.yaw_deg)])


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: "\n".join(text.splitlines()).encode(),
        lambda text: "\r\n\r\n".join(text.splitlines()).encode(),
        lambda text: text.replace(",", "\t").encode(),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: ("ch0,ch1\n" + text).encode(),
    ],
)
def test_a_file_that_was_saved_again_reads_the_same(save, frames, short, resave):
    recording = read_recording(save(resave(short.decode())))
    assert np.array_equal(samples(recording), frames[:300])
    assert recording.start_utc == files.START
    assert recording.track.yaw_deg == pytest.approx([0, 1.1, 2.2])


def test_a_synced_file_holds_its_flight(save, frames, synced):
    path = save(synced)
    recording = read_recording(path)
    assert np.array_equal(samples(recording), frames[: 30 * RATE_HZ])
    assert (recording.rate_hz, recording.start_utc) == (RATE_HZ, files.START)
    track = read_track(path)
    assert track.start_utc == files.START
    assert track.time_s == pytest.approx(DRONE_S)
    assert track.lat == pytest.approx(52.457 + 1e-5 * DRONE_S, abs=1e-8)
    assert track.lon == pytest.approx(13.297 - 1e-5 * DRONE_S, abs=1e-8)
    assert track.yaw_deg == pytest.approx(11 * DRONE_S)
    assert (track.roll_deg[0], track.pitch_deg[0]) == (1.5, -2.5)


@pytest.mark.parametrize("home", [b"5227.42504 N", b"0000.00000 N"])
def test_positions_are_found_in_other_columns(save, frames, home):
    data = b"".join(files.synced_csv(frames[: 30 * RATE_HZ], RECORDS, flight(lon_column=56), end="\n"))
    track = read_recording(save(data.replace(b"5227.42504 N", home))).track
    assert (track.lat[0], track.lon[0]) == (52.457, 13.297)
    assert "columns 57 and 56" in track.warnings[0]


def test_a_comma_in_a_records_junk_does_not_mix_up_the_drones_columns(save, synced):
    track = read_recording(
        save(synced.replace(b"," * 12, b"," * 13).replace(b"M, 30.", b"M, 30.1, 12"))
    ).track
    assert len(track.time_s) == len(DRONE_S) - len(RECORDS)
    assert track.yaw_deg == pytest.approx(11 * track.time_s)


def test_rows_that_were_spread_unevenly_get_the_drones_own_pace(save, frames):
    places = np.interp(DRONE_S, [0, 11, 20, 30], np.array([0, 10, 20, 30]) * RATE_HZ).round().astype(int)
    data = files.synced_csv(frames[: 30 * RATE_HZ], RECORDS, flight(places.tolist()))
    steps_s = np.diff(read_recording(save(data)).track.time_s)
    assert np.ptp(steps_s) < 1e-5
    assert steps_s[0] == pytest.approx(0.1, rel=1 / 30), "a second's error in thirty"


def test_a_pause_in_a_days_csv_becomes_a_gap_before_the_next_record(save, frames):
    later = files.record_times(40 * RATE_HZ, RATE_HZ, first=30 * RATE_HZ, every=5 * RATE_HZ, start_s=100)
    recording = read_recording(save(files.adc_csv(frames[: 40 * RATE_HZ], RECORDS | later)))
    assert recording.gaps == ((30 * RATE_HZ, 130 * RATE_HZ),)
    assert "may belong after it" in recording.warnings[-1]
    with pytest.raises(InputError, match="holds samples but no flight"):
        read_track(recording.files[0])


@pytest.mark.parametrize("line", [b"65536,1,", b"-4,1,", b"12,", b"1.5,2,", b"9" * 30 + b",1,"])
def test_a_damaged_line_is_left_out_with_a_warning(save, line):
    recording = read_recording(save(b"1,2,\r" * 3 + line + b"\r3,4,\r"))
    assert samples(recording).tolist() == [[1, 2]] * 3 + [[3, 4]]
    assert "the first stands before sample 3" in recording.warnings[0]


@pytest.mark.parametrize(("tail", "cause"), [(b"x\r" * 20_000, "10,000 lines"), (b"1" * 70_000, "a line of")])
def test_a_file_that_turns_into_something_else_is_refused(save, tail, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(save(b"1,2,\r" * 3 + tail))


def test_other_columns_of_counts_are_left_to_other_readers(save):
    assert not is_neurocopter(Probe(save(b"100,200\n" * 50)))


@pytest.fixture
def parts(tmp_path, synced):
    # Two frames, as parallel compressors write them.
    packed = zstandard.compress(synced[:1000], 1) + zstandard.compress(synced[1000:], 1)
    paths = [tmp_path / f"synced.csv.zst.{ending}" for ending in ("aa", "ab", "ac")]
    for path, piece in zip(paths, np.array_split(np.frombuffer(packed, np.uint8), 3), strict=True):
        path.write_bytes(piece.tobytes())
    return paths


def test_any_part_of_a_split_file_finds_the_others(parts, frames):
    for given_as in (parts[0], parts[2], parts):
        recording = read_recording(given_as)
        assert recording.files == tuple(parts)
        assert np.array_equal(samples(recording), frames[: 30 * RATE_HZ])


@pytest.mark.parametrize("missing", range(3))
def test_a_missing_part_is_named(parts, missing):
    gone = parts.pop(missing)
    gone.unlink()
    with pytest.raises(InputError, match=f"{gone.name} is missing"):
        read_recording(parts[0])


def test_a_cut_compressed_file_gives_what_it_holds(parts, save, frames):
    recording = read_recording(save(parts[0].read_bytes() + parts[1].read_bytes()))
    assert recording.length > 15 * RATE_HZ
    assert np.array_equal(samples(recording), frames[: recording.length])
    assert "cut short" in recording.warnings[0]


def test_a_file_that_unpacks_beyond_the_limit_is_refused(parts, monkeypatch):
    monkeypatch.setattr(stream, "MAX_BYTES", 2 * 10**6)
    with pytest.raises(InputError, match=r"over 0\.002 GB"):
        read_recording(parts[0])
