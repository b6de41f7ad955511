"""Keep templates apart from the background: the peaks of the noise and of the distant cells in it.

Distant cells give the noise far heavier tails than the matcher's normal model has. Left alone, a faint
template collects those peaks, shrinks towards them and collects more. The signal turned upside down holds
the same background and none of a template's spikes, so matches there count the false ones at each amplitude.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
from scipy import special

from apicopter.arrays import Doubles
from spikesort.sorting.arrays import evenly
from spikesort.sorting.inject import Detector, mirrored_spikes
from spikesort.sorting.match import Matcher
from spikesort.sorting.parallel import Workers
from spikesort.sorting.signal import Signal
from spikesort.sorting.templates import CLEAR_SNR, DISCHARGE_SPREAD, Template
from spikesort.sorting.trains import SIGNIFICANCE

# A minute of signal, which holds hundreds of the background's peaks. Set by hand, to bound time and memory.
MIRRORED_CHUNKS = 12
# The thresholds that are tried. A higher matched SNR is no peak of the background. Set by hand on our
# simulator.
THRESHOLDS_SIGMA = np.arange(0, 8, 0.05)
# Amplitudes are smoothed by half their error, so that no single match moves the threshold. Set by hand on our
# simulator.
BLUR_SIGMA = 0.5
# A faint template with under this share of the commonest one's matches is its tail. Set by hand.
RARE = 0.1


def with_thresholds(templates: list[Template], signal: Signal, workers: Workers) -> list[Template]:
    """Give each template the threshold that keeps the background out of its unit.

    The background's rarer peaks form small clusters by chance. Their templates are dropped.
    """
    templates = _without_rare(templates, [template.snr < CLEAR_SNR for template in templates])
    if not templates:
        return []
    matcher, indices = Matcher(templates, signal.sampling_rate_hz), signal.chunk_indices()
    chosen = [indices[i] for i in evenly(len(indices), MIRRORED_CHUNKS)]
    found = workers.map("Measuring the background", partial(_amplitudes, signal, matcher), chosen)
    amplitudes = [np.concatenate(column) for column in zip(*found, strict=True)]
    thresholds = list(map(best_threshold, amplitudes[::2], amplitudes[1::2]))
    templates = [
        replace(template, threshold_sigma=_unproven(template) if threshold is None else threshold)
        for template, threshold in zip(templates, thresholds, strict=True)
    ]
    doubtful = [
        template.snr < (THRESHOLDS_SIGMA[-1] if threshold is None else CLEAR_SNR)
        for template, threshold in zip(templates, thresholds, strict=True)
    ]
    return _without_rare(templates, doubtful)


def _without_rare(templates: list[Template], doubtful: list[bool]) -> list[Template]:
    least_hz = RARE * max((template.firing_rate_hz for template in compress(templates, doubtful)), default=0)
    return [
        t for t, doubt in zip(templates, doubtful, strict=True) if not doubt or t.firing_rate_hz >= least_hz
    ]


def _unproven(template: Template) -> float:
    """The threshold of a template that is matched no more often than its mirror image.

    One of the background itself needs none, and spares the cells its peaks. One of any amplitude must keep
    to the discharges, or it would become a blur of everything.
    """
    return CLEAR_SNR if template.spread > DISCHARGE_SPREAD else 0.0


def best_threshold(real: Doubles, mirrored: Doubles) -> float | None:
    """The amplitude that leaves the fewest errors, or None if the real matches are no more than chance."""
    kept, false = (
        special.ndtr((amplitudes - THRESHOLDS_SIGMA[:, None]) / BLUR_SIGMA).sum(axis=1)
        for amplitudes in (real, mirrored)
    )
    hits = kept - false
    # Of the thresholds within half a spike of the best, the lowest is taken. Rounding would pick any of them.
    best = np.argmax(hits - false > np.max(hits - false) - 0.5)
    chance = special.bdtr(round(false[best]), round(kept[best]) + round(false[best]), 0.5)
    return float(THRESHOLDS_SIGMA[best]) if chance < SIGNIFICANCE else None


def _amplitudes(signal: Signal, matcher: Matcher, index: int) -> list[Doubles]:
    """For each template in turn, of its real and of its mirrored matches."""
    chunk = signal.chunk(index)
    real = matcher(chunk)
    # The background's peaks must stay in, also those that a template of the other sign has matched.
    sure = real[matcher.amplitudes_sigma(chunk, real) > CLEAR_SNR]
    mirrored = mirrored_spikes(chunk, Detector(matcher.templates, matcher.peak, matcher), sure)
    both = [spikes[chunk.owns(spikes.position)] for spikes in (real, mirrored)]
    return [
        matcher.amplitudes_sigma(chunk, spikes[spikes.unit == unit])
        for unit in range(len(matcher.templates))
        for spikes in both
    ]
