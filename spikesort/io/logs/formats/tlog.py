"""A ground station's `.tlog`: every MAVLink frame that it sent or heard, after its own clock's time."""

from __future__ import annotations

import mmap
import re
from collections import Counter
from collections.abc import Container, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from apicopter.files.inputs import label, open_input
from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.io.logs.autopilot import PLAUSIBLE_UNIX_S, REBOOT_S, as_rows, merge, with_fix
from spikesort.io.registry import Evidence, Format

# The ground clock's Unix time in seconds, and the message.
Heard = tuple[float, Any]

HEARTBEAT, FIX = mavlink.MAVLINK_MSG_ID_HEARTBEAT, mavlink.MAVLINK_MSG_ID_GPS_RAW_INT
CLOCK, ATTITUDE = mavlink.MAVLINK_MSG_ID_SYSTEM_TIME, mavlink.MAVLINK_MSG_ID_ATTITUDE
POSITION = mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT


def read_tlog(path: Path) -> Track:
    with open_input(path) as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        messages = TlogMessages(data, (HEARTBEAT, FIX, CLOCK, ATTITUDE, POSITION))
        heard = list(messages)
    warnings = [f"{label(path)} is cut short: what it holds is used."] if messages.cut else []
    senders = _vehicles(heard)
    if len({system for system, _ in senders}) > 1:
        warnings.append(f"{label(path)} holds several vehicles: system {senders[0][0]}, heard most, is used.")
    boots = _boots([item for item in heard if _sender(item[1]) in senders[:1]])
    leads_s = [_gps_lead_s(boot) for boot in boots]
    errors_s = [lead - _ground_lead_s(boot) for boot, lead in zip(boots, leads_s, strict=True) if lead]
    if not errors_s:
        warnings.append(
            f"{label(path)} holds no GPS time, so its times are only as good as the laptop's clock."
        )
    positions, attitudes = [as_rows([], 4)], [as_rows([], 4)]
    for boot, gps_lead_s in zip(boots, leads_s, strict=True):
        lead_s = gps_lead_s or _ground_lead_s(boot) + float(np.median(errors_s or [0]))
        places, angles, fixes, now_s = [], [], [], lead_s
        for _, message in boot:
            now_s = lead_s + message.time_boot_ms / 1e3 if _is_timed(message) else now_s
            if message.id == POSITION:
                places.append((now_s, message.lat / 1e7, message.lon / 1e7, message.relative_alt / 1e3))
            elif message.id == ATTITUDE:
                angles.append((now_s, *np.degrees([message.yaw, message.roll, message.pitch])))
            elif message.id == FIX:
                fixes.append((now_s, message.fix_type))
        positions.append(with_fix(as_rows(places, 4), as_rows(fixes, 2)))
        attitudes.append(as_rows(angles, 4))
    return merge(path, np.concatenate(positions), np.concatenate(attitudes), warnings)


class TlogMessages:
    """The messages with the wanted ids, past any damage."""

    def __init__(self, data: mmap.mmap, wanted: Container[int]) -> None:
        self._data, self._wanted = data, wanted
        self.cut = False
        """Whether the file ends within a frame. It is known once all has been read."""

    def __iter__(self) -> Iterator[Heard]:
        data, decoder, at, end = self._data, mavlink.MAVLink(None), 0, 0
        while record := TLOG_RECORD.search(data, at):
            start = record.start() + TLOG_STAMP_BYTES
            end = start + mavlink_frame_bytes(data[start : start + 3])
            frame = data[start:end]
            number = int.from_bytes(frame[5:6] if frame[0] == 0xFE else frame[7:10], "little")
            at = end if TLOG_RECORD.match(data, end) else record.start() + 1
            if end <= len(data) and number in self._wanted:
                try:
                    message = decoder.decode(bytearray(frame))
                except mavlink.MAVError:
                    continue
                yield int.from_bytes(data[record.start() : start], "big") / 1e6, message
                at = end
            elif end == len(data):
                break
        self.cut = end != len(data)


def _sender(message: Any) -> tuple[int, int]:
    return message.get_srcSystem(), message.get_srcComponent()


def _vehicles(heard: list[Heard]) -> list[tuple[int, int]]:
    """Who sends positions, the busiest first. Stations, trackers and payloads do not count."""
    others = {
        _sender(message)
        for _, message in heard
        if message.id == HEARTBEAT
        and (
            message.autopilot == mavlink.MAV_AUTOPILOT_INVALID
            or message.type in (mavlink.MAV_TYPE_GCS, mavlink.MAV_TYPE_ANTENNA_TRACKER)
        )
    }
    counts = Counter(_sender(message) for _, message in heard if message.id == POSITION)
    return [sender for sender, _ in counts.most_common() if sender not in others]


def _is_timed(message: Any) -> bool:
    return message.id in (CLOCK, ATTITUDE, POSITION)


def _boots(heard: list[Heard]) -> list[list[Heard]]:
    """Split where the autopilot's clock jumps against the ground's, as it does at a change of battery."""
    boots: list[list[Heard]] = []
    lead_s, waiting = -np.inf, []
    for ground_s, message in heard:
        waiting.append((ground_s, message))
        if _is_timed(message):
            before_s, lead_s = lead_s, ground_s - message.time_boot_ms / 1e3
            if abs(lead_s - before_s) > REBOOT_S:
                boots.append([])
            boots[-1] += waiting
            waiting = []
    return boots


def _ground_lead_s(boot: list[Heard]) -> float:
    """The ground clock's time at which the autopilot started."""
    return float(
        np.median([at_s - message.time_boot_ms / 1e3 for at_s, message in boot if _is_timed(message)])
    )


def _gps_lead_s(boot: list[Heard]) -> float | None:
    """The Unix time at which the autopilot started, if its GPS told it."""
    leads_s = [
        message.time_unix_usec / 1e6 - message.time_boot_ms / 1e3
        for _, message in boot
        if message.id == CLOCK and PLAUSIBLE_UNIX_S[0] < message.time_unix_usec / 1e6 < PLAUSIBLE_UNIX_S[1]
    ]
    return float(np.median(leads_s)) if leads_s else None


TLOG_STAMP_BYTES = 8
# A tlog record: big-endian microseconds, whose top 11 bits are 0 until 2255, then a MAVLink start byte.
TLOG_RECORD = re.compile(rb"\x00[\x00-\x1f].{6}[\xfd\xfe]", re.DOTALL)
TLOG_PAUSE_US = 3600 * 10**6


def mavlink_frame_bytes(start: bytes) -> int:
    """The length of the MAVLink 1 or 2 frame with these first three bytes (MAVLink's serialization guide)."""
    marker, payload, flags = start.ljust(3, b"\0")
    return payload + 8 if marker == 0xFE else payload + 12 + 13 * (flags & 1)


def _is_tlog(head: bytes) -> bool:
    """A tlog has no signature, but its records chain and their times lie close together."""
    at = 0
    stamps: list[int] = []
    while len(stamps) < 4 and TLOG_RECORD.match(head, at):
        frame = at + TLOG_STAMP_BYTES
        stamps.append(int.from_bytes(head[at:frame], "big"))
        at = frame + mavlink_frame_bytes(head[frame : frame + 3])
    return len(stamps) == 4 and max(stamps) - min(stamps) < TLOG_PAUSE_US


FORMATS: list[Format[TableSettings, Track]] = [
    Format(
        "a MAVLink flight log",
        Evidence.SIGNATURE,
        lambda probe, _: _is_tlog(probe.head),
        lambda path, _: read_tlog(path),
    )
]
