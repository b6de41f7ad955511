"""What a sort returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from spikesort.core.diagnosis import Diagnosis

Quality = Literal["good", "multi", "noise"]
Kind = Literal["neuron", "muscle", "radio", "mains", "clock", "discharge", "background", "unknown"]
Stability = Literal["steady", "intermittent", "drifting", "fading", "unknown"]
# What a unit is and how stable, as fields of `Unit` and columns of `units.csv`.
UNIT_WORDS = ("kind", "evidence", "stability")


@dataclass(frozen=True, kw_only=True)
class Measures:
    """The figures behind a unit's rating. Each is a column of `units.csv`."""

    n_spikes: int
    rate_hz: float
    """The firing rate: spikes per second of valid signal."""
    snr: float
    """The mean waveform's peak over the MAD noise level, after cancellation."""
    matched_snr: float
    """The whole waveform's norm over the noise level, as its matched filter sees it."""
    refractory_violations: float
    """ISI violations: the share of inter-spike intervals that are shorter than the refractory period."""
    presence: float
    """The share of the recording in which the unit fires."""
    missed_fraction: float
    """Estimated share of the neuron's spikes that are not in the unit."""
    false_fraction: float
    """Estimated share of the unit's spikes that are not the neuron's."""
    amplitude_spread: float
    """Relative standard deviation of spike amplitude that noise and slow drift do not explain."""
    amplitude_drift: float = math.nan
    """The range of the median spike amplitude along the recording, relative to the overall median."""
    refractory_period_ms: float = math.nan
    """The refractory period that the autocorrelogram shows, up to 10 ms. NaN if it shows none."""
    step_fit: float = math.nan
    """The share of the mean waveform's slope that an amplifier's step response explains."""
    impulse_fit: float = math.nan
    """The same for an impulse response."""
    median_frequency_hz: float = math.nan
    """Half of the mean waveform's power lies below this frequency."""
    mirrored_ratio: float = math.nan
    """The template's matches in the inverted signal, per spike. The background's is about 1."""
    wire_share: float = math.nan
    """Its size on the wire that sees it least, over the largest. NaN for one wire, or after cancellation."""
    isi_violations_count: int = 0
    """Inter-spike intervals under 1.5 ms. From here on, the names and definitions are SpikeInterface's."""
    isi_violations_ratio: float = math.nan
    """The firing rate that those intervals imply for contaminating spikes, over the unit's."""
    sliding_rp_violation: float = math.nan
    """The least contamination that some refractory period rules out with 90% confidence. NaN above 0.35."""
    presence_ratio: float = math.nan
    """The share of whole minutes with a spike. NaN for less than a minute of signal."""
    amplitude_cutoff: float = math.nan
    """The share of missed spikes that the amplitudes' histogram implies. NaN under 500 spikes."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Injection:
    """How the sorter fared, along the recording, on copies of a unit's template added to the real signal."""

    times_s: NDArray[np.float64]
    """When a copy was added, spread evenly over the valid signal."""
    found: NDArray[np.bool_]
    """Whether that copy was found and given to this unit."""
    false_times_s: NDArray[np.float64]
    """When the unit was given a spike that was known not to be its own."""
    false_weights: NDArray[np.float64]
    """How many false spikes of the real sort each of those stands for."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Unit:
    """The spikes that the sorter gives to one source, with their quality metrics.

    Attributes
    ----------
    id
        Its number, from 0.
    quality
        `good` for a well isolated neuron, `multi` for multi-unit activity or any doubt about the isolation,
        or `noise` for whatever is no neuron.
    reason
        Why it has this rating, as a clause in plain words.
    measures
        The quality metrics, such as firing rate, SNR, ISI violations and presence ratio.
    times_s
        The time of each spike's peak, ascending.
    amplitudes
        Each spike's amplitude, relative to the mean waveform.
    waveform_ms
        The time axis of the waveforms, with 0 at the peak.
    waveform
        The mean waveform after cancellation, (samples, signals), in the units of `Noise.after`.
    examples
        Up to 100 snippets of single spikes from all over the recording, (spikes, samples, signals).
    injection
        How the sorter fared on copies of the unit's template that were added to the signal.
    kind
        What its events are: `neuron`, `muscle`, `radio`, `mains`, `clock` (other electronics), `discharge` or
        `background`. It is `unknown` for spikes that were sorted elsewhere.
    evidence
        Why it is taken for that kind, as a clause in plain words.
    stability
        `steady`, `intermittent` (silent at times, with a steady amplitude), `drifting`, `fading` (it shrinks
        and is then lost) or `unknown`.

    Examples
    --------
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14),), duration_s=10))
    >>> from spikesort.sorting import sort
    >>> unit = sort(simulation.recording).units[0]
    >>> unit.quality, unit.measures.refractory_violations
    ('good', 0.0)
    """

    id: int
    quality: Quality
    reason: str
    measures: Measures
    times_s: NDArray[np.float64]
    amplitudes: NDArray[np.float32]
    waveform_ms: NDArray[np.float64]
    waveform: NDArray[np.float32]
    examples: NDArray[np.float32]
    injection: Injection
    kind: Kind = "unknown"
    evidence: str = ""
    stability: Stability = "unknown"


@dataclass(frozen=True, eq=False, kw_only=True)
class Noise:
    """The noise in the spike band, on the wires and in the signals that were sorted, in the file's units."""

    cancelled: bool
    """Whether wires were subtracted. If not, the signals are the wires themselves."""
    time_s: NDArray[np.float64]
    before: NDArray[np.float32]
    """MAD noise level of each wire, (times, wires). NaN in gaps."""
    after: NDArray[np.float32]
    """The same for each signal, (times, signals)."""
    freq_hz: NDArray[np.float64]
    density_before: NDArray[np.float32]
    """Amplitude per root hertz, (frequencies, wires)."""
    density_after: NDArray[np.float32]
    saturated_fraction: float
    """Share of the frames in which a wire was at the converter's limit."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Excerpt:
    """A typical second of the recording, to look at."""

    time_s: NDArray[np.float64]
    wires: NDArray[np.float32]
    """(samples, wires), without their offsets."""
    signals: NDArray[np.float32]
    """(samples, signals), after cancellation."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sorting:
    """The units of one recording, and the noise that they were found in.

    Attributes
    ----------
    units
        Numbered from 0, `good` before `multi` before `noise`, and within each the largest first.
    rate_hz
        The recording's sampling rate. A unit's firing rate is its `measures.rate_hz`.
    duration_s
        The recording's length, gaps included.
    valid_s
        Start and end of each stretch in which spikes could be seen, (stretches, 2).
    noise
        The MAD noise level and the spectrum, before and after cancellation.
    excerpt
        A typical second of the recording, to look at.
    warnings
        What was found doubtful, in whole sentences.
    has_signal
        False for spikes that were sorted elsewhere. Whatever needs the signal is then empty or NaN.
    wires
        The channel behind each signal, and last the one that was subtracted from them, if any was.
    diagnosis
        The rig's faults that show in the recording. None for spikes that were sorted elsewhere.

    Examples
    --------
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14),), duration_s=10))
    >>> from spikesort.sorting import sort
    >>> sorting = sort(simulation.recording)
    >>> [unit.id for unit in sorting.units if unit.quality == "good"]
    [0]
    """

    units: tuple[Unit, ...]
    rate_hz: float
    duration_s: float
    valid_s: NDArray[np.float64]
    noise: Noise
    excerpt: Excerpt
    warnings: tuple[str, ...] = ()
    has_signal: bool = True
    wires: tuple[int, ...] = ()
    diagnosis: Diagnosis | None = None
