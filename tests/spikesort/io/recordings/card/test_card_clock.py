from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort.io.recordings.card.clock import fit_clock

RATE, SECONDS, PHASE_S = 20_000, 240, 0.37
NOON = datetime(2027, 6, 1, 12, tzinfo=UTC).timestamp()
ROLLOVER_S = 1024 * 7 * 86_400
ALL = range(1, SECONDS)


def sample_at(time_s):
    """A crystal that starts 50 ppm fast, gains 5 ppm as it warms, and swings by 1 ppm every two minutes."""
    swing_s = 1e-6 * 19 * (1 - np.cos(time_s / 19))
    return RATE * (time_s * (1 + 50e-6) + 2.5e-6 * time_s**2 / SECONDS + swing_s)


@pytest.fixture(scope="module")
def fit(make):
    def run(*, zero=NOON, pulses=ALL, extra=(), said=ALL, line=None, delay=lambda n: 0.15, autopilot=None):
        """Second n of UTC after `zero` comes n - PHASE_S after sample 0. Gives the worst error."""
        line = line or (lambda n: make.rmc(zero + n))
        edges = sample_at(np.array([*pulses, *extra], float) - PHASE_S)
        sentences = [(int(sample_at(n + delay(n) - PHASE_S)), line(n)) for n in said]
        theirs_s = None if autopilot is None else zero + PHASE_S + autopilot
        clock, warnings = fit_clock(edges, sentences, theirs_s, RATE, int(sample_at(SECONDS)))
        time_s = np.linspace(0, SECONDS - 0.001, 2001)
        error_s = clock and np.abs(clock.at(sample_at(time_s)) - (zero + PHASE_S + time_s)).max()
        assert clock is None or error_s <= clock.uncertainty_s
        return error_s, " ".join(warnings)

    return run


def without(start, stop):
    return [n for n in ALL if not start <= n < stop]


@pytest.mark.parametrize("zero", [NOON, NOON + 43_100, NOON + 43_198, NOON + 213 * 86_400 + 43_100])
def test_samples_are_within_50_us_of_utc_also_over_midnight_and_new_year(fit, zero):
    error_s, said = fit(zero=zero)
    assert error_s < 50e-6
    assert not said


@pytest.mark.parametrize("start", [1, 90, SECONDS - 60])
def test_a_minute_without_a_fix_costs_under_1_ms(fit, start):
    assert fit(pulses=without(start, start + 60), said=without(start, start + 60))[0] < 1e-3


def test_pulses_that_run_free_without_a_fix_are_not_followed(fit, make):
    wandering = [n + 25e-6 * (n - 150) for n in range(150, SECONDS)]
    error_s, _ = fit(pulses=range(1, 150), extra=wandering, line=lambda n: make.rmc(NOON + n, "AV"[n >= 150]))
    assert error_s < 1e-3


def test_a_cold_start_with_void_dates_stray_pulses_and_a_leap_jump(fit, make):
    def line(n):
        return make.rmc(315_964_800 + n, "V") if n < 20 else make.rmc(NOON + n + 3 * (n < 200))

    error_s, said = fit(pulses=range(20, SECONDS), extra=np.arange(1, 20) + 0.41, line=line)
    assert error_s < 50e-6
    assert "jumped by -3 s" in said


@pytest.mark.parametrize("ahead", [-2, -1, 1, 2, 18])
def test_the_time_after_a_leap_jump_counts(fit, make, ahead):
    assert fit(line=lambda n: make.rmc(NOON + n + ahead * (n < 200)))[0] < 50e-6


@pytest.mark.parametrize(
    "delay", [lambda n: 0.97, lambda n: 0.8 if n < 30 else 1.3, lambda n: 1.2 if n % 5 else 0.9]
)
def test_sentences_after_the_next_pulse_do_not_shift_the_second(fit, delay):
    assert fit(delay=delay)[0] < 50e-6


def test_the_autopilot_settles_what_the_sentences_cannot(fit, make):
    for case in ({"delay": lambda n: 1.2}, {"line": lambda n: make.rmc(NOON + n + 2)}):
        error_s, said = fit(autopilot=-0.1, **case)
        assert error_s < 50e-6
        assert "autopilot names the second" in said
    assert fit(said=(), autopilot=0.1)[0] < 50e-6


def test_an_autopilot_that_is_far_off_is_named_and_not_followed(fit):
    error_s, said = fit(autopilot=3600)
    assert error_s < 50e-6
    assert "receiver's is used" in said


@pytest.mark.parametrize("since", [0, 100])
def test_a_missed_week_rollover_is_made_up(fit, make, since):
    assert fit(line=lambda n: make.rmc(NOON + n - ROLLOVER_S * (n >= since)))[0] < 50e-6


def test_a_receiver_at_five_fixes_a_second(fit):
    assert fit(said=np.arange(1, SECONDS, 0.2))[0] < 50e-6


@given(
    missing=st.sets(st.sampled_from(ALL), max_size=60),
    extra=st.lists(st.integers(1, SECONDS * 1000).map(lambda ms: ms / 1000 + 0.0003), max_size=60),
    garbled=st.dictionaries(
        st.sampled_from(ALL), st.sampled_from([-86_400, -10, -1, 1, 2, 3600]), max_size=8
    ),
)
def test_missing_and_spurious_pulses_and_garbled_times_do_no_harm(fit, make, missing, extra, garbled):
    error_s, _ = fit(
        pulses=[n for n in ALL if n not in missing],
        extra=[*extra, *(n + 2e-6 for n in range(1, 40) if n not in missing)],
        line=lambda n: make.rmc(NOON + n + garbled.get(n, 0)),
    )
    assert error_s < 50e-6


def test_without_pps_the_uncertainty_is_stated(fit):
    error_s, said = fit(pulses=())
    assert 0.1 < error_s < 0.2
    assert "no PPS" in said
    assert "about 1 s" in said
    assert "about 0.3 s" in fit(pulses=(), autopilot=0.1)[1]


def test_without_gps_there_is_no_utc(fit):
    assert fit(pulses=(), said=()) == (None, "there was no GPS time, so UTC is not known")
    assert fit(said=())[0] is None
