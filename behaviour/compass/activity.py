"""What the circuit does while it is carried along a track."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.place import parse_place
from behaviour.compass.circuit import FLAT, LEAK, Cells, Circuit, Vectors, flow_m_s, tb1, turn
from behaviour.compass.forager import GOAL_M
from behaviour.compass.movement import ROW_S, Movement, sense_movement
from behaviour.compass.settings import IntegrateSettings
from spikesort.core.track import Track

# A vector may take this share of the cells' range, so that some is left for the flight.
MAX_GOAL_SHARE = 0.8
# Saturation or a missing heading for less than this is jitter, and deserves no warning.
BRIEF_S = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Integration:
    """A row for each time, with NaN where the track has a hole. A vector is north + i east."""

    time_s: Cells
    tb1: Cells
    """(times, columns)"""
    tn: Cells
    """(times, sides), left first."""
    cpu4: Cells
    """(times, sides, columns)"""
    cpu1: Cells
    """(times, sides, columns), while steering home."""
    home_m: Vectors
    """The way home, as read from the CPU4 cells."""
    true_home_m: Vectors
    """The way home by the track's positions."""
    steer_home: Cells
    """Positive to the right."""
    feeder_m: Vectors | None
    """The way to the feeder, by the vector memory."""
    steer_feeder: Cells | None
    warnings: tuple[str, ...]

    @property
    def error_m(self) -> Cells:
        return np.asarray(np.abs(self.home_m - self.true_home_m))


def carry(track: Track, settings: IntegrateSettings) -> Integration:
    """Run the circuit without noise. It senses the flight, and its steering has no effect."""
    circuit = Circuit(saturation_m_s=settings.saturation_m_s, drive=settings.drive)
    moved = sense_movement(track, longest_s=FLAT / (circuit.rate_per_s * LEAK))
    start_m = moved.position_m[0]
    home_m = _goal_m("--hive", settings.hive, moved, start_m, circuit) if settings.hive else start_m

    compass, speed = tb1(moved.heading), circuit.tn(moved.heading, moved.velocity)
    charge = circuit.charge_per_s(speed, compass)
    gathered = (np.cumsum(charge, axis=0) - (charge[0] + charge) / 2) * ROW_S  # by the trapezoid rule
    memory = circuit.memory_at(np.asarray(home_m - start_m)) + gathered
    # A cell that has reached its limit has lost a part of the path for good.
    in_range = np.logical_and.accumulate((np.abs(memory - FLAT) <= FLAT).all(axis=(1, 2)))
    memory = _where(moved.has_position & in_range, memory)
    compass = _where(moved.has_heading, compass)
    steering = circuit.cpu1(memory, compass)

    recalled = None
    if settings.feeder:
        feeder_m = _goal_m("--feeder", settings.feeder, moved, home_m, circuit)
        recalled = memory - circuit.memory_at(np.asarray(home_m - feeder_m))
    true_home_m = np.where(moved.has_position, home_m - moved.position_m, complex(np.nan, np.nan))
    error_m = float(np.nanmax(np.abs(circuit.vector_m(memory) - true_home_m), initial=0))
    return Integration(
        time_s=moved.time_s,
        tb1=compass,
        tn=_where(moved.has_position & moved.has_heading, speed),
        cpu4=memory,
        cpu1=steering,
        home_m=circuit.vector_m(memory),
        true_home_m=true_home_m,
        steer_home=turn(steering),
        feeder_m=None if recalled is None else circuit.vector_m(recalled),
        steer_feeder=None if recalled is None else turn(circuit.cpu1(recalled, compass)),
        warnings=(*track.warnings, *_on_holes(moved), *_on_limits(moved, circuit, in_range, error_m)),
    )


def _goal_m(flag: str, place: str, moved: Movement, from_m: complex, circuit: Circuit) -> complex:
    goal_m = moved.place_m(parse_place(place))
    if np.abs(circuit.memory_at(np.asarray(goal_m - from_m)) - FLAT).max() > MAX_GOAL_SHARE * FLAT:
        raise InputError(
            f"{flag} lies {abs(goal_m - from_m) / 1000:.4g} km away, which the memory cannot hold: "
            "give the latitude first, then the longitude"
        )
    return goal_m


def _where(known: NDArray[np.bool_], cells: Cells) -> Cells:
    return np.where(known, cells.T, np.nan).T


def _on_holes(moved: Movement) -> list[str]:
    warnings = []
    if lost_s := np.sum(~moved.has_position) * ROW_S:
        warnings.append(
            f"The track has no position for {lost_s:.1f} s, and those cells are empty. "
            "The memory goes on as if the flight had been straight there."
        )
    if (blind_s := np.sum(moved.has_position & ~moved.has_heading) * ROW_S) >= BRIEF_S:
        warnings.append(
            f"The track has no heading for {blind_s:.1f} s, so TB1, TN and the steering are empty there. "
            "The memory goes on as if the bee had faced the way she went."
        )
    return warnings


def _on_limits(moved: Movement, circuit: Circuit, in_range: NDArray[np.bool_], error_m: float) -> list[str]:
    warnings = []
    flow = np.abs(flow_m_s(moved.heading, moved.velocity)).max(axis=1)
    saturated_s = np.sum(flow > circuit.saturation_m_s) * ROW_S
    if saturated_s >= BRIEF_S or (saturated_s and error_m > GOAL_M):
        warnings.append(
            f"The TN cells saturate for {saturated_s:.1f} s, and the home vector is up to {error_m:.0f} m "
            f"off. For a bee that keeps up with this flight, give --saturation-m-s {np.ceil(flow.max()):.0f}."
        )
    if circuit.drive == "printed" and error_m > GOAL_M:
        warnings.append(
            f"The home vector is up to {error_m:.0f} m off: the printed drive misjudges slow and "
            "sideways flight."
        )
    if not in_range.all():
        warnings.append(
            f"The memory reaches the end of its range at {moved.time_s[in_range.argmin()]:.0f} s, and is "
            "empty from there on: integrate each flight by itself, or raise --saturation-m-s."
        )
    if moved.unused_s:
        warnings.append(f"The last {moved.unused_s:.0f} s of the track lie beyond what the memory can hold.")
    return warnings
