import json
import os
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from apicopter.errors import InputError
from ground.mission import load_site, read_mission
from ground.session import Session, Trial, recordings

DATA = Path(__file__).parent / "data"


@settings(max_examples=30, deadline=None, derandomize=True)
@given(bee=st.text(st.characters(exclude_categories=["Cs"]), max_size=200), notes=st.text(max_size=20))
@example(bee="../../up", notes="")
@example(bee="C:\\NUL\0.", notes="")
@example(bee="\udc80", notes="")
def test_any_bees_id_is_kept_exactly_and_stays_in_the_folder(tmp_path_factory, bee, notes):
    parent = tmp_path_factory.mktemp("trials")
    first, second = Trial.create(parent, bee, notes), Trial.create(parent, bee, notes)
    assert sorted(parent.iterdir()) == sorted([first.folder, second.folder])
    assert first.folder.name.replace("-", "").replace("_", "").isalnum()
    again = Trial.open(first.folder)
    assert (again.bee, again.notes) == (bee, notes)


def test_a_station_and_a_trial_of_format_1_are_read():
    session = Session(DATA)
    (trial,) = session.trials()
    assert (trial.bee, trial.notes) == ("Grün 17", "Simulated.")
    assert trial.has_landed
    assert (recordings.recorded(trial), recordings.tagged(trial)) == ([1], {1})
    assert read_mission(trial.plan).rounds == 2
    assert load_site(trial.site).name == "Meadow"
    assert (session.remembered.address, session.remembered.board_port) == ("COM3", "COM4")
    assert (session.remembered.settings.rounds, session.trial) == (2, None)


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"format": 2}', '{"format": 1, "bee": 7}', "[" * 100_000], ids=range(6)
)
def test_a_damaged_or_newer_trial_is_refused_and_does_not_stop_the_station(tmp_path, text):
    (tmp_path / "trial").mkdir()
    for path in (tmp_path / "trial" / "trial.json", tmp_path / "station.json", tmp_path / "site.json"):
        path.write_text(text)
    with pytest.raises(InputError):
        Trial.open(tmp_path / "trial")
    session = Session(tmp_path)
    assert (session.trials(), session.site, len(session.alerts.active)) == ([], None, 2)


@pytest.mark.parametrize(
    ("edit", "address", "told"),
    [
        ({"address": " COM3 "}, "COM3", ""),
        ({"address": "COM3", "format": "1"}, "COM3", ""),
        ({"address": None}, "", ""),
        ({"address": "COM3", "baud": 1e30}, "", "not a baud rate"),
        ({"address": "COM3", "settings": {"mirror": "false"}}, "", "true or false"),
    ],
)
def test_a_stations_file_edited_by_hand_is_read_as_meant_or_refused(tmp_path, edit, address, told):
    (tmp_path / "station.json").write_text(json.dumps({"format": 1, "baud": 57600, "settings": {}} | edit))
    session = Session(tmp_path)
    assert (session.remembered.address, session.remembered.settings.mirror) == (address, False)
    assert [told in alert.text for alert in session.alerts.active] == [True] * bool(told)


def test_a_cut_line_costs_only_its_own_event(tmp_path):
    trial = Trial.create(tmp_path, "B17")
    (trial.folder / "events.jsonl").write_text('{"event": "first"}\n{"event": "sec')
    Trial.open(trial.folder).log("third")
    assert [entry["event"] for entry in Trial.open(trial.folder).events] == ["first", "third"]


def test_the_next_day_has_the_site_and_the_ports_but_not_the_trial(bare, monkeypatch):
    monkeypatch.setattr("ground.session.links.UsbLink.open", lambda _: None)
    bare.session.plan(bare.site, bare.settings)
    bare.session.plug("COM4")
    for path in bare.session.begin_trial("B17").folder.iterdir():
        os.utime(path, (0, path.stat().st_mtime - 16 * 3600))
    session = Session(bare.trials)
    assert (session.site, session.remembered.settings) == (bare.site, bare.settings)
    assert (session.remembered.board_port, session.trial) == ("COM4", None)


def test_a_folder_that_cannot_be_made_is_refused_and_the_open_trial_goes_on(bare):
    trial = bare.session.begin_trial("B17")
    bare.session.folder = trial.folder / "trial.json"
    with pytest.raises(InputError, match="cannot be written"):
        bare.session.begin_trial("B18")
    assert bare.session.trial is trial
