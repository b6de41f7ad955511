from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.link.connection import BytesConnection, LinkError
from ground.mission import RouteSettings
from ground.session import SessionError, Trial
from ground.session.safety import _voltage_cure
from ground.sim.bee import Bee
from ground.sim.control import Mode
from ground.sim.copter import Copter


def failing(field):
    return {check.name for check in field.session.checks() if not check.passed}


def test_nothing_passes_before_anything_is_heard_and_each_check_has_a_remedy(bare):
    assert len(failing(bare)) == 14
    assert all(check.remedy.endswith(".") for check in bare.session.checks())
    assert "not connected" in str(bare.session.start().exception())


def test_the_start_waits_for_the_pilots_take_off_and_the_station_never_arms(field):
    field.prepare()
    field.run(2)
    assert failing(field) == {"recording", "airborne"}
    field.wait(field.session.start_recording())
    field.until(lambda: failing(field) == {"airborne"})
    with pytest.raises(SessionError, match="Let the pilot take off"):
        field.wait(field.session.start())
    assert (field.copter.mode, field.copter.body.armed) == (Mode.LOITER, False)


def test_values_that_have_gone_stale_pass_no_check(field):
    field.hover()
    assert not failing(field)
    field.faults.dead_link = True
    field.run(5.5)
    assert len(failing(field)) == 14


@pytest.mark.parametrize(
    ("fault", "names"), [("gps_loss", {"gps", "pps"}), ("low_battery", {"battery"}), ("full_card", {"card"})]
)
def test_a_fault_fails_its_own_checks(field, fault, names):
    field.prepare()
    field.wait(field.session.start_recording())
    setattr(field.faults, fault, True)
    field.run(4)
    assert failing(field) - {"airborne", "recording"} == names


def test_a_wire_at_its_limit_fails_the_clipping_check(field, monkeypatch):
    field.connect()
    monkeypatch.setattr(Bee, "frames", lambda _, index, count, light: np.full((count, 2), 32767, np.int16))
    field.until(lambda: field.check("clipping").found == "100.00% of the samples clip", 10)
    assert not field.check("clipping").passed


def test_battery_and_card_are_judged_against_the_route(field):
    field.prepare()
    field.world.board.app.storage._free_blocks = 100 * 256  # 100 MB: 15 minutes at 6.6 MB a minute
    field.run(1)
    assert not {"battery", "card"} & failing(field)
    # Over half an hour at 16 A is more than the 8000 mAh that a 10,000 mAh battery has above its reserve.
    assert field.session.plan(field.site, RouteSettings(rounds=20)).duration_s > 1800
    assert {"battery", "card", "mission"} <= failing(field)


@pytest.mark.parametrize(
    "names",
    [
        ["FS_GCS_ENABLE"],
        ["FS_THR_ENABLE"],
        ["BATT_FS_LOW_ACT"],
        ["BATT_LOW_VOLT", "BATT_LOW_MAH"],
        ["MAV_GCS_SYSID"],
    ],
)
def test_a_failsafe_switched_off_at_the_last_moment_stops_the_start(bare, names):
    bare.hover()
    for name in names:
        bare.copter.parameters[name] = 0
    with pytest.raises(SessionError, match=names[0]):
        bare.wait(bare.session.start())
    assert bare.copter.mode == Mode.LOITER


@pytest.mark.parametrize(
    ("value", "heading_deg", "passes"),
    [(0, None, False), (1, None, True), (3, None, True), (4, None, False), (0, 90.0, True)],
)
def test_the_copter_must_face_forward_unless_the_route_sets_its_heading(bare, value, heading_deg, passes):
    bare.copter.parameters["WP_YAW_BEHAVIOR"] = value
    bare.session.plan(bare.site, replace(bare.settings, heading_deg=heading_deg))
    bare.connect()
    assert bare.check("heading").passed == passes


