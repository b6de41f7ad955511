"""The STM32F405's timers, DMA1 and SPI2, moved by nothing but register writes and time.

The addresses and bits are written out again from RM0090, so that the firmware's slips do not cancel out.
"""

import struct

from firmware.native import TYPE_CHECKING, copy

if TYPE_CHECKING:
    from typing import Any

    from ground.sim.board.converters import Converters

BASE = 0x40000000
_TIM2, _TIM3, _TIM5, _SPI2, _RCC, _DMA1 = 0x0, 0x400, 0xC00, 0x3800, 0x23800, 0x26000
_APB1_BITS = {_TIM2: 0, _TIM3: 1, _TIM5: 3, _SPI2: 14}
_CR1, _CR2, _SMCR, _DIER, _CCMR1, _CCER, _CNT, _PSC, _ARR, _CCR1 = 0, 4, 8, 12, 24, 32, 36, 40, 44, 52
_APB1RSTR, _AHB1ENR, _APB1ENR, _PWR_CR = _RCC + 0x20, _RCC + 0x30, _RCC + 0x40, 0x7000
_BACKUP = range(0x2850, 0x28A0)
_PLL_BACKUP = 0x289C  # RTC_BKP19R, from which a pyboard takes its clock at each start (system_stm32.c)
_RX_STREAM = _DMA1 + 0x58
_TIM3_STREAMS = {3: _DMA1 + 0xB8, 4: _DMA1 + 0x40}  # by compare channel; both on DMA channel 5


class Chip:
    """`machine.mem32` for the firmware. `memory` holds the registers, for reads through a pointer."""

    def __init__(self, converters: "Converters", pins: dict) -> None:
        self.memory = bytearray(0x26400)
        self.buffers: dict = {}  # by address
        self.ticks = 0
        self.zero = 0  # when TIM3 first overflowed
        self.period = 0  # 0 while it is stopped
        self._converters = converters
        self._pins = pins
        self._word_ends: list = []
        self._lose = self._words = self._position = self._ring_words = 0
        self._ring: Any = None

    def __getitem__(self, address: int) -> int:
        return self._get(address - BASE)

    def __setitem__(self, address: int, value: int) -> None:
        offset = address - BASE
        block = offset & ~0x3FF
        if (
            (block in _APB1_BITS and not self._get(_APB1ENR) >> _APB1_BITS[block] & 1)
            or (block == _DMA1 and not self._get(_AHB1ENR) >> 21 & 1)
            or (offset in _BACKUP and not self._get(_PWR_CR) >> 8 & 1)
        ):
            return  # without its clock, or locked
        if offset == _PLL_BACKUP:
            raise ValueError("RTC_BKP19R belongs to MicroPython")
        self._set(offset, value)
        if offset == _APB1RSTR:
            for block, bit in _APB1_BITS.items():
                if value >> bit & 1:
                    self.memory[block : block + 0x400] = bytes(0x400)
        elif offset == _TIM3 + _CR1:
            self.period = 0
            if value & 1:
                self._start()

    def reset(self, keep_backup: bool) -> None:
        backup = self.memory[_BACKUP[0] : _BACKUP[-1] + 1]
        self.memory = bytearray(len(self.memory))
        if keep_backup:
            self.memory[_BACKUP[0] : _BACKUP[-1] + 1] = backup
        self.period = 0

    def lose_word(self) -> None:
        """The next word from the converters never reaches the ring."""
        self._lose += 1

    def pulse(self, ticks: int) -> None:
        """A rising edge on PA1."""
        if (
            self.period
            and ticks >= self.zero
            and self._follows_tim3(_TIM5, 0x16)
            and self._get(_TIM5 + _CCMR1) >> 8 & 3 == 1
            and self._get(_TIM5 + _CCER) >> 4 & 15 == 1
            and self._pins.get("A1") == 2
        ):
            self._set(_TIM5 + _CCR1 + 4, ticks - self.zero)

    def catch_up(self) -> None:
        """Do all that the hardware does until `ticks`."""
        if not self.period or self.ticks < self.zero:
            return
        frames, phase = divmod(self.ticks - self.zero, self.period)
        self._set(_TIM3 + _CNT, phase)
        if self._counting:
            self._set(_TIM2 + _CNT, frames + 1)
        words = frames * len(self._word_ends)
        for end in self._word_ends:
            words += phase >= end
        while self._words < words:
            data, start, count = self._converters.words(self._words, words - self._words)
            if self._lose:
                self._lose -= 1
                count = 1
            elif self._ring is not None:
                count = min(count, self._ring_words - self._position)
                copy(self._ring, 2 * self._position, data, 2 * start, 2 * count)
                self._position = (self._position + count) % self._ring_words
                self._set(_RX_STREAM + 4, self._ring_words - self._position)
            self._words += count

    def _start(self) -> None:
        get = self._get
        scale = get(_TIM3 + _PSC) + 1
        self.period = (get(_TIM3 + _ARR) + 1) * scale
        self.zero = self.ticks + self.period - get(_TIM3 + _CNT) * scale
        self._counting = self._follows_tim3(_TIM2, 0x27) and get(_TIM2 + _CR1) & 1
        compares = {channel: get(_TIM3 + _CCR1 + 4 * (channel - 1)) for channel in (1, 2, 3, 4)}
        if get(_TIM3 + _CNT) <= max(compares.values()):
            raise ValueError("TIM3 would fire a compare before sample 0")
        high = [
            compares[channel] * scale
            if get(_TIM3 + _CCMR1) >> 8 * (channel - 1) & 0x73 == 0x60
            and get(_TIM3 + _CCER) >> 4 * (channel - 1) & 3 == 1
            and self._pins.get(pin) == 2
            else 0
            for channel, pin in ((1, "C6"), (2, "C7"))
        ]
        control = get(_SPI2 + _CR1)
        word_ticks = 16 * 2 * (2 << (control >> 3 & 7))  # APB1 runs at half the timers' rate
        master = control & ~0x38 == 0xB44 and self._pins.get("B13") == self._pins.get("B14") == 5
        reads = sorted(
            compares[channel] * scale
            for channel, stream in _TIM3_STREAMS.items()
            if master and get(_TIM3 + _DIER) >> 8 + channel & 1 and self._streams(stream, 5, 0x40)
        )
        self._converters.begin(high, reads, word_ticks, self.period)
        self._word_ends = [read + word_ticks for read in reads]
        self._words = self._position = 0
        self._ring = None
        if get(_SPI2 + _CR2) & 1 and self._streams(_RX_STREAM, 0, 0x400):
            self._ring = self.buffers[get(_RX_STREAM + 12)]
            self._ring_words = get(_RX_STREAM + 4)
            if 2 * self._ring_words > len(self._ring):
                raise ValueError("the DMA would write past its buffer")

    def _streams(self, stream: int, channel: int, bits: int) -> bool:
        """Whether a stream is on, and moves half words in a circle between SPI2 and memory."""
        control = self._get(stream) & ~0x30000  # at any priority
        return control == channel << 25 | 0x2901 | bits and self._get(stream + 8) == BASE + _SPI2 + 12

    def _follows_tim3(self, timer: int, mode: int) -> bool:
        return self._get(_TIM3 + _CR2) & 0x70 == 0x20 and self._get(timer + _SMCR) == mode

    def _get(self, offset: int) -> int:
        return struct.unpack_from("<I", self.memory, offset)[0]

    def _set(self, offset: int, value: int) -> None:
        struct.pack_into("<I", self.memory, offset, value & 0xFFFFFFFF)
