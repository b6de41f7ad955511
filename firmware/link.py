"""The board's side of docs/reference/protocol.md. It does bounded work, after the ring is drained."""

import struct

from firmware import card, mavlink, protocol
from firmware.autopilot import Autopilot
from firmware.channel import BODY_AT, Radio, Usb
from firmware.counter import Counter
from firmware.native import TYPE_CHECKING, const, copy, elapsed_ms, forget
from firmware.sampler import RING_FRAMES
from firmware.stream import Stream

if TYPE_CHECKING:
    from typing import Any

    from firmware.app import App

_REPORT_MS = const(250)
_HEARTBEAT_MS = const(1000)
_HEARTBEAT = b"\0\0\0\0\x12\x08\0\x04\x03"  # an onboard controller, no autopilot, active
_READS = const(4)  # in one step, on each channel: 33 ms of a full wire at 115,200 baud
_SENDS = const(16)
_PACKET = const(5)  # where it starts in TUNNEL's payload
_HURRY_BLOCKS = const(32)  # at most, or a slow host would stop the spike count for good
_WRITE_FRAMES = const(300)  # sampled at 40 kHz while a status leaves at 115,200 baud
_ENOENT = const(2)


class Link:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._usb, self._radio = Usb(), Radio()
        self._autopilot = Autopilot(app, self._radio)
        self._counter = Counter()
        self.stream = Stream(app, self._usb)
        self._report_ms = self._heartbeat_ms = self._hurry = 0
        app.usb.setinterrupt(-1)  # Ctrl-C is a byte like any other
        app.recorder.tap = self._tap

    def step(self, now_ms: int) -> None:
        app, radio = self._app, self._radio
        radio.bytes_per_s = app.settings.radio_bytes_per_s
        self._usb.system = radio.system
        self._serve(radio, app.autopilot, now_ms)
        self._serve(self._usb, app.usb, now_ms)
        # A write to the UART waits for its last byte, so none begins just before a block is due.
        soon = card.BLOCK_FRAMES - _WRITE_FRAMES < app.sampler.lag() < card.BLOCK_FRAMES
        if self._autopilot.known and not soon and radio.ready(app.autopilot, now_ms):
            # The heartbeat slows with the budget, or it would use up a small one.
            if elapsed_ms(now_ms, self._heartbeat_ms) >= _HEARTBEAT_MS * 500 // radio.bytes_per_s:
                self._heartbeat_ms = now_ms
                copy(radio.out, mavlink.HEADER_BYTES, _HEARTBEAT, 0, len(_HEARTBEAT))
                radio.send(app.autopilot, radio.frame(mavlink.HEARTBEAT, len(_HEARTBEAT)), now_ms)
            elif elapsed_ms(now_ms, self._report_ms) >= _REPORT_MS:
                self._report_ms = now_ms
                radio.send(
                    app.autopilot, radio.packet(protocol.REPORT, self._status(radio.out, now_ms)), now_ms
                )

    def _serve(self, channel: "Any", port: "Any", now_ms: int) -> None:
        parser = channel.parser
        for _ in range(_READS):
            waiting = port.any()
            if not waiting:
                break
            # A UART waits for all that is asked of it. USB does not, and only says whether it has any.
            most = len(parser.inbox)
            parser.feed(
                port.readinto(parser.inbox, most if channel is self._usb else min(waiting, most)) or 0
            )
            while length := parser.next():
                if parser.message == mavlink.TUNNEL:
                    self._request(channel, now_ms)
                elif channel is self._radio:
                    self._autopilot.take(length, now_ms)
        if channel.job and self._app.recorder.recording:
            self._finish(channel, protocol.RECORDING)
        for _ in range(_SENDS):
            if not (channel.job or channel.reply_due) or not channel.ready(port, now_ms):
                break
            if channel.job:
                size = self._work(channel)
                if not size:
                    break
                channel.send(port, channel.packet(protocol.DATA, size), now_ms)
            else:
                channel.reply_due, size = False, channel.reply_size
                copy(channel.out, BODY_AT, channel.reply, 0, size)
                if channel.kind == protocol.STATUS:
                    size = self._status(channel.out, now_ms)
                channel.send(port, channel.packet(channel.kind, size, channel.result), now_ms)
        channel.ready(port, now_ms)  # for the rest of a frame that USB took only in part

    def _request(self, channel: "Any", now_ms: int) -> None:
        byte = channel.parser.byte
        size, kind = byte(4) - protocol.HEADER_BYTES, byte(_PACKET + 1)
        if (
            byte(0) | byte(1) << 8 != protocol.PAYLOAD_TYPE
            or (byte(2) and byte(2) != channel.system)
            or byte(3) != protocol.COMPONENT
            or size < 0
            or kind & protocol.FROM_BOARD
        ):
            return
        session = byte(_PACKET + 2) | byte(_PACKET + 3) << 8
        sequence = byte(_PACKET + 4) | byte(_PACKET + 5) << 8
        # A repeat gets the same reply and is not carried out again. One that was overtaken gets none.
        if session == channel.session and (channel.sequence - sequence) & 0xFFFF < 0x8000:
            channel.reply_due |= sequence == channel.sequence
            return
        channel.kind, channel.session, channel.sequence = kind, session, sequence
        self._finish(channel, protocol.OTHER_VERSION)
        if byte(_PACKET) == protocol.VERSION:
            body = b""
            for at in range(size):
                body += bytes((byte(_PACKET + protocol.HEADER_BYTES + at),))
            channel.result = self._obey(channel, kind, body, now_ms)

    def _obey(self, channel: "Any", kind: int, body: bytes, now_ms: int) -> int:
        app = self._app
        if kind == protocol.START:
            return protocol.DONE if app.start() else protocol.CARD_FAILED
        if kind == protocol.STOP:
            app.stop()
        elif kind == protocol.MARK and 2 <= len(body) <= 2 + protocol.MARKER_TEXT_BYTES:
            text = str(struct.unpack_from(protocol.MARKER_BODY, body)[0]).encode() + b" " + body[2:]
            if not app.marker(text.rstrip()):
                return protocol.CARD_FAILED if app.recorder.recording else protocol.NOT_RECORDING
        elif channel is self._radio and (kind == protocol.STREAM or kind == protocol.EXIT):
            return protocol.USB_ONLY
        elif kind == protocol.STREAM and body:
            self.stream.ask(body[0] != 0, now_ms)
        elif kind != protocol.STATUS:
            return protocol.RECORDING if app.recorder.recording else self._obey_at_rest(channel, kind, body)
        return protocol.DONE

    def _obey_at_rest(self, channel: "Any", kind: int, body: bytes) -> int:
        app = self._app
        if kind == protocol.SELF_TEST:
            channel.keep_reply(struct.pack("<I", app.self_test()))
        elif kind == protocol.EXIT:
            app.usb.setinterrupt(3)
            app.quit()
        elif not app.storage.mounted:
            return protocol.CARD_FAILED
        else:
            from firmware import files

            forget("files")
            channel.job = files.job(app, channel, kind, body)
            return protocol.DONE if channel.job else protocol.BAD_REQUEST
        return protocol.DONE

    def _work(self, channel: "Any") -> int:
        try:
            return next(channel.job)
        except StopIteration:
            channel.job = None
        except OSError as error:
            self._finish(channel, protocol.NOT_FOUND if error.errno == _ENOENT else protocol.CARD_FAILED)
        return 0

    def _finish(self, channel: "Any", result: int) -> None:
        if channel.job:
            channel.job.close()
        channel.job, channel.result, channel.reply_size, channel.reply_due = None, result, 0, True

    def _status(self, out: bytearray, now_ms: int) -> int:
        app, counter = self._app, self._counter
        recorder, sampler = app.recorder, app.sampler  # MicroPython would allocate for four at once
        storage, noise = app.storage, counter.noise
        flags = (
            protocol.IS_RECORDING * recorder.recording
            | protocol.HAS_FIX * app.gps.fix
            | protocol.HAS_PPS * app.has_pps
            | protocol.HEARS_AUTOPILOT * self._autopilot.is_heard(now_ms)
            | protocol.IS_ARMED * app.armed
            | protocol.BAD_SETTINGS * (app.settings.bad_line != 0)
        )
        # fmt: off
        struct.pack_into(
            protocol.STATUS_BODY, out, BODY_AT,
            flags, storage.state, app.gps.satellites, 100 * sampler.peak_backlog // RING_FRAMES,
            sampler.period, noise[0], noise[1], noise[2],
            storage.number, max(storage.free_mb, 0), storage.errors, recorder.gaps,
            sampler.index * recorder.recording, recorder.lost_frames,
            counter.frames, counter.clipped, counter.spikes,
        )
        # fmt: on
        return protocol.STATUS_BYTES

    def _tap(self, block: bytearray, frames: int, index: int) -> None:
        app = self._app
        # After a stall, all the time goes to emptying the ring, and then to the stream.
        lag = app.sampler.lag()
        if lag >= RING_FRAMES // 2:
            self._hurry = _HURRY_BLOCKS
        elif self._hurry and (self.stream.behind or lag >= card.BLOCK_FRAMES):
            self._hurry -= 1
        else:
            self._hurry = 0
        app.recorder.hurried = self._hurry > 0
        if not self._hurry:
            self._counter.feed(block, card.HEADER_BYTES, frames, app.settings.rate_hz)
