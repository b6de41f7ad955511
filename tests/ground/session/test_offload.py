import json
import shutil
import time

import pytest

from apicopter.errors import InputError
from firmware import card
from ground.session import SessionError
from spikesort.io.recordings.card.part import read_part
from spikesort.io.recordings.reader import read_recording

NAME = "REC00001.BEE"


def record(field, bee="B17", seconds=1.0):
    """A short trial on the bench."""
    trial = field.session.begin_trial(bee)
    field.session.plug(field.world.usb)
    field.wait(field.session.start_recording())
    field.until(lambda: trial.find("tagged"))
    field.run(seconds)
    field.wait(field.session.stop_recording())
    return trial


def finish(field, offload):
    """The report takes real time."""
    while not offload.done():
        field.session.poll()
        time.sleep(0.05 * offload.is_copied)
    return offload.result()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_flown_trial_becomes_a_report_in_one_step(field):
    field.fly()
    field.session.trial.describe("--B17", "sun\0ny")
    field.wait(field.session.mark("ü" * 30))
    with pytest.raises(SessionError, match="armed"):
        field.session.offload(field.card)
    field.run(6)
    field.land()
    field.run(1)
    before, offload = contents(field.card), field.session.offload(field.card)
    trial = field.session.trial
    assert finish(field, offload).is_file()
    assert json.loads((trial.report / "summary.json").read_text())["notes"] == "Bee: --B17\nsun ny"
    assert contents(field.card) == before
    assert contents(trial.card) == {NAME: before[NAME]}
    assert read_part(trial.card / NAME).markers[-1][1] == "1 " + "ü" * 24


def test_a_trials_folder_opens_as_its_recording_once_it_is_offloaded(field):
    trial = record(field)
    with pytest.raises(InputError, match="offload it"):
        read_recording(trial.folder)
    field.wait(field.session.offload(report=False))
    assert read_recording(trial.folder).files == (trial.card / NAME,)


def test_an_offload_over_usb_takes_only_its_own_trial_and_resumes_after_a_pulled_cable(field):
    record(field, "earlier", 0.1)
    trial, session = record(field, seconds=3.0), field.session
    first = session.offload(report=False)
    field.until(lambda: first.stage.startswith("Copying") and first.share)
    session.unplug()
    with pytest.raises(SessionError, match="closed"):
        field.wait(first)
    assert [path.suffix for path in trial.card.iterdir()] == [".part"]
    session.plug(field.world.usb)
    field.wait(session.offload(report=False))
    ((name, copy),) = contents(trial.card).items()
    assert name == "REC00002.BEE"
    assert len(copy) > 3 * 80_000
    assert (field.card / name).read_bytes().startswith(copy)
    field.wait(session.offload(field.card, report=False))  # the same copy is good for the card reader
    with (trial.card / name).open("r+b") as file:
        file.truncate(10 * card.BLOCK_BYTES)
    with pytest.raises(SessionError, match="differs"):
        field.wait(session.offload(field.card, report=False))


def test_a_damaged_draft_from_a_card_reader_is_mended(field):
    trial = record(field)
    first = field.session.offload(field.card, report=False)
    field.until(lambda: first.share)
    first.cancel()
    (draft,) = trial.card.iterdir()
    draft.write_bytes(b"damage" + draft.read_bytes()[6:])
    field.wait(field.session.offload(field.card, report=False))
    assert contents(trial.card) == {NAME: (field.card / NAME).read_bytes()}


def test_another_bees_card_with_the_same_file_name_is_refused_unless_its_file_is_chosen(make_field):
    field, other = make_field(has_board=True), make_field(has_board=True)
    trial, _ = record(field, seconds=0.1), record(other, seconds=0.1)
    with pytest.raises(SessionError, match="lacks this trial's marker"):
        field.wait(field.session.offload(other.card, report=False))
    assert not contents(trial.card)
    field.wait(field.session.offload(other.card / NAME, report=False))
    assert contents(trial.card) == {NAME: (other.card / NAME).read_bytes()}


def test_a_trial_that_saw_no_recording_takes_the_newest_and_says_so(bare, tmp_path):
    trial = bare.session.begin_trial("B17")
    for folder, cause in ((tmp_path / "gone", "cannot be used"), (bare.card, "no recording")):
        with pytest.raises(SessionError, match=cause):
            bare.wait(bare.session.offload(folder))
    (bare.card / NAME).write_bytes(b"older")
    shutil.copy(bare.card / NAME, bare.card / "rec00002.bee")
    offload = bare.session.offload(bare.card)
    with pytest.raises(SessionError, match=r"copied and verified, but there is no report: .+"):
        finish(bare, offload)
    assert "newest" in offload.warning
    assert list(contents(trial.card)) == ["REC00002.BEE"]
