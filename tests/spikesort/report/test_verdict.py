from dataclasses import replace

import pytest

from spikesort.core.diagnosis import Diagnosis
from spikesort.report.verdict import diagnosis_line, judge, link_line, p_value, rating_lines


def said(verdict):
    return " ".join([verdict.headline, *verdict.findings])


@pytest.mark.parametrize(
    ("qualities", "usable", "words"),
    [
        (("good", "good", "good", "noise"), "yes", "Units 0, 1 and 2 are good"),
        (("multi",), "partly", "no good unit"),
        (("noise",), "no", "not usable"),
        ((), "no", "not usable"),
    ],
)
def test_only_a_good_unit_makes_a_recording_usable(result, qualities, usable, words):
    verdict = judge(*result(qualities, duration_s=10.0))
    assert verdict.usable == usable
    assert words in said(verdict)
    assert "turn" not in said(verdict)


def relinked(flown, figures=None, **changes):
    sorting, flight = flown
    link = flight.units[0].link
    best = replace(link.best, **(figures or {}))
    link = replace(link, absolute=best, signed=best, **changes)
    units = (replace(flight.units[0], link=link), *flight.units[1:])
    return said(judge(sorting, replace(flight, units=units)))


def test_a_link_is_given_with_its_latency(flown):
    text = relinked(flown, {"latency_s": 0.7, "latency_interval_s": (0.6, 0.8)})
    assert "Unit 0 follows turns: it fires more in turns, 0.70 s later" in text
    assert "0.60 to 0.80 s" in text
    assert "Unit 1 shows no link" in text


def test_a_p_at_the_floor_of_its_draws_is_shown_as_a_bound(flown):
    assert "p ≤ 0.0003)" in relinked(flown, {"p": 3 / 10_001, "p_at_floor": True})
    assert "p = 0.0006)" in relinked(flown, {"p": 6 / 10_001, "p_at_floor": False})


def test_the_direction_of_a_link_is_put_in_words(flown):
    assert "leads turns: it fires less in turns, 0.50 s earlier" in relinked(
        flown, {"r": -0.5, "latency_s": -0.5}
    )
    assert "more in left turns" in relinked(flown, {"r": -0.5}, turning="signed")


def test_a_confounded_unit_is_not_said_to_follow_turns(flown):
    text = relinked(flown, verdict="confounded")
    assert "Unit 0 is confounded" in text
    assert "follows" not in text


def test_an_untested_unit_is_not_said_to_lack_a_link(result):
    sorting, flight = result(duration_s=10.0, flown=True)
    assert link_line(flight.units[0].link).startswith("Not tested against turns: only")
    text = said(judge(sorting, flight))
    assert "Unit 0 was not tested against turns" in text
    assert "no link" not in text.lower()


def test_each_warning_is_shown_once(result):
    sorting = replace(result(duration_s=10.0)[0], warnings=("b", "c"))
    assert judge(sorting, None, ["a", "b"]).warnings == ("a", "b", "c")


@pytest.mark.parametrize(
    ("p", "text"), [(0.00999, "0.00999"), (0.01, "0.01"), (3 / 10_001, "0.0003"), (1.0, "1")]
)
def test_p_stays_on_its_side_of_the_threshold(p, text):
    assert p_value(p) == text


def test_units_with_one_reason_share_a_sentence(result):
    sorting, _ = result(("multi", *["noise"] * 4), duration_s=10.0)
    assert rating_lines(sorting.units) == [
        "Unit 0 is rated multi: it was made multi.",
        "Units 1 to 4 are rated noise: it was made noise.",
    ]


def test_a_fault_that_was_not_checked_is_not_called_absent():
    absent, unchecked = diagnosis_line(Diagnosis(findings=(), unchecked=("vibration", "aliasing"))).split(
        ". "
    )
    assert absent == "The recording shows no sign of clipping, distortion, mismatch, radio or muscle"
    assert unchecked.startswith("Vibration and aliasing were not checked")
