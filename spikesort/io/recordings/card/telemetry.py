"""The autopilot's messages on a card, timed by when they were measured and not by when they were stored."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from spikesort.io.logs.autopilot import PLAUSIBLE_UNIX_S, REBOOT_S, with_fix
from spikesort.io.recordings.card.pulses import MAX_CRYSTAL_ERROR

CLOCK, FIX, ATTITUDE, POSITION, MISSION_CURRENT, ITEM_REACHED = 2, 24, 30, 33, 42, 46
# The first fields of each message in wire order, from MAVLink's common.xml. pymavlink would take seconds.
_TYPES = {
    CLOCK: np.dtype([("unix_us", "<u8"), ("boot_ms", "<u4")]),
    FIX: np.dtype([("before", "V28"), ("fix_type", "u1")]),
    ATTITUDE: np.dtype([("boot_ms", "<u4"), ("roll", "<f4"), ("pitch", "<f4"), ("yaw", "<f4")]),
    POSITION: np.dtype(
        [("boot_ms", "<u4"), ("lat", "<i4"), ("lon", "<i4"), ("alt", "<i4"), ("above", "<i4")]
    ),
    MISSION_CURRENT: np.dtype([("item", "<u2")]),
    ITEM_REACHED: np.dtype([("item", "<u2")]),
}
# Each stretch of this length is expected to hold a message that waited for nothing.
WINDOW_S = 5.0


@dataclass(frozen=True, eq=False)
class Telemetry:
    """Rows that start with a time in seconds of the sample clock."""

    positions: Doubles
    """Then latitude, longitude and height."""
    attitudes: Doubles
    """Then yaw, roll and pitch in degrees."""
    progress: list[tuple[float, str]]
    start_s: float | None
    """The Unix time of sample 0, if the autopilot had GPS time."""


def read_telemetry(frames: Iterable[tuple[float, bytes]], rate_hz: float) -> Telemetry:
    """Decode MAVLink frames, whose checksums the board has tested, each with the sample of its arrival."""
    arrivals_s, messages = _decode(frames, rate_hz)
    timed = (CLOCK, ATTITUDE, POSITION)
    measured_s = _measured_s(
        np.concatenate([arrivals_s[kind] for kind in timed]),
        np.concatenate([messages[kind]["boot_ms"] / 1e3 for kind in timed]),
    )
    clock_s, attitude_s, position_s = np.split(measured_s, np.cumsum([len(messages[k]) for k in timed[:-1]]))
    place, unix_s = messages[POSITION], messages[CLOCK]["unix_us"] / 1e6
    positions = np.c_[position_s, place["lat"] / 1e7, place["lon"] / 1e7, place["above"] / 1e3]
    with np.errstate(invalid="ignore"):
        angles = np.array([messages[ATTITUDE][name] for name in ("yaw", "roll", "pitch")], np.float64)
    starts_s = (unix_s - clock_s)[(PLAUSIBLE_UNIX_S[0] < unix_s) & (unix_s < PLAUSIBLE_UNIX_S[1])]
    progress = []
    for kind, words in ((MISSION_CURRENT, "heading for item"), (ITEM_REACHED, "reached item")):
        items = messages[kind]["item"].astype(int)
        changes = np.flatnonzero(np.diff(items, prepend=-1))
        progress += [(float(arrivals_s[kind][at]), f"{words} {items[at]}") for at in changes]
    return Telemetry(
        positions=with_fix(positions, np.c_[arrivals_s[FIX], messages[FIX]["fix_type"]]),
        attitudes=np.c_[attitude_s, np.degrees(angles.T)],
        progress=sorted(progress),
        start_s=float(np.median(starts_s)) if starts_s.size else None,
    )


def _decode(
    frames: Iterable[tuple[float, bytes]], rate_hz: float
) -> tuple[dict[int, Doubles], dict[int, np.ndarray]]:
    samples: dict[int, list[float]] = defaultdict(list)
    payloads: dict[int, bytearray] = defaultdict(bytearray)
    sizes = {kind: layout.itemsize for kind, layout in _TYPES.items()}
    for sample, frame in frames:
        start, number = (6, frame[5:6]) if frame[:1] == b"\xfe" else (10, frame[7:10])
        kind = int.from_bytes(number, "little")
        if size := sizes.get(kind):
            samples[kind].append(sample)
            # MAVLink 2 leaves out the zeros at a payload's end.
            payloads[kind] += frame[start : start + min(frame[1], size)].ljust(size, b"\0")
    return (
        {kind: np.array(samples[kind], np.float64) / rate_hz for kind in _TYPES},
        {kind: np.frombuffer(payloads[kind], layout) for kind, layout in _TYPES.items()},
    )


def _measured_s(arrivals_s: Doubles, boot_s: Doubles) -> Doubles:
    """Put the autopilot's clock on ours, anew after each of its restarts."""
    measured_s = np.empty_like(arrivals_s)
    order = np.argsort(arrivals_s, kind="stable")
    leads_s = arrivals_s - boot_s
    for boot in np.split(order, 1 + np.flatnonzero(np.diff(boot_s[order]) < -REBOOT_S)):
        if boot.size:
            measured_s[boot] = boot_s[boot] + _floor(boot_s[boot], leads_s[boot])
    return measured_s


def _floor(times_s: Doubles, leads_s: Doubles) -> Doubles:
    """The line closest below all points. Delays only ever add, so it runs through the quickest messages."""
    windows = (times_s - times_s.min()) // WINDOW_S
    order = np.lexsort((leads_s, windows))
    lowest = order[np.unique(windows[order], return_index=True)[1]]
    x, y = times_s[lowest] - times_s[lowest].mean(), leads_s[lowest]
    # The line's height in the middle is concave in its slope, so bisection finds the best.
    low, high = -MAX_CRYSTAL_ERROR, MAX_CRYSTAL_ERROR
    while high - low > 1e-9 and len(x) > 2:
        slope = (low + high) / 2
        low, high = (slope, high) if x[np.argmin(y - slope * x)] < 0 else (low, slope)
    tilt_s = (low + high) / 2 * (times_s - times_s.mean())
    return tilt_s + (leads_s - tilt_s).min()
