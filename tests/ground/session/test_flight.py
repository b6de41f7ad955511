import errno
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from ground.link.connection import LinkError
from ground.mission import Point, same_mission
from ground.scope.scope import Scope
from ground.session import Session, SessionError, Trial, history
from ground.sim.control import Mode
from ground.sim.copter import Copter
from ground.sim.field import START_UNIX_S


def test_the_rounds_are_counted_and_hold_and_return_raise_no_alarm(bare):
    bare.fly()
    assert bare.session.round == 1
    bare.until(lambda: bare.session.round == 2, 120)
    bare.wait(bare.session.hold())
    assert bare.copter.mode == Mode.BRAKE
    bare.wait(bare.session.return_home())
    assert bare.copter.mode == Mode.RTL
    assert not bare.session.alerts.log


def test_a_route_is_uploaded_and_started_through_30_percent_packet_loss(bare):
    bare.faults.packet_loss = 0.3
    bare.hover()
    for _ in range(5):  # a lost answer is a clear failure, after which the user tries again
        bare.until(bare.session.start().done, 120)
        if bare.copter.mode == Mode.AUTO:
            break
    assert bare.copter.mode == Mode.AUTO


def test_the_sites_fence_goes_up_with_the_route_but_neither_in_flight(bare):
    bare.hover()
    fence = tuple(
        Point(lat, lon) for lat, lon in ((50.81, 8.87), (50.82, 8.87), (50.82, 8.88), (50.81, 8.88))
    )
    bare.session.plan(replace(bare.site, fence=fence), bare.settings)
    bare.wait(bare.session.upload())
    assert len(bare.copter.fence.items) == 4
    bare.wait(bare.session.start())
    assert "under way" in str(bare.session.upload().exception())


def test_hold_ends_a_start_that_is_still_reading_back(bare):
    bare.hover()
    start = bare.session.start()
    bare.run(0.5)
    bare.wait(bare.session.hold())
    bare.run(15)
    assert start.cancelled()
    assert bare.copter.mode == Mode.BRAKE


def test_a_start_gives_way_to_a_pilot_who_changes_mode_meanwhile(bare):
    bare.hover()
    start = bare.session.start()
    bare.copter.control.set_mode(Mode.ALT_HOLD)
    with pytest.raises(SessionError, match="left to the pilot"):
        bare.wait(start)
    assert bare.copter.mode == Mode.ALT_HOLD


def test_the_pilots_takeover_is_told_and_left_alone(bare):
    bare.fly()
    bare.pilot.take_over()
    bare.run(20)
    assert bare.alerts()["takeover"] == "The pilot has taken over, in LOITER."
    assert bare.copter.mode == Mode.LOITER


@pytest.mark.parametrize(
    ("mode", "is_alarming"), [(Mode.LAND, False), (Mode.LOITER, False), (Mode.RTL, True)]
)
def test_after_the_route_the_pilots_landing_is_no_takeover(bare, mode, is_alarming):
    bare.fly()
    bare.until(lambda: "let the pilot land" in bare.alerts().get("route", ""), 200)
    assert bare.copter.guidance.finished
    bare.copter.control.set_mode(mode)
    bare.run(2)
    assert ("takeover" in bare.alerts()) == is_alarming
    assert bare.session.resume_item is None


def test_the_boards_lost_pulses_are_told_and_so_is_their_return(field):
    field.connect()
    field.until(lambda: field.check("pps").passed)
    field.faults.gps_loss = True
    field.until(lambda: "lost its GPS pulses" in field.alerts().get("pps", ""), 5)
    field.faults.gps_loss = False
    field.until(lambda: "are back" in field.alerts()["pps"], 5)


def test_a_dead_link_is_told_leaves_a_gap_and_comes_back(bare):
    bare.fly()
    bare.faults.dead_link = True
    with pytest.raises(LinkError, match="not confirmed"):
        bare.wait(bare.session.hold())
    bare.run(2)
    assert "lost" in bare.alerts()["link"]
    last = bare.session.history.rows[-1]
    assert np.isnan([last["lat"], last["turn_deg_s"], last["rate_hz"]]).all()
    bare.faults.dead_link = False
    bare.run(2)
    assert bare.alerts()["link"] == "The link is back."
    assert "failsafe" in bare.alerts()["takeover"]
    bare.run(15)
    assert "link" not in bare.alerts()


