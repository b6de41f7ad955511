"""The analysis of a flight, step by step."""

from __future__ import annotations

from datetime import datetime

import numpy as np

from spikesort.core.settings import FlightSettings
from spikesort.core.sorting import Sorting, Unit
from spikesort.core.track import Track, align
from spikesort.flight.link import LinkTest
from spikesort.flight.motion import measure_motion
from spikesort.flight.ratemap import map_rate
from spikesort.flight.rates import bin_rate, seen_s
from spikesort.flight.repeats import by_round, round_correlation, round_means
from spikesort.flight.result import Activity, Flight, Link
from spikesort.flight.rounds import find_rounds
from spikesort.flight.series import rolling_mean
from spikesort.flight.turns import MIN_PLACES


def analyse(
    sorting: Sorting,
    track: Track,
    settings: FlightSettings | None = None,
    *,
    start_utc: datetime | None = None,
) -> Flight:
    """Relate each unit's firing rate to the flight, and test whether it follows turns.

    The test sets the cross-correlation of firing rate and turning against circular-shift and phase-randomised
    surrogates, with a Bonferroni correction for the number of units. The latency gets a bootstrap confidence
    interval. A link that sorting errors could explain is `confounded`.

    Parameters
    ----------
    sorting
        The units. Those rated `noise` are not tested.
    track
        One that has not been through `align` is aligned here, by `start_utc` and the settings' offset.
    settings
        Bins, smoothing and the latencies to search. Unset, the defaults.
    start_utc
        When the recording began, if that is known.

    Returns
    -------
    Flight
        The motion, and for each unit its firing rates, its map and its link to turns.

    Examples
    --------
    >>> from spikesort.flight import analyse
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> from spikesort.sorting import sort
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14, turn_gain=2),), rounds=2))
    >>> flight = analyse(sort(simulation.recording), simulation.track)
    >>> flight.units[0].link.verdict
    'linked'

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, sections 2.3.2.1 and 2.3.2.2 and figures 8 to
    11, gives the firing rates, correlations and maps. The test against surrogates is our addition.

    Besag and Clifford (1991), Biometrika 78:301, give the rule that stops drawing surrogates early.
    """
    settings = settings or FlightSettings()
    track = align(track, start_utc, sorting.duration_s, settings.offset_s)
    test = LinkTest(track, sorting.valid_s, sorting.duration_s, settings)
    links = _links(sorting, test)

    motion = measure_motion(track, sorting.duration_s, settings.bin_s)
    seen = seen_s(sorting.valid_s, motion)
    smooth_bins = settings.smooth_s / settings.bin_s
    rounds_s = find_rounds(test.motion)
    rounds = (rounds_s / settings.bin_s).astype(np.int64)

    def activity(unit: Unit, link: Link) -> Activity:
        firing_rate_hz = bin_rate(unit.times_s, seen, settings.bin_s)
        smooth_hz = rolling_mean(firing_rate_hz, smooth_bins)
        return Activity(
            unit=unit.id,
            link=link,
            rate_hz=firing_rate_hz,
            smooth_hz=smooth_hz,
            round_hz=by_round(smooth_hz, rounds),
            round_mean_hz=round_means(firing_rate_hz, rounds),
            round_correlation=round_correlation(np.where(motion.airborne, smooth_hz, np.nan), rounds),
            rate_map=map_rate(firing_rate_hz, motion, settings.map_cell_m),
        )

    return Flight(
        track=track,
        motion=motion,
        smooth_turn_deg_s=rolling_mean(np.abs(motion.turn_deg_s), smooth_bins),
        rounds_s=rounds_s,
        round_time_s=np.arange(np.diff(rounds).max(initial=0)) * settings.bin_s,
        units=tuple(map(activity, sorting.units, links)),
        analysed_s=test.turns.usable_s,
        warnings=track.warnings + _warnings(test, links),
    )


def _links(sorting: Sorting, test: LinkTest) -> list[Link]:
    tested = sum(unit.quality != "noise" and not test.obstacle(unit.times_s) for unit in sorting.units)

    def link(unit: Unit) -> Link:
        if unit.quality == "noise":
            return Link(verdict="not linked", reason="it was not tested: it is rated as noise")
        if not sorting.has_signal:
            return test(unit.times_s, units=tested, no_signal=True)
        return test(
            unit.times_s,
            units=tested,
            injection=unit.injection,
            amplitudes=unit.amplitudes,
            multi=unit.quality == "multi",
            noise=sorting.noise,
        )

    return [link(unit) for unit in sorting.units]


def _warnings(test: LinkTest, links: list[Link]) -> tuple[str, ...]:
    if obstacle := test.flight_obstacle():
        return (f"No unit was tested for a link to turns: {obstacle}.",)
    turns = test.turns
    if turns.revisited and not turns.by_place and any(link.verdict == "linked" for link in links):
        return (
            "Few places of the route have repeated turns, so a unit that answers to one of those places "
            f"could also be linked to turns. Two rounds with {MIN_PLACES} corners or more tell them apart.",
        )
    return ()