@pytest.mark.parametrize(("corners", "value", "passes"), [(4, 0, False), (4, 1, True), (0, 0, True)])
def test_a_sites_fence_must_be_switched_on(bare, corners, value, passes):
    bare.copter.parameters["FENCE_ENABLE"] = value
    fence = tuple(bare.site.feeder.moved(90 * corner, 200) for corner in range(corners))
    bare.session.plan(replace(bare.site, fence=fence), bare.settings)
    bare.connect()
    bare.wait(bare.session.upload())
    assert bare.check("fence").passed == passes


def test_the_room_that_a_running_recording_has_taken_counts_as_free(field):
    field.connect()
    field.until(lambda: field.session.recorder.status)
    free_mb = field.session.recorder.status.free_mb
    field.wait(field.session.start_recording())
    field.until(lambda: field.session.recorder.status.recording)
    assert field.world.board.app.storage._room > 4 * 256  # MB, in blocks
    assert free_mb - 1 <= field.session.recorder.status.free_mb <= free_mb


def test_a_route_changed_on_the_copter_after_the_upload_is_not_flown(bare):
    bare.hover()
    del bare.copter.mission.items[3]
    assert bare.session.can_start
    with pytest.raises(SessionError, match="holds another route"):
        bare.wait(bare.session.start())
    assert bare.copter.mode == Mode.LOITER


def test_an_override_is_for_one_check_needs_a_reason_and_is_logged(bare):
    bare.hover()
    session = bare.session
    session.override("pps", None)
    assert [check.name for check in session.checks() if check.blocks] == ["pps"]
    with pytest.raises(SessionError, match="needs a reason"):
        session.override("pps", " ")
    with pytest.raises(SessionError, match="PPS"):
        bare.wait(session.start())
    session.override("pps", "antenna broke")
    bare.wait(session.start())
    saved = Trial.open(session.trial.folder)
    assert [e["reason"] for e in saved.find("override") if e["check"] == "pps"][-2:] == [
        None,
        "antenna broke",
    ]
    assert {c["name"]: c["override"] for c in saved.find("checks")[0]["checks"]}["pps"] == "antenna broke"


@pytest.mark.parametrize("name", ["link", "no_failsafe", "mission", "distance", "airborne"])
def test_what_makes_a_start_safe_cannot_be_overridden(bare, name):
    with pytest.raises(SessionError, match="cannot be overridden"):
        bare.session.override(name, "in a hurry")


def test_overrides_end_with_the_route_and_with_the_trial(bare):
    bare.prepare()
    for change in (
        lambda: bare.session.plan(bare.site, replace(bare.settings, rounds=9)),
        lambda: bare.session.begin_trial("B18"),
    ):
        bare.session.override("card", "checked by eye")
        change()
        assert bare.check("card").blocks


def test_arducopter_before_4_0_is_refused_with_the_reason_and_can_still_be_stopped(make_field):
    old = make_field(has_board=False, make_copter=partial(Copter, version=(3, 6)))
    old.session.connect(BytesConnection(old.world.radio.read, old.world.radio.write))
    old.session.plan(old.site, old.settings)
    old.run(3)
    assert old.check("link").found == "ArduCopter 3.6.0 is too old"
    with pytest.raises(LinkError, match=r"4\.0 or later: an older one stores a fence in the route's place"):
        old.wait(old.session.upload())
    assert len(old.copter.mission.items) == 1
    old.pilot.take_off()
    old.wait(old.session.hold())


@given(cells=st.integers(3, 12), cell_v=st.floats(3.5, 4.35))
def test_a_limit_of_3_3_v_a_cell_always_passes_and_that_of_a_smaller_pack_fails_when_charged(cells, cell_v):
    assert _voltage_cure(3.3 * cells, cells * cell_v) is None
    assert _voltage_cure(3.5 * cells, cells * 4 / 3 * 4.1) is not None


def test_a_parameter_that_was_not_heard_passes_no_check(bare):
    del bare.copter.parameters.values["FS_OPTIONS"], bare.copter.parameters.values["FENCE_RADIUS"]
    bare.prepare()
    assert {"failsafes", "fence"} <= failing(bare)