@pytest.mark.parametrize(("fault", "topic"), [("gps_loss", "gps"), ("low_battery", "battery")])
def test_a_fault_of_the_copter_raises_one_alert_which_is_logged(bare, fault, topic):
    bare.fly()
    setattr(bare.faults, fault, True)
    bare.until(lambda: topic in bare.alerts(), 3)
    bare.run(3)
    assert [e["topic"] for e in Trial.open(bare.session.trial.folder).find("alert")].count(topic) == 1


def test_rates_gaps_and_a_full_card_show_in_flight(field):
    field.fly()
    field.run(2)
    assert not field.alerts()
    row = field.session.history.rows[-1]
    assert row["rate_hz"] > 0
    assert Point(row["lat"], row["lon"]).distance_m(field.site.start) < 15
    field.world.board.wait(1.0)  # the ring covers 576 ms
    field.until(lambda: "gaps" in field.alerts(), 3)
    field.faults.full_card = True
    field.until(lambda: {"card", "recorder"} <= set(field.alerts()), 5)


def test_a_marker_that_misses_the_card_is_still_in_the_log(bare):
    bare.prepare()
    bare.until(bare.session.mark("cloud").done)
    assert bare.session.history.markers[0].on_card is False
    assert Trial.open(bare.session.trial.folder).find("marker")[0]["text"] == "cloud"


@pytest.mark.parametrize("keeps_folder", [True, False])
def test_a_restarted_station_picks_up_the_flight(bare, keeps_folder):
    bare.fly()
    trial, route = bare.session.trial, bare.session.route
    bare.session.close()
    before = trial.tlog.read_bytes()
    bare.trials = bare.trials if keeps_folder else bare.trials.with_name("another laptop")
    bare.open()
    bare.connect()
    bare.until(lambda: bare.session.vehicle.autopilot.mission and bare.session.round == 1)
    assert same_mission(route.items, bare.session.route.items)
    assert bare.copter.mode == Mode.AUTO
    assert (bare.session.trial.folder == trial.folder) == keeps_folder
    assert trial.tlog.read_bytes().startswith(before)
    assert bare.session.trial.tlog.stat().st_size > len(before) * keeps_folder
    assert bare.session.trial.plan.exists()


def test_a_restarted_station_shows_the_track_so_far_even_from_a_cut_tlog(field):
    field.fly()
    field.until(lambda: abs(field.copter.body.place) > 12)
    shown, tlog = field.session.history.rows[-12:].copy(), field.session.trial.tlog
    field.session.close()
    tlog.write_bytes(tlog.read_bytes()[:-5])
    field.world.advance(1)
    field.open()
    rows = field.session.history.rows
    assert np.ptp(shown["lat"]) > 5e-5  # 5 m
    assert np.interp(shown["at_s"], rows["at_s"], rows["lat"]) == pytest.approx(shown["lat"], abs=2e-5)
    assert rows["rate_hz"][-12:].mean() == pytest.approx(shown["rate_hz"].mean(), rel=0.2)


@pytest.mark.parametrize("left", [b"", b"no MAVLink", None, "from the future"])
def test_a_tlog_that_is_of_no_use_does_not_hold_up_the_new_track(bare, left):
    bare.prepare()
    tlog = bare.session.trial.tlog
    bare.session.close()
    if left is None:
        tlog.unlink()
    elif isinstance(left, bytes):
        tlog.write_bytes(left)
    bare.session = Session(bare.trials, lambda: bare.world.time_s, unix_s=lambda: START_UNIX_S - 3600)
    assert not len(bare.session.history.rows)
    bare.connect()
    bare.run(0.5)
    assert np.isfinite(bare.session.history.rows["lat"][-1])


