import csv
import json

import numpy as np
import pytest

import spikesort
from apicopter.errors import InputError
from spikesort.io.results.covariates import read_covariates
from tests.fixtures.link_cases import STEP_S, clock, fire, fly, trefoil, wander

HOSTILE = "=<b>$x$"


def read(tmp_path, text):
    (tmp_path / "own.csv").write_text(text, encoding="utf-8")
    return read_covariates([tmp_path / "own.csv"], 100)[0]


def test_every_column_beside_the_time_is_a_covariate(tmp_path):
    wind, odour = read(tmp_path, "Wind (m/s);time_ms;気温\n2,5;2000;\n1,5;1000;7\n")
    assert (wind.group, odour.group) == ("Wind (m/s) (own.csv)", "気温 (own.csv)")
    assert (wind.time_s.tolist(), wind.values.tolist()) == ([1, 2], [1.5, 2.5])
    np.testing.assert_equal(odour.values, [7, np.nan])


def test_remarks_and_dates_are_left_out_with_a_warning(tmp_path):
    (tmp_path / "own.csv").write_text("utc,time_s,wind,remarks\n2026-06-01T09:30:00Z,1,2,calm\n")
    covariates, warnings = read_covariates([tmp_path / "own.csv"], 100)
    assert [covariate.group for covariate in covariates] == ["wind (own.csv)"]
    assert [warning.split()[0] for warning in warnings] == ["utc", "remarks"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "name its columns time_s"),
        ("time_s\n1\n2\n", "no column beside"),
        ("time_s,a\n", "no time_s within"),
        ("time_s,a\n1700000000,1\n", "no time_s within"),
        ("time_s,a\n1,high\n2,3\n", "not a number"),
        ("time_s,a,a\n1,2,3\n", "twice"),
        ("time_s," + ",".join("abcdefghijklm") + "\n", "over 12"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_place_that_is_none_is_refused():
    with pytest.raises(InputError, match="no place on Earth"):
        spikesort.FlightSettings(hive="95,13")


def test_a_run_names_the_covariate_in_every_output_and_as_text(tmp_path):
    track, rng = fly(trefoil(2), wind=0.05), np.random.default_rng(0)
    odour = wander(len(clock(track)), 1, rng)
    own, spikes, out = tmp_path / "own.csv", tmp_path / "spikes.csv", tmp_path / "out"
    rows = np.c_[np.arange(len(odour)) * STEP_S, odour]
    np.savetxt(own, rows[::5], "%.3f", ",", header=f"time_s,{HOSTILE}", comments="")
    np.savetxt(spikes, fire(10 * np.exp(0.7 * odour), rng), "%.4f,0", header="time_s,unit", comments="")
    spikesort.run(spikes, track, covariates=[own], out=out)

    summary = json.loads((out / "summary.json").read_text())
    assert summary["units"][0]["drive"]["drivers"] == [f"{HOSTILE} (own.csv)"]
    assert summary["inputs"][-1]["role"] == "covariate"
    table = csv.DictReader((out / "drivers.csv").read_text().splitlines())
    assert [row["group"] for row in table if row["role"] == "driver"] == [f"'{HOSTILE} (own.csv)"]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "follows =&lt;b&gt;$x$" in page
    assert HOSTILE not in page
