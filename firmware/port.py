"""All that the firmware takes from MicroPython's STM32 port. The model of the board offers the same names."""
# ruff: noqa: F401, UP029
# mypy: ignore-errors

import gc
from io import open
from os import ilistdir, listdir, remove, stat, statvfs, urandom
from sys import implementation
from time import sleep_ms, sleep_us, ticks_ms

from machine import WDT, WDT_RESET, Pin, mem32, reset_cause
from pyb import UART, USB_VCP, SDCard
from uctypes import addressof, bytearray_at
from vfs import mount, umount

ROOT = "/sd"

# 1.23 discards the card's errors, and 1.24.0 mounts no card.
if implementation.version[:3] < (1, 24, 1):
    raise RuntimeError("needs MicroPython 1.24.1")
