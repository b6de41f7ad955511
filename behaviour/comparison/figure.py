"""Box plots with every bee as a point, beside the effects and their intervals."""

from __future__ import annotations

import math
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from apicopter.plotting import GREY, INK, PALE, unit_colour
from behaviour.comparison.result import Comparison, Group
from behaviour.comparison.settings import CompareSettings
from behaviour.output import Output

BOX_WIDTH, JITTER = 0.62, 0.22
# Tukey's whiskers reach the last point within this many box heights.
WHISKER = 1.5
# Lost bees are drawn in a row this far above the slowest return.
LOST_ROW = 1.14


def draw_comparison(made: Output, result: Comparison, settings: CompareSettings) -> None:
    boxes_in = 1.4 + 0.9 * len(result.groups)
    with made.figure("boxes", boxes_in + 4.6, max(4.0, 1 + 0.32 * len(result.contrasts))) as figure:
        boxes, effects = figure.subplots(1, 2, width_ratios=[boxes_in, 2.6])
        _draw_boxes(boxes, result)
        _draw_effects(effects, result, settings)


def _draw_boxes(axes: Axes, result: Comparison) -> None:
    returns_s = [time for group in result.groups for time in group.times_s.values() if math.isfinite(time)]
    slowest_s = max(returns_s, default=0) or 1.0
    lost_s = LOST_ROW * slowest_s
    rng, points = np.random.default_rng(0), {}
    for place, group in enumerate(result.groups):
        bees = sorted(group.times_s)
        x = place + rng.permutation(np.linspace(-JITTER, JITTER, len(bees) + 2)[1:-1])
        y = np.minimum([group.times_s[bee] for bee in bees], lost_s)
        points[group.name] = dict(zip(bees, zip(x, y, strict=True), strict=True))
        axes.scatter(x, y, s=11, color=unit_colour(place), alpha=0.75, linewidths=0, zorder=3, clip_on=False)
        _draw_box(axes, place, group, lost_s)
    names = list(points)
    for pair in result.contrasts:
        if pair.is_paired and names.index(pair.second) == names.index(pair.first) + 1:
            ours, theirs = points[pair.first], points[pair.second]
            lines = [(ours[bee], theirs[bee]) for bee in ours if bee in theirs]
            axes.add_collection(LineCollection(lines, colors=PALE, linewidths=0.5, zorder=0))
    labels = [f"{fill(_short(group.name), 12)}\nn = {len(group.times_s)}" for group in result.groups]
    axes.set_xticks(range(len(names)), labels)
    axes.set(xlim=(-0.6, len(names) - 0.4), ylim=(-0.02 * slowest_s, 1.04 * slowest_s), ylabel="Duration (s)")
    if any(group.lost for group in result.groups):
        ticks = [tick for tick in axes.get_yticks() if 0 <= tick <= slowest_s]
        axes.set_yticks([*ticks, lost_s], [*(f"{tick:g}" for tick in ticks), "lost"])
        axes.set_ylim(top=1.05 * lost_s)
        axes.axhline((slowest_s + lost_s) / 2, color=GREY, linewidth=0.6, linestyle=":")


def _draw_box(axes: Axes, place: int, group: Group, lost_s: float) -> None:
    low, middle, high = (min(group.quantile_s(share), lost_s) for share in (0.25, 0.5, 0.75))
    reach = WHISKER * (high - low)
    inside = [time for time in group.times_s.values() if low - reach <= time <= high + reach]
    box = {
        "q1": low,
        "med": middle,
        "q3": high,
        "whislo": min([low, *inside]),
        "whishi": max([high, *inside]),
    }
    axes.bxp(
        [box],
        [place],
        widths=BOX_WIDTH,
        showfliers=False,
        showcaps=False,
        manage_ticks=False,
        medianprops={"color": INK, "linewidth": 1.8},
    )


def _draw_effects(axes: Axes, result: Comparison, settings: CompareSettings) -> None:
    for row, pair in enumerate(result.contrasts):
        colour = INK if pair.is_effect else GREY
        axes.plot([pair.effect.low, pair.effect.high], [row, row], color=colour, linewidth=1.4)
        axes.plot(pair.effect.value, row, "o", color=colour, markersize=5, clip_on=False)
        p = "" if math.isnan(pair.p_adjusted) else f"\nadjusted p = {pair.p_adjusted:.2g}"
        axes.text(1.08, row, pair.verdict + p, color=colour, verticalalignment="center", fontsize=8)
    labels = [f"{_short(pair.second)}\nagainst {_short(pair.first)}" for pair in result.contrasts]
    axes.set_yticks(range(len(labels)), labels)
    axes.axvline(0, color=GREY, linewidth=0.6, zorder=0)
    axes.set(xlim=(-1, 1), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xticks([-1, -0.5, 0, 0.5, 1], ["-1\nshorter", "-0.5", "0", "0.5", "1\nlonger"])
    axes.set_xlabel(f"Effect, with its {100 * (1 - settings.alpha):g}% interval")


def _short(name: str) -> str:
    return name if len(name) <= 24 else name[:23] + "\u2026"
