"""Results made by hand, so that the report is tested apart from the sorter."""

import numpy as np
import pytest

from spikesort.core.sorting import Excerpt, Injection, Measures, Noise, Sorting, Unit
from spikesort.flight import analyse
from spikesort.simulate import Scenario
from spikesort.simulate.flight import as_track
from spikesort.simulate.route import fly

RATE_HZ = 30_000


def route_track(duration_s):
    return as_track(fly(Scenario(duration_s=duration_s), np.random.default_rng(0)))


def make_unit(rng, number, quality, times_s, duration_s, signals):
    waveform_ms = np.arange(-24, 48) / RATE_HZ * 1000
    waveform = np.outer(-100 * np.sinc(waveform_ms * 3), rng.uniform(0.3, 1, signals))
    return Unit(
        id=number,
        quality=quality,
        reason=f"it was made {quality}",
        measures=Measures(
            n_spikes=len(times_s),
            rate_hz=len(times_s) / duration_s,
            snr=9.87,
            matched_snr=20,
            refractory_violations=0.0012,
            presence=1,
            missed_fraction=0.01,
            false_fraction=np.nan,
            amplitude_spread=0.05,
        ),
        times_s=times_s,
        amplitudes=rng.normal(1, 0.08, len(times_s)),
        waveform_ms=waveform_ms,
        waveform=waveform,
        examples=waveform + rng.normal(0, 10, (min(len(times_s), 100), *waveform.shape)),
        injection=Injection(
            times_s=np.linspace(0, duration_s, 2000, endpoint=False),
            found=rng.random(2000) < 0.98,
            false_times_s=np.sort(rng.uniform(0, duration_s, 10)),
            false_weights=np.ones(10),
        ),
    )


def make_result(qualities=("good",), *, duration_s=300.0, wires=2, cancelled=True, gap_s=None, flown=False):
    """A sorting and its flight, if flown. Unit 0 then follows turns by 0.7 s, and no other does."""
    rng = np.random.default_rng(1)
    signals = wires - cancelled
    track = route_track(duration_s) if flown else None
    valid_s = np.reshape([0, *(gap_s or ()), duration_s], (-1, 2)).astype(float)

    def valid(time_s):
        return np.searchsorted(valid_s.ravel(), time_s) % 2 == 1

    def train(number):
        times_s = np.sort(rng.uniform(0, duration_s, int(30 * duration_s)))
        chance = 1 / 3
        if flown and number == 0:
            turn = np.abs(np.gradient(np.unwrap(track.yaw_deg, period=360), track.time_s))
            chance += np.interp(times_s - 0.7, track.time_s, turn) / 70
        return times_s[(rng.random(len(times_s)) < chance) & valid(times_s)]

    time_s = np.arange(0.25, duration_s, 0.5)
    level = np.where(valid(time_s), 1, np.nan)[:, None]
    sorting = Sorting(
        units=tuple(
            make_unit(rng, number, quality, train(number), duration_s, signals)
            for number, quality in enumerate(qualities)
        ),
        rate_hz=RATE_HZ,
        duration_s=duration_s,
        valid_s=valid_s,
        noise=Noise(
            cancelled=cancelled,
            time_s=time_s,
            before=level * rng.normal(2000, 20, (len(time_s), wires)),
            after=level * rng.normal(10, 0.1, (len(time_s), signals)),
            freq_hz=np.linspace(0, RATE_HZ / 2, 513),
            density_before=rng.uniform(10, 20, (513, wires)),
            density_after=rng.uniform(0.1, 0.2, (513, signals)),
            saturated_fraction=0.0,
        ),
        excerpt=Excerpt(
            time_s=2 + np.arange(RATE_HZ) / RATE_HZ,
            wires=rng.normal(0, 2000, (RATE_HZ, wires)),
            signals=rng.normal(0, 10, (RATE_HZ, signals)),
        ),
    )
    return sorting, track and analyse(sorting, track)


@pytest.fixture(scope="session")
def result():
    return make_result


@pytest.fixture(scope="session")
def flown():
    return make_result(("good", "multi", "noise"), flown=True, gap_s=(100, 110))
