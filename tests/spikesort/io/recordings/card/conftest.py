"""Cards and receivers made from their documents, without the firmware's code."""

import struct
import zlib
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from types import SimpleNamespace

import numpy as np
import pytest
from pymavlink.dialects.v20 import common

NOON = datetime(2027, 6, 1, 12, tzinfo=UTC).timestamp()
RATE, TICKS, FRAMES = 20_000, 4200, 1016


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}".encode()


def rmc(unix_s, status="A"):
    at = datetime.fromtimestamp(round(unix_s, 2), UTC)
    time = f"{at:%H%M%S}.{at.microsecond // 10_000:02}"
    return sentence(f"GNRMC,{time},{status},5227.1234,N,01317.5678,E,0.1,,{at:%d%m%y},,,A")


def block(kind, payload, identity, number, sample, file, version=1):
    header = struct.pack(
        "<4sBBHIIIHBBI", b"APIC", version, kind, len(payload), identity, number, sample, TICKS, 2, 0, file
    )
    body = header + payload.ljust(4064, b"\0")
    return body + struct.pack("<I", zlib.crc32(body))


def flight_records(seconds, start_s, ppm, height_m):
    """Yaw turns at 10 degrees a second of true time. Messages wait 2 ms, or up to 250 ms behind the card."""
    link, rng = common.MAVLink(None, 1, 1), np.random.default_rng(1)
    for step in range(int(seconds * 50)):
        time_s = step / 50
        boot_ms = round(77_000 + time_s * 1000.03)
        messages = [link.attitude_encode(boot_ms, 0, 0, np.radians((10 * time_s + 180) % 360 - 180), 0, 0, 0)]
        if step % 5 == 0:
            place = (524_520_000 + step, 132_930_000, 0, int(height_m * 1000))
            messages.append(link.global_position_int_encode(boot_ms, *place, 0, 0, 0, 0))
        if step % 50 == 0:
            messages.append(link.mission_current_encode(step // 100))
            messages.append(link.system_time_encode(int((start_s + time_s) * 1e6) if start_s else 0, boot_ms))
        arrival_s = time_s + 0.002 + rng.uniform(0, 0.25) * (rng.random() < 0.8)
        for message in messages:
            yield int(arrival_s * RATE * (1 + ppm / 1e6)), 3, message.pack(link)


def write_card(
    folder,
    number=1,
    *,
    seconds=1.0,
    start_s=None,
    ppm=0,
    height_m=None,
    cause=1,
    stop=True,
    marks=(),
    **header,
):
    """Write a card file, and return its path and its frames."""
    identity = header.pop("identity", 1000 + number)
    frames = np.random.default_rng(identity).integers(-32768, 32768, (int(seconds * RATE), 2))
    records = [(0, 5, struct.pack("<BII", 1, cause, 0))]
    records += [(int(time_s * RATE), 4, text.encode()) for time_s, text in marks]
    for second in range(int(start_s) + 1, int(start_s + seconds)) if start_s else ():
        sample = (second - start_s) * RATE * (1 + ppm / 1e6)
        records.append((int(sample) + 90, 1, struct.pack("<I", round(sample * TICKS) % 2**32)))
        records.append((int(sample) + 3000, 2, rmc(second)))
    if height_m is not None:
        records += flight_records(seconds, start_s, ppm, height_m)
    logs = [b""]
    for sample, kind, data in sorted(records, key=lambda record: record[0]):
        logs += [b""] * (len(logs[-1]) > 3900)
        logs[-1] += struct.pack("<BHI", kind, len(data), sample) + data
    codes = (frames + 32768).astype("<u2")
    payloads = [(2, log, 0) for log in logs]
    payloads += [(1, codes[at : at + FRAMES].tobytes(), at) for at in range(0, len(codes), FRAMES)]
    payloads += [(2, struct.pack("<BHIBII", 5, 9, len(codes), 2, 1, len(codes)), len(codes))] * stop
    path = folder / f"REC{number:05}.BEE"
    path.write_bytes(
        b"".join(
            block(kind, payload, identity, at, sample, number, **header)
            for at, (kind, payload, sample) in enumerate(payloads)
        )
    )
    return path, frames


@pytest.fixture(scope="session")
def make():
    return SimpleNamespace(card=write_card, block=block, sentence=sentence, rmc=rmc, noon=NOON)
