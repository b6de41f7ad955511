"""Whether a unit follows turns: the fit, its p, the check for artefacts, and the verdict in words."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikesort.core.settings import FlightSettings
from spikesort.core.sorting import Injection, Noise
from spikesort.core.track import Track
from spikesort.flight.confound import Slope, amplitude_follows_rate, check_detection
from spikesort.flight.latency import Fit, fit_latency
from spikesort.flight.motion import measure_motion
from spikesort.flight.nulls import circular_shift_null, p_floor, p_values, phase_randomised_null
from spikesort.flight.rates import bin_rate, seen_s
from spikesort.flight.result import Correlation, Link
from spikesort.flight.series import Series, rolling_mean, sliding_pearson
from spikesort.flight.turns import find_turns
from spikesort.flight.whiten import whiten

ALPHA = 0.01
# The test has bins of its own, so that no choice of display can change a p.
BIN_S = 0.1
SEED = 0
# Enough for p to reach a twentieth of ALPHA after the Bonferroni correction for the number of units.
DRAWS_PER_UNIT = 2_000
MIN_DRAWS = 10_000
# With less than this, neither null could give p < ALPHA.
MIN_FLIGHT_S = 30.0
MIN_TURNS = 3
MIN_SPIKES = 20
# Where all turns go one way, the two measures are the same. The signed one must fit clearly better.
SIGNED_MARGIN = 1.1
# Noise comes with the turn itself, give or take the motors' lead and the clocks' error.
NOISE_LATENCY_S = 0.25


class LinkTest:
    """Tests any number of spike trains against one flight."""

    def __init__(
        self, track: Track, valid_s: NDArray[np.float64], duration_s: float, settings: FlightSettings
    ) -> None:
        self.motion = measure_motion(track, duration_s, BIN_S)
        self.seen = seen_s(valid_s, self.motion)
        self.turns = find_turns(self.motion, self.seen)
        reach = round(settings.max_latency_s / BIN_S)
        self.lags = np.arange(-reach, reach + 1)
        self.smooth_bins = settings.smooth_s / BIN_S

    def flight_obstacle(self) -> str | None:
        """Why no train can be tested on this flight, if that is so."""
        count = len(self.turns.stretches)
        if not np.isfinite(self.motion.turn_deg_s).any():
            return "the log has no heading during the recording"
        if not self.turns.usable.any():
            return "the copter did not fly during the recording"
        if self.turns.usable_s < MIN_FLIGHT_S:
            seconds = int(self.turns.usable_s)
            return f"only {seconds} s of flight were recorded, and a test needs {MIN_FLIGHT_S:.0f} s"
        if count < MIN_TURNS:
            turns = ("no turn", "only one turn", "only two turns")[count]
            return f"the recorded flight has {turns}, and a test needs {MIN_TURNS}"
        return None

    def obstacle(self, times_s: Series) -> str | None:
        """Why this train cannot be tested, if that is so."""
        if reason := self.flight_obstacle():
            return reason
        counts = (bin_rate(times_s, self.seen, BIN_S) * self.seen)[self.turns.usable].round()
        if counts.sum() < MIN_SPIKES:
            return f"a test needs {MIN_SPIKES} spikes in flight, and it has {counts.sum():.0f}"
        if counts.min() == counts.max():
            return "its rate never changes"
        return None

    def __call__(
        self,
        times_s: ArrayLike,
        *,
        units: int = 1,
        injection: Injection | None = None,
        amplitudes: NDArray[np.float32] | None = None,
        multi: bool = False,
        noise: Noise | None = None,
        no_signal: bool = False,
    ) -> Link:
        """Judge one train, of `units` tested in all. Without an injection, artefacts go unchecked."""
        times = np.asarray(times_s, np.float64)
        if obstacle := self.obstacle(times):
            return Link(verdict="not linked", reason=f"it was not tested: {obstacle}")
        firing_rate_hz = bin_rate(times, self.seen, BIN_S)
        data = whiten(firing_rate_hz, self.turns)
        rng = np.random.default_rng(SEED)
        fits = [fit_latency(data.rate, turning, self.turns, self.lags, rng) for turning in data.turning]

        p, draws = np.zeros(len(fits)), max(MIN_DRAWS, DRAWS_PER_UNIT * units)
        for build in (circular_shift_null, phase_randomised_null):
            null = build(data, self.turns, self.lags)
            observed = np.array(
                [null.observed[row, fit.index] * np.sign(fit.score) for row, fit in enumerate(fits)]
            )
            p = np.maximum(p, p_values(null, observed, draws, rng))
        at_floor = p <= p_floor(draws)
        p = np.minimum(p * units, 1)  # Bonferroni correction

        if (p[0] < ALPHA) != (p[1] < ALPHA):
            row = int(p[1] < ALPHA)
        else:
            row = int(p[1] < ALPHA and abs(fits[1].score) > SIGNED_MARGIN * abs(fits[0].score))
        correlations = [
            self._correlation(firing_rate_hz, each, fit, p[each], at_floor=bool(at_floor[each]))
            for each, fit in enumerate(fits)
        ]
        link = Link(
            verdict="not linked",
            reason="its rate fits the turns no better than an unrelated rate can by chance",
            absolute=correlations[0],
            signed=correlations[1],
            turning="signed" if row else "absolute",
        )
        fit, doubt = fits[row], None
        if injection is not None:
            slope = Slope(data, self.turns, row, int(self.lags[fit.index]))
            detection, confounded = check_detection(
                firing_rate_hz, self.seen, slope, injection, multi=multi, noise=noise
            )
            link = replace(link, detection=detection)
            if detection is None:
                doubt = "too few test spikes were found to rule out an artefact of the noise in turns"
            elif confounded:
                doubt = "spikes that the sorter misses or adds in the noise of turns could explain that"
            elif amplitudes is not None and amplitude_follows_rate(firing_rate_hz, slope, times, amplitudes):
                doubt = "its spikes change size in turns too, so the sorter may find another share of them"
        with_noise = fit.interval_s[0] < NOISE_LATENCY_S and fit.interval_s[1] > -NOISE_LATENCY_S
        if no_signal and with_noise:
            doubt = (
                "it changes just when the motors' noise does, and there is no signal to tell the two apart"
            )
        if multi and with_noise:
            doubt = doubt or "it is no single neuron and changes just when the motors' noise does"
        if p[row] >= ALPHA:
            return link
        finding = self._finding(fit, signed=bool(row))
        if doubt:
            return replace(link, verdict="confounded", reason=f"{finding}, but {doubt}")
        unchecked = "; without the signal, the motors' noise was not ruled out" if no_signal else ""
        return replace(link, verdict="linked", reason=finding + unchecked)

    def _correlation(
        self, firing_rate_hz: Series, row: int, fit: Fit, p: float, *, at_floor: bool
    ) -> Correlation:
        rate = rolling_mean(np.where(self.turns.usable, firing_rate_hz, np.nan), self.smooth_bins)
        turning = rolling_mean(self.turns.turning[row], self.smooth_bins)
        curve = sliding_pearson(rate, turning, self.lags, min_pairs=0)
        return Correlation(
            r=float(np.nan_to_num(np.interp(fit.latency_s, self.lags * BIN_S, curve))),
            latency_s=fit.latency_s,
            latency_interval_s=fit.interval_s,
            p=float(p),
            p_at_floor=at_floor,
            latencies_s=self.lags.astype(float) * BIN_S,
            curve=curve,
        )

    def _finding(self, fit: Fit, *, signed: bool) -> str:
        if signed:
            change = f"rises with turning to the {'right' if fit.score > 0 else 'left'}"
        else:
            change = f"{'rises' if fit.score > 0 else 'falls'} in turns"
        timing = f"{abs(fit.latency_s):.2f} s {'after' if fit.latency_s >= 0 else 'before'} the copter"
        edge = " or more (the end of the search)" if fit.index in (0, len(self.lags) - 1) else ""
        return f"its rate {change}, {timing}{edge}"
