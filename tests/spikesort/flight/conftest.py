import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from spikesort.core.sorting import Injection, Noise, Sorting, Unit
from tests.fixtures.link_cases import fly, trefoil


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    """On matrices this small, a second thread only doubles the CPU time."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def track():
    """Four windy rounds, with 40 s on the ground before and after."""
    return fly(trefoil(4), wind=0.06, ground_s=40)


@pytest.fixture(scope="session")
def make_sorting():
    """Builds a sorting from spike times. `found`, `noise` and `size` are functions of time."""

    def make(
        trains,
        duration_s,
        *,
        quality="good",
        found=None,
        false_s=(),
        noise=np.ones_like,
        size=np.ones_like,
        valid_s=None,
    ):
        rng = np.random.default_rng(7)
        copies_s = np.sort(rng.uniform(0, duration_s, int(7 * duration_s)))
        injection = Injection(
            times_s=copies_s,
            found=rng.random(len(copies_s)) < (found(copies_s) if found else 0.98),
            false_times_s=np.asarray(false_s, float),
            false_weights=np.full(len(false_s), 2.0),
        )
        unused = dict.fromkeys(("measures", "waveform_ms", "waveform", "examples"))
        time_s = np.arange(0, duration_s, 0.25)
        return Sorting(
            units=tuple(
                Unit(
                    id=number,
                    quality=quality,
                    reason="",
                    times_s=times_s,
                    amplitudes=size(times_s),
                    injection=injection,
                    **unused,
                )
                for number, times_s in enumerate(trains)
            ),
            rate_hz=20_000,
            duration_s=duration_s,
            valid_s=np.array([[0, duration_s]] if valid_s is None else valid_s, float).reshape(-1, 2),
            noise=Noise(
                cancelled=True,
                time_s=time_s,
                after=noise(time_s)[:, None],
                saturated_fraction=0,
                **dict.fromkeys(("before", "freq_hz", "density_before", "density_after")),
            ),
            excerpt=None,
        )

    return make
