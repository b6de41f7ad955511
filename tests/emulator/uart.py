"""A USART of the STM32F4 (RM0090, 30.6), and the wire to it."""

from collections import deque

SR, DR, BRR, CR1 = 0, 4, 8, 12
RXNE, TC, TXE, UE = 1 << 5, 1 << 6, 1 << 7, 1 << 13
APB1_HZ = 42e6
BITS_PER_BYTE = 10


class Uart:
    """`put` and `take` are the far end. A byte that finds the last one unread is `dropped`."""

    def __init__(self, core, handler):
        self.dropped = 0
        self._core, self._handler = core, handler
        self._wire, self._sent = deque(), bytearray()
        self._next_s = self._busy_until_s = 0.0
        self._in_handler = False
        self.reset()

    def reset(self):
        self._registers, self._unread = {BRR: 0, CR1: 0}, None

    def put(self, data):
        if not self._wire:
            self._next_s = self._core.time_s + self._byte_s
        self._wire.extend(data)

    def take(self):
        sent, self._sent = bytes(self._sent), bytearray()
        return sent

    def deliver(self):
        while self._wire and self._next_s <= self._core.time_s:
            self._next_s += self._byte_s
            byte, control = self._wire.popleft(), self._registers[CR1]
            if not control & UE:
                continue
            if self._unread is None:
                self._unread = byte
            else:
                self.dropped += 1
            if control & RXNE:
                self._in_handler = True
                self._core.call(self._handler)
                self._in_handler = False

    def read(self, offset):
        if offset == DR:
            byte, self._unread = self._unread, None
            return byte or 0
        if offset != SR:
            return self._registers.get(offset, 0)
        left_s = self._busy_until_s - self._core.time_s
        if left_s > 0 and not self._in_handler:  # the program polls: let the time pass without the polling
            self._core.spend(min(left_s, self._byte_s / 2))
        return TXE * (left_s <= self._byte_s) | TC * (left_s <= 0) | RXNE * (self._unread is not None)

    def write(self, offset, value):
        if offset == DR:
            self._sent.append(value & 0xFF)
            self._busy_until_s = max(self._busy_until_s, self._core.time_s) + self._byte_s
        else:
            self._registers[offset] = value

    @property
    def _byte_s(self):
        return BITS_PER_BYTE * self._registers[BRR] / APB1_HZ
