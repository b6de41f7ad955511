"""Wires between pins: the cheapest way over the grid, where bends, crossings and crowding cost extra."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise, permutations

from apicopter.errors import InputError
from hardware.schematics.layout import DIRECTIONS, Point
from hardware.schematics.marks import Box, Terminal, step

# In steps of wire.
BEND, CROSSING, CROWDING = 3, 12, 0.6
BRANCH = 3  # a pin this near a level run hangs from it


class Router:
    def __init__(self, area: Box) -> None:
        self.area = area
        self.blocked: set[Point] = set()
        self.owner: dict[Point, str] = {}  # the net at each pin's end
        self.arms: dict[Point, dict[str, set[Point]]] = defaultdict(dict)  # the ways in which each net leaves

    def block(self, boxes: Iterable[Box]) -> None:
        self.blocked.update(point for box in boxes for point in box.grown(0.3).points())

    def claim(self, net: str, terminal: Terminal) -> None:
        self.owner[terminal.point] = net
        self.blocked.discard(terminal.point)
        self.blocked.add(step(terminal.point, terminal.outward, -1))
        self.arms[terminal.point].setdefault(net, set()).add(step((0, 0), terminal.outward, -1))

    def lay(self, net: str, path: list[Point]) -> list[tuple[Point, Point]]:
        for a, b in pairwise(path):
            self.arms[a].setdefault(net, set()).add(step(b, a, -1))
            self.arms[b].setdefault(net, set()).add(step(a, b, -1))
        return list(pairwise(path))

    def join(self, net: str, terminals: list[Terminal]) -> list[tuple[Point, Point]]:
        """Wire the pins together: the longest level run first, and then always the nearest pin."""
        terminals = sorted(terminals, key=lambda terminal: terminal.point)
        first, farthest = max(permutations(terminals, 2), key=lambda pair: _level_run(*pair))
        waiting = [terminal for terminal in terminals if terminal != first]
        tree = {first.point}
        wires: list[tuple[Point, Point]] = []
        while waiting:
            nearest = min(waiting, key=lambda terminal: _distance(terminal.point, tree))
            if not wires and _level_run(first, farthest):
                nearest = farthest
            waiting.remove(nearest)
            path = self._search(net, nearest, tree)
            tree.update(point for point in path if set(self.arms[point]) <= {net})
            wires += self.lay(net, path)
        return wires

    def dots(self) -> list[Point]:
        return sorted(point for point, nets in self.arms.items() if any(len(a) > 2 for a in nets.values()))

    def _search(self, net: str, start: Terminal, tree: set[Point]) -> list[Point]:
        queue = [(0.0, 0.0, [start.point], start.outward)]
        seen = set()
        while queue:
            _, cost, path, heading = heapq.heappop(queue)
            here = path[-1]
            if here in tree:
                return path
            if (here, heading) in seen:
                continue
            seen.add((here, heading))
            for way in [heading] if self._others(net, here) else DIRECTIONS:
                there = step(here, way)
                if (there, way) not in seen and (toll := self._toll(net, there, way)) is not None:
                    total = cost + toll + BEND * (way != heading)
                    heapq.heappush(queue, (total + _distance(there, tree), total, [*path, there], way))
        raise InputError(f"No wire can reach pin {start.number} of {start.reference}: give it more room")

    def _others(self, net: str, point: Point) -> set[Point]:
        return {way for other, ways in self.arms.get(point, {}).items() if other != net for way in ways}

    def _toll(self, net: str, point: Point, way: Point) -> float | None:
        """The cost of a step, or None where it may not go. Another net is crossed only on a straight run."""
        inside = (
            self.area.left <= point[0] <= self.area.right and self.area.bottom <= point[1] <= self.area.top
        )
        if not inside or point in self.blocked or self.owner.get(point, net) != net:
            return None
        sideways = {(way[1], way[0]), (-way[1], -way[0])}
        if others := self._others(net, point):
            return CROSSING if others == sideways else None
        beside = (step(point, side) for side in sideways)
        return 1 + CROWDING * any(near in self.blocked or self._others(net, near) for near in beside)


def _level_run(start: Terminal, end: Terminal) -> int:
    """How far `end` lies ahead of `start`, if it faces the level line from there. Otherwise 0."""
    ahead, rise = (end.point[0] - start.point[0]) * start.outward[0], start.point[1] - end.point[1]
    faces = (
        0 <= rise * end.outward[1] <= BRANCH if end.outward[1] else not rise and end.outward != start.outward
    )
    return max(ahead, 0) if faces else 0


def _distance(point: Point, tree: set[Point]) -> int:
    return min(abs(point[0] - x) + abs(point[1] - y) for x, y in tree)
