"""Files of recorders that have no writer in Python, laid out as their formats are described."""

import json
import struct

import numpy as np


def counts(frames, channels, seed=0):
    return np.random.default_rng(seed).normal(0, 300, (frames, channels)).astype("<i2")


def _put(buffer, at, layout, *values):
    struct.pack_into("<" + layout, buffer, at, *values)


def abf1(path, sweeps, channels, rate_hz=20_000):
    """`sweeps` are (start_s, counts) and `channels` (name, unit). A count is 10 / 32768 units."""
    head = bytearray(13 * 512)
    total = sum(samples.size for _, samples in sweeps)
    _put(head, 0, "4sfhihiii", b"ABF ", 1.83, 5, total, 0, len(sweeps), 20260601, 9 * 3600)
    _put(head, 40, "i", 14)
    _put(head, 92, "ii", 13, len(sweeps))
    _put(head, 120, "hf", len(channels), 1e6 / rate_hz / len(channels))
    _put(head, 130, "f", 1.0)
    _put(head, 244, "f4xi", 10.0, 32768)
    _put(head, 410, "16h", *range(len(channels)), *[-1] * (16 - len(channels)))
    for at, (name, unit) in enumerate(channels):
        _put(head, 442 + 10 * at, "10s", name.ljust(10).encode())
        _put(head, 602 + 8 * at, "8s", unit.ljust(8).encode())
    for gains in (730, 922, 1050):
        _put(head, gains, "16f", *[1.0] * 16)
    synch = b"".join(struct.pack("<ii", round(start * 1e6), samples.size) for start, samples in sweeps)
    path.write_bytes(head + synch.ljust(512, b"\0") + b"".join(samples.tobytes() for _, samples in sweeps))
    return path


def spike2(path, channels):
    """`channels` are (title, unit, microseconds a sample, [(start in microseconds, counts)])."""

    def pascal(text):
        return bytes([len(text)]) + text.encode()

    data = bytearray(512 + 140 * len(channels))
    _put(data, 0, "h10s8shh", 6, b"(C) CED 87", b"", 1, 1)
    _put(data, 30, "hh", len(channels), 140)
    _put(data, 44, "d", 1e-6)
    for number, (title, unit, step, blocks) in enumerate(channels):
        at = 512 + 140 * number
        _put(data, at + 6, "iih", len(data), 0, len(blocks))
        _put(data, at + 102, "ih10sfBx", step, number, pascal(title), 1e6 / step, 1)
        _put(data, at + 124, "ff6sh", 6553.6, 0, pascal(unit), 1)
        for start, samples in blocks:
            end, following = start + step * (len(samples) - 1), len(data) + 20 + samples.nbytes
            data += (
                struct.pack("<iiiihh", -1, following, start, end, number, len(samples)) + samples.tobytes()
            )
    path.write_bytes(data)
    return path


def intan(path, samples, stamps, rate_hz=20_000):
    """RHD 1.3 with one analogue input. Named info.rhd, it gets a file for each kind of signal."""

    def text(words):
        return struct.pack("<I", 2 * len(words)) + words.encode("utf-16-le")

    wires = samples.shape[1]
    head = struct.pack("<Ihhfh6fh2f", 0xC6912702, 1, 3, rate_hz, 0, *[0] * 6, 0, 0, 0) + text("") * 3
    head += struct.pack("<3h", 0, 0, 1) + text("Port A") + text("A") + struct.pack("<3h", 1, wires + 1, wires)
    for at, (name, kind) in enumerate([*((f"A-{wire:03}", 0) for wire in range(wires)), ("ADC-00", 3)]):
        head += text(name) * 2 + struct.pack("<10h2f", at, at, kind, 1, *[0] * 8)
    stamps, analogue = np.asarray(stamps, "<i4"), (counts(len(samples), 1, 9) + 9000).astype("<u2")
    if path.name == "info.rhd":
        for name, values in (("time", stamps), ("amplifier", samples), ("analogin", analogue)):
            values.tofile(path.with_name(f"{name}.dat"))
    else:
        stored = np.hstack([samples.astype(int) + 32768, analogue]).astype("<u2")
        for at in range(0, len(samples), 60):
            head += stamps[at : at + 60].tobytes() + stored[at : at + 60].T.tobytes()
    path.write_bytes(head)
    return path


def open_ephys(folder, samples, numbers, *, experiment=1, recording=1, start_ms=None):
    """The binary format of version 0.6 at 30 kHz. The last channel is an analogue input."""
    place = folder / "Record Node 101" / f"experiment{experiment}" / f"recording{recording}"
    stream = place / "continuous" / "Board-100.Rhythm Data"
    stream.mkdir(parents=True)
    samples.tofile(stream / "continuous.dat")
    np.save(stream / "sample_numbers.npy", numbers)
    np.save(stream / "timestamps.npy", numbers / 30_000)
    channels = [(f"CH{at + 1}", "uV", 0.195) for at in range(samples.shape[1] - 1)] + [("ADC1", "V", 1.5e-4)]
    described = {
        "folder_name": f"{stream.name}/",
        "sample_rate": 30_000,
        "num_channels": len(channels),
        "channels": [
            {"channel_name": name, "units": unit, "bit_volts": gain} for name, unit, gain in channels
        ],
    }
    structure = {"GUI version": "0.6.7", "continuous": [described], "events": [], "spikes": []}
    (place / "structure.oebin").write_text(json.dumps(structure))
    if start_ms:
        (place / "sync_messages.txt").write_text(
            f"Software Time (milliseconds since midnight Jan 1st 1970 UTC): {start_ms}\n"
        )
    return folder


def open_ephys_continuous(folder, samples):
    """The older format: a file for each channel, in records of 1024 big-endian samples."""
    fields = {"format": "'Open Ephys Data Format'", "version": 0.4, "date_created": "'1-Jun-2026 093000'"}
    fields |= {"sampleRate": 30_000, "bitVolts": 0.195}
    head = "".join(f"header.{name} = {value};\n" for name, value in fields.items()).ljust(1024).encode()
    for number, wire in enumerate(samples.T, 1):
        records = (
            struct.pack("<qHH", at, 1024, 0) + wire[at : at + 1024].astype(">i2").tobytes() + bytes(10)
            for at in range(0, len(wire), 1024)
        )
        (folder / f"100_CH{number}.continuous").write_bytes(head + b"".join(records))
    return folder
