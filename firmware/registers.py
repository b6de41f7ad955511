"""The registers that make the sample clock. Sections are those of ST's manual RM0090.

TIM3 starts each conversion and has DMA1 clock two words through SPI2 into the ring. TIM2 counts TIM3's
periods, and TIM5 counts ticks from the first of them and captures the PPS. Addresses are offsets from the
peripherals' base, because the whole address would be a long integer on the board.
"""

from firmware import wiring
from firmware.native import TYPE_CHECKING, const, micropython, ptr32

if TYPE_CHECKING:
    from typing import Any

_BASE = const(0x40000000)  # 2.3
_SPAN = const(0x26400)  # to the end of DMA1

_TIM2 = const(0x0000)  # 18.4
_TIM3 = const(0x0400)
_TIM5 = const(0x0C00)
_CR1 = const(0x00)
_CR2 = const(0x04)
_SMCR = const(0x08)
_DIER = const(0x0C)
_CCMR1 = const(0x18)
_CCER = const(0x20)
_CNT = const(0x24)
_ARR = const(0x2C)
_CCR1 = const(0x34)
_CCR2 = const(0x38)
_CCR3 = const(0x3C)
_CCR4 = const(0x40)

_SPI2 = const(0x3800)  # 28.5
_SPI2_SR = const(0x3808)
_SPI2_DR = const(0x380C)

_RTC_BKP18R = const(0x2898)  # 26.6; MicroPython keeps its PLL setting in the next one
_PWR_CR = const(0x7000)  # 5.4

_RCC_APB1RSTR = const(0x23820)  # 7.3
_RCC_AHB1ENR = const(0x23830)
_RCC_APB1ENR = const(0x23840)
_APB1_USED = const(1 << 0 | 1 << 1 | 1 << 3 | 1 << 14)  # TIM2, TIM3, TIM5, SPI2

_DMA1_LIFCR = const(0x26008)  # 10.5
_DMA1_HIFCR = const(0x2600C)
_STREAM_B = const(0x26010 + 0x18 * 2)  # channel 5 is TIM3_CH4 (table 42)
_STREAM_RING = const(0x26010 + 0x18 * 3)  # channel 0 is SPI2_RX
_STREAM_A = const(0x26010 + 0x18 * 7)  # channel 5 is TIM3_CH3
_NDTR = const(0x04)
_PAR = const(0x08)
_M0AR = const(0x0C)
_CIRCULAR_WORDS = const(1 << 13 | 1 << 11 | 1 << 8)  # MSIZE and PSIZE 16 bits, CIRC

_TICKS_PER_US = const(84)
_QUIET_TICKS = (wiring.READ_A_US + 5) * _TICKS_PER_US  # a microsecond before word A is in


