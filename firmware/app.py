"""The main loop: it joins the sampler, the recorder, the GPS, the links, the button and the LEDs."""

from firmware import card, nmea, storage, wiring
from firmware.heap import Heap
from firmware.link import Link
from firmware.native import TYPE_CHECKING, const, elapsed_ms, forget
from firmware.panel import Panel
from firmware.recorder import Recorder
from firmware.sampler import CRITICAL_FRAMES, Sampler

if TYPE_CHECKING:
    from typing import Any

    from firmware.settings import Settings

PAUSE_MS = const(5)  # between two steps, at most
_SHORT_PAUSE_MS = const(2)
_WATCHDOG_MS = const(5000)  # above the 2 s for which bad cards are known to stall
_CHORES_MS = const(20)
_SLOT_MS = const(500)
_PULSE_MS = const(1500)
_LAST_INDEX = const(1 << 28)  # 112 minutes at 40 kHz; keeps twice the index a small integer
_SPARE_BLOCKS = const(48)  # at a file's limit, room for a step's blocks and then the whole ring
_SOON_FRAMES = const(800)  # of a block: it may be whole before a pause is over
_TURNS = const(12)  # in one step, for a card slower than the signal: a little more than the ring's blocks
# For what arrives during a stall as long as the ring's 288 ms, and until the ring has room again.
_GPS_BUFFER = const(512)
_AUTOPILOT_BUFFER = const(4095)  # 355 ms of a full wire at 115,200 baud; the port adds a byte


