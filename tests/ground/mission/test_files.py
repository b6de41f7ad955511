import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymavlink.mavwp import MAVWPLoader

from apicopter.errors import InputError
from ground.mission import (
    Point,
    RouteSettings,
    Site,
    load_site,
    plan_route,
    read_mission,
    save_site,
    write_mission,
)

STORED_SITE = Path(__file__).parent / "data" / "site-format-1.json"
KML = "{http://www.opengis.net/kml/2.2}"
PLACES = st.builds(Point, st.floats(-90, 90), st.floats(-180, 180))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("missions")


@pytest.fixture(scope="module")
def route(site):
    return plan_route(site, RouteSettings(rounds=1))


def loaded_by_pymavlink(path):
    loader = MAVWPLoader()
    loader.load(str(path))
    return [(w.command, w.frame, w.param1, w.param2, w.x, w.y, w.z) for w in loader.wpoints]


def as_rows(route):
    return [(i.command, i.frame, *i.params[:2], i.lat, i.lon, i.alt_m) for i in route.items]


@settings(max_examples=25)
@given(PLACES, st.sampled_from(["trefoil", "homing", "hover", "forward"]), st.integers(5, 200), st.booleans())
def test_any_route_comes_back_from_its_files(folder, feeder, kind, tenths, shuffle):
    wanted = RouteSettings(
        kind=kind, rounds=2, speed_m_s=tenths / 10, height_m=1 + tenths / 7, shuffle=shuffle
    )
    route = plan_route(Site("", feeder, None, feeder.moved(200, 150)), wanted)
    for path in (folder / "any.waypoints", folder / "any.plan"):
        write_mission(route, path)
        assert read_mission(path) == route
    assert loaded_by_pymavlink(folder / "any.waypoints") == as_rows(route)


def test_a_real_mission_reads_as_it_does_in_pymavlink(shared):
    path = shared / "data/missions/acuasi_flight1.waypoints"
    assert as_rows(read_mission(path)) == loaded_by_pymavlink(path)


def test_a_real_plan_with_a_survey_is_refused_by_its_name(shared):
    with pytest.raises(InputError, match=re.escape("item 2 (survey)")):
        read_mission(shared / "data/missions/qgroundcontrol_sample_with_survey.plan")


def test_a_real_plan_opens_without_its_take_off_and_its_camera(shared):
    route = read_mission(shared / "data/missions/qgroundcontrol_sample.plan")
    path = route.path
    assert (len(path), path[1], path[-1]) == (5, Point(47.39777106, 8.5466122), Point(47.3977507, 8.5456075))
    assert [note.split(",")[0] for note in route.left_out] == [
        "item 1 (NAV_TAKEOFF)",
        "item 3 (IMAGE_START_CAPTURE)",
    ]


def with_commands(route, path, commands):
    """A plan with an item of each command put in before the item of its number."""
    write_mission(route, path, load_site(STORED_SITE))
    plan = json.loads(path.read_text())
    for seq, command in sorted(commands.items(), reverse=True):
        item = {
            "type": "SimpleItem",
            "command": command,
            "frame": 3,
            "params": [0, 0, 0, None, 52.46, 13.29, 9],
        }
        plan["mission"]["items"].insert(seq - 1, item)
    plan["rallyPoints"]["points"] = [[52.46, 13.29, 20]]
    path.write_text(json.dumps(plan))
    return path


def test_a_plan_opens_with_a_note_of_each_part_that_is_left_out(route, tmp_path):
    read = read_mission(with_commands(route, tmp_path / "a.plan", {1: 22, len(route.items): 21}))
    assert read == route
    for note, part in zip(
        read.left_out, ("fence", "rally points", "item 1 (NAV_TAKEOFF)", "(NAV_LAND)"), strict=True
    ):
        assert part in note


