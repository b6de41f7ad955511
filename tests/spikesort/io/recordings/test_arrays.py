"""NumPy, MATLAB and NWB files, and the choice of their neural channels."""

from datetime import UTC, datetime, timedelta, timezone

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from spikesort import InputError, read_recording
from tests.spikesort.io.recordings.writers import counts

FRAMES = 6000
SAMPLES = counts(FRAMES, 2)
TIMES = np.arange(FRAMES) / 25_000


def whole(recording):
    return recording.read(0, recording.length)


def npy(folder, array):
    np.save(folder / "x.npy", array)
    return folder / "x.npy"


@pytest.mark.parametrize(
    "array", [SAMPLES, SAMPLES.T, SAMPLES.T.copy(), SAMPLES.astype(">f8"), SAMPLES.T[None], SAMPLES[:, None]]
)
def test_npy_is_read_whichever_way_it_lies(tmp_path, array):
    recording = read_recording(npy(tmp_path, array), rate_hz=25_000)
    assert_array_equal(recording.read(7, FRAMES), SAMPLES[7:])
    assert recording.warnings == ()


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (SAMPLES, "give `rate_hz`"),
        (np.array([{"signal": 1}]), "Python objects"),
        (np.zeros((9, 9, 9)), "shape"),
        (np.zeros(9, complex), "real numbers"),
        (np.zeros((0, 2)), "no continuous samples"),
    ],
)
def test_npy_that_cannot_be_a_recording_is_refused(tmp_path, array, message):
    with pytest.raises(InputError, match=message):
        read_recording(npy(tmp_path, array))


def test_channels_that_are_not_neural_are_left_out_unless_used(tmp_path):
    pulses = 5000.0 * (np.arange(FRAMES) % 1000 < 100)
    table = np.column_stack([TIMES, pulses, SAMPLES[:, 0], np.ones(FRAMES), pulses + SAMPLES[:, 1] / 30])
    recording = read_recording(npy(tmp_path, table))
    assert (recording.rate_hz, recording.storage["use"]) == (25_000, [2])
    assert (
        "0 only rises, like a time, 1 holds steps or pulses, 3 is constant, 4 holds" in recording.warnings[0]
    )
    assert_array_equal(whole(read_recording(tmp_path / "x.npy", use=[1]))[:, 0], pulses)


def test_wires_with_huge_spikes_a_rail_or_a_coarse_converter_stay(tmp_path):
    wires = counts(FRAMES, 4) / [300, 300, 300, 1]
    for at in range(100, FRAMES, 500):
        wires[at : at + 10, 0] -= 200 * np.hanning(10)
        wires[at : at + 50, 1] = 1000
    assert read_recording(npy(tmp_path, wires.round()), rate_hz=25_000).channels == 4


def save_hdf5_mat(path, variables):
    """Version 7.3: HDF5 behind a 512-byte header, with every array's axes reversed."""

    def put(group, name, value):
        if isinstance(value, dict):
            inner = group.create_group(name)
            for field, item in value.items():
                put(inner, field, item)
        elif isinstance(value, str):
            group[name] = np.array([[ord(letter)] for letter in value], "<u2")
            group[name].attrs["MATLAB_class"] = np.bytes_("char")
        else:
            group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.fixture(params=[savemat, save_hdf5_mat])
def mat(request, tmp_path):
    def write(**variables):
        request.param(tmp_path / "x.mat", variables)
        return tmp_path / "x.mat"

    return write


def exported(title, unit, values, interval=4e-5):
    return {"title": title, "units": unit, "interval": interval, "values": values}


