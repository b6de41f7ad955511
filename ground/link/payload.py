"""The PC's side of docs/reference/protocol.md, over any link that carries MAVLink's TUNNEL."""

import struct
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pymavlink.dialects.v20 import common as mavlink

from firmware import card, protocol
from ground.link import download
from ground.link.download import CardFile
from ground.link.requests import Conversation, Request, Requests
from ground.link.status import Status

T = TypeVar("T")

# Asking also teaches the autopilot the way to us, and keeps the raw stream going.
ASK_EVERY_S = 1.0
RADIO_SPAN_BYTES = 4 * protocol.CHUNK_BYTES  # about 2 s, for which a command may have to wait
SLOW_PATIENCE_S = 30.0  # for what makes the board prepare or test its card


@dataclass(frozen=True, eq=False)
class Samples:
    """A piece of the raw signal. While recording, `index` is its first frame's place in the recording."""

    index: int
    rate_hz: float
    frames: NDArray[np.int16]
    dropped: int | None
    """The frames missing just before this piece, or None where the stream or its index starts anew."""


class Payload:
    """Talks to the board. Give each received message to `receive`, and call `poll` at 10 Hz or more.

    `send` gets pymavlink messages. Any thread may call any method, and none waits: the outcome, or a
    `PayloadError`, arrives in a future. Callbacks run within `receive` or `poll`.
    """

    def __init__(
        self,
        send: Callable[[Any], object],
        *,
        system: int = 0,
        clock: Callable[[], float] = time.monotonic,
        span_bytes: int = RADIO_SPAN_BYTES,
        session_number: int | None = None,
    ) -> None:
        self.latest: Status | None = None
        self.latest_at_s = -np.inf
        self.on_status: Callable[[Status], object] | None = None
        self._send, self._system, self._clock, self._span_bytes = send, system, clock, span_bytes
        self._requests = Requests(self._send_packet, clock, session_number)
        self._lock = threading.RLock()
        self._on_samples: Callable[[Samples], object] | None = None
        self._expected: tuple[int, int] | None = None
        self._upkeep: Future[Status] | None = None
        self._upkeep_s = clock()

    def status(self) -> Future[Status]:
        return self._begin(self._status())

    def start(self) -> Future[None]:
        """Start recording, unless the board already is."""
        return self._command(Request(protocol.START, patience_s=SLOW_PATIENCE_S))

    def stop(self) -> Future[None]:
        return self._command(Request(protocol.STOP))

    def mark(self, number: int, text: str = "") -> Future[None]:
        """Put a marker on the card, at the moment that it reaches the board."""
        if not 0 <= number <= 0xFFFF or len(text.encode()) > protocol.MARKER_TEXT_BYTES:
            raise ValueError(f"A marker has a number to 65535 and up to {protocol.MARKER_TEXT_BYTES} bytes.")
        return self._command(
            Request(protocol.MARK, struct.pack(protocol.MARKER_BODY, number) + text.encode())
        )

    def self_test(self) -> Future[int]:
        """The bits of `firmware.selftest` that failed, or 0."""

        def conversation() -> Conversation[int]:
            return int.from_bytes((yield Request(protocol.SELF_TEST, patience_s=SLOW_PATIENCE_S)), "little")

        return self._begin(conversation())

    def exit(self) -> Future[None]:
        """End the firmware and leave MicroPython's prompt on USB, for mpremote."""
        return self._command(Request(protocol.EXIT, patience_s=2.0))

    def files(self) -> Future[list[CardFile]]:
        return self._begin(download.list_files())

    def download(
        self, file: CardFile, folder: Path, progress: Callable[[int], object] = lambda _: None
    ) -> Future[Path]:
        """Copy and verify a recording, or resume a copy that broke off. `progress` gets the bytes done."""
        return self._begin(download.download(file, folder, self._span_bytes, progress))

    def stream(self, on_samples: Callable[[Samples], object] | None) -> Future[None]:
        """Have the raw signal sent to `on_samples`, or end that with None. It needs USB."""
        with self._lock:
            self._on_samples, self._expected = on_samples, None
            return self._command(Request(protocol.STREAM, bytes([on_samples is not None])))

    def poll(self) -> None:
        with self._lock:
            now_s = self._clock()
            wanted = self._on_samples is not None or now_s - self.latest_at_s >= ASK_EVERY_S
            if wanted and now_s - self._upkeep_s >= ASK_EVERY_S and (not self._upkeep or self._upkeep.done()):
                self._upkeep_s = now_s
                self._upkeep = self._requests.begin(self._keep_up())
            self._requests.poll()

    def receive(self, message: Any) -> None:
        """Take any pymavlink message. Those that are not the board's are ignored."""
        if (
            message.get_type() != "TUNNEL"
            or message.payload_type != protocol.PAYLOAD_TYPE
            or message.get_srcComponent() != protocol.COMPONENT
            or self._system not in (0, message.get_srcSystem())
        ):
            return
        packet = bytes(message.payload[: message.payload_length])
        if len(packet) < protocol.HEADER_BYTES:
            return
        version, kind, body = packet[0], packet[1] ^ protocol.FROM_BOARD, packet[protocol.HEADER_BYTES :]
        with self._lock:
            if version == protocol.VERSION and kind == protocol.REPORT:
                if len(body) >= protocol.STATUS_BYTES:
                    self._take_status(body)
            elif version == protocol.VERSION and kind == protocol.SAMPLES:
                self._take_samples(body)
            else:
                self._requests.receive(packet)

    def _begin(self, conversation: Conversation[T]) -> Future[T]:
        with self._lock:
            return self._requests.begin(conversation)

    def _command(self, request: Request) -> Future[None]:
        def conversation() -> Conversation[None]:
            yield request

        return self._begin(conversation())

    def _status(self) -> Conversation[Status]:
        return self._take_status((yield Request(protocol.STATUS)))

    def _keep_up(self) -> Conversation[Status]:
        # These give up soon, so that on a dead link they do not hold up what the user asks for.
        if self._on_samples:
            yield Request(protocol.STREAM, b"\1", patience_s=ASK_EVERY_S)
        return self._take_status((yield Request(protocol.STATUS, patience_s=ASK_EVERY_S)))

    def _take_status(self, body: bytes) -> Status:
        self.latest, self.latest_at_s = Status.decode(body), self._clock()
        if self.on_status:
            self.on_status(self.latest)
        return self.latest

    def _take_samples(self, body: bytes) -> None:
        start = struct.calcsize(protocol.SAMPLES_BODY)
        if not self._on_samples or len(body) <= start or (len(body) - start) % card.FRAME_BYTES:
            return
        index, period, restarts = struct.unpack_from(protocol.SAMPLES_BODY, body)
        frames = (np.frombuffer(body, "<u2", offset=start) ^ card.ZERO_CODE).view(np.int16).reshape(-1, 2)
        dropped = None
        if self._expected and self._expected[0] == restarts and index >= self._expected[1]:
            dropped = index - self._expected[1]
        self._expected = restarts, index + len(frames)
        self._on_samples(Samples(index, card.TICK_HZ / max(period, 1), frames, dropped))

    def _send_packet(self, packet: bytes) -> None:
        padded = packet.ljust(protocol.MAX_BYTES, b"\0")
        self._send(
            mavlink.MAVLink_tunnel_message(
                self._system, protocol.COMPONENT, protocol.PAYLOAD_TYPE, len(packet), padded
            )
        )
