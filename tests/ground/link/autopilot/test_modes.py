import pytest
from pymavlink.dialects.v20 import common as mavlink

from ground.link.connection import LinkError
from ground.sim.airframe import STEP_S
from ground.sim.control import Mode
from tests.fixtures.upload import SITE, trefoil


def without(*names):
    return lambda message: [] if message.get_type() in names else [message]


def is_mode_command(message):
    return getattr(message, "command", None) == mavlink.MAV_CMD_DO_SET_MODE


def until(bench, mode):
    for _ in range(100):
        if bench.copter.mode == mode:
            return
        bench.run(0.05)
    pytest.fail(f"the copter never entered {mode.name}")


def test_a_second_start_flies_the_route_from_its_beginning(flying):
    first = flying.copter.guidance.current
    flying.run(45)
    flying.wait(flying.autopilot.hold())
    assert flying.copter.mode == Mode.BRAKE
    assert flying.copter.guidance.current > first
    flying.wait(flying.autopilot.start_route())
    assert flying.copter.mode == Mode.AUTO
    assert flying.copter.guidance.current <= first


def test_an_autopilot_without_the_reset_command_is_reset_by_the_older_message(airborne):
    def unsupported(message):
        if getattr(message, "command", None) == mavlink.MAV_CMD_DO_SET_MISSION_CURRENT:
            message.result = mavlink.MAV_RESULT_UNSUPPORTED
            airborne.copter.guidance.go_to_item(6)
        return [message]

    airborne.down = unsupported
    airborne.wait(airborne.autopilot.start_route())
    assert airborne.copter.guidance.current < 4


def test_a_start_is_refused_on_the_ground_and_without_a_verified_route(bench):
    with pytest.raises(LinkError, match="not armed"):
        bench.wait(bench.autopilot.start_route())
    bench.copter.pilot.take_off()
    bench.run(2)
    with pytest.raises(LinkError, match="upload the route first"):
        bench.wait(bench.autopilot.start_route())
    assert not any(map(is_mode_command, bench.sent))


def test_a_start_does_not_restart_a_route_or_end_a_return(flying):
    with pytest.raises(LinkError, match="in AUTO"):
        flying.wait(flying.autopilot.start_route())
    flying.copter.faults.low_battery = True
    flying.run(0.5)
    with pytest.raises(LinkError, match="in RTL"):
        flying.wait(flying.autopilot.start_route())


def test_a_command_is_done_only_when_a_heartbeat_shows_its_mode(flying):
    flying.down = without("HEARTBEAT")
    with pytest.raises(LinkError, match="not confirmed"):
        flying.wait(flying.autopilot.hold())
    flying.down = without("COMMAND_ACK")
    flying.wait(flying.autopilot.return_home())
    assert flying.autopilot.state.mode == "RTL"


def test_a_refused_mode_is_reported_with_the_autopilots_words(airborne):
    airborne.copter.faults.gps_loss = True
    airborne.run(8)
    with pytest.raises(LinkError, match=r"refused RTL \(failed\)"):
        airborne.wait(airborne.autopilot.return_home(confirmed=True))
    assert "requires position" in airborne.autopilot.texts[-1].text


@pytest.mark.parametrize("command", ["start_route", "hold", "return_home"])
def test_a_takeover_in_the_instant_after_a_command_is_obeyed_stands(airborne, command):
    copter, future = airborne.copter, getattr(airborne.autopilot, command)()
    for _ in range(500):
        copter.advance(STEP_S)
        airborne.autopilot.poll()
        if copter.mode != Mode.LOITER:
            break
    assert copter.mode != Mode.LOITER
    copter.pilot.take_over()
    airborne.run(6)
    assert future.done()
    assert copter.mode == Mode.LOITER


@pytest.mark.parametrize("command", ["hold", "return_home"])
@pytest.mark.parametrize("lost_s", [0, 2])
def test_a_lost_command_is_repeated_until_its_mode_is_seen_and_no_longer(flying, command, lost_s):
    flying.up = without("COMMAND_LONG")
    future = getattr(flying.autopilot, command)()
    flying.run(lost_s)
    flying.up = without()
    flying.run(1)
    assert future.exception(0) is None
    assert flying.copter.mode == {"hold": Mode.BRAKE, "return_home": Mode.RTL}[command]
    flying.sent.clear()
    flying.run(6)
    assert not any(map(is_mode_command, flying.sent))


def test_a_command_that_never_arrives_is_given_up_and_told_within_6_s(flying):
    flying.up = without("COMMAND_LONG")
    future = flying.autopilot.hold()
    flying.run(6)
    assert "try again" in str(future.exception(0))
    flying.up = without()
    flying.run(6)
    assert flying.copter.mode == Mode.AUTO


