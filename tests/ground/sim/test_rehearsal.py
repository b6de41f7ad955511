import json
from contextlib import closing

import numpy as np
import pytest

from ground.cli import main as ground
from ground.sim.field import START_UNIX_S
from ground.sim.rehearsal import Rehearsal
from ground.sim.settings import RehearsalSettings
from ground.sim.world import BOARD_STEP_S
from tests.fixtures.rehearsal import track_errors


def test_the_cards_track_is_the_copters(tmp_path):
    settings = RehearsalSettings(rounds=1, takeover_at=45)  # after the first overflight and its turn
    with closing(Rehearsal(tmp_path, settings)) as rehearsal:
        errors = track_errors(rehearsal)
    # Messages reach the firmware up to one of its steps late, at 5.5 m/s and 60 degrees a second.
    assert errors.place_m < 5.5 * BOARD_STEP_S
    assert errors.yaw_deg < 60 * BOARD_STEP_S
    assert errors.utc_s < 1e-4


def test_a_seed_gives_the_same_files_through_faults(tmp_path, capsys):
    flags = ["--rounds", "1", "--packet-loss", "0.1", "--full-card-at", "1", "--takeover-at", "2"]
    hashes = []
    for _ in range(2):
        assert ground(["rehearse", "-o", str(tmp_path), *flags]) == 0
        hashes.append(json.loads((tmp_path / "summary.json").read_text())["outputs"])
    assert hashes[0] == hashes[1]
    assert set(hashes[0]) == {"card/REC00001.BEE", "flight.tlog", "truth.csv"}
    said = capsys.readouterr().out
    assert "broken off" in said
    assert "full" in said
    tlog = (tmp_path / "flight.tlog").read_bytes()
    assert int.from_bytes(tlog[:8], "big") / 1e6 == pytest.approx(START_UNIX_S, abs=1)
    assert np.loadtxt(tmp_path / "truth.csv", delimiter=",", skiprows=1)[:, 0].max() < 15


@pytest.mark.parametrize(("flag", "value"), [("--packet-loss", "1"), ("--rounds", "0")])
def test_a_rehearsal_that_cannot_be_flown_says_why_and_writes_nothing(
    tmp_path, capsys, monkeypatch, flag, value
):
    monkeypatch.setattr("ground.sim.rehearsal.PATIENCE_S", 3)
    assert ground(["rehearse", "-o", str(tmp_path / "out"), flag, value]) == 2
    assert flag in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_users_own_file_is_not_overwritten(tmp_path):
    (tmp_path / "flight.tlog").write_text("mine")
    assert ground(["rehearse", "-o", str(tmp_path)]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
