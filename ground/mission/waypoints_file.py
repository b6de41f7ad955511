"""Mission Planner's `.waypoints`: a header, then one item a line."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from apicopter.errors import InputError
from ground.mission.items import Item
from ground.mission.text import number

HEADER = "QGC WPL 110"
# The format has no field for its author. Other stations give home fewer decimals.
MARK = f"{HEADER}\n0\t1\t0\t16\t0.00000000\t"
COLUMNS = 12  # number, current, frame, command, four parameters, lat, lon, height, autocontinue


def dump(items: Sequence[Item]) -> str:
    lines = [HEADER]
    for seq, item in enumerate(items):
        values = [f"{value:.8f}" for value in (*item.params, item.lat, item.lon, item.alt_m)]
        lines.append("\t".join(map(str, (seq, int(seq == 0), item.frame, item.command, *values, 1))))
    return "\n".join(lines) + "\n"


def parse(text: str) -> list[Item]:
    rows = [(count, _cells(line)) for count, line in enumerate(text.splitlines(), 1)]
    rows = [(count, cells) for count, cells in rows if cells and not cells[0].startswith("#")]
    if not rows or " ".join(rows[0][1]) != HEADER:
        raise InputError(f"it does not begin with {HEADER}: give a .waypoints or .plan file")
    return [_item(seq, count, cells) for seq, (count, cells) in enumerate(rows[1:])]


def _cells(line: str) -> list[str]:
    return re.findall(r'[^\s;"]+', line)


def _item(seq: int, line: int, cells: list[str]) -> Item:
    try:
        values = [number(cell) for cell in cells]
    except ValueError:
        values = []
    if len(values) != COLUMNS or not all(value.is_integer() for value in values[:4]):
        raise InputError(f"line {line} is not the {COLUMNS} numbers of an item: save the mission again")
    if values[0] != seq:
        raise InputError(f"line {line} has item {values[0]:g} in place of {seq}: save the mission again")
    _, _, frame, command, first, second, third, fourth, lat, lon, alt_m, _ = values
    # QGroundControl writes a yaw that is left to the autopilot as NaN.
    params = (first, second, third, 0.0 if math.isnan(fourth) else fourth)
    return Item(int(command), int(frame), params, lat, lon, alt_m)
