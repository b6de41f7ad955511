"""Name the rig's faults that show in a recording, each with its evidence and its remedy."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

import numpy as np

from spikesort.core.diagnosis import Diagnosis, Fault, Finding
from spikesort.core.sorting import Unit
from spikesort.sorting.findings import Findings
from spikesort.sorting.residual import Residual, measure_residual
from spikesort.sorting.wires import Wires

# A fault is named from this RMS over the noise floor on. It then raises the noise level by 12%.
NAMED_RATIO = 0.5
# It must also reach this share of the largest fault's RMS. Up to a quarter of one fault passes for another
# on our simulator.
CROSSTALK = 1 / 3
# Clipping is named from this many saturated samples a second on. Fewer may be stray discharges. Set by hand.
CLIPPED_HZ = 1.0
# A rotor that can lift the copter turns faster than this, 1,800 rpm. What is slower is the arm or the cable.
SLOWEST_ROTOR_HZ = 30.0
# The board's default, at which its amplifier's low-pass filter has an octave before half the sampling rate.
ADVISED_RATE_HZ = 40_000


def diagnose(
    wires: Wires, reference: int | None, units: Sequence[Unit], cancelled: Sequence[Findings] = ()
) -> Diagnosis:
    """`reference` is the channel that was subtracted, if any. `cancelled` has an entry for each other one."""
    residuals = _residuals(wires, wires.used[-1] if reference is None else reference)
    pairs = [(residual, found) for residual, found in zip_longest(residuals, cancelled) if residual]
    return Diagnosis(
        findings=(*_clipping(wires), *_in_motor_noise(pairs, wires.sampling_rate_hz), *_impostors(units)),
        unchecked=() if pairs else tuple(IN_MOTOR_NOISE),
    )


def _residuals(wires: Wires, reference: int) -> Iterator[Residual | None]:
    """Of each other wire against the reference, from the probes in which neither lacks a sample."""
    traces, missing = (np.array(part) for part in zip(*wires.probes(), strict=True))
    given = wires.used.index(reference)
    for row in range(len(wires.used)):
        if row != given:
            whole = ~(missing[:, row] | missing[:, given]).any(axis=1)
            yield measure_residual(traces[whole, row], traces[whole, given], wires.sampling_rate_hz)


def _clipping(wires: Wires) -> Iterator[Finding]:
    clipped_hz = wires.saturated_fraction * wires.sampling_rate_hz
    if clipped_hz >= CLIPPED_HZ:
        yield Finding(
            fault="clipping",
            evidence=f"About {clipped_hz:,.0f} samples a second ({_percent(wires.saturated_fraction)}) lie "
            "at the limit of the amplifier or the converter, and are lost.",
            remedy="Lower the gain on all wires alike. If it is at its lowest, improve the shielding.",
        )


def _in_motor_noise(pairs: list[tuple[Residual, Findings | None]], sampling_rate_hz: float) -> list[Finding]:
    """The largest first. With more than two wires, each fault is judged on the wire that it harms most."""
    worst: dict[Fault, Finding] = {}
    sizes = [(getattr(pair[0], fault), fault, pair) for pair in pairs for fault in IN_MOTOR_NOISE]
    sizes.sort(key=lambda entry: -entry[0])
    for ratio, fault, (residual, cancelled) in sizes:
        if fault not in worst and ratio >= max(NAMED_RATIO, CROSSTALK * sizes[0][0]):
            seen, remedy = IN_MOTOR_NOISE[fault](residual, sampling_rate_hz)
            evidence = f"{seen} Uncorrected, that adds noise of {ratio:.1f} times the noise floor."
            if cancelled and (removed_db := _removed_db(fault, cancelled)):
                evidence += f" The canceller's correction lowered the noise by {removed_db:.1f} dB."
            worst[fault] = Finding(fault=fault, evidence=evidence, remedy=remedy, noise_ratio=ratio)
    return list(worst.values())


def _removed_db(fault: Fault, cancelled: Findings) -> float:
    return {"vibration": cancelled.modulation_db, "distortion": cancelled.distortion_db}.get(fault, 0.0)


def _vibration(residual: Residual, _: float) -> tuple[str, str]:
    if residual.vibration_hz < SLOWEST_ROTOR_HZ:
        cause, remedy = "the arm or the cable sways", "Tie the cable down along the arm, fly in calmer air"
    else:
        cause, remedy = "the rotors shake the leads", "Balance the propellers, check the stage's dampers"
    return (
        f"The wires' match changes by about {_percent(residual.vibration / residual.motors)} RMS, most near "
        f"{residual.vibration_hz:.0f} Hz, as when {cause}.",
        f"{remedy}, and wax the electrode wires to the holder.",
    )


def _distortion(residual: Residual, _: float) -> tuple[str, str]:
    return (
        f"The wires differ by {_percent(residual.distortion / residual.motors)} of the motor noise, in step "
        "with its square and its cube. So their amplifiers or converters bend large signals unequally.",
        "Lower the gain on all wires alike, and check the amplifiers' supply voltage.",
    )


def _aliasing(residual: Residual, sampling_rate_hz: float) -> tuple[str, str]:
    below, above = ((sampling_rate_hz + side * residual.aliasing_hz) / 1000 for side in (-1, 1))
    remedy = "Raise the motor controllers' PWM frequency, or use a steeper anti-aliasing filter."
    if round(sampling_rate_hz, -3) < ADVISED_RATE_HZ:
        remedy = f"Sample at {ADVISED_RATE_HZ / 1000:g} kHz. Failing that, {remedy[0].lower()}{remedy[1:]}"
    return (
        f"Around {residual.aliasing_hz / 1000:.1f} kHz, the wires' match departs abruptly from that at the "
        f"frequencies beside it, as it does for noise that folds down from {below:.1f} or {above:.1f} kHz.",
        remedy,
    )


def _mismatch(residual: Residual, _: float) -> tuple[str, str]:
    return (
        f"A filter fitted between the wires leaves {_percent(residual.mismatch / residual.motors)} of the "
        "motor noise at its harmonics, so each motor reaches the wires in a different proportion.",
        "Twist the electrode wires together up to their tips, keep them short, and close gaps in the shield.",
    )


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.99 else f"{share:.0%}"


IN_MOTOR_NOISE: dict[Fault, Callable[[Residual, float], tuple[str, str]]] = {
    "vibration": _vibration,
    "distortion": _distortion,
    "aliasing": _aliasing,
    "mismatch": _mismatch,
}
IMPOSTORS: dict[Fault, tuple[str, str]] = {
    "radio": (
        "the edges of a radio's packets",
        "Move the telemetry antenna away from the bee, lower its power, and close gaps in the shield.",
    ),
    "muscle": (
        "muscle potentials",
        "Fix the head and the mouthparts more firmly, and keep the reference wire away from muscle.",
    ),
}


def _impostors(units: Sequence[Unit]) -> Iterator[Finding]:
    """Units are counted and not named, since a comparison of flights gives them other numbers."""
    for fault, (what, remedy) in IMPOSTORS.items():
        if own := [unit for unit in units if unit.kind == fault]:
            events = sum(len(unit.times_s) for unit in own)
            busiest = max(own, key=lambda unit: len(unit.times_s))
            where, which = (
                ("one unit", "That unit") if len(own) == 1 else (f"{len(own)} units", "The busiest")
            )
            evidence = f"{events:,} events in {where} are {what}. {which} shows it: {busiest.evidence}."
            yield Finding(fault=fault, evidence=evidence, remedy=remedy)
