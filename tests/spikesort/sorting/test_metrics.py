"""The standard quality metrics, against SpikeInterface's with its default parameters."""

import numpy as np
import pytest

from spikesort.core.sorting import Measures
from spikesort.sorting.metrics import with_standard_metrics

RATE_HZ, SECONDS = 20_000, 250
BLANK = Measures(**dict.fromkeys(Measures.__annotations__, 0))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("count", "foreign", "until_s"), [(5000, 0, 250), (6000, 400, 170), (300, 100, 50)])
def test_the_metrics_are_spikeinterfaces(count, foreign, until_s):
    core = pytest.importorskip("spikeinterface.core")
    theirs = pytest.importorskip("spikeinterface.metrics.quality.misc_metrics")
    random = np.random.default_rng(count)
    own = np.cumsum(60 + random.exponential(0.9 * until_s * RATE_HZ / count - 60, count))
    samples = np.unique(np.r_[own, random.uniform(0, own[-1], foreign)].astype(np.int64))
    amplitudes = np.abs(random.normal(0.1, 0.15, len(samples))) + 0.8
    sorting = core.NumpySorting.from_unit_dict({0: samples}, RATE_HZ)
    recording = core.generate_recording(1, RATE_HZ, [SECONDS])
    analyzer = core.create_sorting_analyzer(sorting, recording, sparse=False)
    # An interval of exactly a whole period must not fall under it by rounding.
    times_s = samples / RATE_HZ * (1 + 1e-7)

    ours = with_standard_metrics(BLANK, times_s, amplitudes, np.array([[0.0, SECONDS]]))

    violations = theirs.compute_isi_violations(analyzer, isi_threshold_ms=1.5 - 1e-6)
    expected = {
        "isi_violations_count": violations.isi_violations_count[0],
        "isi_violations_ratio": violations.isi_violations_ratio[0],
        "sliding_rp_violation": theirs.compute_sliding_rp_violations(analyzer)[0],
        "presence_ratio": theirs.compute_presence_ratios(analyzer)[0],
        "amplitude_cutoff": theirs.amplitude_cutoff(amplitudes),
    }
    assert {name: getattr(ours, name) for name in expected} == pytest.approx(expected, rel=1e-5, nan_ok=True)


def test_a_gap_is_no_silence():
    times_s = np.r_[0:60, 180:240] + 0.5
    valid_s = np.array([[0.0, 60], [180, 240]])
    assert with_standard_metrics(BLANK, times_s, np.ones(120), valid_s).presence_ratio == 1