class App:
    """The whole firmware. `port` is the module `firmware.port`, or a model of it."""

    def __init__(self, port: "Any", ring: bytearray) -> None:
        self.port = port
        # All that lasts is allocated here, largest first. That includes the names in the modules that are
        # loaded only between recordings, since a name outlives its module.
        self.storage = storage.Storage(port)
        self._heap = Heap(port)
        self.settings = self._load_settings(None)
        self._open_uarts()
        for name in "files", "selftest":
            __import__("firmware." + name)
            forget(name)
        self.sampler = Sampler(port, ring)
        self.recorder = Recorder(port, self.sampler, self.storage)
        self.gps = nmea.Receiver(self._log_sentence)
        self.usb = port.USB_VCP()
        self._link = Link(self)
        self.running = True
        self.armed = self.has_pps = False
        self._panel = Panel(port)
        self._chunk = bytearray(64)
        self._watchdog: Any = None
        self._chores_ms = self._slot_ms = self._pulse_ms = 0
        self._wanted = 0  # why a recording should be running
        self._next_cause = 0  # why its next file starts
        self._was_reset = False  # the watchdog cut the latest recording
        try:
            self._begin()
        except Exception:
            self.sampler.registers.stop()  # the DMA would outlive the ring
            raise

    def start(self, cause: int = card.BY_COMMAND) -> bool:
        """Record into a new file, unless already recording. If False, it starts once the card allows."""
        if not self.recorder.recording:
            self._was_reset = cause == card.BY_WATCHDOG
            self._wanted = self._wanted or cause
            self._next_cause = cause
            self.sampler.registers.remember(self._wanted)
            self._heap.prepare()
            if self.recorder.start(self.settings, cause, self._feed):
                self._arm_watchdog()
        return self.recorder.recording

    def stop(self, cause: int = card.BY_COMMAND) -> None:
        """End the recording, if there is one."""
        self._wanted = 0
        self.sampler.registers.remember(0)
        if self.recorder.recording:
            self.recorder.stop(cause, self._feed)

    def set_armed(self, armed: bool) -> None:
        """Take the state in each heartbeat of the autopilot. Disarming ends only what arming began."""
        if armed and not self.armed and self.settings.start == "arming":
            self.start(card.BY_ARMING)
        elif not armed and self._wanted == card.BY_ARMING:
            self.stop(card.BY_ARMING)
        self.armed = armed

    def marker(self, text: bytes) -> bool:
        """Put the user's text on the card. False if it will not get there."""
        return self.recorder.log(card.MARKER, text, len(text))

    def self_test(self) -> int:
        """Check the hardware while not recording: the bits of `firmware.selftest` that failed, 0 if none."""
        from firmware import selftest

        forget("selftest")
        return selftest.run(self)

    def quit(self) -> None:
        """End the main loop and leave the board at MicroPython's prompt."""
        self.stop()
        self.running = False

    def run(self) -> None:
        """Step until told to quit. After a crash the watchdog restarts the board, and the recording."""
        try:
            while self.running:
                self.step()
                self._heap.tidy(self.port.ticks_ms())
                self.port.sleep_ms(self._pause_ms())
        except Exception:
            self._arm_watchdog()
            raise
        finally:
            self.sampler.registers.stop()
            self._panel.show(0, False, True, False, False, False)

    def step(self) -> None:
        """Do whatever is due. After a stall, the ring's blocks take turns with the rest of the work."""
        for turn in range(_TURNS):
            if self.recorder.drain(self.port.ticks_ms()):
                self._feed()  # so the watchdog also notices when sampling has died
            self._link.stream.step()
            if self.sampler.lag() < CRITICAL_FRAMES or turn == _TURNS - 1:
                now_ms = self.port.ticks_ms()
                if elapsed_ms(now_ms, self._chores_ms) >= _CHORES_MS:
                    self._chores_ms = now_ms
                    self._do_chores(now_ms)
                self._link.step(now_ms)
            if not self.running or self.sampler.lag() < card.BLOCK_FRAMES:
                break

    def _pause_ms(self) -> int:
        """Whatever a block or the stream is late by, a stall has that much less of the ring."""
        stream = self._link.stream
        if stream.behind or self.recorder.hurried:
            return 0
        return _SHORT_PAUSE_MS if stream.on or self.sampler.lag() > _SOON_FRAMES else PAUSE_MS

    def _begin(self) -> None:
        self.storage.poll()
        self._configure()
        interrupted = self.sampler.registers.recall()
        if interrupted and self.port.reset_cause() == self.port.WDT_RESET:
            self._wanted = interrupted
            self.start(card.BY_WATCHDOG)
        elif self.settings.start == "power":
            self.start(card.BY_POWER)
        else:
            self.sampler.registers.remember(0)

    def _do_chores(self, now_ms: int) -> None:
        recorder = self.recorder
        self._read_gps(now_ms)
        if elapsed_ms(now_ms, self._slot_ms) >= _SLOT_MS or self._file_is_over():
            self._slot_ms = now_ms
            self._tend_card()
        if self._panel.pressed(now_ms, self._wanted):
            if self._wanted:
                self.stop(card.BY_BUTTON)
            else:
                self.start(card.BY_BUTTON)
        warning = self.settings.bad_line or recorder.gaps or self._was_reset
        self._panel.show(now_ms, recorder.recording, self.storage.state, warning, self.gps.fix, self.has_pps)

    def _read_gps(self, now_ms: int) -> None:
        if self.sampler.registers.new_pulse(self.sampler.capture):
            self.recorder.log(card.PPS, self.sampler.capture, 4)
            self._pulse_ms = now_ms
            self.has_pps = True
        elif self.has_pps and elapsed_ms(now_ms, self._pulse_ms) > _PULSE_MS:
            self.has_pps = False
        waiting = self.gps_uart.any()
        while waiting > 0:
            # Asking for more than has come would wait for it.
            count = self.gps_uart.readinto(self._chunk, min(waiting, len(self._chunk)))
            self.gps.feed(self._chunk, count)
            waiting -= count

    def _log_sentence(self, line: bytearray, length: int) -> None:
        self.recorder.log(card.NMEA, line, length)

    def _file_is_over(self) -> bool:
        store = self.storage
        return self.recorder.recording and (
            store.changed or store.state == storage.FULL or store.blocks + _SPARE_BLOCKS > store.limit
        )

    def _tend_card(self) -> None:
        if self.recorder.recording:
            if not self._file_is_over() and self.sampler.index < _LAST_INDEX:
                return
            self._next_cause = card.BY_CARD if self.storage.changed else card.BY_LIMIT
            self.recorder.stop(self._next_cause, self._feed)
        if self.storage.poll() or self.sampler.index >= _LAST_INDEX:
            self._configure()
        if self._wanted:
            self.start(self._next_cause)

    def _configure(self) -> None:
        self._heap.prepare()
        before = self.settings.gps_baud, self.settings.autopilot_baud
        chosen = self._load_settings(self.settings)
        if (chosen.gps_baud, chosen.autopilot_baud) != before:
            self._open_uarts()  # the port frees each buffer just before it takes one of the same size
        self.sampler.start(chosen.rate_hz, card.CONVERTERS.index(chosen.converter))

    def _load_settings(self, kept: "Settings | None") -> "Settings":
        from firmware import settings

        forget("settings")
        return settings.keep(settings.load(self.port) if self.storage.mounted else settings.Settings(), kept)

    def _open_uarts(self) -> None:
        chosen = self.settings
        self.autopilot = self.port.UART(wiring.AUTOPILOT_UART, chosen.autopilot_baud, rxbuf=_AUTOPILOT_BUFFER)
        self.gps_uart = self.port.UART(wiring.GPS_UART, chosen.gps_baud, rxbuf=_GPS_BUFFER)

    def _arm_watchdog(self) -> None:
        # Not at boot: nothing but a reset stops it, and it would interrupt the copying of new firmware.
        self._watchdog = self._watchdog or self.port.WDT(timeout=_WATCHDOG_MS)

    def _feed(self) -> None:
        if self._watchdog:
            self._watchdog.feed()
