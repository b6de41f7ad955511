"""From a netlist and its layout to finished pages."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from apicopter.errors import InputError
from hardware.netlist import Component, Netlist
from hardware.schematics.layout import LEFT, RIGHT, Panel, Sheet
from hardware.schematics.marks import ALIGN, Box, Page, Symbol, Terminal, Text, around, step
from hardware.schematics.routing import Router
from hardware.schematics.symbols import symbol, units
from hardware.schematics.tags import kind_of, tag_at, tag_wire

BARRIER_COLOUR = "#c25400"
DETOUR = 8  # how far outside the parts a wire may run

Placed = list[tuple[Component, Symbol]]


def compose(netlist: Netlist, sheets: Sequence[Sheet]) -> list[Page]:
    _require_every_part(netlist, sheets)
    return [_page(netlist, sheet) for sheet in sheets]


def _require_every_part(netlist: Netlist, sheets: Sequence[Sheet]) -> None:
    wanted = {(part.block, part.role, unit) for part in netlist.components for unit in units(part.spec)}
    given = {_key(panel, name) for sheet in sheets for panel in sheet.panels for name in panel.spots}
    if wanted != given:
        add, remove = (
            [f"{b}/{r}:{u}".rstrip(":") for b, r, u in sorted(keys)]
            for keys in (wanted - given, given - wanted)
        )
        raise InputError(
            f"The layout of {netlist.name} in hardware/schematics must add {add} and drop {remove}"
        )


def _key(panel: Panel, name: str) -> tuple[str, str, str]:
    path, _, unit = name.partition(":")
    block, _, role = path.rpartition("/")
    return block or panel.block, role, unit


def _page(netlist: Netlist, sheet: Sheet) -> Page:
    placed = [_place(netlist, panel) for panel in sheet.panels]
    page = Page(sheet.title, [drawn for parts in placed for _, drawn in parts])
    groups = []
    for panel, parts in zip(sheet.panels, placed, strict=True):
        groups += _tag_pins(page, netlist, panel, parts)

    router = Router(page.extent.grown(DETOUR))
    router.block(page.boxes)
    router.blocked.update(page.open_pins)
    for parts in placed:
        for part, drawn in parts:
            for terminal in drawn.terminals:
                router.claim(part.nets.get(terminal.number, ""), terminal)
    # Short nets first, so that the long ones go round them.
    groups.sort(key=lambda group: _span(group[1]))
    routed = [(net, terminals, router.join(net, terminals)) for net, terminals in groups]
    page.wires += [wire for *_, wires in routed for wire in wires]
    for net, terminals, wires in routed:
        if len(terminals) < len(netlist.nets[net]) or kind_of(netlist, net) != "signal":
            tag_wire(page, router, net, kind_of(netlist, net), terminals, wires)
    page.dots = router.dots()
    for panel, parts in zip(sheet.panels, placed, strict=True):
        _caption(page, panel, parts)
    _mark_barrier(page, [entry for parts in placed for entry in parts])
    return page


def _place(netlist: Netlist, panel: Panel) -> Placed:
    placed = []
    for name, spot in panel.spots.items():
        block, role, unit = _key(panel, name)
        part = netlist.find(block, role)
        x, y = step(panel.origin, (spot.x, spot.y))
        placed.append((part, symbol(part, unit, replace(spot, x=x, y=y))))
    return placed


def _span(terminals: list[Terminal]) -> float:
    box = around(*(terminal.point for terminal in terminals))
    return box.right - box.left + box.top - box.bottom


def _tag_pins(page: Page, netlist: Netlist, panel: Panel, parts: Placed) -> list[tuple[str, list[Terminal]]]:
    """Tag the pins that get no wire, and return the others by net."""
    nets = defaultdict(list)
    for part, drawn in parts:
        for terminal in drawn.terminals:
            if terminal.number in part.nets:
                nets[part.nets[terminal.number]].append(terminal)
            else:
                page.open_pins.append(terminal.point)
    wired = []
    for net, terminals in nets.items():
        kind = kind_of(netlist, net)
        if len(terminals) > 1 and (net in panel.wired or (kind == "signal" and net not in panel.tagged)):
            wired.append((net, terminals))
        else:
            page.tags += [tag_at(net, kind, terminal.point, terminal.outward) for terminal in terminals]
    return wired


def _caption(page: Page, panel: Panel, parts: Placed) -> None:
    ends = {terminal.point for _, drawn in parts for terminal in drawn.terminals}
    own = Page("", [drawn for _, drawn in parts], tags=[tag for tag in page.tags if tag.point in ends]).extent
    caption = Text(panel.title, own.left, own.top + 2.5, "left", 9, bold=True, colour="0.35")
    taken = page.boxes + [around(*wire).grown(0.1) for wire in page.wires]
    while any(caption.box.grown(0.6).meets(box) for box in taken):
        caption = replace(caption, y=caption.y + 1)
    page.captions.append(caption)


def _mark_barrier(page: Page, parts: Placed) -> None:
    """An upright line down the page, through the parts that bridge it."""
    extent = page.extent
    lines = {}
    for part, drawn in parts:
        if beyond := [t.point[0] for t in drawn.terminals if t.number in part.spec.isolated_pins]:
            x = (drawn.body.left + drawn.body.right) / 2
            lines[x] = LEFT if beyond[0] < x else RIGHT
    for x, isolated in lines.items():
        page.barriers.append(Box(x, extent.bottom - 2, x, extent.top + 4))
        for side in (LEFT, RIGHT):
            words = "Isolated: the bee's side" if side == isolated else "The copter's side"
            page.captions.append(
                Text(words, x + side[0], extent.top + 3, ALIGN[side], 9, True, BARRIER_COLOUR)
            )
