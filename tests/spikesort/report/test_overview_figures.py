import numpy as np

from spikesort.report.overview_figures import binned_rate_hz


def test_a_gap_neither_lowers_a_rate_nor_reads_as_silence():
    valid_s = np.array([[0, 1.75], [3, 4]])
    times_s = np.arange(0.01, 4, 0.05)
    seen_s = times_s[(times_s < 1.75) | (times_s > 3)]
    np.testing.assert_allclose(binned_rate_hz(seen_s, valid_s, np.arange(5.0)), [20, 20, np.nan, 20])
