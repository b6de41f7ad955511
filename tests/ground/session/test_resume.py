from dataclasses import replace

import pytest

from ground.mission import Route
from ground.mission.items import CHANGE_SPEED
from ground.session import SessionError
from ground.sim.control import Mode


def hold_in_round_2(bare):
    bare.fly()
    bare.until(lambda: bare.session.round == 2, 120)
    bare.wait(bare.session.hold())
    return bare.copter.guidance.current


def test_a_resumed_route_goes_on_where_it_was_held_also_after_a_restart_of_the_station(bare):
    held = hold_in_round_2(bare)
    bare.session.close()
    bare.open()
    bare.connect()
    for name in ("card", "pps", "recording", "clipping"):
        bare.session.override(name, "no board today")
    bare.until(lambda: bare.session.can_resume)
    bare.wait(bare.session.resume())
    assert (bare.copter.mode, bare.copter.guidance.current) == (Mode.AUTO, held)


@pytest.mark.parametrize("is_acknowledged", [True, False])
def test_a_route_that_sets_its_speed_only_once_is_resumed_at_that_speed(bare, is_acknowledged):
    bare.hover()
    session, settings = bare.session, replace(bare.settings, speed_m_s=3.0, overshoot_m=80.0)
    items = session.plan(bare.site, settings).items
    once = Route.from_items(item for seq, item in enumerate(items) if seq < 2 or item.command != CHANGE_SPEED)
    session.plan(bare.site, settings, once)
    for name in ("card", "pps", "recording", "clipping"):
        session.override(name, "no board today")
    bare.wait(session.upload())
    bare.wait(session.start())
    bare.run(8)
    bare.wait(session.hold())
    if not is_acknowledged:
        link = session.vehicle.autopilot.connection
        receive = link.receive
        link.receive = lambda: [
            m for m in receive() if (m.get_type(), getattr(m, "command", 0)) != ("COMMAND_ACK", 176)
        ]
    bare.wait(session.resume())
    bare.run(7)
    assert abs(bare.copter.body.velocity) == pytest.approx(3.0, abs=0.5)  # WP_SPD is 10


def test_the_battery_must_last_only_for_the_rest_of_the_route(bare):
    hold_in_round_2(bare)
    # Of 10,000 mAh, 2000 are the reserve. This leaves more than one of the two rounds, and less than both.
    bare.copter.body.used_mah = 8000 - 0.95 * bare.session.route.battery_mah
    bare.run(1.5)
    assert (bare.session.can_start, bare.session.can_resume) == (False, True)


def test_an_autopilot_that_would_begin_anew_is_not_resumed(bare):
    hold_in_round_2(bare)
    bare.copter.parameters["MIS_RESTART"] = 1
    with pytest.raises(SessionError, match="MIS_RESTART"):
        bare.wait(bare.session.resume())
    assert bare.copter.mode == Mode.BRAKE


@pytest.mark.parametrize("then", ["upload", "next flight", "return"])
def test_only_the_route_that_this_flight_has_left_can_be_resumed(bare, then):
    bare.fly()
    bare.wait(bare.session.hold())
    assert bare.session.can_resume
    if then == "next flight":
        bare.land()
        bare.pilot.take_off()
        bare.run(3)
    else:
        bare.wait(bare.session.upload() if then == "upload" else bare.session.return_home())
    assert bare.session.resume_item is None
    assert "no route unfinished" in str(bare.session.resume().exception())
