"""A Cortex-M4 under Unicorn that runs a build of MicroPython's stm32 port, and keeps its time."""

import bisect
import ctypes
import subprocess
from functools import cache

import numba
import numpy as np
import unicorn
from unicorn import arm_const as arm
from unicorn.unicorn_py3.unicorn import uclib

HZ = 168_000_000
# Unicorn has no clock. A Thumb instruction averages 1.3 half words, so this is about 1.7 cycles for each.
QUARTER_CYCLES_PER_HALF_WORD = 5
FLASH, FLASH_BYTES = 0x0800_0000, 1 << 20
RAM, RAM_BYTES = 0x2000_0000, 128 << 10
SYSTEM_MEMORY = 0x1FFF_0000  # the boot ROM's place, which serves us as scratch
SCRATCH = SYSTEM_MEMORY + 0x1000
UNIQUE_ID = 0x1FFF_7A10
BX_LR, WFI = b"\x70\x47", b"\x30\xbf"
ARGUMENTS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)
NOW, DEADLINE, EXPIRED = range(3)  # places in the clock, which counts quarter cycles


@cache
def block_hook():
    """Machine code that charges each block of instructions to the clock. Python would be 100 times slower."""
    stop = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(("uc_emu_stop", uclib))
    types = numba.types

    @numba.cfunc(types.void(types.voidptr, types.uint64, types.uint32, types.CPointer(types.int64)))
    def hook(engine, address, size, clock):
        if clock[NOW] >= clock[DEADLINE]:
            clock[EXPIRED] = 1
            stop(engine)
        else:
            clock[NOW] += size // 2 * QUARTER_CYCLES_PER_HALF_WORD

    return hook


@cache
def symbols(build):
    listing = subprocess.check_output(["arm-none-eabi-nm", build / "firmware.elf"], text=True)
    rows = [line.split() for line in listing.splitlines()]
    return {row[2]: int(row[0], 16) for row in rows if len(row) == 3}


class Core:
    """`flash` and `ram` are the memories themselves, and last through `reset`."""

    def __init__(self, build, flash):
        self.symbols = symbols(build)
        self.flash, self.ram = flash, np.zeros(RAM_BYTES, np.uint8)
        self.idle_s, self._calling = 0.0, False
        self._clock = np.zeros(3, np.int64)

    @property
    def time_s(self):
        return int(self._clock[NOW]) / (4 * HZ)

    def spend(self, seconds):
        self._clock[NOW] += int(4 * HZ * seconds) + 1

    def reset(self, read, write):
        """`read(address)` and `write(address, value, size)` serve the registers."""
        self.uc = uc = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        uc.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
        uc.ctl_set_tcg_buffer_size(64 << 20)
        uc.mem_map_ptr(FLASH, FLASH_BYTES, unicorn.UC_PROT_ALL, self.flash.ctypes.data)
        uc.mem_map_ptr(RAM, RAM_BYTES, unicorn.UC_PROT_ALL, self.ram.ctypes.data)
        for start in (0, 0x1000_0000, SYSTEM_MEMORY):
            uc.mem_map(start, 64 << 10)
        uc.mem_write(SYSTEM_MEMORY, WFI)
        uc.mem_write(UNIQUE_ID, bytes(range(0x31, 0x3D)))
        for start in (0x4000_0000, 0x5000_0000, 0xE000_0000):
            uc.mmio_map(
                start,
                0x0400_0000,
                lambda _, at, size, base: read(base + at & ~3) >> 8 * (at & 3) & (1 << 8 * size) - 1,
                start,
                lambda _, at, size, value, base: write(base + at, value, size),
                start,
            )
        pointers = (ctypes.c_void_p(at) for at in (block_hook().address, self._clock.ctypes.data))
        handle, everywhere = ctypes.c_size_t(), (ctypes.c_uint64(1), ctypes.c_uint64(0))
        assert not uclib.uc_hook_add(
            uc._uch, ctypes.byref(handle), unicorn.UC_HOOK_BLOCK, *pointers, *everywhere
        )
        stack, self.pc = self.flash[:8].view("<u4").tolist()
        uc.reg_write(arm.UC_ARM_REG_SP, stack)

    def replace(self, name, function=lambda *_: 0):
        """Have `function` take a C function's four arguments and give its result, until the next reset."""

        def enter(uc, *_):
            uc.reg_write(ARGUMENTS[0], function(*map(uc.reg_read, ARGUMENTS)) or 0)

        address = self.symbols[name]
        self.uc.mem_write(address, BX_LR)
        self.uc.hook_add(unicorn.UC_HOOK_CODE, enter, begin=address, end=address)

    def run_until(self, time_s):
        """Run on. If the program waits for an interrupt, the time until `time_s` is idle."""
        self._clock[DEADLINE] = max(int(4 * HZ * time_s) + 1, self._clock[NOW] + 1000)
        self._clock[EXPIRED] = 0
        self.uc.emu_start(self.pc | 1, 0)
        self.pc = self.uc.reg_read(arm.UC_ARM_REG_PC)
        if not self._clock[EXPIRED] and (left_s := time_s - self.time_s) > 0:
            self.idle_s += left_s
            self.spend(left_s)

    def interrupt(self):
        """End `run_until` early. A function under `call` goes on."""
        if not self._calling:
            self._clock[DEADLINE] = 0

    def call(self, name, *arguments):
        """Run a C function as an interrupt would, below the program's stack."""
        uc, before = self.uc, self.uc.context_save()
        uc.reg_write(arm.UC_ARM_REG_SP, uc.reg_read(arm.UC_ARM_REG_SP) - 128 & ~7)
        uc.reg_write(arm.UC_ARM_REG_LR, SYSTEM_MEMORY | 1)
        uc.reg_write(arm.UC_ARM_REG_XPSR, 1 << 24)
        for register, value in zip(ARGUMENTS, arguments, strict=False):
            uc.reg_write(register, value)
        self._clock[DEADLINE] = self._clock[NOW] + 4 * HZ * 10
        self._calling = True
        uc.emu_start(self.symbols[name] | 1, 0)
        self._calling = False
        assert uc.reg_read(arm.UC_ARM_REG_PC) == SYSTEM_MEMORY + len(WFI), f"{name} did not return"
        uc.context_restore(before)
        self.spend(24 / HZ)  # to enter and leave an interrupt

    @property
    def masks_all(self):
        return bool(self.uc.reg_read(arm.UC_ARM_REG_PRIMASK))

    @property
    def masks_usb(self):
        """The port raises the priority mask to that of USB and the flash while it works on the card."""
        return bool(self.uc.reg_read(arm.UC_ARM_REG_BASEPRI))

    @property
    def function(self):
        """The name of the C function that is running."""
        places = sorted((address, name) for name, address in self.symbols.items())
        return places[bisect.bisect(places, (self.pc, "~")) - 1][1]
