"""What would lose the copter or spoil a trial. Each test flies our copter, and ArduCopter's SITL."""

from dataclasses import replace

import numpy as np
import pytest

from ground.session import FailsafeError, SessionError
from ground.sim.control import Mode
from ground.sim.rehearsal import SITE


def square(centre, reach_m):
    return tuple(centre.moved(bearing_deg, reach_m) for bearing_deg in (45, 135, 225, 315))


def set_parameters(field, **values):
    for name, value in values.items():
        field.copter.parameters[name] = value


def fly_to_full_speed(field):
    field.fly()
    field.until(lambda: abs(field.copter.body.velocity) > 5)


def seconds(field, span_s):
    end_s = field.world.time_s + span_s
    return lambda: field.world.time_s >= end_s


def swing_deg(flight, heading_deg):
    """The largest departure from the heading, once the copter has first turned to it."""
    off_deg = np.abs((flight.yaw_deg - heading_deg + 180) % 360 - 180)
    assert np.argmax(off_deg < 2) < 70, "the first turn takes over 7 s"
    return off_deg[np.argmax(off_deg < 2) :].max()


def test_a_fixed_heading_is_held_through_every_corner(either):
    either.settings = replace(either.settings, heading_deg=90)
    either.fly()
    flight = either.follow(lambda: either.copter.guidance.finished, 200)
    print(f"The heading is off by up to {swing_deg(flight, 90):.1f} degrees.")
    assert swing_deg(flight, 90) < 5
    assert flight.speed_m_s.max() == pytest.approx(5.5, abs=0.5)


def test_a_stored_route_that_sets_its_speed_before_its_heading_is_known_to_swing(either):
    either.hover()
    items = list(either.session.plan(SITE, replace(either.settings, heading_deg=90)).items)
    items[4::3], items[5::3] = items[5::3], items[4::3]
    either.session.plan(SITE, either.settings, replace(either.session.route, items=tuple(items)))
    either.wait(either.session.upload())
    assert "WP_YAW_BEHAVIOR to 0" in either.check("heading").remedy
    either.excuse_board()
    either.session.override("heading", "to see it swing")
    either.wait(either.session.start())
    assert swing_deg(either.follow(lambda: either.copter.guidance.finished, 200), 90) > 30


def test_a_lost_remote_control_is_a_standing_alert_and_bars_resume_until_it_is_back(either):
    fly_to_full_speed(either)
    either.run(5)
    either.faults.rc_loss = True
    either.until(lambda: "remote control is lost" in either.alerts().get("failsafe", ""), 5)
    with pytest.raises(FailsafeError, match="remote control is lost"):
        either.wait(either.session.hold())
    assert either.copter.mode == Mode.RTL
    either.wait(either.session.hold(confirmed=True))
    either.run(20)
    assert "remote control is lost" in either.alerts()["failsafe"]
    assert not either.session.can_resume
    with pytest.raises(SessionError, match="remote control is lost"):
        either.wait(either.session.resume())
    assert either.copter.mode == Mode.BRAKE
    either.faults.rc_loss = False
    either.until(lambda: either.session.can_resume, 5)
    either.wait(either.session.resume())
    assert either.session.trial.find("interrupted")[0]["failsafe"] == "the remote control is lost"


def test_neither_hold_nor_return_cancels_a_low_batterys_landing_unasked(either):
    set_parameters(either, BATT_FS_LOW_ACT=1)
    either.fly()
    either.faults.low_battery = True
    either.until(lambda: "battery is low" in either.alerts().get("failsafe", ""), 20)
    for command in (either.session.hold, either.session.return_home):
        with pytest.raises(FailsafeError, match="battery is low"):
            either.wait(command())
    either.until(lambda: not either.copter.body.armed)
    assert either.copter.mode == Mode.LAND


