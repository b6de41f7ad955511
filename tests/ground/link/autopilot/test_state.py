import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink.dialects.v20 import common as mavlink

from ground.link.autopilot import Autopilot
from ground.link.connection import BytesConnection, LinkError
from ground.sim.control import Mode
from tests.fixtures.upload import trefoil


def hearing(*messages, mavlink_1=False, noise=b""):
    codec = mavlink.MAVLink(None, 1, 1)
    data = b"".join(message.pack(codec, mavlink_1) for message in messages) + noise
    autopilot = Autopilot(BytesConnection(lambda: data, len), lambda: 0.0)
    autopilot.poll()
    return autopilot


def heartbeat(kind=mavlink.MAV_TYPE_QUADROTOR, autopilot=mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA):
    return mavlink.MAVLink_heartbeat_message(kind, autopilot, 1, 5, 4, 3)


def test_unknown_values_stay_unknown():
    state = hearing(
        heartbeat(),
        mavlink.MAVLink_global_position_int_message(*[0] * 9),
        mavlink.MAVLink_sys_status_message(0, 0, 0, 0, 65535, -1, -1, 0, 0, 0, 0, 0, 0),
        mavlink.MAVLink_gps_raw_int_message(0, 1, 0, 0, 0, 65535, 0, 0, 0, 255),
        mavlink.MAVLink_attitude_message(0, math.inf, 0, math.nan, 0, 0, 0),
    ).state
    assert state.battery_at_s == state.gps_at_s == 0
    assert {state.lat, state.battery_v, state.battery_a, state.battery_percent} == {None}
    assert {state.hdop, state.satellites, state.yaw_deg} == {None}


def test_the_turn_rate_is_about_the_vertical():
    # A level turn of 0.2 rad/s, banked by 30 degrees.
    attitude = mavlink.MAVLink_attitude_message(0, math.pi / 6, 0, -math.pi / 2, 0, 0.1, 0.1 * math.sqrt(3))
    state = hearing(heartbeat(), attitude).state
    assert (state.yaw_deg, state.turn_deg_s) == pytest.approx((270, 11.459), abs=1e-3)


@given(st.binary(max_size=300))
def test_noise_on_the_line_changes_nothing(noise):
    assert hearing(heartbeat(), noise=noise).state == hearing(heartbeat()).state


@pytest.mark.parametrize(
    ("messages", "why"),
    [
        ([], "No autopilot"),
        ([heartbeat(kind=mavlink.MAV_TYPE_FIXED_WING)], "ArduCopter"),
        ([heartbeat(autopilot=mavlink.MAV_AUTOPILOT_PX4)], "ArduCopter"),
    ],
)
def test_only_arducopter_is_commanded(messages, why):
    with pytest.raises(LinkError, match=why):
        hearing(*messages).hold().result(0)


def test_no_fence_goes_to_an_autopilot_that_would_take_it_for_a_route():
    with pytest.raises(LinkError, match="MAVLink 2"):
        hearing(heartbeat(), mavlink_1=True).upload_fence([]).result(0)


def test_telemetry_leaves_the_payload_its_share_of_the_radio(flying):
    heard = []
    flying.autopilot.listeners.append(heard.append)
    flying.sent.clear()
    flying.run(20)
    assert sum(len(message.get_msgbuf()) for message in heard + flying.sent) / 20 < 1000
    assert sum(message.get_type() == "ATTITUDE" for message in heard) == pytest.approx(200, abs=5)
    each_second = ["HEARTBEAT", "TIMESYNC"]
    assert [message.get_type() for message in flying.sent] in (each_second * 19, each_second * 20)
    assert flying.copter.mode == Mode.AUTO


def test_a_station_that_hangs_sets_off_the_failsafe(flying):
    flying.copter.advance(6)
    flying.run(3)
    assert flying.copter.mode == Mode.RTL
    assert flying.autopilot.state.mode == "RTL"


def test_a_reboot_ends_a_transfer_forgets_the_route_and_restores_the_streams(airborne, make_bench):
    future = airborne.autopilot.download()
    fresh = make_bench().copter
    fresh._station.set_interval(mavlink.MAVLINK_MSG_ID_ATTITUDE, -1)
    airborne.autopilot.connection._read, airborne.autopilot.connection.write = (
        fresh.radio.read,
        fresh.radio.write,
    )
    for _ in range(60):
        fresh.advance(0.05)
        airborne.run(0.05)
    assert "restarted" in str(future.exception(0))
    assert (airborne.autopilot.state.reboots, airborne.autopilot.mission) == (1, None)
    assert airborne.copter.time_s - airborne.autopilot.state.attitude_at_s < 0.2


def test_streams_that_stop_are_asked_for_again(bench):
    bench.run(2)
    bench.copter._station.set_interval(mavlink.MAVLINK_MSG_ID_SYS_STATUS, -1)
    bench.run(12)
    assert bench.copter.time_s - bench.autopilot.state.battery_at_s < 1.1


def test_closing_ends_what_is_under_way(bench):
    future = bench.autopilot.upload(trefoil())
    bench.autopilot.close()
    assert "closed" in str(future.exception(0))
