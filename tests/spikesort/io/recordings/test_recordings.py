"""Headerless files, parts of one recording, and the choice of channels."""

from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from spikesort import InputError, read_recording

DTYPES = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "float32", "float64"]
PAIR = {"rate_hz": 20_000, "channels": 2, "dtype": "int16"}


def voltages(gains, frames=40_000, seed=0):
    """Independent wires, each a little smoother than white noise."""
    noise = np.random.default_rng(seed).normal(size=(frames, len(gains)))
    return np.rint(lfilter([1], [1, -0.5], noise, axis=0) * gains)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("binary") / "rec.raw"


@given(st.sampled_from(DTYPES), st.sampled_from("<>"), st.integers(1, 5), st.integers(0, 9), st.data())
def test_any_stretch_of_any_layout_reads_as_numpy_wrote_it(path, dtype, order, channels, skip, data):
    values = voltages([5] * channels, 200) + 64
    stored = np.dtype(dtype).newbyteorder(order)
    path.write_bytes(bytes(skip) + values.astype(stored).tobytes())
    recording = read_recording(path, rate_hz=1e4, channels=channels, dtype=stored, header_bytes=skip)
    start = data.draw(st.integers(0, 199))
    np.testing.assert_array_equal(recording.read(start, 200), values[start:])
    assert recording.warnings == ()


@pytest.mark.parametrize("order", ["little", "big"])
def test_24_bit_samples_keep_their_sign(path, order):
    values = [-(2**23), -1, 0, 1, 2**23 - 1]
    path.write_bytes(b"".join(value.to_bytes(3, order, signed=True) for value in values))
    recording = read_recording(path, rate_hz=1e4, channels=1, dtype="int24", byte_order=order)
    assert recording.read(0, 5)[:, 0].tolist() == values


@settings(max_examples=20)
@given(st.lists(st.integers(20, 200), min_size=1, max_size=4), st.sampled_from([0, 30, 3000]), st.integers(0))
def test_a_right_description_raises_no_doubt_with_or_without_common_noise(path, gains, common, seed):
    (voltages(gains, seed=seed) + voltages([common], seed=seed + 1)).astype("<i2").tofile(path)
    assert read_recording(path, rate_hz=1e4, channels=len(gains), dtype="int16").warnings == ()


@pytest.mark.parametrize(
    ("wrong", "advice"),
    [
        ({"channels": 1}, "--channels 2"),
        ({"channels": 5}, "--channels 2"),
        ({"dtype": "uint16"}, "--dtype int16"),
        ({"dtype": "int32"}, "--dtype int16"),
        ({"byte_order": "big"}, "--byte-order little"),
    ],
)
def test_a_wrong_description_gets_a_warning_with_the_right_one(path, wrong, advice):
    voltages([60, 80]).astype("<i2").tofile(path)
    assert advice in read_recording(path, **PAIR | wrong).warnings[0]


@pytest.mark.parametrize("channels", [1, 2, 3])
def test_the_locust_recording_is_seen_to_have_four_channels(shared, channels):
    path = shared / "data/spikes/locust_trial_01.raw"
    assert "--channels 4" in read_recording(path, **PAIR | {"channels": channels}).warnings[0]


def test_a_cut_frame_is_left_out_with_a_warning(path):
    path.write_bytes(voltages([60, 80]).astype("<i2").tobytes()[:-1])
    recording = read_recording(path, **PAIR)
    assert recording.length == 39_999
    assert "cut short" in recording.warnings[0]


def test_parts_join_and_channels_are_picked_in_the_order_given(tmp_path):
    values = voltages([60, 80, 70], 300)
    parts = [tmp_path / name for name in "abc"]
    for part, piece in zip(parts, np.split(values, [100, 130]), strict=True):
        piece.astype("<i2").tofile(part)
    recording = read_recording(
        parts, **PAIR | {"channels": 3}, use=[2, 0], start_utc="2026-06-01 11:30+02:00"
    )
    np.testing.assert_array_equal(recording.read(90, 300), values[90:, [2, 0]])
    assert recording.start_utc == datetime(2026, 6, 1, 9, 30, tzinfo=UTC)


def test_a_part_that_is_given_twice_is_refused(path):
    voltages([60, 80]).astype("<i2").tofile(path)
    with pytest.raises(InputError, match="given twice"):
        read_recording([path, path], **PAIR)


def test_a_file_that_shrinks_while_it_is_read_is_refused(path):
    voltages([60, 80]).astype("<i2").tofile(path)
    recording = read_recording(path, **PAIR)
    path.write_bytes(bytes(100))
    with pytest.raises(InputError, match="shrank"):
        recording.read(0, 1000)


@pytest.mark.parametrize(
    ("head", "name"),
    [(b"\x93NUMPY", "NumPy"), (b"PK\x03\x04", "archive"), (b"\xa3\x95\x80", "--flight"), (b"a,b\n", "text")],
)
def test_a_known_format_is_not_taken_for_bare_samples(path, head, name):
    path.write_bytes(head * 100)
    with pytest.raises(InputError, match=name):
        read_recording(path, **PAIR)