def test_a_return_is_told_for_as_long_as_it_outlasts_its_failsafe(either):
    fly_to_full_speed(either)
    either.run(10)
    either.faults.rc_loss = True
    either.until(lambda: "remote control is lost" in either.alerts().get("failsafe", ""), 5)
    either.faults.rc_loss = False
    either.run(18)
    assert "still in RTL" in either.alerts()["failsafe"]
    either.wait(either.session.hold())


def test_yesterdays_site_5_km_away_is_not_flown(either):
    yesterday = SITE.feeder.moved(90, 5000)
    either.site = replace(SITE, feeder=yesterday, start=yesterday.moved(90, 100), hive=None, fence=())
    set_parameters(either, FENCE_ENABLE=0)
    either.take_off()
    with pytest.raises(SessionError, match="cannot be overridden"):
        either.session.override("distance", "in a hurry")
    with pytest.raises(SessionError, match=r"5\.0 km from the route"):
        either.wait(either.session.start())
    either.run(3)
    assert either.copter.mode == Mode.LOITER


def test_the_homing_route_is_held_against_the_fences_circle_and_a_breach_is_named(either):
    either.site = replace(SITE, fence=square(SITE.feeder, 800))
    either.settings = replace(either.settings, kind="homing")
    either.take_off()
    with pytest.raises(SessionError, match=r"481 m from the take-off.*300 m.*FENCE_RADIUS to 48[34]"):
        either.wait(either.session.start())
    either.session.override("fence", "to see the breach")
    either.wait(either.session.start())
    either.until(lambda: either.copter.mode == Mode.RTL)
    either.run(1)
    assert "the fence's circle or polygon is breached" in either.alerts()["failsafe"]
    with pytest.raises(FailsafeError, match="breached"):
        either.wait(either.session.hold())
    either.run(25)
    assert abs(either.copter.body.place) < 290
    assert "breached" in either.alerts()["failsafe"]


def test_the_homing_route_is_flown_to_its_end_in_the_circle_that_the_check_asks_for(either):
    either.site, either.settings = replace(SITE, fence=()), replace(either.settings, kind="homing")
    set_parameters(either, FENCE_RADIUS=484)
    either.fly()
    either.until(lambda: either.copter.guidance.finished, 90)
    either.run(60)
    assert either.copter.mode == Mode.AUTO
    assert either.alerts() == {"route": "The route is flown, and the copter hovers: let the pilot land."}
    either.pilot.take_over()
    either.until(lambda: not either.alerts(), 3)


def test_each_setting_of_the_fence_that_would_cut_the_route_or_do_nothing_stops_the_start(either):
    either.hover()
    for name, bad, good, remedy in (
        ("FENCE_TYPE", 3, 7, "FENCE_TYPE to 7"),
        ("FENCE_ACTION", 0, 1, "FENCE_ACTION to 1"),
        ("FENCE_ALT_MAX", 16.5, 100, "FENCE_ALT_MAX to 17"),
        ("FENCE_RADIUS", 170, 300, "FENCE_RADIUS to 18"),
    ):
        set_parameters(either, **{name: bad})
        with pytest.raises(SessionError, match=remedy):
            either.wait(either.session.start())
        set_parameters(either, **{name: good})
    either.wait(either.session.start())


def test_a_fence_that_is_not_on_the_copter_does_not_pass(either):
    either.site = replace(SITE, fence=())
    either.hover()
    either.session.plan(SITE, either.settings)
    assert either.check("fence").found == "The copter holds no corner of it"
    either.wait(either.session.upload())
    assert either.session.can_start
    # Another program clears it, unknown to the station.
    autopilot = either.session.vehicle.autopilot
    believed = autopilot.fence
    either.wait(autopilot.upload_fence(()))
    autopilot.fence = believed
    with pytest.raises(SessionError, match="no corner"):
        either.wait(either.session.start())


