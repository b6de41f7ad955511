"""What the analysis of a flight returns. In every array, NaN means missing, never zero."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from spikesort.core.track import Track
from spikesort.flight.drivers.result import Drivers

if TYPE_CHECKING:
    from spikesort.vision.projection.result import Projections

Verdict = Literal["linked", "not linked", "confounded"]
Turning = Literal["absolute", "signed"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Motion:
    """The track in even bins that span the recording. NaN where the log has no data."""

    bin_s: float
    time_s: NDArray[np.float64]
    """The middle of each bin."""
    east_m: NDArray[np.float64]
    """From `origin`."""
    north_m: NDArray[np.float64]
    origin: tuple[float, float]
    """Latitude and longitude of the track's median position."""
    height_m: NDArray[np.float64]
    speed_m_s: NDArray[np.float64]
    """Over the ground."""
    turn_deg_s: NDArray[np.float64]
    """Signed turning speed, positive to the right."""
    airborne: NDArray[np.bool_]
    """Only these bins count towards a link."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Correlation:
    """A unit's firing rate against one measure of turning. A positive latency means that spikes follow."""

    r: float
    """Pearson's r of the smoothed rate and the smoothed turning speed, at `latency_s`."""
    latency_s: float
    """Fitted to the unsmoothed counts, so it may lie a little beside the peak of `curve`."""
    latency_interval_s: tuple[float, float]
    """95% bootstrap confidence interval. It means something only where there is a link."""
    p: float
    """The larger p of circular-shift and phase-randomised surrogates. It allows for the search over
    latencies and both measures of turning, and is Bonferroni-corrected for the units tested."""
    p_at_floor: bool = False
    """Whether no surrogate reached the data, so that `p` is only an upper bound."""
    latencies_s: NDArray[np.float64]
    curve: NDArray[np.float64]
    """r at each of `latencies_s`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Detection:
    """How the sorter's errors vary with turning, from copies of the unit added to the real signal."""

    effect_hz: float
    """The change of the unit's rate from straight flight to a typical turn."""
    artefact_hz: float
    """The part of that change which missed and false spikes are estimated to make."""
    artefact_limit_hz: float
    """The most that they could make, in the direction of the effect and up to all of it."""
    turn_deg_s: NDArray[np.float64]
    """Mean absolute turning speed in each of a few classes, from straight flight to the fastest turns."""
    found: NDArray[np.float64]
    """Share of the copies that were found, in each class."""
    found_error: NDArray[np.float64]
    """Its standard error."""
    false_hz: NDArray[np.float64]
    """False spikes a second, in each class."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Link:
    """Whether a unit follows turns. An untested unit is `not linked`, has no figures, and says why."""

    verdict: Verdict
    reason: str
    """Why it has this verdict, as a clause in plain words."""
    absolute: Correlation | None = None
    """Against turning speed in either direction."""
    signed: Correlation | None = None
    """Against signed turning speed: a positive r means more spikes in right turns than in left ones."""
    turning: Turning = "absolute"
    """Which of the two the verdict rests on."""
    detection: Detection | None = None

    @property
    def best(self) -> Correlation | None:
        """The correlation that the verdict rests on, or None if the unit was not tested."""
        return self.signed if self.turning == "signed" else self.absolute

    @property
    def tested(self) -> bool:
        """False if the unit is `not linked` only because no test could be made."""
        return self.best is not None

    def summary(self) -> dict[str, object]:
        """The `turn` entry of `summary.json`, in plain types and without NaN."""
        detection = self.detection and {
            name: round(getattr(self.detection, name), 3)
            for name in ("effect_hz", "artefact_hz", "artefact_limit_hz")
        }
        return {
            **_figures(self.best),
            "verdict": self.verdict,
            "tested": self.tested,
            "reason": self.reason,
            "turning": self.turning,
            "absolute": _figures(self.absolute),
            "signed": _figures(self.signed),
            "detection": detection,
        }


def _figures(correlation: Correlation | None) -> dict[str, object]:
    if correlation is None:
        return dict.fromkeys(("r", "latency_s", "latency_interval_s", "p", "p_at_floor"))
    return {
        "r": round(correlation.r, 3),
        "latency_s": round(correlation.latency_s, 3),
        "latency_interval_s": [round(end, 3) for end in correlation.latency_interval_s],
        "p": correlation.p,
        "p_at_floor": correlation.p_at_floor,
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class RateMap:
    """Spikes over time spent in each square of the field, while airborne."""

    east_edges_m: NDArray[np.float64]
    north_edges_m: NDArray[np.float64]
    rate_hz: NDArray[np.float64]
    """The firing rate, (north, east), as `pcolormesh(east_edges_m, north_edges_m, rate_hz)` takes it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Activity:
    """One unit along the flight."""

    unit: int
    link: Link
    rate_hz: NDArray[np.float64]
    """The firing rate in the bins of `Flight.motion`. Missing over gaps in the recording or the track."""
    smooth_hz: NDArray[np.float64]
    """Its rolling mean. Drawn on `Motion.east_m` and `north_m`, it is the paper's figure 11."""
    round_hz: NDArray[np.float64]
    """The smoothed rate from the start of each round, (rounds, `Flight.round_time_s`): figure 8F."""
    round_mean_hz: NDArray[np.float64]
    """The mean rate in each round."""
    round_correlation: NDArray[np.float64]
    """Pearson's r of each round's smoothed rate with the window that starts at each bin of the flight,
    (rounds, bins): figure 9. It peaks at the starts of the other rounds if the rate repeats.
    Only the first 16 rounds have a row, so that a flight of hours stays small."""
    rate_map: RateMap


@dataclass(frozen=True, eq=False, kw_only=True)
class Flight:
    """A flight's motion, and each unit's activity along it. NaN means missing, never zero.

    Attributes
    ----------
    track
        On the recording's time.
    motion
        Position, speed and turning, in the bins of the firing rates.
    smooth_turn_deg_s
        Absolute turning speed, smoothed like the firing rates. With `Activity.smooth_hz`, it is the paper's
        figure 10.
    rounds_s
        Start and end of each round, (rounds, 2). Empty if the route does not repeat.
    round_time_s
        Time from the start of a round, up to the end of the longest.
    units
        Each unit's firing rate (`rate_hz`), map and link to turns, in the order of `Sorting.units`.
    analysed_s
        Time in the air with both signal and track.
    warnings
        Those of the track included.
    drivers
        What the cross-validated Poisson GLMs found. Filled in by `spikesort.run`.
    projections
        The firing rates projected onto the land. Filled in by `spikesort.run` if it is given a map.

    Examples
    --------
    >>> from spikesort.flight import analyse
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> from spikesort.sorting import sort
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14, turn_gain=2),), rounds=2))
    >>> flight = analyse(sort(simulation.recording), simulation.track)
    >>> flight.units[0].rate_hz.shape == flight.motion.time_s.shape
    True

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, figures 8 to 11.
    """

    track: Track
    motion: Motion
    smooth_turn_deg_s: NDArray[np.float64]
    rounds_s: NDArray[np.float64]
    round_time_s: NDArray[np.float64]
    units: tuple[Activity, ...]
    analysed_s: float
    warnings: tuple[str, ...] = ()
    drivers: Drivers | None = None
    projections: Projections | None = None
