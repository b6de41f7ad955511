"""From a tracker's angles to the angle turned, without its flips, glitches and jumps. No gap is filled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from apicopter.arrays import Doubles, Flags, Ints
from behaviour.saccade.noise import Noise, measure_noise, with_tails
from behaviour.saccade.orientation import Orientation, turns

# A step longer than both of these is a gap. In a shorter one, a few frames were dropped.
GAP_FRAMES, GAP_S = 3.5, 0.021
FEWEST_FRAMES = 4
# No insect turns there and back, or makes a whole turn from rest to rest, within this time.
GLITCH_S, JUMP_S = 0.012, 0.0045
GLITCH_SIGMA, GLITCH_FLOOR_DEG, GLITCH_PASSES = 4.5, 0.5, 4
# Sway at this speed turns back by as much in a frame, and so small a glitch makes no saccade.
SWAY_DEG_S = 120.0
WILD_DEG = 45.0
# Three times the speed of a fly's saccades, by the discussion in Odenthal et al. 2021.
FASTEST_DEG_S = 15_000.0
# A jump, or a glitch at the end of a stretch, is this many times the steps beside it.
ISOLATION = 4.0
# A logger that is faster than its camera repeats each value on up to this many rows.
MOST_REPEATS, FEWEST_CHANGES = 20, 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    time_s: Doubles
    turned_deg: Doubles
    """The angle turned since the first frame. It stands still over a gap."""
    stretch: Ints
    """Frames with no gap or jump between them have the same number."""
    frame_s: float
    noise: Noise
    repairs: dict[str, int]
    """How many frames were `missing`, `repeated` or `glitches`, and how many `flips`, `jumps` and `gaps`."""

    @property
    def seen_s(self) -> float:
        return float(np.diff(self.time_s)[np.diff(self.stretch) == 0].sum())


def clean(orientation: Orientation) -> Trace:
    """The orientation must have at least two known frames."""
    known = orientation[orientation.known]
    frames = _without_repeats(known)
    frame_s, tracked = float(np.median(np.diff(frames.time_s))), len(frames.time_s)
    frames = frames[~_wild(frames)]
    turned_deg, stretch, flips = _add_up(frames, frame_s)
    local_deg = measure_noise(turned_deg, stretch, frame_s).local_deg
    for _ in range(GLITCH_PASSES):
        good = ~_glitches(turned_deg, stretch, local_deg, frame_s)
        if good.all() or good.sum() < FEWEST_FRAMES:
            break
        frames, local_deg = frames[good], local_deg[good]
        turned_deg, stretch, flips = _add_up(frames, frame_s)
    jumps = _jumps(frames.time_s, turned_deg, local_deg)
    repairs = {
        "missing": len(orientation.time_s) - len(known.time_s),
        "repeated": len(known.time_s) - tracked,
        "glitches": tracked - len(frames.time_s),
        "flips": flips,
        "jumps": int(jumps.sum()),
        "gaps": int(stretch[-1]),
    }
    turned_deg, stretch = _sums(np.diff(turned_deg) * ~jumps), stretch + _sums(jumps)
    return Trace(
        time_s=frames.time_s,
        turned_deg=turned_deg,
        stretch=stretch,
        frame_s=frame_s,
        noise=with_tails(measure_noise(turned_deg, stretch, frame_s), turned_deg, local_deg),
        repairs=repairs,
    )


def _sums(steps: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(steps)])


def _add_up(frames: Orientation, frame_s: float) -> tuple[Doubles, Ints, int]:
    step_deg, flipped = turns(frames[:-1], frames[1:])
    gaps = np.diff(frames.time_s) > max(GAP_FRAMES * frame_s, GAP_S)
    return _sums(step_deg * ~gaps), _sums(gaps), int((flipped & ~gaps).sum())


def _without_repeats(frames: Orientation) -> Orientation:
    """Values that change on every nth row only would be a staircase of false saccades."""
    changes = np.flatnonzero(np.diff(frames.yaw_deg, prepend=np.inf))
    if len(changes) < FEWEST_CHANGES:
        return frames
    spacing = np.diff(changes)
    typical = np.median(spacing)
    is_regular = np.mean(np.abs(spacing - spacing.mean()) < 1) > 0.9
    return frames[changes] if is_regular and 2 <= typical <= MOST_REPEATS else frames


def _wild(frames: Orientation) -> Flags:
    """Frames far from both neighbours. They go first, as half of such a glitch may pass for a flip."""
    step_deg = np.abs(turns(frames[:-1], frames[1:])[0])
    nearer_deg = np.minimum(step_deg[:-1], step_deg[1:])
    past_deg = np.abs(turns(frames[:-2], frames[2:])[0])
    return np.pad((nearer_deg > WILD_DEG) & (past_deg < nearer_deg / 2), 1)


def _limit_deg(noise_deg: Doubles) -> Doubles:
    return np.maximum(GLITCH_SIGMA * noise_deg, GLITCH_FLOOR_DEG)


def _glitches(turned_deg: Doubles, stretch: Ints, noise_deg: Doubles, frame_s: float) -> Flags:
    """Frames that leave the running median, which a turn in one direction never does."""
    reach = int(np.clip(GLITCH_S / 2 / frame_s, 1, 5))
    off_deg, limit_deg = np.zeros(len(turned_deg)), np.maximum(_limit_deg(noise_deg), SWAY_DEG_S * frame_s)
    # Near the ends of a stretch, the widest window that fits decides.
    for half in range(1, min(reach, (len(turned_deg) - 1) // 2) + 1):
        middle = slice(half, -half)
        median_deg = np.median(sliding_window_view(turned_deg, 2 * half + 1), axis=1)
        fits = stretch[2 * half :] == stretch[: -2 * half]
        off_deg[middle] = np.where(fits, np.abs(turned_deg[middle] - median_deg), off_deg[middle])
    # A glitch in a turn shifts its neighbours' medians, so only the worst frame goes in one pass.
    padded = np.pad(off_deg, 1)
    inside = (off_deg > limit_deg) & (off_deg >= 0.9 * np.maximum(padded[:-2], padded[2:]))
    step_deg = np.pad(np.abs(np.diff(turned_deg)), 2)
    breaks = np.pad(np.diff(stretch) > 0, 1, constant_values=True)
    first = breaks[:-1] & (step_deg[2:-1] > np.maximum(limit_deg, ISOLATION * step_deg[3:]))
    last = breaks[1:] & (step_deg[1:-2] > np.maximum(limit_deg, ISOLATION * step_deg[:-3]))
    return inside | first | last


def _jumps(time_s: Doubles, turned_deg: Doubles, noise_deg: Doubles) -> Flags:
    """Steps in which the tracker lost the animal and caught it again at another angle."""
    step_deg = np.abs(np.diff(turned_deg))
    beside_deg = np.maximum(np.pad(step_deg[1:], (0, 1)), np.pad(step_deg[:-1], (1, 0)))
    step_s = np.diff(time_s)
    is_alone = (step_deg > ISOLATION * beside_deg) & (step_s < JUMP_S)
    is_too_fast = (step_deg > FASTEST_DEG_S * step_s) & (step_deg > WILD_DEG)
    return is_too_fast | (is_alone & (step_deg > 2 * _limit_deg(noise_deg[1:])))