class Registers:
    """Starts, stops and reads the sampling hardware."""

    def __init__(self, port: "Any") -> None:
        self._port = port
        self._window = port.bytearray_at(_BASE, _SPAN)
        self._change(_RCC_AHB1ENR, 1 << 21)  # DMA1EN
        self._change(_RCC_APB1ENR, _APB1_USED | 1 << 28)  # PWREN
        self._change(_PWR_CR, 1 << 8)  # DBP unlocks the backup registers

    def start(self, ring: bytearray, period: int, chained: bool) -> None:
        """Sample into the ring every `period` ticks. TIM3's first overflow is sample 0."""
        self.stop()
        write = self._write
        convert_us = wiring.AD7685_CONVERT_US if chained else wiring.LTC1864_CONVERT_A_US
        write(_TIM3 + _ARR, period - 1)
        write(_TIM3 + _CCR1, convert_us * _TICKS_PER_US)
        write(_TIM3 + _CCR2, 0 if chained else wiring.LTC1864_CONVERT_B_US * _TICKS_PER_US)
        write(_TIM3 + _CCR3, wiring.READ_A_US * _TICKS_PER_US)
        write(_TIM3 + _CCR4, wiring.READ_B_US * _TICKS_PER_US)
        write(_TIM3 + _CNT, period - _TICKS_PER_US)  # past every compare
        write(_TIM3 + _CCMR1, 6 << 12 | 6 << 4)  # OC2M and OC1M: PWM, high first
        write(_TIM3 + _CCER, 1 << 4 | 1)  # CC2E, CC1E
        write(_TIM3 + _CR2, 2 << 4)  # MMS: TRGO on update
        write(_TIM2 + _SMCR, 2 << 4 | 7)  # TS: ITR2 is TIM3 (table 98); SMS: external clock
        write(_TIM2 + _CR1, 1)  # CEN
        write(_TIM5 + _CCMR1, 1 << 8)  # CC2S: capture TI2
        write(_TIM5 + _CCER, 1 << 4)  # CC2E
        write(_TIM5 + _SMCR, 1 << 4 | 6)  # TS: ITR1 is TIM3; SMS: start on trigger

        write(_DMA1_LIFCR, 0x3D << 22 | 0x3D << 16)  # a stream starts only with its flags clear
        write(_DMA1_HIFCR, 0x3D << 22)
        address = self._port.addressof(ring)
        self._stream(_STREAM_RING, address, len(ring) // 2, 3 << 16 | 1 << 10)  # PL: top; MINC
        for stream in (_STREAM_A, _STREAM_B):  # what they send is immaterial: MOSI has no pin
            self._stream(stream, address, 1, 5 << 25 | 2 << 16 | 1 << 6)  # CHSEL; PL: high; DIR: out
        write(_SPI2 + _CR2, 1)  # RXDMAEN
        write(
            _SPI2 + _CR1, 1 << 11 | 3 << 8 | 1 << 6 | 3 << 3 | 1 << 2
        )  # DFF, SSM, SSI, SPE, 42 MHz/16, MSTR

        pin = self._port.Pin
        for name, function in (wiring.SCK, wiring.CONVERT_A, wiring.CONVERT_B, wiring.MISO, wiring.PPS):
            pin(name, pin.ALT, pin.PULL_DOWN, alt=function)
        write(_TIM3 + _DIER, 3 << 11)  # CC4DE, CC3DE
        write(_TIM3 + _CR1, 1)

    def stop(self) -> None:
        """Stop the DMA, which a soft reset would leave running, and reset the timers and SPI2."""
        self._write(_TIM3 + _CR1, 0)
        self._port.sleep_us(10)  # lets a word on its way arrive
        for stream in (_STREAM_A, _STREAM_B, _STREAM_RING):
            self._write(stream, 0)
        self._write(_RCC_APB1RSTR, _APB1_USED)
        self._write(_RCC_APB1RSTR, 0)

    def begun(self) -> int:
        """How many frames have begun."""
        return _begun(self._window)

    def ring_offset(self, ring_words: int) -> int:
        """Words in the ring less two for each finished frame, modulo the ring: 0 until a word is lost.

        The counters agree only early in a frame, before its first word is in. Otherwise this returns -1.
        """
        return _ring_offset(self._window, ring_words, _QUIET_TICKS)

    def new_pulse(self, capture: bytearray) -> bool:
        """Whether the PPS capture differs from the four bytes in `capture`, which then take it."""
        return _new_pulse(self._window, capture)

    def clear_overrun(self) -> None:
        """SPI2 needs its status read after a word that came too soon (28.4.8)."""
        self._read(_SPI2_SR)

    def remember(self, value: int) -> None:
        """Keep a number through a reset."""
        self._write(_RTC_BKP18R, value)

    def recall(self) -> int:
        return self._read(_RTC_BKP18R)

    def _stream(self, stream: int, address: int, words: int, control: int) -> None:
        self._write(stream + _PAR, _BASE + _SPI2_DR)
        self._write(stream + _M0AR, address)
        self._write(stream + _NDTR, words)
        self._write(stream, control | _CIRCULAR_WORDS)
        self._change(stream, 1)  # EN

    def _read(self, offset: int) -> int:
        return self._port.mem32[_BASE + offset]

    def _write(self, offset: int, value: int) -> None:
        self._port.mem32[_BASE + offset] = value

    def _change(self, offset: int, bits: int) -> None:
        self._write(offset, self._read(offset) | bits)


# `mem32` is too slow for these, and allocates for a value from 2**30.
@micropython.viper
def _begun(window: object) -> int:
    return ptr32(window)[(_TIM2 + _CNT) >> 2]


@micropython.viper
def _ring_offset(window: object, ring_words: int, quiet_ticks: int) -> int:
    word = ptr32(window)
    begun = word[(_TIM2 + _CNT) >> 2]
    early = word[(_TIM3 + _CNT) >> 2]
    left = word[(_STREAM_RING + _NDTR) >> 2]
    late = word[(_TIM3 + _CNT) >> 2]
    if early < _TICKS_PER_US or late > quiet_ticks or word[(_TIM2 + _CNT) >> 2] != begun:
        return -1
    return (ring_words - (left + 2 * (begun - 1)) % ring_words) % ring_words


@micropython.viper
def _new_pulse(window: object, capture: object) -> bool:
    kept = ptr32(capture)
    ticks = ptr32(window)[(_TIM5 + _CCR2) >> 2]
    changed = ticks != kept[0]
    kept[0] = ticks
    return changed
