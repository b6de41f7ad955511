import csv
import math
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apicopter.errors import InputError
from behaviour.cli import main
from behaviour.dancing.settings import DanceSettings, parse_zone
from behaviour.dancing.verb import dance

# At this place and time, the sun is at 194.34 degrees (Reda and Andreas 2004).
HIVE, MOMENT = "39.742476,-105.1786", datetime(2003, 10, 17, 19, 30, 30, tzinfo=UTC)
KILOMETRE_S = 1.6571


@pytest.fixture
def read(tmp_path):
    def read_text(text, **settings):
        (tmp_path / "dances.csv").write_text(text, "utf-8")
        return dance(tmp_path / "dances.csv", DanceSettings(**settings))

    return read_text


def test_a_dance_leads_to_a_place(read):
    (one,) = read(
        f"duration_s,angle_deg,utc,lat,lon\n{KILOMETRE_S},165.66,2003-10-17 19:30:30,{HIVE}\n"
    ).dances
    assert one.distance_m == pytest.approx(1000, abs=0.2)
    # A degree of latitude is 111.03 km there.
    assert (one.lat, one.lon) == pytest.approx((39.742476 + 1 / 111.03, -105.1786), abs=1e-5)
    assert not one.notes


@pytest.mark.parametrize(
    ("heading", "cell", "zone"),
    [
        ("time", "2003-10-17T12:30:30-07:00", None),
        ("time", "2003-10-17T19:30:30Z", "Europe/Berlin"),
        ("time", "2003-10-17 13:30:30", "America/Denver"),
        ("time", "2003-10-18 01:00:30", "+05:30"),
        ("Time (UTC)", "2003-10-17 19:30:30", "Europe/Berlin"),
        ("date,time", "17.10.2003,21:30:30", "Europe/Berlin"),
        ("date,time", "10/17/2003,1:30:30 PM", "UTC-6"),
        ("date", "17 Oct 2003 19:30:30", "utc"),
    ],
)
def test_times_are_read_in_their_zone(read, heading, cell, zone):
    (one,) = read(f"angle,{heading}\n10,{cell}\n", hive=HIVE, timezone=zone).dances
    assert one.seen.utc == MOMENT
    assert one.bearing_deg == pytest.approx(204.34, abs=0.05)


@given(st.sampled_from("+-"), st.integers(0, 14), st.integers(0, 59))
def test_an_offset_is_east_of_greenwich_when_positive(sign, hours, minutes):
    offset = f"{sign}{hours:02}:{minutes:02}"
    expected = datetime.fromisoformat(f"2026-06-01T12:00{offset}").utcoffset()
    assert parse_zone(offset).utcoffset(None) == expected


def test_the_waggles_of_a_dance_are_averaged_round_the_circle(read):
    first, second = read("dance,bee,duration (ms),angle\n1,A,900,350\n1,B,500,90\n1,A,1100,20\n").dances
    assert (first.seen.rows, first.duration_s, first.seen.angle_deg) == pytest.approx((2, 1, 5))
    assert first.seen.vector_length == pytest.approx(math.cos(math.radians(15)))
    assert second.seen.bee == "B"


def test_a_row_without_a_measurement_is_no_dance(read):
    result = read("bee,duration_s\nA,1\nend of day,\n")
    assert len(result.dances) == 1
    assert "line 3" in result.warnings[0]


def test_distances_alone_give_durations(read):
    assert read("distance_km\n1\n").dances[0].duration_s == pytest.approx(KILOMETRE_S, abs=1e-4)


def test_a_colonys_own_curve_reads_its_other_dances(read, tmp_path):
    text = "distance_m,duration_s\n100,0.2\n200,0.4\n500,1\n1000,2\n,1.5\n"
    assert read(text, curve=str(tmp_path / "dances.csv")).dances[-1].distance_m == pytest.approx(750, abs=1)


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("0.1,0,2003-10-17T19:30Z", "too brief"),
        ("2.9,0,2003-10-17T19:30Z", "extrapolated"),
        ("4,0,2003-10-17T19:30Z", "too long"),
        ("1,0,2003-10-17T07:30Z", "sun down"),
        ("1,0,", "no time"),
    ],
)
def test_a_doubtful_dance_is_marked_and_warned_of(read, row, note):
    result = read(f"duration,angle,time\n{row}\n", hive=HIVE)
    assert result.dances[0].notes == (note,)
    assert len(result.warnings) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("angle,time\n10,2026-06-01 11:30\n", "line 2.*`timezone`"),
        ("angle,duration\n10,1\n10,1200\n", "line 3.*duration_ms"),
        ("distance,duration\n0.1,0.4\n1.5,2\n", "metres or kilometres"),
        ("dance,angle,utc\n1,0,2026-06-01 11:30\n1,0,2026-06-02 11:30\n", "its own name"),
        ("bee,date\nA,2026-06-01\n", "no durations"),
        ("duration_s,angle_deg\n", "no durations"),
    ],
)
def test_a_table_that_would_mislead_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_one_dance_needs_no_folder(capsys):
    assert main(["dance", "--duration-s", str(KILOMETRE_S)]) == 0
    assert "1000 m" in capsys.readouterr().out


def test_a_simulated_dance_is_read_back_as_its_food(tmp_path):
    flags = ["--distance-m=1000", "--angle-deg=-104.34", f"--hive={HIVE}", f"--time={MOMENT}", "--waggles=3"]
    assert main(["dance", *flags, "--cap-deg-s=80", "-o", str(tmp_path)]) == 0
    with (tmp_path / "dances.csv").open() as file:
        assert float(next(csv.DictReader(file))["bearing_deg"]) == pytest.approx(90, abs=0.05)
    (one,) = dance(tmp_path / "waggles.csv").dances
    assert (one.distance_m, one.bearing_deg) == pytest.approx((1000, 90), abs=10)
