"""A unit against turning, and the check that the sorter's errors did not make the link."""

from __future__ import annotations

import numpy as np

from apicopter.plotting import GREY, INK, PALE, legend, unit_colour
from spikesort.core.sorting import Sorting
from spikesort.flight.result import Activity, Detection, Flight
from spikesort.report.canvas import RATE, Canvas, Plate
from spikesort.report.signal_figures import shade_gaps
from spikesort.report.thinning import finite, outline
from spikesort.report.verdict import p_clause

TURNING = "Turning speed (°/s)"
TURN_CLASSES = 8
# A class of turning speeds with less time than this has no rate worth drawing.
LEAST_CLASS_S = 2.0


def turn_plates(sorting: Sorting, flight: Flight, activity: Activity) -> list[Plate]:
    link = activity.link
    plates = [_rate_and_turning(sorting, flight, activity, columns=2 if link.best else 3)]
    if link.best:
        plates += [_latencies(activity), _tuning(flight, activity)]
    if link.detection:
        plates += [_found(activity.unit, link.detection), _false(activity.unit, link.detection)]
    return plates


def _rate_and_turning(sorting: Sorting, flight: Flight, activity: Activity, columns: int) -> Plate:
    canvas, time_s = Canvas(columns), flight.motion.time_s
    above = canvas.axes("", RATE, bottom_in=1.3)
    above.plot(*outline(time_s, activity.smooth_hz), color=unit_colour(activity.unit))
    above.set_xticks([])
    below = canvas.axes("Time (s)", "Turn (°/s)", top_in=1.36)
    below.plot(*outline(time_s, flight.smooth_turn_deg_s), color=INK, lw=0.8)
    below.locator_params(axis="y", nbins=3, min_n_ticks=2)
    for axes in (above, below):
        axes.set_ylim(bottom=0)
        shade_gaps(axes, sorting)
    above.locator_params(axis="y", min_n_ticks=2)
    legend(above)
    caption = (
        "The smoothed firing rate of a unit that follows turns rises or falls with each peak of turning."
    )
    return canvas.finish(f"unit-{activity.unit}-rate", "Firing rate and turning", caption)


def _latencies(activity: Activity) -> Plate:
    canvas, link, colour = Canvas(), activity.link, unit_colour(activity.unit)
    best = link.best
    assert best is not None
    axes = canvas.axes("Latency of spikes after the turn (s)", "Correlation r")
    axes.axhline(0, color=GREY, lw=0.5)
    axes.axvline(0, color=GREY, lw=0.5)
    axes.plot(best.latencies_s, best.curve, color=colour, lw=1.6, label=p_clause(best.p, best.p_at_floor))
    if link.verdict != "not linked":
        axes.axvspan(*best.latency_interval_s, color=colour, alpha=0.25, lw=0, label="95% interval")
        axes.plot(best.latency_s, best.r, "o", color=INK, ms=4, label=f"{best.latency_s:.2f} s")
    reach = max(0.5, 1.15 * float(np.abs(finite(best.curve)).max(initial=0)))
    axes.set_ylim(-reach, reach)
    legend(axes)
    against = (
        "signed turning speed (right is positive)" if link.turning == "signed" else "turning to either side"
    )
    caption = f"Firing rate against {against}; a peak right of zero means that spikes follow the turn."
    return canvas.finish(f"unit-{activity.unit}-latency", "Cross-correlation with turning", caption)


def _tuning(flight: Flight, activity: Activity) -> Plate:
    canvas, motion, link = Canvas(), flight.motion, activity.link
    assert link.best is not None
    # The best latency of a unit without a link is chance, and would make a slope out of nothing.
    latency_s = 0.0 if link.verdict == "not linked" else link.best.latency_s
    turn = np.where(motion.airborne, motion.turn_deg_s, np.nan)
    turn = np.interp(motion.time_s - latency_s, motion.time_s, turn, left=np.nan, right=np.nan)
    known = np.isfinite(turn) & np.isfinite(activity.rate_hz) & motion.airborne
    edges = np.histogram_bin_edges(turn[known], TURN_CLASSES)
    bins, turns, rates = (
        np.histogram(turn[known], edges, weights=weights)[0]
        for weights in (None, turn[known], activity.rate_hz[known])
    )
    enough = bins * motion.bin_s >= LEAST_CLASS_S
    x, y = turns[enough] / bins[enough], rates[enough] / bins[enough]
    error = np.sqrt(y / (bins[enough] * motion.bin_s))
    axes = canvas.axes("Turning speed, right positive (°/s)", RATE)
    axes.errorbar(x, y, error, fmt="o-", ms=3.5, color=unit_colour(activity.unit))
    axes.margins(x=0.06)
    axes.set_ylim(0, 1.15 * float((y + error).max(initial=0)) or 1)
    when = f"{abs(latency_s):.2f} s {'after' if latency_s > 0 else 'before'}" if latency_s else "at"
    caption = (
        f"The mean firing rate {when} each turning speed, with Poisson standard errors; flat means no link."
    )
    return canvas.finish(f"unit-{activity.unit}-tuning", "Tuning curve for turning", caption)


def _found(unit: int, detection: Detection) -> Plate:
    canvas = Canvas()
    axes = canvas.axes(TURNING, "Copies found (%)")
    axes.axhline(100, color=PALE, zorder=0)
    found, error = 100 * detection.found, 100 * detection.found_error
    axes.errorbar(detection.turn_deg_s, found, error, fmt="o-", ms=3.5, color=unit_colour(unit))
    axes.margins(x=0.06)
    axes.set_ylim(0, 106)
    caption = "Template copies were injected into the signal; a falling line means that turns hide spikes."
    return canvas.finish(f"unit-{unit}-found", "Check: spikes found in turns", caption)


def _false(unit: int, detection: Detection) -> Plate:
    canvas = Canvas()
    axes = canvas.axes(TURNING, "False spikes (1/s)")
    axes.plot(detection.turn_deg_s, detection.false_hz, "o-", ms=3.5, color=unit_colour(unit), clip_on=False)
    effect_hz = float(np.nan_to_num(abs(detection.effect_hz)))
    axes.axhline(effect_hz, color=INK, lw=0.8, ls="--", label="The unit's change of rate in turns")
    axes.margins(x=0.06)
    axes.set_ylim(0, 1.15 * max(effect_hz, float(finite(detection.false_hz).max(initial=0)), 0.1))
    legend(axes)
    caption = "False spikes could fake a link only if they rose in turns by a good part of the dashed level."
    return canvas.finish(f"unit-{unit}-false", "Check: false spikes in turns", caption)
