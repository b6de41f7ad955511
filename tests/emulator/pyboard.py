"""A pyboard 1.1 that runs MicroPython's real binary. Registers have their names from RM0090.

The timers, SPI2, DMA1 and the converters are those of `ground.sim.board`, so both models check the same bits.
"""

import math
import random
import struct
from collections import defaultdict

import numpy as np

from firmware.card import TICK_HZ
from ground.sim.board import chip
from ground.sim.board.converters import Converters
from tests.emulator.card import Slot
from tests.emulator.core import FLASH, FLASH_BYTES, HZ, RAM, SCRATCH, Core
from tests.emulator.uart import Uart
from tests.emulator.usb import Usb

SAMPLING = (0x4000_0000, 0x4000_0400, 0x4000_0C00, 0x4000_3800, 0x4002_6000)  # TIM2, 3 and 5, SPI2, DMA1
SHARED = (0x4000_7000, 0x4002_3820, 0x4002_3830, 0x4002_3840)  # PWR_CR and the clocks, which both must see
RCC_CR, RCC_PLLCFGR, RCC_CFGR, RCC_BDCR, RCC_CSR = (0x4002_3800 + at for at in (0, 4, 8, 0x70, 0x74))
RTC_ISR, RTC_BACKUP = 0x4000_280C, range(0x4000_2850, 0x4000_28A0)
IWDG_KR, IWDG_PR, IWDG_RLR = 0x4000_3000, 0x4000_3004, 0x4000_3008
PWR_CSR, FLASH_SR, FLASH_CR, RNG_SR, RNG_DR = 0x4000_7004, 0x4002_3C0C, 0x4002_3C10, 0x5006_0804, 0x5006_0808
GPIO, MODER, IDR, ODR, BSRR, AFR = 0x4002_0000, 0, 0x10, 0x14, 0x18, 0x20
SYST_CSR, SYST_CVR, AIRCR, STIR = 0xE000_E010, 0xE000_E018, 0xE000_ED0C, 0xE000_EF00
BIT_BAND, FLASH_IRQ, LSI_HZ = 0x4200_0000, 4, 32_000
RESET_FLAGS = {"power": 0x0E00_0000, "software": 0x1400_0000, "watchdog": 0x2400_0000}
FILES = slice(0x4000, 0x20000)  # the sectors that hold /flash
# The start and size of sectors 0 to 4, and the datasheet's typical time to erase each at 32 bits.
SECTORS = [(at << 14, 1 << 14, 0.25) for at in range(4)] + [(1 << 16, 1 << 16, 0.55)]
HEAP_BLOCK_BYTES = 16


