"""Flight modes, failsafes, and the pilot who holds the transmitter."""

import itertools
from collections.abc import Callable
from enum import IntEnum

from ground.sim.airframe import CAPACITY_MAH, STEP_S, Airframe
from ground.sim.faults import Faults
from ground.sim.fence import Fence
from ground.sim.guidance import Guidance, Manoeuvre
from ground.sim.parameters import Parameters

LOW_CHARGE = 0.1
LOW_VOLTAGE_S = 10.0  # ArduCopter's default for BATT_LOW_TIMER
COASTING_S = 7.0  # for about this long its estimator does without GPS
TAKE_OFF_M = 10.0


class Mode(IntEnum):
    STABILIZE = 0
    ALT_HOLD = 2
    AUTO = 3
    GUIDED = 4
    LOITER = 5
    RTL = 6
    LAND = 9
    POSHOLD = 16
    BRAKE = 17


_WITHOUT_GPS = (Mode.STABILIZE, Mode.ALT_HOLD, Mode.LAND)
# What a parameter's value makes a failsafe do, where it is not to return. SmartRTL is flown as RTL.
_ON_BATTERY = {0: None, 1: Mode.LAND}
_ON_RADIO = {3: Mode.LAND, 7: Mode.BRAKE}
_ON_GCS = {5: Mode.LAND, 7: Mode.BRAKE}
_ON_BREACH = {0: None, 2: Mode.LAND, 4: Mode.BRAKE}
TERMINATE = 5  # the battery's action that stops the motors
RADIO_FLIES_ON, GCS_FLIES_ON, GCS_LEAVES_PILOT = 1, 2, 16  # the bits of FS_OPTIONS
FENCE_EVERY_S = 0.1


