"""A second of 20 kHz is a log block, 19 blocks of 1016 frames, one of 696, and the closing log block."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort import InputError, read_recording

BLOCK = 4096


@pytest.fixture(scope="module")
def whole(make, tmp_path_factory):
    path, frames = make.card(tmp_path_factory.mktemp("card"))
    older, _ = make.card(tmp_path_factory.mktemp("older"), seconds=3, identity=5)
    return path, path.read_bytes(), frames, older.read_bytes()


def reread(whole, data):
    """Open the changed file, and check that all outside its gaps is as it was written."""
    path, _, frames, _ = whole
    path.write_bytes(data)
    recording = read_recording(path)
    expected = frames[: recording.length].astype(np.float32)
    for start, stop in recording.gaps:
        expected[start:stop] = np.nan
    np.testing.assert_array_equal(recording.read(0, recording.length), expected)
    np.testing.assert_array_equal(recording.read(1000, 1015), expected[1000:1015])
    return recording, " ".join(line for line in recording.warnings if "GPS" not in line)


def frames_of(place):
    return (((place - 1) * 1016, min(place * 1016, 20_000)),) if 1 <= place <= 20 else ()


@pytest.mark.parametrize("tail", ["none", "zeros", "ones", "stale", "half a block"])
def test_an_unwritten_tail_is_no_fault(whole, tail):
    _, data, _, older = whole
    tails = {"zeros": bytes(300 * BLOCK), "ones": b"\xff" * BLOCK, "stale": older[len(data) :]}
    recording, said = reread(whole, data + (tails | {"none": b"", "half a block": bytes(2048)})[tail])
    assert (recording.samples, recording.gaps, said) == (20_000, (), "")


@given(place=st.integers(0, 21), byte=st.integers(0, 30) | st.integers(0, BLOCK - 1), bit=st.integers(0, 7))
def test_a_flipped_bit_costs_its_block_alone_and_is_reported(whole, place, byte, bit):
    data = bytearray(whole[1] + bytes(2 * BLOCK))
    data[place * BLOCK + byte] ^= 1 << bit
    recording, said = reread(whole, data)
    assert (recording.length, recording.gaps) == (20_000, frames_of(place))
    assert "1 block is damaged" in said


@pytest.mark.parametrize("place", [0, 1, 7, 20])
@pytest.mark.parametrize("filling", ["stale", "zeros"])
def test_a_block_that_was_not_written_becomes_a_gap(whole, place, filling):
    data, span = bytearray(whole[1]), slice(place * BLOCK, (place + 1) * BLOCK)
    data[span] = whole[3][span] if filling == "stale" else bytes(BLOCK)
    recording, said = reread(whole, data)
    assert recording.gaps == frames_of(place)
    assert "1 block is damaged" in said


@given(size=st.integers(2 * BLOCK, 21 * BLOCK - 1), stale=st.booleans())
def test_a_cut_file_keeps_every_whole_block(whole, size, stale):
    recording, said = reread(whole, whole[1][:size] + whole[3][size:] * stale)
    assert (recording.samples, recording.gaps) == ((size // BLOCK - 1) * 1016, ())
    assert "no proper end" in said


def test_a_newer_format_is_refused_by_name(make, tmp_path):
    path, _ = make.card(tmp_path, version=2)
    for given_path in (path, tmp_path):
        with pytest.raises(InputError, match=r"REC00001.BEE has card format 2.*update"):
            read_recording(given_path)


def test_a_file_that_was_never_written_is_refused(tmp_path):
    (tmp_path / "REC00001.BEE").write_bytes(bytes(10 * BLOCK))
    with pytest.raises(InputError, match="no whole block"):
        read_recording(tmp_path / "REC00001.BEE")


def test_a_card_file_is_known_under_any_name_even_with_its_start_destroyed(make, tmp_path):
    path, _ = make.card(tmp_path)
    (tmp_path / "bee7.dat").write_bytes(b"text\n" * 1000 + path.read_bytes()[5000:])
    assert read_recording(tmp_path / "bee7.dat").gaps == ((0, 1016),)


RECORDS = st.lists(
    st.tuples(st.integers(0, 6), st.integers(0, 2**32 - 1), st.binary(max_size=60)), max_size=40
)


@given(records=RECORDS, rest=st.binary(max_size=40), number=st.sampled_from([2, 24, 30, 33, 42]))
def test_no_log_record_can_cost_a_sample(make, whole, records, rest, number):
    payload = b""
    for kind, sample, data in records:
        data = bytes([0xFD, len(data), 0, 0, 0, 1, 1, number, 0, 0]) * (kind == 3) + data
        payload += bytes([kind, len(data), 0]) + sample.to_bytes(4, "little") + data
    path, data, frames, _ = whole
    path.write_bytes(make.block(2, payload + rest, 1001, 0, 0, 1) + data[BLOCK:])
    np.testing.assert_array_equal(read_recording(path).read(0, 20_000), frames)
