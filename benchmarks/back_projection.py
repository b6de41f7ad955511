"""How well back-projection finds a landmark, and how often it marks a region for an unrelated train.

python -m benchmarks.back_projection [landmarks] [unrelated] [others]
"""

import sys
from itertools import cycle, islice

import numpy as np

from spikesort.flight import Track
from spikesort.vision.projection.maps import Projector
from spikesort.vision.projection.result import Projection
from tests.fixtures import link_cases as cases
from tests.fixtures.back_projection import BY_PLACE, UNRELATED, is_ahead, projector, watcher

NEAR_M = 10.0


def misses_m(project: Projector, found: Projection, landmark: complex) -> tuple[float, float]:
    """From the landmark to the nearest marked spot, and to the best one."""
    if not found.regions:
        return np.inf, np.inf
    spots = (project.sight.east_m + 1j * project.sight.north_m)[found.marked]
    peak = complex(*map(float, project.terrain.to_local(found.regions[0].lat, found.regions[0].lon)))
    return float(np.abs(spots - landmark).min()), abs(peak - landmark)


def landmarks(track: Track, project: Projector, rng: cases.Generator) -> str:
    rows = []
    for number in range(20):
        field = rng.uniform(10, 35), rng.uniform(50, 120) if number % 2 else np.inf
        landmark = 90 * np.sqrt(rng.random()) * np.exp(2j * np.pi * rng.random())
        found = project(watcher(track, landmark, field, rng))
        area, ahead = sum(region.area_m2 for region in found.regions), is_ahead(track, landmark, field)
        rows.append((*misses_m(project, found, landmark), area, ahead.sum() * cases.STEP_S))
    nearest_m, peak_m, area_m2, ahead_s = np.transpose(rows)
    marked = area_m2 > 0
    return (
        f"of {len(rows)}, {marked.sum()} marked, {(nearest_m <= NEAR_M).sum()} within {NEAR_M:.0f} m, "
        f"{(peak_m <= NEAR_M).sum()} with the peak too; peak {np.median(peak_m[marked]):.1f} m off "
        f"(worst {peak_m[marked].max():.0f}), median area {np.median(area_m2[marked]):.0f} m2; "
        f"those missed were ahead for {ahead_s[nearest_m > NEAR_M].round()} s, "
        f"and the marks lay {nearest_m[nearest_m > NEAR_M].round()} m off"
    )


def unrelated(track: Track, project: Projector, rng: cases.Generator) -> str:
    marked = [bool(project(make(track, rng)).regions) for make in islice(cycle(UNRELATED), 100)]
    return f"{sum(marked)} of {len(marked)} marked"


def others(track: Track, project: Projector, rng: cases.Generator) -> str:
    """Neurons that follow places or turns, which a route ties to views."""
    makers = {name: cases.UNRELATED[name] for name in BY_PLACE}
    makers["follows turns"] = lambda track, rng: cases.follower(track, 1.0, 0.5, rng)
    counts = []
    for name, make in makers.items():
        best = [region for _ in range(8) for region in project(make(track, rng)).regions[:1]]
        holding = sum(region.holds_without_turns for region in best)
        counts.append(f"{name}: {len(best)} of 8 marked, {holding} also without turns")
    return "; ".join(counts)


def main() -> None:
    routes = {
        "4 rounds in wind": cases.fly(cases.trefoil(4), wind=0.1, ground_s=10),
        "4 exact rounds": cases.fly(cases.trefoil(4)),
    }
    runs = [(name, measure) for name in routes for measure in (landmarks, unrelated)]
    runs.insert(2, ("4 rounds in wind", others))
    projectors = {name: projector(track) for name, track in routes.items()}
    for seed, (name, measure) in enumerate(runs):
        if measure.__name__ in sys.argv[1:] or not sys.argv[1:]:
            outcome = measure(routes[name], projectors[name], np.random.default_rng(seed))
            print(f"{name}, {measure.__name__}: {outcome}")


if __name__ == "__main__":
    main()
