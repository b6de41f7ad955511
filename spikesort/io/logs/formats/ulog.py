"""PX4's ULog, read by pyulog."""

from __future__ import annotations

import mmap
import os
import struct
from collections import Counter
from contextlib import redirect_stdout
from io import BufferedReader, StringIO
from pathlib import Path

import numpy as np
from pyulog import ULog

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.files.damage import is_our_bug
from apicopter.files.inputs import label, open_input
from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.io.logs.autopilot import FIX_3D, merge_since_boot, with_fix
from spikesort.io.registry import Format, signed

Topic = dict[str, Doubles]

TOPICS = [
    "vehicle_gps_position",
    "sensor_gps",
    "vehicle_global_position",
    "vehicle_attitude",
    "home_position",
]
# From PX4's "ULog File Format": the file's header, and each message's size and type.
FILE_HEADER_BYTES, MESSAGE_HEADER = 16, struct.Struct("<HB")


class _Unlooped(BufferedReader):
    """Where a damaged size reaches past the end, pyulog steps back by more than it read, again and again."""

    def __init__(self, file: BufferedReader) -> None:
        super().__init__(file.raw)
        self._size = os.fstat(self.fileno()).st_size
        self._steps_from_end: Counter[int] = Counter()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_CUR and self.tell() >= self._size:
            self._steps_from_end[offset] += 1
            if self._steps_from_end[offset] > 2:
                raise EOFError("a message reaches past the end")
        return super().seek(offset, whence)


def read_ulog(path: Path) -> Track:
    topics, warnings = _topics(path)
    gps = topics.get("vehicle_gps_position") or topics.get("sensor_gps")
    fused = topics.get("vehicle_global_position")
    try:
        positions, fixes, boot_unix_s = np.empty((0, 4)), np.empty((0, 2)), None
        if gps:
            time_s, unix_s = gps["timestamp"] / 1e6, gps["time_utc_usec"] / 1e6
            fixes, fixed = np.c_[time_s, gps["fix_type"]], gps["fix_type"] >= FIX_3D
            positions = np.c_[time_s, _gps_place(gps)][fixed]
            if (timed := fixed & (unix_s > 0)).any():
                boot_unix_s = float(np.median((unix_s - time_s)[timed]))
        if fused:
            positions = np.c_[fused["timestamp"] / 1e6, fused["lat"], fused["lon"], fused["alt"]]
        positions = with_fix(positions, fixes)
        home = topics.get("home_position")
        positions[:, 3] -= home["alt"][0] if home and fused else positions[:1, 3]
        attitudes = (
            _attitudes(topics["vehicle_attitude"]) if "vehicle_attitude" in topics else np.empty((0, 4))
        )
    except KeyError as field:
        raise InputError(
            f"{path} has no field {field}: give the flight's .tlog, or a CSV of its track"
        ) from None
    return merge_since_boot(path, positions, attitudes, warnings, boot_unix_s)


def _topics(path: Path) -> tuple[dict[str, Topic], list[str]]:
    """The first instance of each topic. pyulog prints what it skips, so that is kept from the terminal."""
    with open_input(path) as file, redirect_stdout(StringIO()):
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            is_cut = _is_cut(data)
        try:
            log = ULog(_Unlooped(file), TOPICS)
        except Exception as error:  # What pyulog raises depends on where the damage lies.
            if is_our_bug(error):
                raise
            raise InputError(f"{path} is damaged at its start ({error!r:.80}): copy it again") from None
    with np.errstate(invalid="ignore"):
        topics = {
            topic.name: {name: values.astype(np.float64) for name, values in topic.data.items()}
            for topic in reversed(log.data_list)
        }
    if log.file_corruption:
        return topics, [f"{label(path)} is damaged: what can be read of it is used."]
    return topics, [f"{label(path)} is cut short: what it holds is used."] if is_cut else []


def _is_cut(data: mmap.mmap) -> bool:
    at = FILE_HEADER_BYTES
    while at + MESSAGE_HEADER.size <= len(data):
        at += MESSAGE_HEADER.size + MESSAGE_HEADER.unpack_from(data, at)[0]
    return at != len(data)


def _gps_place(gps: Topic) -> Doubles:
    """Up to PX4 1.14, positions were whole numbers of 1e-7 degrees and of millimetres."""
    if "latitude_deg" in gps:
        return np.c_[gps["latitude_deg"], gps["longitude_deg"], gps["altitude_msl_m"]]
    return np.c_[gps["lat"] / 1e7, gps["lon"] / 1e7, gps["alt"] / 1e3]


def _attitudes(topic: Topic) -> Doubles:
    """Time, yaw, roll and pitch, from the quaternion that turns the body into north, east, down."""
    w, x, y, z = (topic[f"q[{index}]"] for index in range(4))
    yaw = np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    roll = np.arctan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z)
    pitch = np.arcsin(np.clip(2 * (w * y - x * z), -1, 1))
    return np.c_[topic["timestamp"] / 1e6, np.degrees([yaw, roll, pitch]).T]


FORMATS: list[Format[TableSettings, Track]] = [
    signed("a PX4 flight log", rb"ULog\x01\x12\x35", lambda path, _: read_ulog(path))
]
