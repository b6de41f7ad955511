import math

import pytest
from pymavlink.dialects.v20 import common as mavlink

from ground.sim.control import Mode

SLOW = {"command": mavlink.MAV_CMD_DO_CHANGE_SPEED, "params": (1, 4, -1, 0)}
FAR = {"east_m": 400}


@pytest.mark.parametrize(("wait_s", "low_m", "high_m"), [(0, 1.0, 2.5), (2, 0.0, 0.5)])
def test_a_corner_is_cut_unless_the_copter_waits_there(station, wait_s, low_m, high_m):
    station.fly({"north_m": 60, "params": (wait_s, 0, 0, 0)}, {"north_m": 60, "east_m": 60})
    station.listen(30)
    assert low_m <= min(abs(place - 60) for place in station.path) <= high_m
    assert station.body.place == pytest.approx(60 + 60j, abs=0.7)
    assert (station.copter.mode, station.body.height_m) == (Mode.AUTO, pytest.approx(10, abs=0.1))


def test_the_route_resumes_midway_and_has_forgotten_its_speed(station):
    station.fly(SLOW, {"east_m": 20}, FAR)
    station.listen(15)
    assert abs(station.body.velocity) == pytest.approx(4, abs=0.4)
    station.mode(Mode.BRAKE)
    station.listen(6)
    assert abs(station.body.velocity) < 0.4
    station.mode(Mode.AUTO)
    station.listen(10)
    assert station.body.velocity == pytest.approx(10j, abs=0.5)


def test_with_mis_restart_the_route_begins_again(station):
    station.mav.param_set_send(1, 1, b"MIS_RESTART", 1, 9)
    station.fly({"east_m": 20}, FAR)
    station.listen(15)
    station.mode(Mode.BRAKE)
    station.mode(Mode.AUTO)
    assert station.copter.guidance.current == 1


def test_a_jump_is_taken_as_often_as_it_says_and_zeros_mean_here(station):
    jump = {"command": mavlink.MAV_CMD_DO_JUMP, "params": (1, 2, 0, 0)}
    station.fly({"east_m": 10, "alt_m": 0}, {"north_m": 10, "alt_m": 0}, jump)
    assert [reached.seq for reached in station.listen(40, "MISSION_ITEM_REACHED")] == [1, 2] * 3
    assert station.body.height_m == pytest.approx(10, abs=0.2)


@pytest.mark.parametrize(
    ("behaviour", "out_deg", "home_deg"), [(0, 0, 0), (1, 90, -90), (2, 90, 90), (3, 90, -90)]
)
def test_the_heading_follows_wp_yaw_behavior(station, behaviour, out_deg, home_deg):
    station.copter.parameters["WP_YAW_BEHAVIOR"] = behaviour
    station.fly(FAR)
    station.listen(15)
    assert math.degrees(station.body.yaw_rad) == pytest.approx(out_deg, abs=5)
    station.mode(Mode.RTL)
    station.listen(15)
    assert math.degrees(station.body.yaw_rad) == pytest.approx(home_deg, abs=5)


def test_the_yaw_stick_acts_in_auto_and_the_mode_switch_takes_over(station):
    station.fly(FAR)
    station.copter.pilot.yaw(-20)
    station.listen(4)
    assert math.degrees(station.body.turn_rad_s) == pytest.approx(-20, abs=3)
    station.copter.pilot.take_over()
    assert station.listen(0.2, "HEARTBEAT")[-1].custom_mode == 5


@pytest.mark.parametrize(("enabled", "mode"), [(0, Mode.AUTO), (1, Mode.RTL)])
def test_five_seconds_without_the_station_end_in_rtl_for_good(station, enabled, mode):
    station.copter.parameters["FS_GCS_ENABLE"] = enabled
    station.fly(FAR)
    station.listen(4, beat=False)
    assert station.copter.mode == Mode.AUTO
    station.listen(2, beat=False)
    station.listen(3)
    assert station.copter.mode == mode


@pytest.mark.parametrize(("action", "mode"), [(0, Mode.AUTO), (1, Mode.LAND), (2, Mode.RTL)])
def test_a_low_battery_does_what_its_parameter_says(station, action, mode):
    station.copter.parameters["BATT_FS_LOW_ACT"] = action
    station.fly(FAR)
    station.copter.faults.low_battery = True
    assert [text.text for text in station.listen(1, "STATUSTEXT")] == ["Battery Failsafe"]
    assert station.copter.mode == mode


def test_rtl_lands_at_home_and_disarms_on_a_battery_that_has_been_drawn_on(station):
    station.fly({"east_m": 40})
    station.listen(10)
    station.mode(Mode.RTL)
    while station.body.armed:
        assert station.copter.time_s < 90
        station.listen(1)
    assert abs(station.body.place) < 1
    assert station.body.used_mah == pytest.approx(
        15 * station.copter.time_s / 3.6, rel=0.15
    )  # 15 A in a hover


def test_without_gps_the_copter_lands_adrift_and_refuses_auto(station):
    station.fly({"east_m": 5})
    station.copter.faults.gps_loss = True
    station.listen(10)
    assert station.mode(Mode.AUTO) == mavlink.MAV_RESULT_FAILED
    station.listen(25)
    assert (station.copter.mode, station.body.armed) == (Mode.LAND, False)
    assert abs(station.body.place - 5j) > 10
