"""ArduCopter's own SITL in the place of `ground.sim.copter.Copter`, so that one test can fly either.

APICOPTER_ARDUPILOT names an ArduPilot checkout that holds `build/sitl/bin/arducopter`. SITL listens on every
interface, so it is started only in a network namespace that has nothing but loopback. It is stopped between
two steps, and so keeps to the test's clock.

Its first port is the pilot's and tells the true flight, the second is the radio's, the third the payload's.
"""

import math
import os
import select
import signal
import socket
import struct
import subprocess
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from ground.sim.airframe import FULL_V, STEP_S
from ground.sim.control import TAKE_OFF_M, Mode
from ground.sim.faults import Faults
from ground.sim.field import GROUND_M, START_UNIX_S, Field
from ground.sim.parameters import FOR_A_TRIAL, OLD_NAMES
from ground.sim.radio import Radio

VARIABLE = "APICOPTER_ARDUPILOT"
LOOPBACK, PILOT_PORT, RADIO_PORT, PAYLOAD_PORT, STICKS_PORT = "127.0.0.1", 5760, 5762, 5763, 5501
PILOT_SYSTEM = 250  # not the station's, whose silence the autopilot watches for
SPEED_UP = 20
READY_S = 45  # of its own time, after which it has a position and passes its arming checks
HANG_S = 60
SITL_FULL_V, SITL_LOW_V = 12.6, 10.3
# The six places of the mode switch, by the middle of each one's range of pulse widths.
SWITCH_US = {Mode.LOITER: 1165, Mode.ALT_HOLD: 1295, Mode.RTL: 1425, Mode.AUTO: 1555, Mode.LAND: 1685}
CENTRE_US, LOW_US, CLIMB_US = 1500, 1000, 1800
TRUTH_HZ = {"ATTITUDE": 50, "GLOBAL_POSITION_INT": 25, "VFR_HUD": 10, "HEARTBEAT": 10, "MISSION_CURRENT": 10}
SET_UP = {
    **{f"FLTMODE{place}": int(mode) for place, mode in enumerate(SWITCH_US, 1)},
    "RC7_OPTION": 0,
    "SERIAL2_PROTOCOL": 2,
    "SERIAL2_BAUD": 115,
    "TERRAIN_ENABLE": 0,
    "LOG_BACKEND_TYPE": 0,
    # SITL's quadcopter is tuned for three cells, so its monitor is made to read them as our copter's four.
    "BATT_VOLT_MULT": 10.1 * FULL_V / SITL_FULL_V,
    # SITL's defaults shrink the circle. This is the factory's.
    "FENCE_RADIUS": 300,
}


def checkout():
    """Skips the test unless SITL can be run."""
    if not os.environ.get(VARIABLE):
        pytest.skip(f"{VARIABLE} names no build of ArduCopter's SITL")
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.fail(
            "SITL listens on every interface: use a network namespace, as in docs/validation/station.md"
        )
    return Path(os.environ[VARIABLE]).resolve()


