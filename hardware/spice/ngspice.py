"""Running ngspice's analyses on a circuit's text, and reading their results as arrays."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from apicopter.errors import InputError

Complexes = NDArray[np.complex128]

SWEEP = "dec 50 1 1meg"
TIMEOUT_S = 300


def operating_point(circuit: str, probes: Sequence[str]) -> Doubles:
    """The value of each probe, such as v(out) or v(a,b), at rest."""
    return _run(circuit, ["op"], probes)[1:, 0]


def ac(circuit: str, probes: Sequence[str], sweep: str = SWEEP) -> tuple[Doubles, Complexes]:
    """Frequencies, and each probe's answer to the sources that have an AC value."""
    table = _run(circuit, [f"ac {sweep}"], [f"{part}({p})" for p in probes for part in ("real", "imag")])
    parts = table[-2 * len(probes) :]
    return table[0], parts[::2] + 1j * parts[1::2]


def noise(circuit: str, probe: str, source: str, sweep: str = SWEEP) -> tuple[Doubles, Doubles]:
    """Frequencies, and the noise at the probe in volts per root hertz, at 27 degrees Celsius."""
    table = _run(circuit, [f"noise {probe} {source} {sweep}", "setplot noise1"], ["onoise_spectrum"])
    return table[0], table[1]


def transient(circuit: str, probes: Sequence[str], step_s: float, end_s: float) -> tuple[Doubles, Doubles]:
    """Evenly spaced times from the operating point on, and each probe's course."""
    table = _run(circuit, [f"tran {step_s} {end_s} 0 {step_s}"], probes)
    if table[0, -1] < end_s - step_s:
        raise RuntimeError(f"ngspice gave up at {table[0, -1]:g} s of {end_s:g} s")
    time_s = np.linspace(0, end_s, round(end_s / step_s) + 1, dtype=np.float64)
    return time_s, np.array([np.interp(time_s, table[0], course) for course in table[1:]])


def _run(circuit: str, commands: list[str], vectors: Sequence[str]) -> Doubles:
    """The analysis's scale and then the vectors, a row each."""
    program = shutil.which("ngspice")
    if program is None:
        raise InputError("ngspice is not installed: run `make hardware`, or get it from ngspice.org")
    # One thread, since ngspice's others would only spin on a circuit of this size.
    settings = ["set num_threads=1", "set wr_singlescale", "set numdgt=12"]
    named = [f"let probe{index} = {vector}" for index, vector in enumerate(vectors)]
    save = "wrdata table.txt " + " ".join(f"probe{index}" for index in range(len(vectors)))
    control = [".control", *settings, *commands, *named, save, "quit", ".endc", ".end", ""]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "deck.cir").write_text("\n".join(["* apicopter", circuit, *control]), encoding="utf-8")
        # -n keeps a user's own start-up file from changing the results.
        command = [program, "-b", "-n", "deck.cir"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, timeout=TIMEOUT_S)
        table = Path(scratch, "table.txt")
        # Its exit status is 0 after most errors.
        if done.returncode or not table.exists() or "error" in done.stderr.lower():
            raise RuntimeError(f"ngspice failed: {done.stderr.strip() or done.stdout.strip()}")
        return np.loadtxt(table, ndmin=2).T