class Pyboard:
    """`files` is the content of an earlier board's flash. `on_ms` gets each millisecond's number."""

    def __init__(self, build, signal, card=None, files=None):
        flash = np.full(FLASH_BYTES, 0xFF, np.uint8)
        for name, at in (("firmware0.bin", 0), ("firmware1.bin", FILES.stop)):
            part = np.fromfile(build / name, np.uint8)
            flash[at : at + len(part)] = part
        if files:
            flash[FILES] = np.frombuffer(files, np.uint8)
        self.core = core = Core(build, flash)
        self.slot, self.usb = Slot(core, card), Usb(core)
        self.gps, self.autopilot = Uart(core, "USART2_IRQHandler"), Uart(core, "USART3_IRQHandler")
        self.chip = chip.Chip(Converters("ad7685", signal), _Functions(self))
        self.chip.buffers = _Buffers(core.ram)
        self.on_ms = lambda ms: None
        self.resets, self.registers = [], {}
        self.least_watchdog_left_s = math.inf
        self._uarts = {0x4000_4400: self.gps, 0x4000_4800: self.autopilot}
        self._random, self._ms = random.Random(0), 0
        self.reset("power")

    @property
    def time_s(self):
        return self.core.time_s

    @property
    def files(self):
        return self.core.flash[FILES].tobytes()

    def reset(self, cause):
        """The backup registers last, as with a battery."""
        self.resets.append(cause)
        kept = {at: value for at, value in self.registers.items() if at in RTC_BACKUP or at == RCC_BDCR}
        initial = {RCC_CR: 0x83, RCC_PLLCFGR: 0x2400_3010, RCC_CSR: RESET_FLAGS[cause]}
        self.registers = defaultdict(int, kept | initial)
        self._watchdog_s, self._reset_due, self._flash_due = math.inf, False, False
        self.chip.reset(keep_backup=False)
        self.core.reset(self._read, self._write)
        for part in (self.slot, self.usb, self.gps, self.autopilot):
            part.reset()

    def advance(self, seconds):
        core, end_s = self.core, self.time_s + seconds
        while core.time_s < end_s:
            tick_s = (self._ms + 1) / 1e3
            core.run_until(tick_s if core.masks_usb else min(tick_s, self.usb.due_s))
            if self._reset_due or core.time_s > self._watchdog_s:
                self.reset("software" if self._reset_due else "watchdog")
            elif not core.masks_all:
                self._interrupt()

    def pulse(self):
        """The GPS receiver's PPS rises."""
        self.chip.pulse(round(self.time_s * TICK_HZ))

    def level(self, pin):
        return bool(self.registers[_port(pin) + ODR] >> int(pin[1:]) & 1)

    def heap(self):
        """The free bytes and the largest free block, after a collection."""
        while self.core.function not in ("mp_hal_delay_ms", "mp_event_wait_ms"):
            self.advance(1e-4)
        self.core.call("gc_collect")
        self.core.call("gc_info", SCRATCH)
        _, _, free, largest = struct.unpack("<4I", self.core.uc.mem_read(SCRATCH, 16))
        return free, largest * HEAP_BLOCK_BYTES

    def _interrupt(self):
        core = self.core
        while (self._ms + 1) / 1e3 <= core.time_s:
            self._ms += 1
            if self.registers[SYST_CSR] & 2:
                core.call("SysTick_Handler")
            self.on_ms(self._ms)
        self.gps.deliver()
        self.autopilot.deliver()
        if not core.masks_usb:
            self.usb.deliver()
            if self._flash_due:
                self._flash_due = False
                core.call("FLASH_IRQHandler")

    def _sample(self):
        self.chip.ticks = round(self.time_s * TICK_HZ)
        self.chip.catch_up()

    def _read(self, address):
        block = address & ~0x3FF
        if block in SAMPLING:
            self._sample()
            return self.chip[address]
        if block in self._uarts:
            return self._uarts[block].read(address - block)
        if address >> 25 == BIT_BAND >> 25:
            word, bit = _banded(address)
            return self._read(word) >> bit & 1
        value = self.registers[address]
        if address == SYST_CVR:
            return max(0, min(int(((self._ms + 1) / 1e3 - self.time_s) * HZ), HZ // 1000 - 1))
        if address == SYST_CSR:
            return value | (self.time_s >= (self._ms + 1) / 1e3) << 16
        if address == RNG_DR:
            return self._random.getrandbits(32)
        if address == _port("A") + IDR:
            return (self.slot.card is None) << 8 | 1 << 9  # the slot's switch, and USB's supply
        if address in (_port("B") + IDR, _port("C") + IDR):
            return 1 << 3  # neither the pyboard's button nor ours is pressed
        # Each oscillator is ready as soon as it is on, and nothing is ever busy.
        if address == RCC_CR:
            return value & ~0x0A02_0002 | (value & 0x0501_0001) << 1
        if address in (RCC_BDCR, RCC_CSR):
            return value & ~2 | (value & 1) << 1
        if address == RCC_CFGR:
            return value & ~0xC | (value & 3) << 2
        return {RTC_ISR: value | 0x67, PWR_CSR: 1 << 14, RNG_SR: 1, FLASH_SR: 0}.get(address, value)

    def _write(self, address, value, size=4):
        if address >> 25 == BIT_BAND >> 25:
            address, bit = _banded(address)
            value = self.registers[address] & ~(1 << bit) | (value & 1) << bit
        elif size < 4:
            address, shift = address & ~3, 8 * (address & 3)
            value = self.registers[address] & ~((1 << 8 * size) - 1 << shift) | value << shift
        block = address & ~0x3FF
        if block in SAMPLING or address in SHARED:
            self._sample()
            self.chip[address] = value
        elif block in self._uarts:
            self._uarts[block].write(address - block, value)
        elif GPIO <= address < _port("J") and address - block == BSRR:
            self.registers[block + ODR] = self.registers[block + ODR] & ~(value >> 16) | value & 0xFFFF
            return
        elif address == FLASH_CR and value & 1 << 16:
            start, count, seconds = SECTORS[value >> 3 & 15]
            self.core.uc.mem_write(FLASH + start, b"\xff" * count)
            self.core.spend(seconds)
            value &= ~(1 << 16)
        elif address == IWDG_KR and (value == 0xCCCC or (value == 0xAAAA and self._watchdog_s < math.inf)):
            self.least_watchdog_left_s = min(self.least_watchdog_left_s, self._watchdog_s - self.time_s)
            counts = (self.registers[IWDG_RLR] + 1) * (4 << self.registers[IWDG_PR])
            self._watchdog_s = self.time_s + counts / LSI_HZ
        elif address == AIRCR and value & 4:
            self.least_watchdog_left_s = min(self.least_watchdog_left_s, self._watchdog_s - self.time_s)
            self._reset_due = True
            self.core.interrupt()
        elif address == STIR:
            self._flash_due |= value == FLASH_IRQ
        elif address == RCC_CSR and value & 1 << 24:
            value &= 1
        self.registers[address] = value


def _port(pin):
    return GPIO + 0x400 * (ord(pin[0]) - ord("A"))


def _banded(address):
    return chip.BASE + ((address - BIT_BAND) >> 5 & ~3), address >> 2 & 31


class _Functions:
    """Each pin's alternate function, from the registers that MicroPython wrote."""

    def __init__(self, board):
        self._board = board

    def get(self, pin):
        registers, port, number = self._board.registers, _port(pin), int(pin[1:])
        if registers[port + MODER] >> 2 * number & 3 != 2:
            return None
        return registers[port + AFR + 4 * (number // 8)] >> 4 * (number % 8) & 15


class _Buffers:
    def __init__(self, ram):
        self._ram = memoryview(ram)

    def __getitem__(self, address):
        return self._ram[address - RAM :]
