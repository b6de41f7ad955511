import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.nmea import Receiver
from spikesort.io.recordings.card.nmea import parse

LOGS = ["april6_2019", "gp-320fw-2019-04-07-coldboot", "mt3339", "mtk-3301", "ublox-neo-m9n-nmea"]
RMC = "GPRMC,123519.50,A,4807.0380,S,01131.2000,W,22.4,84.4,230327,3.1,W,A"


@pytest.mark.parametrize("name", LOGS)
def test_fixes_agree_with_gpsd(shared, name):
    data, fixes = (shared / f"data/nmea/{name}.log").read_bytes(), []
    Receiver(lambda line, length: fixes.append(parse(bytes(line[:length])))).feed(data, len(data))
    lines = (shared / f"data/nmea/{name}.log.chk").read_bytes().splitlines()
    reports = [json.loads(line) for line in lines if line.startswith(b'{"class":"TPV"')]
    reports = [report for report in reports if report["mode"] >= 2 and "lat" in report]
    # gpsd passes on one position that this receiver marks void.
    reports = [report for report in reports if (name, report["lat"]) != ("mtk-3301", 52.21631655)]
    assert {(f"{fix.lat:.9f}", f"{fix.lon:.9f}") for fix in fixes if fix} == {
        (f"{report['lat']:.9f}", f"{report['lon']:.9f}") for report in reports
    }
    ours = {
        f"{fix.day}T{fix.day_s // 3600:02.0f}:{fix.day_s // 60 % 60:02.0f}:{fix.day_s % 60:06.3f}Z"
        for fix in fixes
        if fix and fix.day
    }
    # It also gives that receiver's first fix without its time.
    untimed = {"2008-08-23T08:14:36.000Z"} if name == "mtk-3301" else set()
    assert ours == {report["time"] for report in reports if "time" in report} | untimed


def test_south_and_west_are_negative(make):
    fix = parse(make.sentence(RMC))
    assert (fix.day, fix.day_s) == (date(2027, 3, 23), 45_319.5)
    assert (fix.lat, fix.lon) == pytest.approx((-48.1173, -11.52))


def test_void_guessed_and_damaged_sentences_give_no_fix(make):
    for old, new in ((",A,", ",V,"), ("W,A", "W,E"), ("123519", "243519"), ("4807", "4867"), (",22.4", "")):
        assert parse(make.sentence(RMC.replace(old, new))) is None
    assert parse(make.sentence(RMC).replace(b"19.50", b"18.50")) is None
    assert parse(make.sentence(RMC.replace("230327", "310227"))).day is None


@given(start=st.integers(0, 70), count=st.integers(0, 20), new=st.text("0123456789,.-ANSEW e", max_size=8))
def test_a_garbled_line_with_a_good_checksum_gives_nothing_impossible(make, start, count, new):
    fix = parse(make.sentence(RMC[:start] + new + RMC[start + count :]))
    assert fix is None or (0 <= fix.day_s < 86_401 and abs(fix.lat) <= 90 and abs(fix.lon) <= 180)