class ArduCopter:
    """Stands ready at `home`, with the parameters of `settings` over the factory's."""

    def __init__(self, home, seed=0, *, folder, settings=FOR_A_TRIAL, to_payload=len, from_payload=bytes):
        self.time_s, self.mode = 0.0, Mode.LOITER
        self.faults, self.field = Faults(), Field(home.lat, home.lon)
        self.radio, self.pilot, self.parameters = Radio(self.faults, seed), Pilot(self), Parameters(self)
        self.body = SimpleNamespace(place=0j, velocity=0j, armed=False)
        vars(self.body).update(dict.fromkeys(("height_m", "yaw_rad", "turn_rad_s", "throttle"), 0.0))
        self.guidance = SimpleNamespace(current=0, finished=False)
        self._to_payload, self._from_payload = to_payload, from_payload
        self._steps, self._until_s, self._heard_s, self._faulty = 0, 0.0, -READY_S, (False, False)
        self._truth, self._sent, self._frames = deque(), deque(), b""
        self._process = _launch(home, folder, SET_UP | settings)
        self._sockets = []
        try:
            self._boot()
        except BaseException:
            self.close()
            raise

    def close(self):
        self._process.kill()
        self._process.wait()
        for each in self._sockets:
            each.close()

    def advance(self, seconds):
        self._until_s += seconds
        while self.time_s + STEP_S <= self._until_s + 1e-9:
            self.step()

    def step(self):
        self._steps += 1
        self.time_s = self._steps * STEP_S
        self._radio.sendall(self.radio.receive(self.time_s))
        self._payload.sendall(self._from_payload())
        self._cause_faults()
        self.pilot.step()
        self._run_until(self.time_s)
        while self._truth and self._truth[0][0] <= self.time_s:
            self._take(self._truth.popleft()[1])
        # SITL may have run on a little before it was stopped. What it sent is held back until its time.
        while self._sent and self._sent[0][0] <= self.time_s:
            _, to_payload, to_radio = self._sent.popleft()
            self._to_payload(to_payload)
            self._frames += to_radio
        # The radio loses whole frames. One of MAVLink 2 is 12 bytes longer than its second byte says.
        while len(self._frames) > 1 and len(self._frames) >= (size := self._frames[1] + 12):
            self.radio.send(self._frames[:size])
            self._frames = self._frames[size:]

    def command(self, number, *params):
        self.mav.command_long_send(1, 1, number, 0, *params, *[0] * (7 - len(params)))

    def write(self, data):
        self._pilot.sendall(data)

    def _boot(self):
        self._sticks = socket.socket(type=socket.SOCK_DGRAM)
        self._sockets.append(self._sticks)
        for port in (PILOT_PORT, RADIO_PORT, PAYLOAD_PORT):
            self._sockets.append(_connect(port))
        _, self._pilot, self._radio, self._payload = self._sockets
        self.mav = mavlink.MAVLink(self, PILOT_SYSTEM, mavlink.MAV_COMP_ID_MISSIONPLANNER)
        self.mav.robust_parsing = True
        while self._heard_s == -READY_S:
            if any(message.get_type() == "HEARTBEAT" for message in self._listen()):
                for name, rate_hz in TRUTH_HZ.items():
                    number = getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
                    self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, number, 1e6 / rate_hz)
        self._run_until(0.0)
        self._sent.clear()

    def _run_until(self, time_s):
        if self._heard_s < time_s:
            self._process.send_signal(signal.SIGCONT)
            while self._heard_s < time_s:
                self._listen()
            self._process.send_signal(signal.SIGSTOP)

    def _listen(self):
        self._sticks.sendto(struct.pack("<8H", *self.pilot.pulses_us), (LOOPBACK, STICKS_PORT))
        assert select.select([self._pilot], [], [], HANG_S)[0], "SITL hangs"
        sent = _drain(self._payload), _drain(self._radio)
        data = _drain(self._pilot)
        assert data, "SITL has ended"
        messages = [
            m
            for m in self.mav.parse_buffer(data) or ()
            if (m.get_srcSystem(), m.get_srcComponent()) == (1, 1)
        ]
        for message in messages:
            if message.get_type() == "ATTITUDE":
                self._heard_s = message.time_boot_ms / 1e3 - READY_S
            self._truth.append((self._heard_s, message))
        self._sent.append((self._heard_s, *sent))
        return messages

    def _take(self, message):
        body = self.body
        match message.get_type():
            case "ATTITUDE":
                turn = message.pitchspeed * math.sin(message.roll) + message.yawspeed * math.cos(message.roll)
                body.yaw_rad, body.turn_rad_s = message.yaw, turn / math.cos(message.pitch)
            case "GLOBAL_POSITION_INT":
                body.place = self.field.place(message.lat / 1e7, message.lon / 1e7)
                body.velocity, body.height_m = (
                    complex(message.vx, message.vy) / 100,
                    message.relative_alt / 1e3,
                )
            case "VFR_HUD":
                body.throttle = message.throttle / 100
            case "HEARTBEAT":
                self.mode = Mode(message.custom_mode)
                body.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
            case "MISSION_CURRENT":
                self.guidance.current = message.seq
                self.guidance.finished = message.mission_state == mavlink.MISSION_STATE_COMPLETE
            case "PARAM_VALUE":
                self.parameters.heard[message.param_id] = message.param_value

    def _cause_faults(self):
        if (faulty := (self.faults.rc_loss, self.faults.low_battery)) != self._faulty:
            self._faulty = faulty
            self.parameters["SIM_RC_FAIL"] = self.faults.rc_loss
            self.parameters["SIM_BATT_VOLTAGE"] = SITL_LOW_V if self.faults.low_battery else SITL_FULL_V


