import struct
from contextlib import suppress

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from spikesort import InputError, Recording, read_recording
from spikesort.io.recordings.formats.wav import write_wav

COUNTS = np.random.default_rng(0).integers(-128, 128, (1000, 2)).astype(np.int16)


def samples(recording):
    return recording.read(0, recording.length)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The bytes of a 16-bit file with a 44-byte header."""
    path = tmp_path_factory.mktemp("wav") / "plain.wav"
    soundfile.write(path, COUNTS, 10_000, "PCM_16")
    return path.read_bytes()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("wav") / "rec.wav"

    def read(data, **described):
        path.write_bytes(data)
        return read_recording(path, **described)

    return read


@pytest.mark.parametrize(
    ("container", "endian"), [("WAV", "LITTLE"), ("WAV", "BIG"), ("WAVEX", "LITTLE"), ("RF64", "LITTLE")]
)
@pytest.mark.parametrize(
    ("subtype", "full_scale", "zero"),
    [
        ("PCM_U8", 2**7, 128),
        ("PCM_16", 2**15, 0),
        ("PCM_24", 2**23, 0),
        ("PCM_32", 2**31, 0),
        ("FLOAT", 1, 0),
        ("DOUBLE", 1, 0),
    ],
)
def test_every_sample_type_reads_as_libsndfile_reads_it(
    tmp_path, container, endian, subtype, full_scale, zero
):
    path = tmp_path / "rec.wav"
    soundfile.write(
        path, np.random.default_rng(1).uniform(-1, 1, (301, 3)), 22_050, subtype, endian, container
    )
    recording = read_recording(path)
    assert (recording.rate_hz, recording.channels, recording.warnings) == (22_050, 3, ())
    np.testing.assert_allclose(samples(recording), soundfile.read(path)[0] * full_scale + zero, rtol=1e-7)


@given(st.integers(48, 44 + 4 * 1000 - 1))
def test_a_cut_file_gives_its_whole_frames_and_a_warning(plain, read, size):
    recording = read(plain[:size])
    np.testing.assert_array_equal(samples(recording), COUNTS[: (size - 44) // 4])
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize("stated", [0, 400, 0xFFFFFFFF])
def test_a_header_that_lies_about_the_length_loses_no_sample(plain, read, stated):
    recording = read(plain[:40] + struct.pack("<I", stated) + plain[44:])
    np.testing.assert_array_equal(samples(recording), COUNTS)
    assert "not closed properly" in recording.warnings[0]


@pytest.mark.parametrize("tail", [b"LIST\x0c\0\0\0INFOICMT\0\0\0\0", b"ID3\x03" + bytes(60)])
def test_tags_after_the_samples_are_not_samples(plain, read, tail):
    recording = read(plain + tail)
    assert (recording.length, recording.warnings) == (1000, ())


@pytest.mark.parametrize("size", range(12, 48, 5))
def test_a_file_cut_within_its_header_is_refused(plain, read, size):
    with pytest.raises(InputError, match="copy it again"):
        read(plain[:size])


def test_a_damaged_header_can_be_skipped_by_describing_the_samples(plain, read):
    damaged = plain[:12] + bytes(32) + plain[44:]
    recording = read(damaged, rate_hz=10_000, channels=2, dtype="int16", header_bytes=44)
    np.testing.assert_array_equal(samples(recording), COUNTS)


def test_compressed_audio_is_refused(tmp_path):
    soundfile.write(tmp_path / "rec.wav", COUNTS, 10_000, "ULAW")
    with pytest.raises(InputError, match="compressed"):
        read_recording(tmp_path / "rec.wav")


@given(st.dictionaries(st.integers(0, 47), st.integers(0, 255), min_size=1, max_size=4))
def test_a_damaged_header_is_read_or_refused_and_never_crashes(plain, read, changes):
    data = bytes(changes.get(at, byte) for at, byte in enumerate(plain))
    with suppress(InputError):
        recording = read(data)
        assert samples(recording).shape == (recording.length, recording.channels)


def test_what_we_write_reads_back_in_libsndfile(tmp_path):
    write_wav(tmp_path / "rec.wav", Recording.from_array(COUNTS, 30_000))
    counts, rate_hz = soundfile.read(tmp_path / "rec.wav", dtype="int16")
    np.testing.assert_array_equal(counts, COUNTS)
    assert rate_hz == 30_000


def test_the_cockroach_recording_reads_as_libsndfile_reads_it(shared):
    path = shared / "data/spikes/byb_rate_coding_2022.wav"
    np.testing.assert_array_equal(samples(read_recording(path))[:, 0], soundfile.read(path, dtype="int16")[0])
