"""Goes in the root of the board's flash, with main.py and an empty file SKIPSD."""
# mypy: ignore-errors

import machine
import pyb

# The timers count on this clock, and a pyboard with a backup battery keeps another program's.
if machine.freq() != (168_000_000, 168_000_000, 42_000_000, 84_000_000):
    machine.freq(168_000_000, 168_000_000, 42_000_000, 84_000_000)
pyb.usb_mode("VCP")  # no USB drive: a second writer would corrupt the card