def test_a_lost_start_is_not_repeated_into_a_failsafe_that_keeps_the_mode(airborne):
    airborne.copter.parameters["BATT_FS_LOW_ACT"] = 0
    airborne.up = lambda message: [] if is_mode_command(message) else [message]
    future = airborne.autopilot.start_route()
    airborne.run(2)
    assert any(map(is_mode_command, airborne.sent))
    airborne.copter.faults.low_battery = True
    airborne.run(0.5)
    airborne.up = without()
    with pytest.raises(LinkError, match="failsafe"):
        airborne.wait(future)
    assert airborne.copter.mode == Mode.LOITER


def test_a_takeover_that_the_station_never_saw_is_not_undone(airborne):
    future = airborne.autopilot.start_route()
    airborne.down = lambda m: [] if is_mode_command(m) or getattr(m, "custom_mode", 0) == Mode.AUTO else [m]
    until(airborne, Mode.AUTO)
    airborne.run(0.2)
    airborne.copter.pilot.take_over()
    with pytest.raises(LinkError):
        airborne.wait(future)
    assert airborne.copter.mode == Mode.LOITER


@pytest.mark.parametrize("unheard_s", [0, 1.6])
@pytest.mark.parametrize("mode", [Mode.LOITER, Mode.RTL, Mode.LAND])
def test_a_lost_hold_is_not_repeated_over_the_pilot_or_a_failsafe(flying, mode, unheard_s):
    flying.up, flying.down = without("COMMAND_LONG"), without("HEARTBEAT")
    future = flying.autopilot.hold()
    flying.up = without()
    flying.copter.control.set_mode(mode)
    flying.run(unheard_s)
    flying.down = without()
    with pytest.raises(LinkError, match=f"has the copter, in {mode.name}"):
        flying.wait(future)
    assert flying.copter.mode == mode


def test_a_hold_is_not_repeated_after_a_silence_in_which_the_pilot_resumed(flying):
    flying.down = without("HEARTBEAT", "COMMAND_ACK")
    future = flying.autopilot.hold()
    flying.run(1)
    assert flying.copter.mode == Mode.BRAKE
    flying.copter.control.set_mode(Mode.AUTO)
    flying.run(0.6)
    flying.down = without()
    with pytest.raises(LinkError):
        flying.wait(future)
    assert flying.copter.mode == Mode.AUTO


def test_a_mode_change_during_the_reset_ends_the_start(airborne):
    future = airborne.autopilot.start_route()
    airborne.copter.control.set_mode(Mode.POSHOLD)
    with pytest.raises(LinkError, match="in POSHOLD"):
        airborne.wait(future)
    assert not any(map(is_mode_command, airborne.sent))


@pytest.mark.parametrize("after_s", [0, 0.2, 0.5, 0.9])
def test_hold_cancels_a_pending_start(airborne, after_s):
    start = airborne.autopilot.start_route()
    airborne.run(after_s)
    was_pending = not start.done()
    airborne.wait(airborne.autopilot.hold())
    airborne.run(12)
    assert airborne.copter.mode == Mode.BRAKE
    assert ("Hold took" in str(start.exception(0))) == was_pending


def test_a_lost_hold_is_repeated_over_the_stations_own_start(airborne):
    airborne.sent.clear()
    airborne.autopilot.start_route()
    while not any(map(is_mode_command, airborne.sent)):
        airborne.run(0.05)
    airborne.up = without("COMMAND_LONG")
    hold = airborne.autopilot.hold()
    airborne.up = without()
    airborne.wait(hold)
    assert airborne.copter.mode == Mode.BRAKE


def test_return_goes_ahead_of_a_transfer(airborne):
    upload = airborne.autopilot.upload(trefoil(rounds=5))
    airborne.run(0.5)
    airborne.autopilot.return_home()
    airborne.run(0.2)
    assert airborne.copter.mode == Mode.RTL
    assert not upload.done()
    airborne.wait(upload)


def test_nothing_that_the_station_sends_can_arm(flying):
    autopilot = flying.autopilot
    for future in autopilot.hold(), autopilot.read_parameters(["RTL_ALT"]), autopilot.download():
        flying.wait(future)
    flying.wait(autopilot.upload_fence([SITE.start, SITE.feeder, trefoil()[3].point]))
    flying.wait(autopilot.return_home())
    commands = [message for message in flying.sent if message.get_type() == "COMMAND_LONG"]
    assert {message.command for message in commands} <= {176, 224, 511, 512, 520}
    assert {message.param1 for message in commands if message.command == 176} == {1}  # 128 would be armed
    with pytest.raises(ValueError, match="does not send"):
        autopilot.send(mavlink.MAVLink_command_long_message(1, 1, 400, 0, 1, 0, 0, 0, 0, 0, 0))
