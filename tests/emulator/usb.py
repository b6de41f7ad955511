"""A USB host, in place of ST's HAL_PCD functions. It enumerates the port's own device stack."""

import math
import struct

from tests.emulator.core import SCRATCH

DATA_OUT, DATA_IN = 0x03, 0x83  # the serial port's endpoints
PACKET_BYTES = 64
ATTACH_S = 0.3  # until a computer has noticed the device
TRANSFER_S = 125e-6  # the least that one takes
OPEN_FRAMES = 10  # the port counts eight starts of frame before it sends
IDLE = (
    "Init",
    "DeInit",
    "Stop",
    "SetAddress",
    "EP_Open",
    "EP_Close",
    "EP_Flush",
    "EP_SetStall",
    "EP_ClrStall",
)


class Usb:
    """`put` and `take` are the computer's end. `identity` is the product id and the serial number."""

    def __init__(self, core):
        self.bytes_per_s = 700_000  # full speed allows 1,216,000
        self._core = core
        self._handle, self._device = core.symbols["pcd_fs_handle"], core.symbols["usb_device"] + 4
        self._sent = bytearray()

    def reset(self):
        self.identity = self._receive_at = None
        self.due_s = self._attach_s = math.inf
        self._waiting, self._answer, self._count = bytearray(), b"", 0
        replace = self._core.replace
        for name in (*(f"HAL_PCD_{name}" for name in IDLE), "HAL_PCDEx_SetRxFiFo", "HAL_PCDEx_SetTxFiFo"):
            replace(name)
        replace("HAL_PCD_Start", self._start)
        replace("HAL_PCD_EP_Transmit", self._transmit)
        replace("HAL_PCD_EP_Receive", self._receive)
        replace("HAL_PCD_EP_GetRxCount", lambda *_: self._count)

    def put(self, data):
        self._waiting += data

    def take(self):
        sent, self._sent = bytes(self._sent), bytearray()
        return sent

    def deliver(self):
        core = self._core
        if core.time_s >= self._attach_s:
            self._attach_s = math.inf
            self._enumerate()
        if core.time_s >= self.due_s:
            self.due_s = math.inf
            core.call("HAL_PCD_DataInStageCallback", self._handle, DATA_IN & 0x7F)
        if self._waiting and self._receive_at:
            packet, self._waiting = self._waiting[:PACKET_BYTES], self._waiting[PACKET_BYTES:]
            core.uc.mem_write(self._receive_at, bytes(packet))
            self._count, self._receive_at = len(packet), None
            core.call("HAL_PCD_DataOutStageCallback", self._handle, DATA_OUT)

    def _enumerate(self):
        """Requests of USB 2.0, table 9-3, and of the CDC's PSTN subclass, 6.3.12."""
        self._core.call("HAL_PCD_ResetCallback", self._handle)
        self._request(0x00, 5, 1)  # SET_ADDRESS
        device = self._request(0x80, 6, 0x100, length=18)  # GET_DESCRIPTOR
        serial_number = self._request(0x80, 6, 0x300 | device[16], length=64)[2:].decode("utf-16-le")
        configuration = self._request(0x80, 6, 0x200, length=255)
        self._request(0x00, 9, 1)  # SET_CONFIGURATION
        at = 0
        while configuration[at + 1] != 4 or configuration[at + 5] != 2:  # an interface of the class CDC
            at += configuration[at]
        self._request(0x21, 0x22, 1, configuration[at + 2])  # SET_CONTROL_LINE_STATE: DTR
        for _ in range(OPEN_FRAMES):
            self._core.call("HAL_PCD_SOFCallback", self._handle)
        self.identity = int.from_bytes(device[10:12], "little"), serial_number

    def _request(self, kind, request, value, index=0, length=0):
        self._core.uc.mem_write(SCRATCH, struct.pack("<BBHHH", kind, request, value, index, length))
        self._core.call("USBD_LL_SetupStage", self._device, SCRATCH)
        return self._answer

    def _start(self, *_):
        self._attach_s = self._core.time_s + ATTACH_S

    def _transmit(self, handle, endpoint, buffer, size):
        data = bytes(self._core.uc.mem_read(buffer, size)) if size else b""
        if endpoint == DATA_IN:
            self._sent += data
            self.due_s = self._core.time_s + max(TRANSFER_S, size / self.bytes_per_s)
            self._core.interrupt()  # so that the run is planned again
        elif not endpoint & 0x7F:
            self._answer = data

    def _receive(self, handle, endpoint, buffer, size):
        if endpoint == DATA_OUT:
            self._receive_at = buffer
