"""Each flight is judged by a model that saw none of it, beside the best two thresholds on the thorax."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from apicopter.arrays import Doubles, Flags
from behaviour.saccade.detection import Detection, intervals_s
from behaviour.saccade.model import Model, head_saccades
from behaviour.saccade.settings import CLASSIFIERS, SaccadeSettings
from behaviour.saccade.simulate import score
from behaviour.saccade.thresholds import covered, runs
from behaviour.saccade.training import Example

# The baseline tries these pairs: the high threshold as a multiple of the head's, and the low as a part of it.
HIGHS, LOWS = np.geomspace(0.25, 4, 21), np.linspace(0.4, 1, 7)


@dataclass(frozen=True, kw_only=True)
class Score:
    flight: str
    rate_hz: float
    view: str
    """`as given`, or `from above` for yaw alone."""
    method: str
    """`thresholds`, `tree` or `forest`."""
    moments: int
    error: float
    """The part of the moments in which it differs from the head's saccades."""
    saccades: int
    missed: int
    invented: int


@dataclass(frozen=True, kw_only=True)
class Prediction:
    flight: str
    rate_hz: float
    view: str
    predicted: str
    """`head` or `thorax`."""
    method: str
    """`network`, or `copy` for the baseline that takes one part's velocity for the other's."""
    r: float
    median_error_deg_s: float
    rms_error_deg_s: float


def threshold_errors(example: Example, settings: SaccadeSettings) -> Doubles:
    """The number of wrong moments for each pair of thresholds, (highs, lows)."""
    wrong = [
        [
            ((_by_thresholds(example, high, low) != example.in_saccade) & example.known).sum()
            for low in high * LOWS
        ]
        for high in settings.high_deg_s * HIGHS
    ]
    return np.array(wrong, float)


def scores(
    flight: str,
    example: Example,
    model: Model,
    others_wrong: Doubles,
    head: Detection,
    settings: SaccadeSettings,
) -> Iterator[Score]:
    """`others_wrong` is the sum of `threshold_errors` over the training flights, filmed alike."""
    seen, known = example.seen, example.known
    high, low = np.unravel_index(np.argmin(others_wrong), others_wrong.shape)
    high_deg_s = settings.high_deg_s * HIGHS[high]
    flags = {"thresholds": _by_thresholds(example, high_deg_s, high_deg_s * LOWS[low])}
    flags |= {name: model.in_saccade(seen, name) for name in reversed(CLASSIFIERS)}
    both_seen = partial(_where_seen, time_s=seen.time_s[known])
    truth_s = both_seen(intervals_s(head.saccades))
    for method, judged in flags.items():
        # The baseline is scored just as it was optimised, and a classifier just as it is applied.
        if method == "thresholds":
            spans_s = seen.time_s[np.array(runs(judged, seen.stretch), int).reshape(-1, 2)]
        else:
            found = head_saccades(judged, seen, example.velocity, settings)
            spans_s, judged = intervals_s(found), covered(found, seen.time_s)
        missed, invented = score(both_seen(spans_s), truth_s)
        yield Score(
            flight=flight,
            rate_hz=_rate_hz(example),
            view=_view(example),
            method=method,
            moments=int(known.sum()),
            error=float(np.mean((judged != example.in_saccade)[known])),
            saccades=len(truth_s),
            missed=missed,
            invented=invented,
        )


def predictions(flight: str, example: Example, model: Model) -> Iterator[Prediction]:
    true_deg_s = example.other_deg_s[example.known]
    guesses = {"copy": example.seen.deg_s, "network": model.networks[example.part].deg_s(example.seen)}
    for method, guess in guesses.items():
        deg_s = guess[example.known]
        yield Prediction(
            flight=flight,
            rate_hz=_rate_hz(example),
            view=_view(example),
            predicted="head" if example.part == "thorax" else "thorax",
            method=method,
            r=float(np.corrcoef(deg_s, true_deg_s)[0, 1]) if deg_s.std() * true_deg_s.std() else np.nan,
            median_error_deg_s=float(np.median(np.abs(deg_s - true_deg_s))),
            rms_error_deg_s=float(np.sqrt(np.mean((deg_s - true_deg_s) ** 2))),
        )


def pooled_error(rows: Sequence[Score]) -> float:
    return float(np.average([row.error for row in rows], weights=[row.moments for row in rows]))


def _by_thresholds(example: Example, high_deg_s: float, low_deg_s: float) -> Flags:
    speed = np.abs(example.seen.deg_s)
    is_fast = speed > low_deg_s
    run = np.cumsum(~is_fast | (np.diff(example.seen.stretch, prepend=-1) != 0))
    return is_fast & (np.bincount(run, speed > high_deg_s) > 0)[run]


def _where_seen(spans_s: Doubles, time_s: Doubles) -> Doubles:
    """The saccades in which both parts were tracked at some moment."""
    return spans_s[np.searchsorted(time_s, spans_s[:, 0]) < np.searchsorted(time_s, spans_s[:, 1], "right")]


def _rate_hz(example: Example) -> float:
    return float(f"{1 / example.velocity.trace.frame_s:.3g}")


def _view(example: Example) -> str:
    return "from above" if example.from_above else "as given"