class Control:
    """Chooses the manoeuvre. `failsafes` names those in force, and `warn` gets the autopilot's texts."""

    def __init__(
        self,
        body: Airframe,
        guidance: Guidance,
        values: Parameters,
        faults: Faults,
        warn: Callable[[str], None],
        fence: Fence | None = None,
    ) -> None:
        self.mode = Mode.LOITER
        self.failsafes: set[str] = set()
        self.station_silent_s: float | None = None  # None until a station has been heard
        self.manoeuvre: Manoeuvre = guidance.hover()
        self._body, self._guidance, self._values, self._faults = body, guidance, values, faults
        self._warn, self._fence = warn, fence
        self._blind_s = self._low_s = self._fence_s = 0.0

    @property
    def has_position(self) -> bool:
        return self._blind_s < COASTING_S

    @property
    def is_by_hand(self) -> bool:
        return self.mode in (Mode.STABILIZE, Mode.ALT_HOLD, Mode.LOITER, Mode.POSHOLD)

    def set_mode(self, number: int) -> bool:
        """False if the mode is refused. Asking for the present mode changes nothing."""
        if number not in list(Mode):
            return False
        mode = Mode(number)
        if mode != self.mode:
            if self._body.armed and not self.has_position and mode not in _WITHOUT_GPS:
                self._warn(f"Mode change to {mode.name} failed: requires position")
                return False
            if mode == Mode.AUTO and self._values["MIS_RESTART"]:
                self._guidance.go_to_item(1)
            self.mode = mode
            self.begin()
        return True

    def begin(self) -> None:
        """Start the present mode afresh."""
        guidance = self._guidance
        guidance.brake()
        manoeuvres: dict[Mode, Callable[[], Manoeuvre]] = {
            Mode.AUTO: guidance.fly_mission,
            Mode.RTL: guidance.return_home,
            Mode.LAND: guidance.land,
            Mode.STABILIZE: guidance.drift,
            Mode.ALT_HOLD: guidance.drift,
        }
        self.manoeuvre = manoeuvres.get(self.mode, guidance.hover)()

    def step(self) -> None:
        body = self._body
        self._blind_s = self._blind_s + STEP_S if self._faults.gps_loss else 0.0
        if self._faults.low_battery:
            body.used_mah = max(body.used_mah, (1 - LOW_CHARGE) * CAPACITY_MAH)
        if self.station_silent_s is not None:
            self.station_silent_s += STEP_S
        if body.armed:
            self._watch()
            next(self.manoeuvre, None)
        else:
            self.failsafes.clear()
        if not self.has_position:
            self._guidance.target.place = None
        body.step(self._guidance.target)

    def _watch(self) -> None:
        """A failsafe acts once, as it sets in. Its end gives no mode back."""
        body, values = self._body, self._values
        self._low_s = self._low_s + STEP_S if body.voltage_v < values["BATT_LOW_VOLT"] else 0.0
        spent = values["BATT_LOW_MAH"] > max(values["BATT_CAPACITY"] - body.used_mah, 0)
        if self._sets_in("Battery", spent or self._low_s > LOW_VOLTAGE_S or "Battery" in self.failsafes):
            body.armed = values["BATT_FS_LOW_ACT"] != TERMINATE
            self._flee(_ON_BATTERY.get(int(values["BATT_FS_LOW_ACT"]), Mode.RTL) if body.armed else None)
        options, is_on_route = int(values["FS_OPTIONS"]), self.mode == Mode.AUTO
        unheard = self._faults.rc_loss and values["FS_THR_ENABLE"] > 0
        if self._sets_in("Radio", unheard) and not (is_on_route and options & RADIO_FLIES_ON):
            self._flee(_ON_RADIO.get(int(values["FS_THR_ENABLE"]), Mode.RTL))
        silent = (self.station_silent_s or 0) > values["FS_GCS_TIMEOUT"] and values["FS_GCS_ENABLE"] > 0
        flies_on = options & (GCS_FLIES_ON * is_on_route | GCS_LEAVES_PILOT * self.is_by_hand)
        if self._sets_in("GCS", silent) and not flies_on:
            self._flee(_ON_GCS.get(int(values["FS_GCS_ENABLE"]), Mode.RTL))
        self._fence_s = (self._fence_s + STEP_S) % FENCE_EVERY_S
        if self._fence and self._fence_s < STEP_S and self._fence.check():
            self._flee(_ON_BREACH.get(int(values["FENCE_ACTION"]), Mode.RTL))
        if self._sets_in("EKF", not self.has_position) and self.mode not in _WITHOUT_GPS:
            self._flee(Mode.LAND)

    def _sets_in(self, name: str, holds: bool) -> bool:
        if holds == (name in self.failsafes):
            return False
        self.failsafes ^= {name}
        self._warn(f"{name} Failsafe" + ("" if holds else " Cleared"))
        return holds

    def _flee(self, mode: Mode | None) -> None:
        if mode is not None and self.mode != Mode.LAND and not self.set_mode(mode):
            self.set_mode(Mode.LAND)


class Pilot:
    """Nothing here waits: the copter does it as time passes."""

    def __init__(self, body: Airframe, guidance: Guidance, control: Control) -> None:
        self._body, self._guidance, self._control = body, guidance, control

    def take_off(self, height_m: float = TAKE_OFF_M) -> None:
        """Arm, climb and hover in LOITER."""
        self._body.armed = True
        self.take_over()
        self._control.manoeuvre = itertools.chain(self._guidance.climb(height_m), self._guidance.hover())

    def land(self) -> None:
        """Come down on the spot, and disarm."""
        self._control.set_mode(Mode.LAND)

    def take_over(self) -> None:
        """Move the mode switch to LOITER, or to ALT_HOLD if there is no position."""
        self._control.mode = Mode.LOITER if self._control.has_position else Mode.ALT_HOLD
        self._control.begin()

    def switch(self, mode: Mode) -> None:
        """Move the mode switch to any mode."""
        self._control.set_mode(mode)

    def yaw(self, deg_s: float) -> None:
        """Hold the yaw stick over, or centre it with 0. It acts in AUTO too."""
        self._guidance.facing.stick_deg_s = deg_s
