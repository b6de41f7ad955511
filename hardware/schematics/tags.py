"""Labels, supplies and grounds: the names that stand in for wires."""

from itertools import product

from apicopter.errors import InputError
from hardware.netlist import Netlist
from hardware.schematics.layout import DOWN, LEFT, RIGHT, UP, Point
from hardware.schematics.marks import ALIGN, Page, Tag, Terminal, Text, around, step
from hardware.schematics.routing import Router

NET_COLOUR = "#14602a"
BRANCH_LENGTHS = (1, 2, 4)


def kind_of(netlist: Netlist, net: str) -> str:
    if "GND" in net:
        return "ground"
    powered = any(pin.function in ("pwrin", "pwrout") for _, pin in netlist.nets[net])
    return "supply" if powered else "signal"


def tag_at(net: str, kind: str, point: Point, outward: Point) -> Tag:
    """Grounds hang down and supplies stand up. In any other direction they are labels, which read across."""
    (x, y), (dx, dy) = point, outward
    if (kind, outward) in (("ground", DOWN), ("supply", UP)):
        text = Text(net, x, y + dy * 2.3, size_pt=6.5, colour=NET_COLOUR)
        box = around(text.box[:2], text.box[2:], (x - 0.8, y + dy * 0.5), (x + 0.8, y + dy * 0.5))
        return Tag("ground" if outward == DOWN else "supply", point, outward, text, box)
    text = Text(net, x + dx * 1.1, y + dy * 1.4, ALIGN[outward], 6.5, colour=NET_COLOUR)
    return Tag("label", point, outward, text, text.box.grown(0.3))


def tag_wire(
    page: Page,
    router: Router,
    net: str,
    kind: str,
    terminals: list[Terminal],
    wires: list[tuple[Point, Point]],
) -> None:
    """Name a wire on a short branch: at the left if the net comes from elsewhere, and else at the right."""
    functions = {terminal.function for terminal in terminals}
    arrives = bool(functions & {"input", "pwrin"}) and not functions & {"output", "pwrout"}
    points = sorted({end for wire in wires for end in wire}, reverse=not arrives)
    onward = LEFT if arrives else RIGHT
    ways = {"ground": (DOWN, onward), "supply": (UP, onward)}.get(kind, (onward, UP, DOWN))
    dots = router.dots()
    taken = page.boxes + [around(point).grown(0.1) for point, nets in router.arms.items() if nets]
    for way, length, point in product(ways, BRANCH_LENGTHS, points):
        branch = [step(point, way, count) for count in range(length + 1)]
        tag = tag_at(net, kind, branch[-1], way)
        room = (tag.box.grown(0.6), around(branch[1], branch[-1]).grown(0.4))
        crowded = len(router.arms[point]) > 1 or any(around(point).grown(1.5).meets(around(d)) for d in dots)
        if not crowded and not any(box.meets(other) for box in room for other in taken):
            page.wires += router.lay(net, branch)
            page.tags.append(tag)
            return
    raise InputError(f"The sheet '{page.title}' has no room for the name of {net}: spread its parts")