def test_the_last_sites_polygon_is_cleared_and_the_next_route_flies_past_it(either):
    either.connect()
    either.session.plan(replace(SITE, fence=square(SITE.start, 80)), replace(either.settings, kind="hover"))
    either.wait(either.session.upload())
    either.site = replace(SITE, fence=())
    either.session.plan(either.site, either.settings)
    assert either.check("fence").found == "The copter holds another fence"
    either.fly()
    either.until(lambda: abs(either.copter.body.place) > 120 or either.copter.mode != Mode.AUTO)
    assert either.copter.mode == Mode.AUTO


def test_each_unsafe_value_of_a_failsafe_stops_the_start(either):
    either.hover()
    for name, bad, good, remedy in (
        ("FS_OPTIONS", 17, 16, "FS_OPTIONS to 16"),
        ("FS_OPTIONS", 2, 16, "FS_OPTIONS to 0"),
        ("BATT_FS_LOW_ACT", 5, 2, "BATT_FS_LOW_ACT to 2"),
        ("BATT_FS_CRT_ACT", 5, 1, "BATT_FS_CRT_ACT to 1"),
        ("FS_THR_ENABLE", 2, 1, "FS_THR_ENABLE to 1"),
        ("BATT_LOW_VOLT", 10.5, 14, "BATT_LOW_VOLT to 14, as .* 4 cells"),
        ("BATT_LOW_VOLT", 0, 14, "BATT_LOW_VOLT to 14"),
    ):
        set_parameters(either, **{name: bad})
        with pytest.raises(SessionError, match=remedy):
            either.wait(either.session.start())
        set_parameters(either, **{name: good})
    either.wait(either.session.start())


def test_the_values_that_are_refused_do_lose_the_copter(either):
    either.fly()
    set_parameters(either, FS_OPTIONS=19, BATT_FS_LOW_ACT=5)
    either.faults.rc_loss = either.faults.dead_link = True
    either.run(15)
    assert either.copter.mode == Mode.AUTO
    either.faults.low_battery = True
    either.until(lambda: not either.copter.body.armed, 15)
    assert either.copter.body.height_m > 10


@pytest.mark.parametrize("heading_deg", [None, 200])
def test_speed_and_heading_hold_when_the_pilot_switches_back_to_auto(either, heading_deg):
    either.settings = replace(either.settings, heading_deg=heading_deg)
    fly_to_full_speed(either)
    either.pilot.take_over()
    either.until(lambda: abs(either.copter.body.velocity) < 0.5)
    either.pilot.switch(Mode.AUTO)
    flight = either.follow(seconds(either, 20))
    print(f"The top speed is {flight.speed_m_s.max():.2f} m/s.")
    assert flight.speed_m_s.max() == pytest.approx(5.5, abs=0.5)
    assert heading_deg is None or swing_deg(flight, heading_deg) < 5


def test_hold_and_resume_get_through_a_radio_that_loses_a_tenth(either):
    either.faults.packet_loss = 0.1
    either.fly()
    for _ in range(15):
        either.wait(either.session.hold())
        either.until(lambda: either.session.can_resume)
        either.wait(either.session.resume())
        assert either.copter.mode == Mode.AUTO


def test_a_slow_radio_costs_its_delay_and_no_repeats(either):
    radio, either.settings = either.copter.radio, replace(either.settings, rounds=3)
    radio.up.latency_s = radio.down.latency_s = 0.15
    either.hover()
    connection, sent = either.session.vehicle.autopilot.connection, []
    connection.send = lambda message, send=connection.send: (sent.append(message.get_type()), send(message))
    took_s = {}
    for command in (either.session.upload, either.session.start):
        began_s = either.world.time_s
        either.wait(command())
        took_s[command.__name__] = either.world.time_s - began_s
    print("Seconds:", took_s)
    assert sent.count("MISSION_ITEM_INT") == len(either.session.route.items) + len(SITE.fence)
    # Item by item, the read-back alone would take 39 round trips of 0.4 s.
    assert took_s["start"] < 8
