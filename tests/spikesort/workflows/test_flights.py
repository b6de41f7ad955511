import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import spikesort
from spikesort.cli import main
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.logs.track_csv import write_track_csv
from spikesort.io.recordings.formats.wav import write_wav
from spikesort.simulate import score
from spikesort.workflows.flights.grouping import open_flights
from spikesort.workflows.flights.identity import identify
from tests.fixtures.season import drifted_flight

SECONDS = 14
PRESENT = ((0, 1), (0, 3), (0, 1, 3))


def save(path, samples):
    write_wav(path, Recording.from_array((0.8 * samples).astype(np.int16), 20_000))
    return path


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def flights():
    return [drifted_flight(cells, seed, SECONDS) for seed, cells in enumerate(PRESENT)]


@pytest.fixture(scope="module")
def files(flights, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bee")
    for place, flight in enumerate(flights):
        write_track_csv(folder / f"{place}.csv", flight.track)
    return [save(folder / f"{n}.wav", f.recording.read(0, f.recording.length)) for n, f in enumerate(flights)]


@pytest.fixture(scope="module")
def sorting(flights):
    return spikesort.sort(flights[0].recording).sorting


def test_the_function_tells_flights_from_parts_as_the_command_does(files):
    logs = [file.with_suffix(".csv") for file in files[:2]]
    bee = spikesort.run(files[:2], logs)
    assert [result.sorting.duration_s for result in bee.results] == pytest.approx([SECONDS] * 2)
    with pytest.raises(spikesort.InputError, match="`covariates` is on the time of one flight"):
        spikesort.run(files[:2], logs, covariates=logs[:1])


def test_cells_keep_their_numbers_and_the_absent_are_named(flights, files, tmp_path):
    logs = [f"--flight={file.with_suffix('.csv')}" for file in files]
    assert main(["run", *map(str, files), *logs, "-o", str(tmp_path)]) == 0
    spikes = np.genfromtxt(tmp_path / "spikes.csv", delimiter=",", names=True)
    assert spikes["time_s"] == pytest.approx(spikes["flight_time_s"] + SECONDS * (spikes["flight"] - 1))
    numbers = set()
    for place, (cells, flight) in enumerate(zip(PRESENT, flights, strict=True)):
        own = spikes[spikes["flight"] == place + 1]
        trains = [own["flight_time_s"][own["unit"] == unit] for unit in range(int(own["unit"].max()) + 1)]
        scores = score(flight.spikes_s, trains)
        assert min(one.accuracy for one in scores) > 0.9
        numbers |= {(cell, one.unit) for cell, one in zip(cells, scores, strict=True)}
    assert len(numbers) == len({number for _, number in numbers}) == 3
    number = dict(numbers)
    compared = {
        (int(row["unit"]), int(row["flight"])): row["quality"] for row in rows(tmp_path / "comparison.csv")
    }
    assert {key for key, quality in compared.items() if quality == "absent"} == {
        (number[1], 2),
        (number[3], 1),
    }
    assert f"Unit {number[1]} is absent from flight 2" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )
    second = json.loads((tmp_path / "flight-2" / "summary.json").read_bytes())
    assert [unit["unit"] for unit in second["units"][:2]] == sorted([number[0], number[3]])
    assert f"unit_{number[3]}_hz" in rows(tmp_path / "flight-2" / "rates.csv")[0]


def test_separate_flights_are_told_from_the_parts_of_one(flights, files, tmp_path):
    samples = flights[0].recording.read(0, flights[0].recording.length)
    longer = drifted_flight((0,), 9, 24).recording
    parts = [save(tmp_path / f"{n}.wav", longer.read(n * 240_000, (n + 1) * 240_000)) for n in (0, 1)]
    assert [len(one.files) for one in open_flights([*files[:2], *parts], ReadSettings())] == [1, 1, 2]
    assert len(open_flights(files, ReadSettings(), given_as="parts")) == 1
    assert len(open_flights(parts, ReadSettings(), given_as="flights")) == 2
    # With the motors running throughout, only the samples at the seam can tell.
    airborne = [save(tmp_path / "a.wav", samples[35_000:240_000]), parts[1]]
    assert len(open_flights(airborne, ReadSettings())) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"logs": 2}, "logs is 2 and that of flights 3"), ({"logs": 1, "given_as": "flights"}, "logs is 1")],
)
def test_each_flight_needs_its_log(files, options, cause):
    with pytest.raises(spikesort.InputError, match=cause):
        open_flights(files, ReadSettings(), **options)


def scaled(unit, factor):
    measures = replace(unit.measures, snr=abs(factor) * unit.measures.snr)
    return replace(unit, waveform=factor * unit.waveform, examples=factor * unit.examples, measures=measures)


def numbers_of(*sortings):
    return [[identity.number for identity in flight] for flight in identify(sortings)]


def test_it_does_not_matter_which_wire_was_subtracted(sorting):
    first = replace(sorting, units=sorting.units[:2])
    mirrored = replace(first, units=tuple(scaled(unit, -1) for unit in first.units))
    assert numbers_of(first, replace(mirrored, wires=first.wires[::-1])) == [[0, 1], [0, 1]]


def test_a_unit_between_two_like_cells_gets_a_number_of_its_own(sorting):
    def flight(*factors):
        return replace(sorting, units=tuple(scaled(sorting.units[0], factor) for factor in factors))

    assert numbers_of(flight(1, 2), flight(2.4, 1.2)) == [[0, 1], [1, 0]]
    assert numbers_of(flight(1), flight(3)) == [[0], [1]]
    _, (between,) = identify([flight(1, 2), flight(1.4)])
    assert (between.number, between.resembles) == (2, (0, 1))
