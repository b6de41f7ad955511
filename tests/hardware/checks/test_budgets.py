from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from apicopter.errors import InputError
from hardware.checks import build, hold_up, power
from hardware.circuits import boards
from hardware.parts.passives import resistor, x7r
from hardware.parts.power import BULK_CAPACITOR, STEP_DOWN, SUPERCAPACITOR, SURGE_CLAMP
from hardware.parts.spec import Figure


def but(spec, **figures):
    return replace(spec, figures={**spec.figures, **{name: Figure(x, "") for name, x in figures.items()}})


def test_every_budget_holds_and_the_manual_shows_it(head, main):
    manual = (Path(__file__).parents[3] / "docs/validation/hardware.md").read_text(encoding="utf-8")
    for limits in build.check(head, main, boards.fixture()).values():
        assert build.table(limits) in manual


@pytest.mark.parametrize(
    ("block", "role", "spec", "complaint"),
    [
        ("hold_up", "changeover", SUPERCAPACITOR, "Capacitance on the step-down converter"),
        ("hold_up", "charge_1", resistor(4.7, size="2512"), "5 V as the reserve starts to fill"),
        ("hold_up", "charge_1", resistor(47), "Charging resistors' heat"),
        ("hold_up", "upper_cell", but(SUPERCAPACITOR, capacitance=0.47), "new cells"),
        ("hold_up", "upper_cell", but(SUPERCAPACITOR, resistance=30), "new cells"),  # a coin type
        ("hold_up", "sense_upper", resistor(84.5e3, 0.001), "Reset comes at"),
        ("hold_up", "sense_upper", resistor(110e3, 0.001), "Reset ends at"),
        ("logic_supply", "input", x7r(10e-6), "Highest voltage on a capacitor"),
        ("logic_supply", "converter", but(STEP_DOWN, input_max=36), "Input in a surge"),
        ("battery", "clamp", but(SURGE_CLAMP, breakdown_min=24.4), "A full 6S battery"),
        ("battery", "bulk", but(BULK_CAPACITOR, capacitance=10e-6, resistance=0.01), "Ringing"),
        ("battery", "bulk", but(BULK_CAPACITOR, capacitance=2200e-6), "Inrush"),
        ("isolated_supply", "va_r1", resistor(220, size="2512"), "VA: regulator's headroom"),
        ("isolated_supply", "vd_r1", resistor(220), "VD: filter's heat"),
        ("reference", "output", BULK_CAPACITOR, "Capacitance on the reference"),
    ],
)
def test_an_unfit_part_stops_the_build(head, main, changed, block, role, spec, complaint):
    with pytest.raises(InputError, match=complaint):
        build.check(head, changed(main, block, role, spec=spec), boards.fixture())


def test_the_load_counts_each_chip_on_the_rail_once(main):
    op_amps, converters, reference = 10 * 1.6e-3, 2 * 0.6e-3, 0.95e-3
    assert power.load(main, "VA") == pytest.approx(op_amps + converters + reference)


@settings(max_examples=10)
@given(ohms=st.floats(0.1, 3), microhenries=st.floats(5, 50), microfarads=st.floats(20, 200))
def test_plugging_in_agrees_with_a_simulated_step(ohms, microhenries, microfarads):
    circuit = [microhenries * microfarads, ohms * microfarads, 1]
    time_us = np.linspace(0, 8 * max(2 * microhenries / ohms, ohms * microfarads), 1500)
    _, volts = signal.step(([26], circuit), T=time_us)
    _, amps = signal.step(([26 * microfarads, 0], circuit), T=time_us)
    peak, heat = power.plug_in(26, ohms, microhenries * 1e-6, microfarads * 1e-6)
    assert peak == pytest.approx(volts.max(), rel=0.01)
    assert heat == pytest.approx(np.trapezoid(amps**2, time_us * 1e-6), rel=0.02)


def test_the_card_keeps_its_power_as_long_as_a_stepped_discharge_says(main):
    upper = lower = 0.405 * 0.98 * (1 + 9.53 * 0.999 / 1.001) / 2
    amps, steps = 0.15 + 0.03 + 0.007, 0
    while upper + lower - amps * (2 * 0.58 + 0.35) - 1.1 > 2.7:
        upper, lower, steps = upper - amps * 1e-3 / 2.31, lower - amps * 1e-3 / 2.31, steps + 1
    (worn,) = (limit for limit in hold_up.limits(main) if "worn" in limit.what)
    assert worn.value == pytest.approx(steps * 1e-3, abs=2e-3)
