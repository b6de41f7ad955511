"""Keeps the free part of MicroPython's heap in one piece, and quick to find.

The heap is never compacted, and each allocation takes the first hole that fits. If garbage may fill the holes
before something lasting is allocated, that lands in the midst of the free part and splits it.
"""

from firmware.native import TYPE_CHECKING, const, elapsed_ms

if TYPE_CHECKING:
    from typing import Any

_CAREFUL_BYTES = const(1024)  # allocated between two collections, as in main.py
_TIDY_MS = const(500)
_LITTER_BYTES = const(768)
_PLUGS = const(96)  # of 16 bytes; together more than _LITTER_BYTES, so that `tidy` notices when they are gone


class Heap:
    def __init__(self, port: "Any") -> None:
        self._gc = port.gc
        self._free = self._tidied_ms = 0
        self._careful = True  # main.py starts us so

    def prepare(self) -> None:
        """Call before allocating what lasts. Garbage is then collected often, until `tidy`."""
        self._gc.collect()
        self._gc.threshold(_CAREFUL_BYTES)
        self._careful = True

    def tidy(self, now_ms: int) -> None:
        """Collect garbage if some has gathered, and plug the smallest holes with new garbage.

        A function with over 11 words of state borrows its frame from the heap at each call, and the search
        for that starts at the lowest hole of any size. Unplugged, it takes a fifth of the processor. No such
        function may call this, as its frame would leave a hole.
        """
        if not self._careful and elapsed_ms(now_ms, self._tidied_ms) < _TIDY_MS:
            return
        self._careful, self._tidied_ms = False, now_ms
        gc = self._gc
        gc.threshold(-1)  # those frames count towards it
        if abs(gc.mem_free() - self._free) > _LITTER_BYTES:
            gc.collect()
            for _ in range(_PLUGS):
                object()
            self._free = gc.mem_free()
