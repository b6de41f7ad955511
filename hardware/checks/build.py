"""Runs every check, and writes the budgets as `checks.md`."""

from collections.abc import Sequence
from pathlib import Path

from apicopter.errors import InputError
from hardware.checks import hold_up, pins, power, rules, timing
from hardware.checks.limit import Limit
from hardware.circuits import boards
from hardware.netlist import Netlist


def write(folder: Path) -> list[str]:
    budgets = check(boards.head_stage(), boards.main_board(), boards.fixture())
    text = (
        "# Budgets\n\nCalculated from the netlists and the figures in `figures.csv`. Nothing was measured.\n"
    )
    for title, limits in budgets.items():
        text += f"\n## {title}\n\n{table(limits)}"
    (folder / "checks.md").write_text(text, encoding="utf-8", newline="\n")
    bounded = sum(bool(limit.bounds) for limits in budgets.values() for limit in limits)
    return [
        "Electrical rules: no error or warning, and nothing but the isolating parts crosses the barrier",
        f"Firmware: all {len(pins.signals())} signals are on its pins",
        f"Timing, power and hold-up: all {bounded} limits hold (checks.md)",
    ]


def check(head: Netlist, main: Netlist, fixture: Netlist) -> dict[str, list[Limit]]:
    """The budgets by title. Raises if a rule is broken or a limit passed."""
    every = (head, main, fixture)
    faults = [fault for board in every for fault in rules.electrical(board)]
    faults += rules.references(every) + rules.cable(head, main) + rules.barrier(main) + pins.faults(main)
    if faults:
        raise InputError(f"{'; '.join(faults)}: mend hardware/circuits")

    budgets = {
        "Timing": timing.limits(main),
        "Power": power.limits(head, main),
        "Hold-up": hold_up.limits(main),
    }
    missed = [limit for limits in budgets.values() for limit in limits if not limit.holds]
    if missed:
        told = (f"'{limit.what}' is {limit.shown} and must be {limit.bounds}" for limit in missed)
        raise InputError(f"{'; '.join(told)}: mend hardware/circuits")
    return budgets


def table(limits: Sequence[Limit]) -> str:
    rows = [("What", "Calculated", "Limit"), ("---",) * 3]
    rows += [(limit.what, limit.shown, limit.bounds) for limit in limits]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
