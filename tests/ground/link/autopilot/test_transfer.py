import pytest
from pymavlink.dialects.v20 import common as mavlink

from ground.link.connection import LinkError
from ground.mission import Item, Point
from tests.fixtures.upload import SITE, holds, trefoil, upload

FENCE = [Point(50.8100001, 8.87), Point(50.82, 8.8700009), Point(50.82, 8.88), Point(50.81, 8.88)]


@pytest.mark.parametrize("seed", range(1000, 1003))
def test_an_upload_gets_through_a_radio_that_loses_three_packets_in_ten(seed):
    assert upload(seed, 0.3)[0] == "verified"


def test_an_upload_over_a_hopeless_radio_fails_clearly():
    assert upload(0, 0.9)[0] == "failed clearly"


def test_a_broken_upload_ends_and_leaves_no_route_to_start(airborne):
    future = airborne.autopilot.upload(trefoil(rounds=1, mirror=True))
    airborne.run(0.5)
    airborne.copter.faults.dead_link, cut_s = True, airborne.copter.time_s
    with pytest.raises(LinkError, match="does not answer"):
        airborne.wait(future)
    assert airborne.copter.time_s - cut_s < 11
    airborne.copter.faults.dead_link = False
    airborne.run(2)
    with pytest.raises(LinkError, match="upload the route first"):
        airborne.wait(airborne.autopilot.start_route())


def test_an_upload_is_verified_although_its_acknowledgement_is_lost(bench):
    bench.down = lambda m: [] if m.get_type() == "MISSION_ACK" and m.type == 0 else [m]
    bench.wait(bench.autopilot.upload(trefoil(rounds=1)))
    assert holds(bench.copter, trefoil(rounds=1))
    assert bench.autopilot.progress == 1


def test_both_kinds_of_request_are_answered(bench):
    def as_int(message):
        if message.get_type() == "MISSION_REQUEST":
            message._type = "MISSION_REQUEST_INT"
        return [message]

    bench.down = as_int
    bench.wait(bench.autopilot.upload(trefoil(rounds=1)))
    assert holds(bench.copter, trefoil(rounds=1))


def test_a_refusal_names_the_item_and_the_reason(bench):
    items = [*trefoil()[:2], Item(mavlink.MAV_CMD_DO_SET_SERVO, 2), *trefoil()[2:]]
    with pytest.raises(LinkError, match=r"item 2 \(unsupported\)"):
        bench.wait(bench.autopilot.upload(items))
    with pytest.raises(LinkError, match=r"the upload \(no space\)"):
        bench.wait(bench.autopilot.upload(trefoil()[:1] * 1000))


def test_the_route_being_flown_is_not_replaced(flying):
    with pytest.raises(LinkError, match="flying its route"):
        flying.wait(flying.autopilot.upload(trefoil(mirror=True)))
    assert holds(flying.copter, flying.wait(flying.autopilot.download()))


def test_a_cancelled_upload_makes_way_for_the_next(bench):
    first = bench.autopilot.upload(trefoil(mirror=True))
    bench.run(0.5)
    second = bench.autopilot.upload(trefoil(rounds=1))
    first.cancel()
    bench.wait(second)
    assert holds(bench.copter, trefoil(rounds=1))


def test_a_fence_is_stored_to_the_last_digit_and_leaves_the_route(airborne):
    airborne.copter.faults.packet_loss = 0.3
    airborne.wait(airborne.autopilot.upload_fence(FENCE))
    stored = airborne.copter.fence.items
    assert [(item.lat_e7, item.lon_e7) for item in stored[:2]] == [
        (508100001, 88700000),
        (508200000, 88700009),
    ]
    assert [(item.command, item.params[0]) for item in stored] == [(5001, 4)] * 4
    assert holds(airborne.copter, trefoil(rounds=1))


def test_a_fence_that_reads_back_differently_is_reported(bench):
    def moved(message):
        if message.get_type() == "MISSION_ITEM_INT":
            message.x = round(SITE.start.lat * 1e7)
        return [message]

    bench.up = moved
    with pytest.raises(LinkError, match="not the one sent"):
        bench.wait(bench.autopilot.upload_fence(FENCE))


@pytest.mark.parametrize("version", [(4, 6), (4, 7)])
def test_parameters_come_in_the_units_of_the_name_asked_for(make_bench, version):
    bench = make_bench(version=version)
    bench.copter.faults.packet_loss = 0.3
    values = bench.wait(bench.autopilot.read_parameters(["WPNAV_SPEED", "RTL_ALT_M", "SYSID_MYGCS", "NONE"]))
    assert values == {"WPNAV_SPEED": 1000, "RTL_ALT_M": 15, "SYSID_MYGCS": 255}


def test_a_dead_link_is_not_taken_for_missing_parameters(bench):
    bench.copter.faults.dead_link = True
    with pytest.raises(LinkError, match="does not answer"):
        bench.wait(bench.autopilot.read_parameters(["RTL_ALT"]))
