from pathlib import PurePath

import pytest

from apicopter.progress import silent
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.workflows.flights.grouping import open_flights
from spikesort.workflows.season.survey import survey


@pytest.fixture
def card(make, tmp_path):
    """A test on the ground, a flight with a restart, and a flight two hours later."""
    folder = tmp_path / "trial" / "card"
    folder.mkdir(parents=True)
    make.card(folder, 1, seconds=4, start_s=make.noon - 900.5, height_m=0)
    make.card(folder, 2, seconds=4, start_s=make.noon + 0.5, height_m=10, stop=False)
    make.card(folder, 3, seconds=4, start_s=make.noon + 20.5, height_m=10)
    make.card(folder, 4, seconds=4, start_s=make.noon + 7200.5, height_m=10)
    return folder


def numbers(found):
    return [[int(PurePath(file).stem[3:]) for file in one.files] for one in found]


def test_all_flights_of_a_card_are_taken_only_on_request(card):
    assert numbers(open_flights([card], ReadSettings())) == [[4]]
    assert numbers(open_flights([card], ReadSettings(), given_as="flights")) == [[2, 3], [4]]
    assert numbers(open_flights(sorted(card.iterdir())[1:], ReadSettings())) == [[2, 3], [4]]


def test_a_batch_finds_each_recording_of_a_card_past_a_bad_file(card, tmp_path):
    (card / "REC00005.BEE").write_bytes(b"\xff" * 9000)
    found = survey(tmp_path, tmp_path / "out", ReadSettings(), TableSettings(), 1, silent)
    assert numbers(found.recordings) == [[1], [2, 3], [4]]
    assert [path.name for path in found.unread] == ["REC00005.BEE"]