def test_a_landing_between_waypoints_is_refused_by_its_number_in_the_file(route, tmp_path):
    with pytest.raises(InputError, match=re.escape("item 6 (NAV_LAND)")):
        read_mission(with_commands(route, tmp_path / "a.plan", {1: 22, 5: 21}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("old", "new"), [(".", ","), ("\n", "\r\n"), ("\n", "\r"), ("\t", "  "), ("\t", ";")]
)
def test_waypoints_read_however_they_were_saved(route, tmp_path, encoding, old, new):
    write_mission(route, path := tmp_path / "a.waypoints")
    path.write_bytes(path.read_text().replace(old, new).encode(encoding))
    assert read_mission(path) == route


def test_a_lost_line_is_noticed(route, tmp_path):
    write_mission(route, path := tmp_path / "a.waypoints")
    path.write_text(re.sub(r"\n4\t.*", "", path.read_text()))
    with pytest.raises(InputError, match="line 6 has item 5 in place of 4"):
        read_mission(path)


@pytest.mark.parametrize("name", ["a.waypoints", "a.plan", "site.json"])
@settings(max_examples=25)
@given(st.integers(0, 10**4), st.sampled_from(["", "NaN", "1e999", "-1", "null", "[]", '"x"', "9" * 400]))
def test_a_damaged_value_never_raises_anything_but_a_refusal(route, folder, name, which, junk):
    (path := folder / name).unlink(missing_ok=True)
    write, read, content = (save_site, load_site, load_site(STORED_SITE))
    if name != "site.json":
        write, read, content = write_mission, read_mission, route
    write(content, path)
    text = path.read_text()
    numbers = list(re.finditer(r"-?[\d.]+", text))
    start, end = numbers[which % len(numbers)].span()
    path.write_text(text[:start] + junk + text[end:])
    with suppress(InputError):
        assert isinstance(read(path), type(content))


def test_kml_keeps_a_name_as_text_and_puts_longitude_first(site, route, tmp_path):
    write_mission(route, tmp_path / "a.kml", replace(site, name="Süd <b>&amp;]]>\x00"))
    document = ElementTree.parse(tmp_path / "a.kml").find(KML + "Document")
    places = {mark.findtext(KML + "name"): mark.findtext(f".//{KML}coordinates") for mark in document[1:]}
    assert document.findtext(KML + "name") == "Süd <b>&amp;]]> "
    assert places["Feeder"] == "13.2967580,52.4610280,0"
    assert places["Route"].endswith(" 13.2952000,52.4596000,15")


def test_a_plan_carries_the_fence(route, tmp_path):
    write_mission(route, tmp_path / "a.plan", load_site(STORED_SITE))
    (fence,) = json.loads((tmp_path / "a.plan").read_text())["geoFence"]["polygons"]
    assert (fence["inclusion"], fence["polygon"][1]) == (True, [52.463, 13.294])


@pytest.mark.parametrize("name", ["a.waypoints", "a.plan", "a.kml"])
def test_only_an_earlier_output_is_replaced(route, tmp_path, name):
    write_mission(route, path := tmp_path / name)
    write_mission(route, path)
    path.write_text(theirs := "QGC WPL 110\n0\t1\t0\t16\t0\t0\t0\t0\t52.4\t13.2\t40\t1\n")
    with pytest.raises(InputError, match="not an earlier output"):
        write_mission(route, path)
    assert path.read_text() == theirs


def test_a_site_of_format_1_still_loads():
    fence = (Point(52.459, 13.294), Point(52.463, 13.294), Point(52.463, 13.299), Point(52.459, 13.299))
    places = Point(52.461028, 13.296758), Point(52.457, 13.296), Point(52.4596, 13.2952)
    assert load_site(STORED_SITE) == Site("Field ä", *places, fence)


def test_a_site_of_a_later_format_is_refused(tmp_path):
    (tmp_path / "site.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="update apicopter"):
        load_site(tmp_path / "site.json")


@settings(max_examples=20)
@given(st.text(), PLACES, st.booleans())
def test_any_site_comes_back_from_its_file(folder, name, feeder, complete):
    fence = tuple(feeder.moved(bearing, 300) for bearing in (0, 120, 240)) if complete else ()
    site = Site(name, feeder, feeder.moved(10, 400) if complete else None, feeder.moved(90, 100), fence)
    save_site(site, folder / "any.json")
    assert load_site(folder / "any.json") == site


@pytest.mark.parametrize("key", ["format", "feeder", "hive", "start", "fence"])
@pytest.mark.parametrize("junk", [True, "x", [[1]], {"lat": [], "lon": {}}])
def test_a_site_of_the_wrong_shape_is_refused(site, tmp_path, key, junk):
    save_site(site, path := tmp_path / "site.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: junk}))
    with pytest.raises(InputError, match="is damaged"):
        load_site(path)


@pytest.mark.parametrize("bug", [TypeError, AttributeError])
def test_a_bug_of_ours_is_not_blamed_on_the_file(site, tmp_path, monkeypatch, bug):
    def faulty(_):
        raise bug

    save_site(site, tmp_path / "site.json")
    monkeypatch.setattr("ground.mission.site.number", faulty)
    with pytest.raises(bug):
        load_site(tmp_path / "site.json")
