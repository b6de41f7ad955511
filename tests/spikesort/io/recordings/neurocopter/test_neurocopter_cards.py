from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apicopter.errors import InputError
from spikesort import read_recording
from tests.fixtures import neurocopter_files as files

RATE_HZ = 36_500
EVERY = 10 * 4608
SIZE = 5 * EVERY


def samples(recording):
    return recording.read(0, recording.length)


def write_card(folder, frames, starts_s, names=None):
    for number, start_s in enumerate(starts_s):
        records = files.record_times(SIZE, RATE_HZ, first=4608, every=EVERY, start_s=start_s)
        data = files.card_file(frames[number * SIZE : (number + 1) * SIZE], records)
        (folder / (names[number] if names else f"02081800.{number:03}")).write_bytes(data)


@given(st.data())
def test_any_piece_of_any_cut_file_holds_just_the_samples(save, frames, data):
    own = frames[:400].copy()
    spelled = np.frombuffer(files.MARKER[: data.draw(st.sampled_from([4, 8, 16, 18]))], ">u2")
    place = data.draw(st.integers(0, 780))
    own.ravel()[place : place + len(spelled)] = spelled
    places = {0, *data.draw(st.sets(st.integers(0, 399), max_size=3))}
    repeats, junk = data.draw(st.integers(1, 2)), data.draw(st.binary(max_size=200))
    whole = files.card_file(own, dict.fromkeys(places, files.START), repeats=repeats, junk=junk)
    kept = data.draw(st.integers(1, 400))
    size = 4 * kept + 388 * repeats * sum(at < kept for at in places) + data.draw(st.integers(0, 3))
    recording = read_recording(save(whole[:size]))
    start, stop = sorted(data.draw(st.tuples(st.integers(0, kept), st.integers(0, kept))))
    assert recording.length == kept
    assert np.array_equal(recording.read(start, stop), own[start:stop])


@pytest.mark.parametrize("left", [20, 30, 100, 387])
def test_a_record_that_is_cut_gives_no_samples(save, frames, left):
    data = files.card_file(frames[:100], {0: files.START}) + files.card_record(files.START)[:left]
    recording = read_recording(save(data))
    assert np.array_equal(samples(recording), frames[:100])
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize(("rate_hz", "old", "share"), [(36_500, False, 1e-6), (17_000, True, 0.02)])
def test_the_rate_and_the_start_come_from_the_records(save, frames, rate_hz, old, share):
    records = files.record_times(len(frames), rate_hz, first=files.RECORD_FRAMES)
    recording = read_recording(save(files.card_file(frames, records, old=old)))
    assert recording.rate_hz == pytest.approx(rate_hz, rel=share)
    assert abs(recording.start_utc - files.START) < timedelta(seconds=1 if old else 1e-4)
    assert (recording.gaps, recording.clock.uncertainty_s) == ((), 1)
    assert "uncertain by about 1 s. A latency" in recording.warnings[0]
    assert np.array_equal(recording.unmarked_losses, np.arange(0, len(frames), 4608))


@pytest.mark.parametrize("records", [{}, {50: files.START}])
def test_with_too_few_records_the_authors_rate_is_assumed_unless_one_is_given(save, frames, records):
    path = save(files.card_file(frames[:100], records), "02081800.000")
    recording = read_recording(path)
    assert recording.rate_hz == 36_000
    assert "too few records" in recording.warnings[-1]
    assert read_recording(path, rate_hz=17_000).rate_hz == 17_000


def test_bare_samples_with_a_card_files_name_are_read_as_described(save):
    path = save(np.arange(1000, dtype="<i2").tobytes(), "20260101.001")
    assert read_recording(path, rate_hz=20_000, channels=1, dtype="int16").read(5, 6) == 5


def test_a_restart_between_files_becomes_a_gap(tmp_path, frames):
    write_card(tmp_path, frames, [0, SIZE / RATE_HZ, 2 * SIZE / RATE_HZ + 60])
    (tmp_path / "02081800.003").touch()
    (tmp_path / "CONFIG.TXT").write_text("id=102\n")
    for given_as in (tmp_path, sorted(tmp_path.glob("0*"), reverse=True)):
        recording = read_recording(given_as)
        assert recording.rate_hz == pytest.approx(RATE_HZ)
        assert recording.gaps == ((2 * SIZE, 2 * SIZE + 60 * RATE_HZ),)
        read = samples(recording)
        assert np.array_equal(read[np.isfinite(read[:, 0])], frames[: 3 * SIZE])
        assert "02081800.003 is empty" in recording.warnings[0]


def test_files_follow_each_other_over_the_end_of_a_month(tmp_path, frames):
    write_card(tmp_path, frames, [0, SIZE / RATE_HZ], ["31071800.007", "01081800.000"])
    assert np.array_equal(samples(read_recording(tmp_path)), frames[: 2 * SIZE])


def test_another_days_shorter_recording_is_left_out_and_named(tmp_path, frames):
    write_card(tmp_path, frames, [-86_400, 0, SIZE / RATE_HZ])
    recording = read_recording(tmp_path)
    assert np.array_equal(samples(recording), frames[SIZE : 3 * SIZE])
    assert "2018-08-01 10:53 UTC are another recording" in recording.warnings[-1]


def test_a_clock_that_was_set_back_loses_no_sample_and_widens_the_uncertainty(tmp_path, frames):
    write_card(tmp_path, frames, [0, 1])
    recording = read_recording(tmp_path)
    assert np.array_equal(samples(recording), frames[: 2 * SIZE])
    assert recording.clock.uncertainty_s == pytest.approx(SIZE / RATE_HZ, abs=0.01)


def test_one_record_with_a_wrong_time_makes_no_gap(save, frames):
    records = files.record_times(SIZE, RATE_HZ, every=EVERY)
    records[2 * EVERY] += timedelta(hours=1)
    recording = read_recording(save(files.card_file(frames[:SIZE], records)))
    assert (recording.rate_hz, recording.gaps) == (pytest.approx(RATE_HZ), ())


def test_a_card_file_and_a_csv_are_not_joined(save, frames):
    card = save(files.card_file(frames[:9], {0: files.START}))
    with pytest.raises(InputError, match="not of one kind"):
        read_recording([card, save(files.sample_rows(frames[:9]))])
