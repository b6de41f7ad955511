"""Goes in the root of the board's flash, and starts the recorder.

It reports a failure without the help of the package, since that may be what has failed to load.
"""
# mypy: ignore-errors

import gc
import io
import os
import sys

import micropython
from machine import Pin

micropython.kbd_intr(-1)  # a station's request may hold the byte of Ctrl-C
Pin("C1", Pin.OUT).value(1)  # red, until the main loop runs
gc.threshold(1024)  # until the main loop runs: see firmware/heap.py


def start() -> None:
    from firmware.sampler import RING_BYTES

    ring = bytearray(RING_BYTES)  # before the other imports, while the heap is in one piece
    from firmware import app, port

    app.App(port, ring).run()


def report(error: Exception) -> None:
    """Light the red LED alone, and keep the traceback for `ground flash`."""
    for name in "C0", "C1", "C2":
        Pin(name, Pin.OUT).value(name == "C1")
    sys.print_exception(error)
    text = io.StringIO()
    sys.print_exception(error, text)
    with open("/flash/failure.txt", "a+") as file:  # noqa: PTH123
        if not file.seek(0, 2):  # only the first, or a crash that repeats would wear the flash out
            file.write(text.getvalue())
    os.sync()


try:
    start()
except Exception as error:
    report(error)