@pytest.mark.parametrize(
    "variables",
    [
        {"data": SAMPLES, "Fs": 25_000, "spikes": SAMPLES[:50], "note": "bee 7"},
        {"rec": {"v": SAMPLES.T, "info": {"sampling_rate": 25e3}}, "video": {"fs": 30}},
        {"a": SAMPLES[:, 0], "b": SAMPLES[:, 1], "t": TIMES, "stim": SAMPLES[::-1, 0]},
        {"d": SAMPLES, "si": 40},
        {"d": SAMPLES, "dt_ms": 0.04},
        {"d": np.column_stack([TIMES * 1000, SAMPLES])},
        {
            "Ch1": exported("left", "mV", SAMPLES[:, 0]),
            "Ch2": exported("right", "mV", SAMPLES[:, 1]),
            "Ch3": exported("force", "mN", SAMPLES[::-1, 1]),
            "Ch4": exported("slow", "mV", SAMPLES[:240, 1], 1e-3),
        },
        {
            "data": SAMPLES.T.ravel(),
            "datastart": [1, 6001],
            "dataend": [6000, 12_000],
            "samplerate": [25e3] * 2,
        },
    ],
)
def test_the_signal_and_rate_of_a_mat_file_are_found(mat, variables):
    recording = read_recording(mat(**variables))
    assert recording.rate_hz == 25_000
    assert_array_equal(whole(recording), SAMPLES)


def test_flags_name_what_a_mat_file_leaves_open(mat):
    path = mat(raw=SAMPLES[:5000], other=SAMPLES, takt=25_000)
    with pytest.raises(InputError, match="`rate_from`"):
        read_recording(path)
    with pytest.raises(InputError, match=r"choose from .*raw"):
        read_recording(path, signal="row")
    recording = read_recording(path, signal="raw", rate_from="takt")
    assert (recording.rate_hz, recording.length) == (25_000, 5000)


def test_two_rates_in_a_mat_file_are_not_guessed_between(mat):
    with pytest.raises(InputError, match="different rates"):
        read_recording(mat(data=SAMPLES, fs=25_000, sr=1000))


def nwb(path, start, **series):
    pynwb = pytest.importorskip("pynwb")
    file = pynwb.NWBFile("a test", "1", start)
    group = file.create_electrode_group("pair", "wires", "brain", file.create_device("amplifier"))
    for _ in range(2):
        file.add_electrode(group=group, location="brain")
    for name, fields in series.items():
        wires = file.create_electrode_table_region([0, 1], "both")
        file.add_acquisition(pynwb.ecephys.ElectricalSeries(name=name, electrodes=wires, **fields))
    with pynwb.NWBHDF5IO(path, "w") as io:
        io.write(file)
    return path


def test_nwb_gives_volts_and_utc_and_names_the_series_left_out(tmp_path):
    raw = {"data": SAMPLES, "rate": 25e3, "starting_time": 2.0, "conversion": 1e-6, "offset": 1e-3}
    start = datetime(2026, 6, 1, 11, 30, tzinfo=timezone(timedelta(hours=2)))
    lfp = {"data": SAMPLES[:240], "rate": 1e3}
    path = nwb(tmp_path / "x.nwb", start, lfp=lfp, raw=raw | {"channel_conversion": [1.0, 2.0]})
    recording = read_recording(path)
    assert_allclose(whole(recording), SAMPLES * [1e-6, 2e-6] + 1e-3, rtol=1e-6)
    assert recording.start_utc == datetime(2026, 6, 1, 9, 30, 2, tzinfo=UTC)
    assert "acquisition/lfp" in recording.warnings[0]
    assert read_recording(path, signal="lfp").rate_hz == 1000


def test_nwb_times_give_gaps_and_a_made_up_start_is_not_believed(tmp_path):
    raw = {"data": SAMPLES, "timestamps": TIMES + (np.arange(FRAMES) >= 1000)}
    recording = read_recording(nwb(tmp_path / "x.nwb", datetime(1970, 1, 1, tzinfo=UTC), raw=raw))
    assert (recording.rate_hz, recording.gaps, recording.start_utc) == (25_000, ((1000, 26_000),), None)
    assert_array_equal(recording.read(26_000, 31_000), SAMPLES[1000:])


@pytest.mark.parametrize("size", [10, 130, 700, -9])
def test_cut_arrays_get_one_line(tmp_path, mat, size):
    for path in (npy(tmp_path, SAMPLES), mat(data=SAMPLES, fs=25_000)):
        path.write_bytes(path.read_bytes()[:size])
        with pytest.raises(InputError, match=r"^[^\n]* cut short[^\n]*again$"):
            read_recording(path, rate_hz=25_000)
