"""DroneKit itself, on ports that these tests open. The copter's clock waits while bytes are under way."""

import contextlib
import logging
import math
import os
import socket
import sys
import threading
import time

import pytest
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink

from apicopter.errors import InputError
from ground.link.address import parse_address
from ground.link.autopilot import Autopilot
from ground.link.connection import LinkError
from ground.link.radio import open_connection
from ground.sim.copter import Copter
from tests.fixtures.upload import SITE, holds, trefoil

LIMIT_S = 120  # only what hangs gets this far


class Wire:
    """The copter's end of a port."""

    def __init__(self, kind):
        self.kind, self.peer, self.client = kind, None, None
        self.under_way = 0  # bytes to the station
        if kind == "serial":
            import tty

            self.master, self.slave = os.openpty()
            tty.setraw(self.slave)
            os.set_blocking(self.master, False)
            self.address = os.ttyname(self.slave)
            return
        self.socket = socket.socket(type=socket.SOCK_STREAM if kind == "tcp" else socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.address = f"{kind}:{self.socket.getsockname()[1]}"
        if kind == "tcp":
            self.socket.listen()
        elif kind == "udp":
            self.peer = self.socket.getsockname()
            self.socket.close()
            self.socket = socket.socket(type=socket.SOCK_DGRAM)
            self.socket.bind(("127.0.0.1", 0))
        self.socket.setblocking(False)

    def read(self):
        with contextlib.suppress(BlockingIOError, ConnectionError):
            if self.kind == "serial":
                return os.read(self.master, 4096)
            if self.kind == "tcp":
                self.client = self.client or self.socket.accept()[0]
                self.client.setblocking(False)
                self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                return self.client.recv(4096)
            data, self.peer = self.socket.recvfrom(4096)
            return data
        return b""

    def write(self, data):
        if self.kind == "serial":
            os.write(self.master, data)
        elif self.client:
            self.client.sendall(data)
        elif self.peer:
            self.socket.sendto(data, self.peer)
        else:
            return
        self.under_way += len(data)

    def hang_up(self):
        if self.client:
            self.client.close()
        self.client = None

    def close(self):
        self.hang_up()
        if self.kind == "serial":
            os.close(self.master)
            os.close(self.slave)
        else:
            self.socket.close()


class Rig:
    def __init__(self, kind):
        self.copter = Copter(SITE.start)
        self.connect(kind)

    def connect(self, kind):
        self.wire = Wire(kind)
        connection, end_s = open_connection(self.wire.address), time.monotonic() + LIMIT_S
        self.autopilot = Autopilot(connection, lambda: self.copter.time_s)
        self.under_way = 0  # bytes to the copter
        send = connection.send

        def counted(message):
            send(message)
            # Until the copter has been heard, a listening port has nobody to send to.
            if self.autopilot.state.mode or self.wire.kind != "udp":
                self.under_way += len(message.get_msgbuf())

        def heard(message):
            self.wire.under_way -= len(message.get_msgbuf())

        connection.send = counted
        self.autopilot.listeners.append(heard)
        while connection.problem and time.monotonic() < end_s:
            time.sleep(0.005)

    def until(self, condition):
        end_s = time.monotonic() + LIMIT_S
        while not condition():
            assert time.monotonic() < end_s
            while data := self.wire.read():
                self.under_way = max(self.under_way - len(data), 0)
                self.copter.radio.write(data)
            if self.autopilot.connection.problem:
                self.under_way = self.wire.under_way = 0
            if not (self.under_way or self.wire.under_way):
                self.copter.advance(0.04)
                if data := self.copter.radio.read():
                    self.wire.write(data)
            time.sleep(0.0005)
            self.autopilot.poll()

    def run(self, seconds):
        end_s = self.copter.time_s + seconds
        self.until(lambda: self.copter.time_s >= end_s)

    def wait(self, future):
        self.until(future.done)
        return future.result()


@pytest.fixture
def rig(request, caplog):
    kind = getattr(request, "param", "udpout")
    if kind == "serial" and sys.platform != "linux":
        pytest.skip("this needs a pseudo-terminal that takes a baud rate")
    before = set(threading.enumerate())
    rig = Rig(kind)
    rig.until(lambda: rig.autopilot.state.lat and rig.autopilot.state.used_mah is not None)
    yield rig
    rig.autopilot.close()
    for thread in set(threading.enumerate()) - before:
        thread.join(LIMIT_S)
        assert not thread.is_alive()
    rig.wire.close()
    assert not [record for record in caplog.get_records("call") if record.levelno >= logging.WARNING]


def heartbeat(sender, kind, autopilot, base_mode, mode):
    beat = mavlink.MAVLink_heartbeat_message(kind, autopilot, base_mode, mode, 4, 3)
    return beat.pack(mavlink.MAVLink(None, *sender))


@pytest.mark.parametrize("rig", ["udp", "udpout", "tcp", "serial"], indirect=True)
def test_a_route_is_uploaded_to_the_centimetre_and_started_over_each_kind_of_port(rig):
    rig.copter.pilot.take_off()
    rig.wait(rig.autopilot.upload(trefoil(rounds=1)))
    assert holds(rig.copter, trefoil(rounds=1))
    rig.wait(rig.autopilot.start_route())
    assert rig.copter.mode.name == "AUTO"


def test_an_upload_that_gets_no_answer_ends(rig):
    rig.copter.faults.dead_link = True
    with pytest.raises(LinkError, match="does not answer"):
        rig.wait(rig.autopilot.upload(trefoil()))


def test_an_upload_that_is_accepted_with_waypoints_missing_fails(rig):
    future = rig.autopilot.upload(trefoil(rounds=1))
    rig.until(lambda: len(rig.copter.mission.items) == len(trefoil(rounds=1)))
    del rig.copter.mission.items[-2:]
    with pytest.raises(LinkError, match="not the one sent"):
        rig.wait(future)


def test_an_upload_that_leaves_the_previous_route_fails_and_cannot_be_started(rig):
    rig.copter.pilot.take_off()
    rig.wait(rig.autopilot.upload(trefoil(rounds=1)))
    previous = list(rig.copter.mission.items)
    future = rig.autopilot.upload(trefoil(rounds=1, mirror=True))
    rig.until(lambda: rig.autopilot.progress > 0.5)
    rig.copter.mission.items[:] = previous
    with pytest.raises(LinkError, match="not the one sent"):
        rig.wait(future)
    with pytest.raises(LinkError, match="upload the route first"):
        rig.wait(rig.autopilot.start_route())


def test_a_slow_lossy_radio_connects_without_fetching_the_parameter_list(rig):
    heard = []
    rig.autopilot.close()
    rig.wire.close()
    rig.connect("udpout")
    rig.autopilot.listeners.append(heard.append)
    rig.copter.faults.packet_loss, rig.copter.parameters.values["FENCE_ALT_MAX"] = 0.3, 42
    asked, write = bytearray(), rig.copter.radio.write
    rig.copter.radio.write = lambda data: asked.extend(data) or write(data)
    rig.until(lambda: rig.autopilot.is_live and rig.autopilot.state.lat)
    assert "PARAM_VALUE" not in {message.get_type() for message in heard}
    assert rig.wait(rig.autopilot.read_parameters(["FENCE_ALT_MAX"])) == {"FENCE_ALT_MAX": 42}
    end_s = time.monotonic() + 0.4  # DroneKit would ask for the rest after 0.2 s
    rig.until(lambda: time.monotonic() > end_s)
    sent = mavlink.MAVLink(None).parse_buffer(asked)
    assert {message.param_id for message in sent if message.get_type().startswith("PARAM")} == {
        "FENCE_ALT_MAX"
    }
    assert {message.get_msgbuf()[0] for message in sent} == {0xFD}


def test_the_heartbeats_of_other_devices_change_nothing(rig):
    seen = []
    rig.autopilot.listeners.append(
        lambda message: seen.append((message.get_srcSystem(), rig.autopilot.state))
    )
    rig.wire.write(heartbeat((1, 25), mavlink.MAV_TYPE_ONBOARD_CONTROLLER, 8, 128, 0))
    rig.wire.write(heartbeat((1, 154), mavlink.MAV_TYPE_GIMBAL, 3, 128, 77))
    rig.wire.write(heartbeat((2, 1), mavlink.MAV_TYPE_QUADROTOR, 3, 129, 6))
    rig.until(lambda: any(system == 2 for system, _ in seen))
    assert {(state.armed, state.mode) for _, state in seen} == {(False, "LOITER")}


def test_an_unknown_flight_mode_is_shown_by_its_number(rig):
    rig.copter.faults.dead_link = True
    rig.run(0.5)
    rig.wire.write(heartbeat((1, 1), mavlink.MAV_TYPE_QUADROTOR, 3, 129, 99))
    rig.until(lambda: rig.autopilot.state.armed)
    assert rig.autopilot.state.mode == "MODE 99"


def test_a_silent_link_ages_and_comes_back_by_itself(rig, monkeypatch):
    # DroneKit's own watchdog, which ends a link for good after 30 s, sees the same time pass.
    monkeypatch.setattr("dronekit.monotonic.monotonic", lambda: time.monotonic() + rig.copter.time_s)
    rig.copter.faults.dead_link = True
    rig.run(40)
    assert rig.copter.time_s - rig.autopilot.state.heartbeat_at_s > 35
    assert not rig.autopilot.is_live
    rig.copter.faults.dead_link = False
    rig.until(lambda: rig.autopilot.is_live)
    assert rig.wait(rig.autopilot.read_parameters(["RTL_ALT_M"])) == {"RTL_ALT_M": 15}


@pytest.mark.parametrize("rig", ["tcp"], indirect=True)
def test_a_closed_port_is_opened_again_and_delivers_no_old_command(rig, capsys):
    rig.wire.hang_up()
    rig.until(lambda: rig.autopilot.connection.problem)
    assert "was lost" in rig.autopilot.connection.problem
    future = rig.autopilot.return_home()
    rig.until(lambda: future.done() and not rig.autopilot.connection.problem)
    opened_s = rig.copter.time_s
    rig.until(lambda: rig.autopilot.state.heartbeat_at_s > opened_s + 2)
    assert isinstance(future.exception(), LinkError)
    assert rig.copter.mode.name == "LOITER"
    assert capsys.readouterr().out == ""


def test_a_missing_port_is_named_without_blocking():
    connection, end_s = open_connection("/dev/no-such-radio"), time.monotonic() + LIMIT_S
    while "cannot be opened" not in connection.problem and time.monotonic() < end_s:
        time.sleep(0.005)
    connection.close()
    assert connection.problem.startswith("/dev/no-such-radio cannot be opened")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("udp:14550", "udp:127.0.0.1:14550"), (" TCP::5760", "tcp:127.0.0.1:5760"), ("COM12", "COM12")],
)
def test_network_addresses_default_to_loopback(typed, meant):
    assert str(parse_address(typed)) == meant


