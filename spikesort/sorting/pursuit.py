"""Compiled loops that explain a trace as a sum of templates.

They work on `scores`, the correlation of each template with what is still unexplained. Placing a spike
changes the scores around it by a row of `overlaps`, so the trace itself is never touched. A spike is a
row of (unit, position, amplitude, gain), where the gain is the log of the odds that it is there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles, Singles
from apicopter.kernels import inner_kernel, kernel
from spikesort.sorting.waveforms import PHASES, SINC, SINC_LEAD, SINC_TAPS

UNIT, POSITION, AMPLITUDE, GAIN = range(4)
# Overlapping spikes that are solved together. Set by hand, to bound time and memory.
MAX_GROUP = 5
# A fitted amplitude stays within this many sigma of its prior. Set by hand on our simulator.
AMPLITUDE_LIMIT = 4.0
# A spike is sought where a template's matched filter exceeds this. Set by hand on our simulator.
CANDIDATE_SIGMA = 3.5
# A residual this high near a spike prompts a search for overlaps. Set by hand on our simulator.
SUSPICIOUS_SIGMA = 3.3
# A peak between two samples is a little higher than either. Set by hand on our simulator.
BOUND_SLACK = 1.1
# A group with lower log odds is made of the noise's own peaks. Set by hand on our simulator.
WORTH_SOLVING = 15.0
# Samples that are correlated at a time. Set by hand, to stay in the processor's cache.
TILE = 1024


class Problem(NamedTuple):
    scores: Singles
    """(units, samples)"""
    blocked: NDArray[np.int8]
    """How many of its own spikes forbid a unit to fire at a sample."""
    weight: Singles
    overlaps: Singles
    """(unit placed, phase, unit scored, lag)"""
    energy: Doubles
    amplitude: Doubles
    spread: Doubles
    log_rate: Doubles
    """The log of the chance that a unit fires in one resolvable instant."""
    dead: int
    near: int


def correlate(traces: Singles, shapes: Singles, peak: int) -> Singles:
    scores = np.zeros((len(shapes), traces.shape[1]), np.float32)
    _correlate(traces, shapes, peak, scores)
    return scores


def explain(problem: Problem) -> Doubles:
    """The likeliest spikes, in order: a greedy pursuit, and then a joint fit of those that overlap."""
    # Arrays are made here, since numba takes long to compile each way of making one.
    samples = len(problem.weight)
    spikes, trial = np.empty((samples // 4 + 1, 4)), np.empty((MAX_GROUP, 4))
    spikes = _in_order(spikes[: _pursue(problem, np.zeros(samples, np.bool_), spikes, trial[0])])

    def refit(some: Doubles) -> Doubles:
        out = np.empty((len(some) * MAX_GROUP, 4))
        return out[: _untangle(problem, some, trial, out)]

    spikes = _in_order(refit(spikes))
    # A group is fitted before the next one is. Where large spikes of both overlap, it needs a second fit.
    at, reach = spikes[:, POSITION], problem.overlaps.shape[3] // 4
    large = at[spikes[:, GAIN] > WORTH_SOLVING]
    edges = np.searchsorted(large, at + np.array([[-reach], [-problem.near], [problem.near], [reach]]))
    crowded = (edges[3] - edges[0] > 1) & (edges[3] - edges[0] > edges[2] - edges[1])
    return _in_order(np.concatenate([spikes[~crowded], refit(spikes[crowded])]))


def _in_order(spikes: Doubles) -> Doubles:
    return spikes[np.argsort(spikes[:, POSITION], kind="stable")]


@kernel
def _correlate(traces: Singles, shapes: Singles, peak: int, scores: Singles) -> None:
    units, channels, length = shapes.shape
    last = traces.shape[1] - length
    for start in range(0, last, TILE):
        for unit in range(units):
            out = scores[unit, start + peak : min(start + TILE, last) + peak]
            for channel in range(channels):
                for tap in range(0, length, 4):
                    taps, source = shapes[unit, channel, tap:], traces[channel, start + tap :]
                    a, b, c, d = taps[0], taps[1], taps[2], taps[3]
                    for i in range(len(out)):
                        out[i] += a * source[i] + b * source[i + 1] + c * source[i + 2] + d * source[i + 3]


@inner_kernel
def _fit(problem: Problem, unit: int, score: float, weight: float) -> tuple[float, float]:
    """The likeliest amplitude of a spike with this score, and its gain."""
    mean, spread = problem.amplitude[unit], problem.spread[unit]
    precision = problem.energy[unit] * weight
    amplitude = (score * weight + mean / spread**2) / (precision + 1 / spread**2)
    amplitude = min(max(amplitude, mean - AMPLITUDE_LIMIT * spread, 0.0), mean + AMPLITUDE_LIMIT * spread)
    return amplitude, _gain(problem, unit, score, weight, amplitude)


@inner_kernel
def _gain(problem: Problem, unit: int, score: float, weight: float, amplitude: float) -> float:
    precision, spread = problem.energy[unit] * weight, problem.spread[unit]
    fit = amplitude * score * weight - 0.5 * amplitude**2 * precision
    prior = -0.5 * ((amplitude - problem.amplitude[unit]) / spread) ** 2 - 0.5 * np.log1p(
        precision * spread**2
    )
    return fit + prior + problem.log_rate[unit]


@inner_kernel
def _score_at(scores: Singles, position: float) -> float:
    whole, phase = divmod(round(position * PHASES), PHASES)
    total = 0.0
    for tap in range(SINC_TAPS):
        total += SINC[phase, tap] * scores[whole - SINC_LEAD + tap]
    return total


@inner_kernel
def _best_of(problem: Problem, unit: int, first: int, last: int, spike: Doubles) -> None:
    """Overwrite `spike` if this unit has a better one between `first` and `last`."""
    scores, blocked = problem.scores[unit], problem.blocked[unit]
    # Most units have no score that could gain more, and need no closer look.
    weight, needed = max(problem.weight[first], problem.weight[last]), spike[GAIN] - problem.log_rate[unit]
    top, at = np.float32(0), -1
    if weight > 0 and needed > 0:
        energy = problem.energy[unit]
        least = problem.amplitude[unit] - AMPLITUDE_LIMIT * problem.spread[unit]
        easiest = max(least, np.sqrt(2 * needed / (energy * weight)))
        top = np.float32((easiest * energy / 2 + needed / (easiest * weight)) / BOUND_SLACK)
        part, passed = scores[first:last], False
        for i in range(len(part)):
            passed |= part[i] > top
        if not passed:
            return
    for i in range(first, last):
        if scores[i] > top and scores[i] >= scores[i - 1] and scores[i] > scores[i + 1] and not blocked[i]:
            top, at = scores[i], i
    if at < 0 or problem.weight[at] == 0:
        return
    left, right = scores[at - 1], scores[at + 1]
    position = at + round(PHASES * 0.5 * (left - right) / (left - 2 * top + right)) / PHASES
    amplitude, gain = _fit(problem, unit, _score_at(scores, position), problem.weight[round(position)])
    if gain > spike[GAIN]:
        spike[UNIT], spike[POSITION], spike[AMPLITUDE], spike[GAIN] = unit, position, amplitude, gain


@inner_kernel
def _best(problem: Problem, first: int, last: int, spike: Doubles) -> bool:
    """Write the likeliest spike between `first` and `last` to `spike`, if one is likelier than none."""
    edge = problem.overlaps.shape[3] // 2 + 2
    spike[GAIN] = 0.0
    for unit in range(len(problem.scores)):
        _best_of(problem, unit, max(first, edge), min(last, problem.scores.shape[1] - edge), spike)
    return spike[GAIN] > 0


@inner_kernel
def _place(problem: Problem, spike: Doubles, sign: float) -> None:
    """Subtract a spike from the scores, or with `sign` -1 put it back."""
    unit, amplitude = int(spike[UNIT]), np.float32(sign * spike[AMPLITUDE])
    whole, phase = divmod(round(spike[POSITION] * PHASES), PHASES)
    first = whole - problem.overlaps.shape[3] // 2
    for other in range(len(problem.scores)):
        change, scores = problem.overlaps[unit, phase, other], problem.scores[other, first:]
        for i in range(len(change)):
            scores[i] -= amplitude * change[i]
    blocked = problem.blocked[unit, whole - problem.dead :]
    for i in range(2 * problem.dead + 1):
        blocked[i] += np.int8(sign)


@inner_kernel
def _lift(problem: Problem, spike: Doubles) -> float:
    """Put a spike back, and return the gain that is lost with it."""
    _place(problem, spike, -1.0)
    unit = int(spike[UNIT])
    score = _score_at(problem.scores[unit], spike[POSITION])
    return _gain(problem, unit, score, problem.weight[round(spike[POSITION])], spike[AMPLITUDE])


@inner_kernel
def _copy(source: Doubles, target: Doubles) -> None:
    for column in range(4):
        target[column] = source[column]


@kernel
def _pursue(problem: Problem, candidates: NDArray[np.bool_], spikes: Doubles, trial: Doubles) -> int:
    """Place the likeliest spike around each candidate, again and again, and return their number."""
    for unit in range(len(problem.scores)):
        scores, weight = problem.scores[unit], problem.weight
        limit = np.float32(CANDIDATE_SIGMA**2 * problem.energy[unit])
        for i in range(len(scores)):
            candidates[i] |= scores[i] * abs(scores[i]) * weight[i] > limit
    count, at, near = 0, 0, problem.near
    while at < len(candidates) and count < len(spikes):
        if not candidates[at]:
            at += 1
            continue
        spike = spikes[count]
        if not _best(problem, at - near, at + near, spike):
            at += near
            continue
        # Climb to a spike that none nearby beats, since this one may be a larger one's flank.
        while _best(problem, int(spike[POSITION]) - near, int(spike[POSITION]) + 2 * near, trial):
            if trial[GAIN] <= spike[GAIN]:
                break
            _copy(trial, spike)
        _place(problem, spike, 1.0)
        count += 1
    return count


@inner_kernel
def _settle(problem: Problem, group: Doubles, count: int, first: int, last: int) -> tuple[int, float]:
    """Add spikes to a placed group and refit each in turn. Return their number and the gain won."""
    won = 0.0
    for _ in range(4):
        before = won
        if count < MAX_GROUP and _best(problem, first, last, group[count]):
            _place(problem, group[count], 1.0)
            won += group[count, GAIN]
            count += 1
        index = 0
        while index < count:
            won -= _lift(problem, group[index])
            if _best(problem, first, last, group[index]):
                _place(problem, group[index], 1.0)
                won += group[index, GAIN]
                index += 1
            else:
                count -= 1
                _copy(group[count], group[index])
        if won < before + 0.2:
            break
    return count, won


@inner_kernel
def _suspicious(problem: Problem, first: int, last: int) -> bool:
    limit = SUSPICIOUS_SIGMA**2 / max(problem.weight[(first + last) // 2], 1e-30)
    passed = False
    for unit in range(len(problem.scores)):
        scores, most = problem.scores[unit, first:last], np.float32(limit * problem.energy[unit])
        for i in range(len(scores)):
            passed |= scores[i] * scores[i] > most
    return passed


@inner_kernel
def _solve(problem: Problem, best: Doubles, trial: Doubles, count: int, first: int, last: int) -> int:
    """Explain a group anew from each peak of each unit's score, since the greedy choice is often wrong.

    The sum of two spikes can look most like a third unit, or like one of the two in the wrong place.
    """
    if count == 1 and not _suspicious(problem, first, last):
        return count
    count, _ = _settle(problem, best, count, first, last)
    gain = 0.0
    for index in range(count):
        gain += best[index, GAIN]
    suspicious = _suspicious(problem, first, last)
    if gain < WORTH_SOLVING or (count == 1 and not suspicious):
        return count
    record, weight = 0.0, problem.weight[(first + last) // 2]
    for index in range(count):
        record += _lift(problem, best[index])
    for unit in range(len(problem.scores)):
        if problem.amplitude[unit] ** 2 * problem.energy[unit] * weight / 2 < WORTH_SOLVING:
            continue
        for at in range(first, last):
            scores = problem.scores[unit]
            if scores[at] <= 0 or scores[at] < scores[at - 1] or scores[at] <= scores[at + 1]:
                continue
            # A spike that its partner cancels is unlikely by itself. It is tried if something is left over.
            trial[0, GAIN] = least = -0.25 * record if suspicious else 0.0
            _best_of(problem, unit, at, at + 1, trial[0])
            if trial[0, GAIN] <= least:
                continue
            # The guess gets its usual amplitude. A fitted one would hide a partner of the other sign.
            position, amplitude = trial[0, POSITION], problem.amplitude[unit]
            score = _score_at(problem.scores[unit], position)
            total = _gain(problem, unit, score, problem.weight[round(position)], amplitude)
            trial[0, AMPLITUDE] = amplitude
            _place(problem, trial[0], 1.0)
            # A literal 1 would make numba compile `_settle` a second time.
            found, won = _settle(problem, trial, len(trial[:1]), first, last)
            for index in range(found):
                _place(problem, trial[index], -1.0)
            if total + won > record + 0.01:
                record, count = total + won, found
                for index in range(found):
                    _copy(trial[index], best[index])
    for index in range(count):
        _place(problem, best[index], 1.0)
    return count


@kernel
def _untangle(problem: Problem, spikes: Doubles, trial: Doubles, out: Doubles) -> int:
    """Refit spikes, given in order, in groups of near neighbours, now that all others are subtracted."""
    edge = problem.overlaps.shape[3] // 2 + 2
    total = index = 0
    while index < len(spikes):
        group, count = out[total : total + MAX_GROUP], 0
        while index < len(spikes) and count < MAX_GROUP - 1:
            if count and spikes[index, POSITION] - group[count - 1, POSITION] > problem.near:
                break
            _copy(spikes[index], group[count])
            count += 1
            index += 1
        first = max(int(group[0, POSITION]) - problem.near, edge)
        last = min(int(group[count - 1, POSITION]) + problem.near, problem.scores.shape[1] - edge)
        total += _solve(problem, group, trial, count, first, last)
    return total
