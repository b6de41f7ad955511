"""Which channels of a file come from electrodes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from spikesort.io.recordings.streams import Stream

PROBES = 32
PROBE_FRAMES = 2048
# Spikes need 5 kHz. Faster than 100 kHz, labs record sound.
SPIKE_RATES_HZ = (5e3, 1e5)
# Noise changes a wire at most steps, even on a coarse converter.
MIN_CHANGING_SHARE = 0.05
MIN_PULSE_EDGES = 6

VOLTS = {
    spelling: size
    for size, short, long in ((1e-9, "n", "nano"), (1e-6, "u", "micro"), (1e-3, "m", "milli"), (1.0, "", ""))
    for spelling in (f"{short}v", f"{short}volt", f"{short}volts", f"{long}volt", f"{long}volts")
}
NO_UNIT = frozenset(
    {"", "au", "a.u.", "adc", "bit", "bits", "count", "counts", "lsb", "n/a", "raw", "unknown"}
)
OTHER_NAME = re.compile(
    r"(?<![a-z])(stim[a-z]*|ttl|trig(ger)?s?|sync[a-z]*|sy|digital|din|dout|aux|accel[a-z]*|vdd|temp(erature)?"
    r"|markers?|events?|cmd|command|mic(rophone)?|photo(diode)?|led|laser)(?![a-z])"
)


@dataclass(frozen=True, eq=False)
class Channel:
    number: int
    """Counted through all streams, as `--use` counts."""
    stream: Stream
    column: int

    @property
    def name(self) -> str:
        return self.stream.names[self.column]

    @property
    def unit(self) -> str:
        return self.stream.units[self.column].strip()

    @property
    def unit_key(self) -> str:
        return self.unit.casefold().replace("\u03bc", "u")

    def __str__(self) -> str:
        return f"{self.number} ({self.name})" if self.name else str(self.number)


# Given the channels that are still in, it says what speaks against each, or nothing.
Rule = Callable[[Sequence[Channel]], Iterator[str]]


def neural_channels(channels: Sequence[Channel]) -> tuple[Sequence[Channel], list[tuple[Channel, str]]]:
    """Those to sort, and the others with the reason. A rule that would leave nothing is passed over."""
    left_out = []
    rules: tuple[Rule, ...] = (_by_name, _by_quantity, _by_band, _by_values, _by_rate, _by_scale)
    for rule in rules:
        if len(channels) > 1 and not all(reasons := list(rule(channels))):
            judged = list(zip(channels, reasons, strict=True))
            left_out += [(channel, reason) for channel, reason in judged if reason]
            channels = [channel for channel, reason in judged if not reason]
    return channels, sorted(left_out, key=lambda entry: entry[0].number)


def rises(values: NDArray[np.floating]) -> bool:
    """Whether values only ever grow, as times and counters do. Rounded times repeat."""
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) and (steps >= 0).all() and (steps > 0).mean() > 0.01)


def _by_name(channels: Sequence[Channel]) -> Iterator[str]:
    for channel in channels:
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", channel.name).casefold()
        yield "is named as another signal" if OTHER_NAME.search(words) else ""


def _by_quantity(channels: Sequence[Channel]) -> Iterator[str]:
    for channel in channels:
        yield "" if channel.unit_key in VOLTS or channel.unit_key in NO_UNIT else f"is in {channel.unit}"


def _by_band(channels: Sequence[Channel]) -> Iterator[str]:
    low, high = SPIKE_RATES_HZ
    for channel in channels:
        yield "" if low <= channel.stream.rate_hz <= high else f"has {channel.stream.rate_hz:g} Hz"


def _by_rate(channels: Sequence[Channel]) -> Iterator[str]:
    fastest = max(channel.stream.rate_hz for channel in channels)
    for channel in channels:
        yield "" if channel.stream.rate_hz == fastest else f"has only {channel.stream.rate_hz:g} Hz"


def _by_scale(channels: Sequence[Channel]) -> Iterator[str]:
    """An amplifier's channels are scaled to the electrode, while other inputs stay in volts."""
    finest = min(channels, key=lambda channel: VOLTS.get(channel.unit_key, 1))
    for channel in channels:
        coarser = VOLTS.get(channel.unit_key, 0) > VOLTS.get(finest.unit_key, 1)
        yield f"is in {channel.unit}, not {finest.unit}" if coarser else ""


def _by_values(channels: Sequence[Channel]) -> Iterator[str]:
    probe = cache(_probe)
    for channel in channels:
        values = probe(channel.stream)[:, channel.column]
        values = values[np.isfinite(values)].astype(np.float64)
        if not len(values):
            yield "holds no numbers"
        elif values.min() == values.max():
            yield "is constant"
        elif rises(values):
            yield "only rises, like a time"
        elif np.mean(np.diff(values) != 0) < MIN_CHANGING_SHARE or _is_pulses(values):
            yield "holds steps or pulses"
        else:
            yield ""


def _probe(stream: Stream) -> NDArray[np.float32]:
    """Stretches from all over the stream, in order."""
    columns = list(range(len(stream.names)))
    places = [(run, at) for run in stream.runs for at in range(0, run.length, PROBE_FRAMES)]
    return np.vstack(
        [
            run.read(run.first + at, run.first + min(at + PROBE_FRAMES, run.length), columns)
            for run, at in places[:: len(places) // PROBES + 1]
        ]
    )


def _is_pulses(values: NDArray[np.floating]) -> bool:
    """Two noisy levels with nothing between. Spikes pass through the middle, and a rail has no noise."""
    height = (values - values.min()) / np.ptp(values)
    low, high = height < 0.1, height > 0.9
    rarer = min(values[low], values[high], key=len)
    return bool(
        np.count_nonzero(~low & ~high) < 0.1 * len(rarer)
        and np.count_nonzero(np.diff(height > 0.5)) >= MIN_PULSE_EDGES
        and np.mean(np.diff(rarer) != 0) > 0.25
    )