@pytest.mark.parametrize("typed", ["", "tcp:", "udp:70000", "flight.tlog", "copter.elf", "COM3,57600"])
def test_what_is_not_a_port_is_refused(typed):
    with pytest.raises(InputError, match="not a port"):
        parse_address(typed)


def test_a_real_flight_through_dronekit_agrees_with_pymavlink(shared):
    expected, frames, mode, place, battery = [], [], None, None, None
    with mavutil.mavlogfile(str(shared / "data/flights/acuasi_flight1.tlog")) as log:
        for m in iter(log.recv_msg, None):
            frames.append(bytes(m.get_msgbuf()))
            mode = None if log.flightmode == "UNKNOWN" else log.flightmode
            if mode and m.get_type() == "GLOBAL_POSITION_INT" and m.lat:
                place = m.lat / 1e7, m.lon / 1e7, m.relative_alt / 1e3
            elif mode and m.get_type() == "SYS_STATUS":
                battery = m.voltage_battery / 1e3, m.current_battery / 100, m.battery_remaining
            expected.append((mode, *(place or [None] * 3), *(battery or [None] * 3)))

    rig, got = Rig("tcp"), []

    def note(_):
        s = rig.autopilot.state
        got.append((s.mode, s.lat, s.lon, s.height_m, s.battery_v, s.battery_a, s.battery_percent))

    rig.autopilot.listeners.append(note)
    end_s = time.monotonic() + 3 * LIMIT_S
    rig.wire.read()
    for batch in range(math.ceil(len(frames) / 1000)):
        rig.wire.write(b"".join(piece := frames[1000 * batch : 1000 * batch + 1000]))
        while len(got) < 1000 * batch + len(piece) and time.monotonic() < end_s:
            time.sleep(0.01)
            rig.autopilot.poll()
    rig.autopilot.close()
    rig.wire.close()
    assert got == expected
    assert {row[0] for row in got} >= {"STABILIZE", "LOITER", "AUTO"}
    assert len({row[1:3] for row in got}) > 100
    assert rig.autopilot.state.reboots == 1  # its uptime falls from 1284 s to 73 s, after 82 s of silence
