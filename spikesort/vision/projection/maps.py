"""Each unit's maps and marked regions, step by step."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from spikesort.core.sorting import Sorting
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.flight.link import MIN_SPIKES
from spikesort.flight.motion import measure_motion
from spikesort.flight.rates import bin_rate, seen_s
from spikesort.flight.result import Flight, Link, Motion
from spikesort.flight.series import Series
from spikesort.vision.poses import Poses, poses
from spikesort.vision.projection.chance import BIN_S, BLOCK_S, P_FLOOR, Evidence, weigh
from spikesort.vision.projection.result import Map, Projection, Projections, RateMaps, Region, Window
from spikesort.vision.projection.sight import AHEAD, WHOLE_EYE, WINDOWS, Sight
from spikesort.vision.terrain import Terrain

# Wind and steering turn a copter more slowly than this.
TURN_DEG_S = 10.0
TURN_MARGIN_S = 1.0
# A spot that was in view for less has no rate.
MIN_MAPPED_S = 1.0
MIN_TESTED_S = BLOCK_S
# All that lies in line with a landmark beats chance too. So a region must reach the second of these shares
# of the best fit, and extends to the first.
EDGE_SHARE, PEAK_SHARE = 0.85, 0.95
ADJOINING = np.ones((3, 3), bool)

Flags = NDArray[np.bool_]


def with_projections(
    flight: Flight, sorting: Sorting, terrain: Terrain, mount: TerrainSettings, cell_m: float
) -> Flight:
    motion = measure_motion(flight.track, sorting.duration_s, BIN_S)
    posed, seen = poses(flight.track, motion.time_s, terrain, mount), seen_s(sorting.valid_s, motion)
    pairs = zip(sorting.units, flight.units, strict=True)
    neurons = [(unit, activity.link) for unit, activity in pairs if unit.quality != "noise"]
    if not neurons:
        return flight
    if not _usable(motion, posed, seen).any():
        warning = "No rate was projected onto the map: nothing was recorded in the air with a known pose."
        return replace(flight, warnings=(*flight.warnings, warning))
    projector = Projector(terrain, motion, posed, seen, flight.rounds_s, cell_m)
    projections = Projections(
        terrain=terrain,
        bounds=projector.sight.bounds,
        cell_m=projector.sight.cell_m,
        path_m=np.where(motion.airborne, posed.origins[:, :2].T, np.nan),
        units={unit.id: projector(unit.times_s, _latency_s(link)) for unit, link in neurons},
    )
    return replace(flight, projections=projections)


class Projector:
    """Projects any number of spike trains along one flight, whose bins are `BIN_S` long."""

    def __init__(
        self, terrain: Terrain, motion: Motion, posed: Poses, seen: Series, rounds_s: Map, cell_m: float
    ) -> None:
        self.terrain, self.motion, self.seen = terrain, motion, seen
        self.usable = _usable(motion, posed, seen)
        self.sight = Sight(terrain, posed[self.usable], cell_m)
        time_s = motion.time_s[self.usable]
        self.rounds = [(time_s >= start_s) & (time_s < end_s) for start_s, end_s in rounds_s]

    def __call__(self, times_s: Series, turn_latency_s: float = 0.0) -> Projection:
        firing_rate_hz, seen = bin_rate(times_s, self.seen, BIN_S)[self.usable], self.seen[self.usable]
        straight, shape = self._straight(turn_latency_s), self.sight.east_m.shape
        evidence = self._weigh(firing_rate_hz, np.ones_like(straight))
        fits = np.where(evidence.significant, evidence.fit, 0) if evidence else np.zeros((1, np.prod(shape)))
        fit = fits.max(axis=0).reshape(shape)
        marked = _near_best(fit)
        window = WINDOWS[fits.max(axis=1).argmax()] if marked.any() else AHEAD
        whole, part = (self._maps(each, firing_rate_hz, straight) for each in (WHOLE_EYE, window))
        p = np.where(
            whole.in_view_s > 0, evidence.p.min(axis=0).reshape(shape) if evidence else np.nan, np.nan
        )
        again = self._weigh(firing_rate_hz, straight) if marked.any() else None
        holds = (again.significant.sum(axis=0) if again else np.zeros(shape)).reshape(shape) > 0
        regions = self._regions(marked, holds, fit, p) if marked.any() else ()
        return Projection(
            whole=whole,
            part=part,
            mean_hz=float(np.average(firing_rate_hz, weights=seen)),
            p=p,
            marked=marked,
            regions=regions,
            reason=_reason(regions, window, tested=evidence is not None),
        )

    def _straight(self, latency_s: float) -> Flags:
        """Clear of each turn, and of a response that follows it by `latency_s`."""
        turning = ~(np.abs(self.motion.turn_deg_s) < TURN_DEG_S)
        before = round((TURN_MARGIN_S + max(-latency_s, 0)) / BIN_S)
        after = round((TURN_MARGIN_S + max(latency_s, 0)) / BIN_S)
        near = np.convolve(turning, np.ones(before + after + 1))[before : before + len(turning)]
        return (near == 0)[self.usable]

    def _weigh(self, firing_rate_hz: Series, kept: Flags) -> Evidence | None:
        seen = self.seen[self.usable][kept]
        if seen.sum() < MIN_TESTED_S or firing_rate_hz[kept] @ seen < MIN_SPIKES:
            return None
        return weigh(self.sight, firing_rate_hz, np.flatnonzero(kept))

    def _maps(self, window: Window, firing_rate_hz: Series, straight: Flags) -> RateMaps:
        seen, in_view = self.seen[self.usable], self.sight.within(window)
        weights = np.stack([seen, firing_rate_hz * seen])
        parts = [np.ones_like(straight), straight, *self.rounds]
        sums = np.stack([np.einsum("kt,ts->ks", weights[:, kept], in_view[kept]) for kept in parts], axis=1)
        in_view_s, spikes = sums.reshape(2, len(parts), *self.sight.east_m.shape)
        hz = spikes / np.where(in_view_s >= MIN_MAPPED_S, in_view_s, np.nan)
        return RateMaps(
            window=window, in_view_s=in_view_s[0], rate_hz=hz[0], straight_hz=hz[1], round_hz=hz[2:]
        )

    def _regions(self, marked: Flags, holds: Flags, fit: Map, p: Map) -> tuple[Region, ...]:
        labels, count = ndimage.label(marked, ADJOINING)
        peaks = ndimage.maximum_position(fit, labels, np.arange(1, count + 1))

        def region(peak: tuple[int, int]) -> Region:
            spots = labels == labels[peak]
            lat, lon = self.terrain.to_geographic(self.sight.east_m[peak], self.sight.north_m[peak])
            return Region(
                lat=float(lat),
                lon=float(lon),
                area_m2=float(spots.sum() * self.sight.cell_m**2),
                p=float(p[peak]),
                p_at_floor=bool(p[peak] <= P_FLOOR),
                holds_without_turns=bool(holds[spots].any()),
            )

        return tuple(map(region, sorted(peaks, key=lambda peak: -fit[peak])))


def _near_best(fit: Map) -> Flags:
    return ndimage.binary_propagation(fit > PEAK_SHARE * fit.max(), ADJOINING, fit > EDGE_SHARE * fit.max())


def _usable(motion: Motion, posed: Poses, seen: Series) -> Flags:
    return motion.airborne & posed.known & np.isfinite(seen)


def _latency_s(link: Link) -> float:
    return link.best.latency_s if link.best and link.verdict != "not linked" else 0.0


def _reason(regions: tuple[Region, ...], window: Window, *, tested: bool) -> str:
    if not tested:
        return f"It was not tested: that needs {MIN_TESTED_S:.0f} s of flight with {MIN_SPIKES} spikes."
    if not regions:
        return "No spot goes with a higher rate than an unrelated train can reach by chance."
    best = regions[0]
    turns = (
        "That holds with turns left out."
        if best.holds_without_turns
        else "With turns left out that is not shown, so turning or its noise may be the cause."
    )
    return f"It fires more with the land around {best.lat:.5f}, {best.lon:.5f} in view ({window}). {turns}"
