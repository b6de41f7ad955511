import csv
import math

import pytest

from behaviour.cli import main
from behaviour.comparison.settings import CompareSettings
from behaviour.comparison.verb import compare
from spikesort import InputError, TableSettings

LOST = math.inf


@pytest.fixture
def times(tmp_path):
    def read(text, columns=None, **settings):
        (path := tmp_path / "times.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        result = compare(path, CompareSettings(**settings), table=TableSettings(columns=columns))
        return {group.name: list(group.times_s.values()) for group in result.groups}

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("group,duration_s|T,90|T,120|C,30", {}),
        ("Homing|Bee ID;Treatment;Homing time (min)|1;T;1,5|2;t ;2|3;C;0,5|4;C;", {}),
        (
            "bee,group,time,wing_beat_s|07,T,10:00,80|7,T,10:05,100|8,T,10:10,120|8,T,10:12,120|9,C,10:15,30|9,C,10:20,30",
            {},
        ),
        ("bee,group,time_s|1,T,90|2,\uff34.,120|3,C,30|Mean,,80|,Total,240", {}),
        ("bee,C,T,weight|1,30,90,5|2,,120,6", {"groups": "T,C"}),
        ("C (min),T (min)|0.5,1.5|,2", {"groups": "T,C"}),
        ("group,duration_s|X,1|C,30|T,90|T,120", {"groups": "t,c"}),
        ("Gruppe,Dauer|T,90|T,120|C,30", {"columns": "group=Gruppe,duration_s=Dauer"}),
    ],
)
def test_tables_are_read_in_either_layout(times, text, options):
    assert list(times(text, **options).items()) == [("T", [90, 120]), ("C", [30])]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("group,time_s|T,90|C,30|C,never", {}),
        ("group,time_s|T,90|C,30|C,> 600", {}),
        ("group,time_s|T,90|C,30|C,", {"empty": "lost"}),
        ("group,time_s,returned|T,90,yes|C,30,1|C,,no", {}),
        ("group,time_s,returned|T,90,TRUE|C,30,|C,0,FALSE", {}),
    ],
)
def test_a_lost_bee_may_be_written_in_several_ways(times, text, options):
    assert times(text, **options) == {"T": [90], "C": [30, LOST]}


def test_all_bees_are_judged_over_the_shortest_wait(times):
    assert times("group,time_s|T,90|T,700|C,600|C,>600") == {"T": [90, LOST], "C": [600, LOST]}


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("group,time_s|T,-1|C,2", {}, "line 2.*negative"),
        ("group,time_s|T,1780000000|C,2", {}, "line 2.*not a clock"),
        ("group,time_s|T,2:30|C,2", {}, "line 2.*not a number"),
        ("group,time_s|T,1|,2", {}, "line 3.*needs its group"),
        ("bee,group,time_s|1,T,1|,C,2", {}, "line 3.*needs its bee"),
        ("group,time_s,returned|T,1,maybe|C,2,no", {}, "neither yes nor no"),
        ("group,time_s,returned|T,lost,yes|C,2,no", {}, "said to have returned"),
        ("T,C|1,2|3,", {"groups": "T,C", "empty": "lost"}, "may just be unused"),
        ("group,time_s|T,1|T,2", {}, "two or more groups"),
        ("bee,group|1,T|2,C", {}, "no column duration_s"),
        ("group,time_s|T,1|C,2", {"groups": "T,X"}, "choose from T, C"),
        ("group,time_s|T,1|C,2", {"expect": "longer"}, "add `groups`"),
        ("group,time_s" + "".join(f"|g{n},1" for n in range(13)), {}, "at most 12"),
    ],
)
def test_what_cannot_be_compared_is_refused(times, text, options, words):
    with pytest.raises(InputError, match=words):
        times(text, **options)


def test_the_command_writes_the_groups_and_their_comparison(tmp_path, capsys):
    rows = [f"=view,{time}" for time in (0, 1, 2, 3, 4, 5)] + [
        f"$box$,{time}" for time in (6, 7, 8, 9, 10, "lost")
    ]
    (path := tmp_path / "homing.csv").write_text("\n".join(["group,time_s", *rows, ""]))
    assert main(["compare", str(path), "-o", str(tmp_path / "out")]) == 0
    assert "$box$ against =view: longer" in capsys.readouterr().out
    groups = (tmp_path / "out/groups.csv").read_text().splitlines()
    assert groups[1:] == ["'=view,6,0,0,1.25,2.5,3.75,5", "$box$,6,1,6,7.25,8.5,9.75,"]
    (row,) = csv.DictReader((tmp_path / "out/comparisons.csv").read_text().splitlines())
    assert (row["paper_u"], float(row["paper_p_longer"])) == ("36", pytest.approx(1 / 924, rel=1e-5))
    assert (tmp_path / "out/boxes.png").read_bytes().startswith(b"\x89PNG")