class Parameters:
    """Indexed like the simulated copter's, by the names and units of 4.7. Reading lets time pass."""

    def __init__(self, copter):
        self._copter, self.heard = copter, {}

    def __setitem__(self, name, value):
        spelt, scale = OLD_NAMES.get(name, (name, 1))
        self._copter.mav.param_set_send(1, 1, spelt.encode(), value * scale, mavlink.MAV_PARAM_TYPE_REAL32)

    def __getitem__(self, name):
        spelt, scale = OLD_NAMES.get(name, (name, 1))
        self.heard.pop(spelt, None)
        self._copter.mav.param_request_read_send(1, 1, spelt.encode(), -1)
        self._copter.advance(2)
        return self.heard[spelt] / scale


class Pilot:
    """Works the throttle stick and the mode switch."""

    def __init__(self, copter):
        self._copter, self._plan = copter, iter(())
        self._throttle_us, self._switch = LOW_US, Mode.LOITER

    @property
    def pulses_us(self):
        return CENTRE_US, CENTRE_US, self._throttle_us, CENTRE_US, SWITCH_US[self._switch], *[LOW_US] * 3

    def step(self):
        next(self._plan, None)

    def take_off(self, height_m=TAKE_OFF_M):
        self._plan = self._take_off(height_m)

    def take_over(self):
        self.switch(Mode.LOITER)

    def land(self):
        self._plan = self._land()

    def switch(self, mode):
        self._plan = self._flip(mode)

    def _flip(self, mode):
        """The autopilot follows a move of the switch, so one that already stands there goes away and back."""
        if self._switch == mode:
            self._switch = Mode.ALT_HOLD if mode == Mode.LOITER else Mode.LOITER
            yield from range(round(0.5 / STEP_S))
        self._switch = mode

    def _take_off(self, height_m):
        body = self._copter.body
        while not body.armed:
            self._copter.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
            yield from range(round(1 / STEP_S))
        self._throttle_us = CLIMB_US
        while body.height_m < height_m - 0.5:
            yield
        self._throttle_us = CENTRE_US

    def _land(self):
        yield from self._flip(Mode.LAND)
        while self._copter.body.armed:
            yield
        self._throttle_us = LOW_US


def _launch(home, folder, settings):
    root = checkout()
    folder.mkdir(parents=True)
    (folder / "trial.parm").write_text("".join(f"{name} {value}\n" for name, value in settings.items()))
    words = [root / "build/sitl/bin/arducopter", "--wipe", "--model", "+", "--speedup", SPEED_UP]
    words += ["--home", f"{home.lat},{home.lon},{GROUND_M},0", "--start-time", round(START_UNIX_S - READY_S)]
    words += ["--defaults", f"{root}/Tools/autotest/default_params/copter.parm,trial.parm"]
    with (folder / "sitl.log").open("wb") as log:
        return subprocess.Popen(list(map(str, words)), cwd=folder, stdout=log, stderr=log)


def _connect(port):
    end_s = time.monotonic() + HANG_S
    while True:
        try:
            connection = socket.create_connection((LOOPBACK, port))
        except ConnectionRefusedError:
            assert time.monotonic() < end_s, f"SITL does not open port {port}"
            time.sleep(0.01)
        else:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection


def _drain(connection):
    data = b""
    with suppress(BlockingIOError):
        while more := connection.recv(65536, socket.MSG_DONTWAIT):
            data += more
    return data
