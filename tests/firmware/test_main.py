"""main.py and the compiled package under the PC's MicroPython, whose heap works as the board's does."""

import os
import platform
import re
import subprocess

import pytest

from firmware import wiring
from ground.flash import build
from tests.fixtures.board import rig

pytestmark = pytest.mark.skipif(
    not rig.MICROPYTHON.exists() or platform.machine() != "x86_64",
    reason="there is no MicroPython with native code for this system",
)

# A port with no card and no time, which allocates what the real one does. It ends the run at the first pause.
BOARD = """
import gc, micropython, os, sys, vfs
vfs.mount(vfs.VfsPosix("."), "/flash")
class Pin:
    IN = OUT = ALT = PULL_UP = PULL_DOWN = 0
    def __init__(self, name, *_, **__): self.name = name
    def value(self, level=None):
        if level is not None: print("pin", self.name, int(bool(level)))
        return 1
class Anything:
    def __getattr__(self, name): return self
    def __call__(self, *_, **__): return self
    def __getitem__(self, address): return 0
    def __setitem__(self, address, value): pass
    def present(self): return False
    def any(self): return 0
class Port(Anything):
    Pin, gc, buffers, window = Pin, gc, {}, bytearray(0x1000)
    def ticks_ms(self): return 100
    def bytearray_at(self, *_): return self.window
    def UART(self, number, baud, rxbuf):
        self.buffers[number] = None
        self.buffers[number] = bytearray(rxbuf + 1)
        return self
    def sleep_ms(self, ms):
        gc.collect()
        micropython.mem_info()
        raise SystemExit
class Os:
    def sync(self): pass
port = sys.modules["machine"] = sys.modules["firmware.port"] = Port()
sys.modules["os"] = Os()
import firmware
firmware.port = port
import main
"""


@pytest.fixture(scope="module")
def files():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "ARCHITECTURE", "x64")
        return build.build()


@pytest.fixture
def boot(files, tmp_path):
    def boot(heap_bytes=1 << 20, **changed):
        (tmp_path / "firmware").mkdir(exist_ok=True)
        for name, content in (files | changed).items():
            (tmp_path / name).write_bytes(content)
        command = [rig.MICROPYTHON, "-X", f"heapsize={heap_bytes}", "-c", BOARD]
        paths = os.environ | {"MICROPYPATH": str(tmp_path)}
        return subprocess.run(command, cwd=tmp_path, env=paths, capture_output=True, text=True).stdout

    return boot


def lit(output):
    return {pin for pin, level in dict(re.findall(r"pin (\w+) (\d)", output)).items() if level == "1"}


def test_a_heap_with_a_tenth_to_spare_is_enough_and_keeps_its_free_part_in_one_piece(boot):
    used = int(re.search(r"used: (\d+)", boot())[1])
    output = boot(round(1.1 * used))
    free, blocks = map(int, re.search(r"free: (\d+).*max free sz: (\d+)", output, re.S).groups())
    assert 32 * blocks > 0.6 * free  # a block is four words


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"heap_bytes": 100_000}, "MemoryError"),
        ({"firmware/sampler.mpy": b"damaged"}, "incompatible .mpy"),
        ({"firmware/link.py": b"class Link:\n def __init__(self, app): 1 // 0"}, "ZeroDivisionError"),
    ],
)
def test_a_failure_at_the_start_lights_the_red_led_and_leaves_its_traceback(boot, tmp_path, options, error):
    assert lit(boot(**options)) == {wiring.RED_LED}
    assert re.match(f"Traceback.*in start.*{error}", (tmp_path / "failure.txt").read_text(), re.S)


def test_a_failure_that_repeats_is_written_to_the_flash_only_once(boot, tmp_path):
    for _ in range(2):
        boot(**{"firmware/app.mpy": b"damaged"})
    assert (tmp_path / "failure.txt").read_text().count("Traceback") == 1


def test_main_knows_the_leds_of_the_wiring(files):
    pins = {wiring.GREEN_LED, wiring.RED_LED, wiring.YELLOW_LED}
    assert set(re.findall(r'"(C\d+)"', files["main.py"].decode())) == pins
