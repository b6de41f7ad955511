"""Runs every simulation, and writes `response.csv`, the plots, the SPICE decks and `amplifier.md`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from hardware.checks.build import table
from hardware.checks.limit import SCALES, Limit
from hardware.circuits import boards
from hardware.spice import aliasing, figures, flight, ngspice, tolerance
from hardware.spice.deck import Circuit, resistive
from hardware.spice.overload import SPIKE_V, overload, spike_error_uv, step_blanking_s
from hardware.spice.response import BAND_HZ, Response, crosstalk_db, noise, responses

BUILDS, FLIGHTS, FLIGHT_S = 200, 3, 90.0
FLIGHT_RATES_HZ = (20_000, 30_000, 40_000)
GAINS = {"gain 1,000": True, "gain 100": False}
# The targets.
PEAK_DB, CORNER_TOLERANCE, NOISE_UV, ACCURACY = (59.5, 60.5), 0.1, 3.0, 0.9

Rows = Iterator[Limit]


def write(folder: Path) -> list[str]:
    """Returns lines to print. Raises if a target is missed."""
    high = Circuit(main=boards.main_board(), head=boards.head_stage(), fixture=boards.fixture())
    low, plots = replace(high, high_gain=False), folder / "amplifier"
    plots.mkdir(parents=True, exist_ok=True)
    _write_response(responses(high)[0], folder / "response.csv")
    for name, circuit in (("gain_1000", high), ("gain_100", low)):
        analysis = f".ac {ngspice.SWEEP}\n.print ac vdb{circuit.outputs[0].removeprefix('v')}"
        deck = f"* {name}\n{circuit.in_tissue()}\n{analysis}\n.end\n"
        (plots / f"{name}.cir").write_text(deck, encoding="utf-8", newline="\n")

    pairs = tolerance.boards_with_electrodes(low, BUILDS)
    sections = {
        "Gain": list(gain(high, plots)),
        "Noise at the input, 300 Hz to 10 kHz": list(input_noise(high, plots)),
        "10 mV of common noise, a 100 µV spike and 300 mV of offset": list(clipping(high, plots)),
        f"{BUILDS} builds": list(spread(high, pairs, plots)),
        "Aliasing": list(folding(low, plots)),
        f"Sorting accuracy for each neuron, in flights of {FLIGHT_S:g} s at gain 100": list(flights(pairs)),
        "The bench fixture at gain 100": list(bench(low)),
    }
    text = "# The amplifier\n\nSimulated with ngspice from the netlists. Nothing was measured.\n"
    text += "".join(f"\n## {title}\n\n{table(rows)}" for title, rows in sections.items())
    (folder / "amplifier.md").write_text(text, encoding="utf-8", newline="\n")
    targets = [row for rows in sections.values() for row in rows if row.bounds]
    if missed := [row for row in targets if not row.holds]:
        raise InputError("; ".join(f"{row.what}: {row.shown}, not {row.bounds}" for row in missed))
    return [
        f"Amplifier: all {len(targets)} simulated targets are met (amplifier.md)",
        f"  record at gain 100 and {aliasing.RECOMMENDED_HZ // 1000} kHz in flight",
    ]


def gain(high: Circuit, plots: Path) -> Rows:
    curves = {label: responses(replace(high, high_gain=on))[0] for label, on in GAINS.items()}
    wired = replace(high, high_gain=False).with_electrodes(high.typical_electrode())
    figures.draw_responses(
        curves | {"gain 100, typical electrode": responses(wired)[0]}, plots / "response.png"
    )
    yield from _band("Gain 1,000", curves["gain 1,000"])
    yield from _band("Gain 100", curves["gain 100"], under_db=20)
    yield _row("Crosstalk at gain 1,000", crosstalk_db(high), "dB")


def input_noise(high: Circuit, plots: Path) -> Rows:
    yield _row("Inputs shorted, gain 1,000", noise(high).in_band_uv, "µV", most=NOISE_UV)
    low, typical = replace(high, high_gain=False), high.typical_electrode()
    curves = {"Inputs shorted": noise(low)}
    yield _row("Inputs shorted, gain 100", curves["Inputs shorted"].in_band_uv, "µV", most=NOISE_UV)
    electrodes = {
        f"Typical electrode, {abs(typical.impedance(1e3)) / 1e3:.0f} kΩ at 1 kHz": typical,
        "100 kΩ resistor": resistive(100e3),
        "1 MΩ resistor": resistive(1e6),
    }
    for label, electrode in electrodes.items():
        curves[label] = noise(low.with_electrodes(electrode))
        yield _row(label, curves[label].in_band_uv, "µV")
    figures.draw_noise(curves, plots / "noise.png")


def clipping(high: Circuit, plots: Path) -> Rows:
    # With the inputs shorted no electrode weakens the noise.
    low = replace(high, high_gain=False)
    runs = {"Gain 100": overload(low), "Gain 1,000": overload(high)}
    figures.draw_overload(runs, plots / "overload.png")
    margins_v = runs["Gain 100"].margins_v
    yield _row(f"Gain 100: least margin of {len(margins_v)} stages", min(margins_v.values()), "V", least=1e-3)
    yield _row("Gain 100: change in the spike", spike_error_uv(low, runs["Gain 100"], 100), "µV", most=1)
    yield _row("Gain 1,000: stages that clip, as some must", len(runs["Gain 1,000"].clipped), "", least=1)
    yield _row("Gain 100: time out of range after a 300 mV jump", 1e3 * step_blanking_s(low), "ms")


def spread(high: Circuit, pairs: list[tolerance.Pair], plots: Path) -> Rows:
    builds = tolerance.boards(high, BUILDS)
    figures.draw_match(
        {"builds, inputs shorted": builds, "builds with electrodes": pairs}, plots / "match.png"
    )
    every = [list(_band("Gain 1,000", channel)) for build in builds for channel in build.channels]
    for rows in zip(*every, strict=True):
        for name, pick in (("lowest", min), ("highest", max)):
            yield replace(rows[0], what=f"{rows[0].what}, {name}", value=pick(row.value for row in rows))
    for label, drawn in (("inputs shorted", builds), ("with electrodes", pairs)):
        yield _row(f"Match, {label}: median", float(np.median([pair.match_db for pair in drawn])), "dB")
        yield _row(f"Match, {label}: worst", min(pair.match_db for pair in drawn), "dB")
    yield _row(
        "Match, with electrodes and a fitted gain: worst", tolerance.worst(pairs).fitted_match_db, "dB"
    )


def folding(low: Circuit, plots: Path) -> Rows:
    response, hiss = responses(low)[0], noise(low.with_electrodes(low.typical_electrode()))
    figures.draw_aliasing(response, plots / "aliasing.png")
    for rate_hz in aliasing.RATES_HZ:
        at = f"At {rate_hz // 1000} kHz"
        yield _row(f"{at}: rise of the noise", 100 * aliasing.noise_rise(hiss, rate_hz), "%")
        for width_ms in (0.1, 0.2):
            share = aliasing.spike_share(response, rate_hz, width_ms)
            yield _row(f"{at}: folded share of a {width_ms} ms spike", round(100 * share, 3), "%")
        for hz in aliasing.PWM_HZ:
            what = f"{at}: PWM of {hz // 1000} kHz appears at {aliasing.alias_hz(hz, rate_hz) / 1e3:g} kHz"
            yield _row(what, -response.under_peak_db(hz), "dB")


def flights(pairs: list[tolerance.Pair]) -> Rows:
    ranked = [pair.circuit for pair in sorted(pairs, key=lambda pair: pair.fitted_match_db)]
    worst, median = ranked[0], ranked[len(ranked) // 2]
    noisiest = max(ranked, key=lambda circuit: sum(tip.spreading_ohms for tip in circuit.electrodes))
    first = flight.tissue(0, FLIGHT_S)
    yield from _flight("Worst pair, flight 1", worst, first)
    for seed in range(1, FLIGHTS):
        yield from _flight(f"Worst pair, flight {seed + 1}", worst, flight.tissue(seed, FLIGHT_S), seed)
    for hz in aliasing.PWM_HZ[:2]:
        yield from _flight(f"Worst pair, {hz // 1000} kHz PWM", worst, flight.with_pwm(first, hz, 0))
    yield from _flight("Median pair", median, first)
    yield from _flight("Noisiest pair", noisiest, first)
    # These two have no target. They show where the limits lie, and why.
    small = flight.tissue(0, FLIGHT_S, spike_v=SPIKE_V)
    yield from _flight("Worst pair, all spikes 100 µV", worst, small, required=False)
    slowest = min(FLIGHT_RATES_HZ)
    unfolded = flight.band_limit(flight.amplify(worst, first.volts, 0), slowest)
    yield _sorted("Worst pair, with an ideal filter", unfolded, slowest, first, 0)


def bench(low: Circuit) -> Rows:
    for jack, sources in (("LEFT", ("dc 0 ac 1", "dc 0")), ("RIGHT", ("dc 0", "dc 0 ac 1"))):
        _, gains = ngspice.ac(low.on_bench(*sources), low.outputs, "lin 1 1k 1k")
        for number, (volts,) in enumerate(np.abs(gains), 1):
            yield _row(f"1 V at 1 kHz on {jack}, at converter {number}", round(1e3 * volts, 2), "mV")


def _flight(
    label: str, circuit: Circuit, tissue: flight.Tissue, seed: int = 0, *, required: bool = True
) -> Rows:
    volts = flight.amplify(circuit, tissue.volts, seed)
    for rate_hz in FLIGHT_RATES_HZ:
        row = _sorted(label, volts, rate_hz, tissue, seed)
        yield replace(row, least=ACCURACY) if required and rate_hz == aliasing.RECOMMENDED_HZ else row


def _sorted(label: str, volts: flight.Singles, rate_hz: int, tissue: flight.Tissue, seed: int) -> Limit:
    outcome = flight.grade(flight.convert(volts, rate_hz, seed), rate_hz, tissue.spikes_s)
    each = ", ".join(f"{accuracy:.2f}" for accuracy in outcome.accuracies)
    notes = f"{outcome.spare_good_units} spare good units, {outcome.clipped:.4%} clipped"
    return _row(f"{label}, {rate_hz // 1000} kHz ({notes}): lowest of {each}", min(outcome.accuracies), "")


def _band(label: str, response: Response, under_db: float = 0) -> Rows:
    yield _row(f"{label}: peak", response.peak_db, "dB", PEAK_DB[0] - under_db, PEAK_DB[1] - under_db)
    sides = (("lower", 1, "Hz"), ("upper", 1e3, "kHz"))
    for (side, scale, unit), found, wanted in zip(sides, response.corners_hz, BAND_HZ, strict=True):
        least, most = (wanted / scale * (1 + sign * CORNER_TOLERANCE) for sign in (-1, 1))
        yield _row(f"{label}: {side} corner", found / scale, unit, least, most)


def _row(what: str, value: float, unit: str, least: float = -math.inf, most: float = math.inf) -> Limit:
    """With the value and its bounds in `unit`."""
    scale = SCALES.get(unit, 1)
    return Limit(what, value * scale, unit, least * scale, most * scale)


def _write_response(response: Response, path: Path) -> None:
    rows = "".join(f"{hz:.6g},{db:.3f}\n" for hz, db in zip(response.freq_hz, response.gain_db, strict=True))
    path.write_text("freq_hz,gain_db\n" + rows, encoding="utf-8", newline="\n")