def test_a_second_flight_gets_a_folder_of_its_own(bare):
    bare.fly()
    bare.land()
    bare.pilot.take_off()
    bare.run(2)
    assert [trial.bee for trial in bare.session.trials()] == ["B17", "B17"]
    assert bare.check("card").blocks


def test_a_full_disk_stops_neither_hold_nor_return_and_the_events_are_saved_later(bare, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    bare.fly()
    with monkeypatch.context() as disk:
        disk.setattr(Path, "open", full)
        disk.setattr(bare.session.vehicle.autopilot.tlog, "_file", type("Full", (), {"write": full}))
        bare.wait(bare.session.hold())
        bare.wait(bare.session.return_home())
        assert bare.copter.mode == Mode.RTL
        assert "cannot be written" in bare.alerts()["disk"]
    bare.run(3)
    assert "again" in bare.alerts()["disk"]
    assert [e["command"] for e in Trial.open(bare.session.trial.folder).find("command")][-2:] == [
        "Hold",
        "Return",
    ]


def test_a_replay_of_a_cut_tlog_shows_the_flight_but_sends_and_writes_nothing(bare, tmp_path):
    bare.fly()
    bare.run(5)
    session, trial, place = bare.session, bare.session.trial, bare.session.vehicle.place
    with pytest.raises(SessionError, match="armed"):
        session.replay(trial.tlog)
    session.disconnect()
    (tmp_path / "cut.tlog").write_bytes(trial.tlog.read_bytes()[:-5])
    before = {path: path.read_bytes() for path in trial.folder.iterdir()}
    session.replay(tmp_path / "cut.tlog", speed=10)
    bare.until(lambda: session.playback.finished)
    assert session.vehicle.state.mode == "AUTO"
    assert session.vehicle.place.distance_m(place) < 2
    for command in (session.start, session.hold, session.return_home, session.upload, session.stop_recording):
        assert "replay" in str(command().exception())
    assert "replay" in str(session.mark("late").exception())
    assert {path: path.read_bytes() for path in trial.folder.iterdir()} == before


def test_a_board_on_usb_feeds_the_scope_and_records_without_an_autopilot(field):
    fed = []
    scope = type("Spy", (Scope,), {"feed": lambda _, samples: fed.append(samples), "poll": lambda _: None})()
    field.open(scope=scope)
    field.session.plug(field.world.usb)
    field.wait(field.session.start_recording())
    field.run(1.5)
    scope.close()
    assert field.check("recording").passed
    assert not any(samples.dropped for samples in fed)
    assert sum(len(samples.frames) for samples in fed) > 25_000


def test_the_history_keeps_only_its_latest_rows_in_order(monkeypatch):
    monkeypatch.setattr(history, "ROWS", 8)
    kept = history.History()
    for second in range(30):
        kept.add(second, None, 0.0, None)
        kept.add(second + 0.1, None, 0.0, None)
        assert list(kept.rows["at_s"]) == list(range(second + 1))[-8:]


def test_the_routes_end_is_told_by_an_autopilot_that_reports_no_mission_state(make_field):
    old = make_field(has_board=False, make_copter=partial(Copter, version=(4, 1)))
    old.fly()
    old.until(lambda: old.copter.guidance.finished or "route" in old.alerts(), 200)
    old.run(20)
    assert "let the pilot land" in old.alerts()["route"]
    old.wait(old.session.hold())
    old.wait(old.session.start())
    assert "route" not in old.alerts()


def test_the_speed_is_set_again_after_a_takeover_that_no_heartbeat_told_of(bare):
    bare.settings = replace(bare.settings, overshoot_m=200.0)
    bare.fly()
    bare.run(8)
    bare.pilot.take_over()
    bare.pilot.switch(Mode.AUTO)
    assert bare.copter.guidance.speed_m_s == 10
    bare.run(12)
    assert bare.session.vehicle.state.mode_changes == 1
    assert abs(bare.copter.body.velocity) == pytest.approx(5.5, abs=0.3)
