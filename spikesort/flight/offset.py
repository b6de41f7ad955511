"""Where a flight lies in a recording, judged by the motors' noise. Arrays in, a match out.

Motors must run whenever the copter is in the air, which rules out most shifts. Among the rest, the noise's
ups and downs are fitted by turning and climbing. A route that repeats fits at several shifts, so the second
best fit is part of the answer.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from spikesort.core.track import Track
from spikesort.flight.motion import measure_motion
from spikesort.flight.series import Series, gaussian_mean

Mask = NDArray[np.bool_]

BIN_S = 0.1
# Turns last seconds. What is faster is noise, and what is slower is the battery and the electrodes.
FAST_S, SLOW_S = 0.3, 5.0
# Running motors raise the noise by more than this, and nothing that they do in flight lowers it as far.
MOTORS_DB = 10.0
# Spinning up and down is left out of the fit, and heights are too coarse to time it better than this.
EDGE_S = 2.0
MIN_OVERLAP_S = 20.0
# Motors idle on the ground for less than this, before and after a flight together.
MAX_IDLE_S = 30.0
# Smoothed turning has about one independent value in this time.
INDEPENDENT_S = 3.0
# A fit's log-likelihood ratio must reach this, and no rival may explain more than this share of what the
# best explains. benchmarks/offset.py measures what follows from them.
MIN_EVIDENCE, MAX_RIVAL_SHARE = 18.0, 0.7
# Shifts that are closer than this belong to one peak.
PEAK_S = 4.0
# Time zones differ by multiples of a quarter of an hour. A clock that was set is right to within a minute.
ZONE_S, CLOCK_ERROR_S = 900.0, 60.0


@dataclass(frozen=True, kw_only=True)
class Match:
    shift_s: float
    """The recording's time at the track's `time_s` 0."""
    confidence: str
    """`high`, `ambiguous` if another shift fits nearly as well, or `low` from the motors' running alone."""
    r: float | None = None
    rival_shift_s: float | None = None
    rival_r: float | None = None


def match_noise(noise_db: Series, track: Track, clock_shift_s: float | None = None) -> Match | None:
    """`noise_db` has a value for each `BIN_S`. `clock_shift_s` is the shift that the two clocks give."""
    first_s = float(track.time_s[0])
    motion = measure_motion(replace(track, time_s=track.time_s - first_s), track.time_s[-1] - first_s, BIN_S)
    running, stopped = _motors(noise_db)
    if not (running.any() and motion.airborne.any()):
        return None
    shifts_s = signal.correlation_lags(len(noise_db), len(motion.time_s)) * BIN_S - first_s
    flying = _inside(motion.airborne)
    possible = _overlap(stopped, flying) < 0.5
    climb = np.gradient(motion.height_m, BIN_S)
    causes = [np.abs(motion.turn_deg_s), motion.turn_deg_s, climb]
    explained, evidence = _fit(noise_db, _inside(running), causes, flying)
    evidence[~possible] = 0
    if clock_shift_s is not None:
        # A good fit where clocks in different time zones would put it needs no other rivals.
        off_s = np.abs((shifts_s - clock_shift_s + ZONE_S / 2) % ZONE_S - ZONE_S / 2)
        near = np.where(off_s <= CLOCK_ERROR_S, evidence, 0)
        if near.max() >= MIN_EVIDENCE and near.argmax() == evidence.argmax():
            evidence = near
    if evidence.max() < MIN_EVIDENCE:
        return _by_running(running, stopped, motion.airborne, first_s)
    best = int(evidence.argmax())
    match = Match(shift_s=float(shifts_s[best]), confidence="high", r=float(np.sqrt(explained[best])))
    # A rival may overlap less than the best does, so it is judged by its fit and not by its evidence.
    rivals = (np.abs(shifts_s - shifts_s[best]) > PEAK_S) & (
        evidence >= min(MIN_EVIDENCE, evidence[best] / 2)
    )
    if not rivals.any():
        return match
    rival = int(np.where(rivals, explained, 0).argmax())
    return replace(
        match,
        confidence="ambiguous" if explained[rival] > MAX_RIVAL_SHARE * explained[best] else "high",
        rival_shift_s=float(shifts_s[rival]),
        rival_r=float(np.sqrt(explained[rival])),
    )


def _motors(noise_db: Series) -> tuple[Mask, Mask]:
    """Where the motors run and where they stand. In a gap, neither is known."""
    known = np.isfinite(noise_db)
    if not known.any():
        return known, known
    level_db = np.full(len(known), np.nan)
    level_db[known] = ndimage.median_filter(noise_db[known], round(EDGE_S / BIN_S) | 1)
    quiet_db = np.nanquantile(level_db, 0.95) - MOTORS_DB
    return level_db >= quiet_db, level_db < quiet_db


def _inside(mask: Mask) -> Mask:
    return ndimage.binary_erosion(mask, iterations=round(EDGE_S / BIN_S), border_value=1)


def _overlap(recorded: Series | Mask, logged: Series | Mask) -> Series:
    """The sum of their products at every shift."""
    return signal.correlate(recorded.astype(float), logged.astype(float), method="fft")


def _changes(values: Series, where: Mask) -> Series:
    """Band-passed, of unit size, with outliers such as discharges cut, and 0 outside `where`."""
    values = np.where(where, values, np.nan)
    changes = np.nan_to_num(gaussian_mean(values, FAST_S / BIN_S) - gaussian_mean(values, SLOW_S / BIN_S))
    size = np.sqrt(np.sum(changes**2) / max(where.sum(), 1))
    return np.clip(changes / size, -4, 4) * where if size > 1e-6 else np.zeros(len(values))


def _fit(noise_db: Series, running: Mask, causes: list[Series], flying: Mask) -> tuple[Series, Series]:
    """At every shift, the share of the noise's variance that the causes explain, and the evidence in that."""
    noise, causes = _changes(noise_db, running), [_changes(cause, flying) for cause in causes]
    overlap_s = _overlap(running, flying) * BIN_S
    products = np.transpose([_overlap(noise, cause) for cause in causes])
    gram = np.transpose([[_overlap(running, one * other) for one in causes] for other in causes])
    weights = np.linalg.solve(gram + np.eye(len(causes)), products[..., None])[..., 0]
    explained = np.sum(weights * products, axis=1) / (_overlap(noise**2, flying) + 1)
    explained = np.clip(explained, 0, 0.99) * (overlap_s >= MIN_OVERLAP_S)
    return explained, -0.5 * overlap_s / INDEPENDENT_S * np.log1p(-explained)


def _by_running(running: Mask, stopped: Mask, airborne: Mask, first_s: float) -> Match | None:
    """Centre the flight in the one run of the motors that has about its length."""
    start, end = np.flatnonzero(airborne)[[0, -1]]
    runs = [run for (run,) in ndimage.find_objects(ndimage.label(~stopped)[0]) if running[run].any()]
    fitting = [
        run
        for run in runs
        if run.start > 0
        and run.stop < len(stopped)
        and -EDGE_S <= (run.stop - run.start - (end - start)) * BIN_S <= MAX_IDLE_S
    ]
    if len(fitting) != 1:
        return None
    middle = (fitting[0].start + fitting[0].stop - start - end) / 2
    return Match(shift_s=float(middle * BIN_S - first_s), confidence="low")
