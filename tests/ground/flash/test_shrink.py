import ast

from ground.flash.names import shorten
from ground.flash.shrink import shrink


def test_shortened_code_does_the_same_and_keeps_its_functions_names():
    source = (
        "_steps = [1, 2]\n"
        "class A:\n"
        "    def _add(self, first, second=4):\n"
        "        self._total = sum(first * step for step in _steps) + second\n"
        "        return self._total\n"
        "result = A()._add(10)\n"
    )
    short, names = ast.unparse(shorten(ast.parse(source), kept=())), {}
    exec(short, names)
    assert names["result"] == 34
    assert [word for word in ("_steps", "_total", "first", "second", "_add") if word in short] == ["_add"]


def test_whole_numbers_are_folded_and_other_names_are_left():
    source = (
        "from firmware import card\n"
        "from firmware.native import TYPE_CHECKING, copy\n"
        "from firmware.wiring import SPI_HZ\n"
        "if TYPE_CHECKING:\n    import typing\n"
        "a, b = card.BLOCK_BYTES + SPI_HZ, card.MAGIC\n"
    )
    lines = [line for line in shrink(source).splitlines() if line != "pass"]
    assert lines == [
        "from firmware import card",
        "from firmware.native import copy",
        "a, b = 4096 + 2625000, card.MAGIC",
    ]
