from dataclasses import replace

import pytest

from spikesort.report.tables import facts


@pytest.mark.parametrize(
    ("after", "cancelled", "wires", "words"),
    [
        (0.5, True, 2, "200-fold"),
        (200, True, 2, "none, it rose 2.0-fold"),
        (100, False, 2, "no shared noise"),
        (100, False, 1, "needs two wires"),
    ],
)
def test_the_change_of_the_noise_is_told_whichever_way_it_went(result, after, cancelled, wires, words):
    sorting, _ = result(duration_s=10.0, wires=wires, cancelled=cancelled)
    noise = replace(
        sorting.noise, before=0 * sorting.noise.before + 100, after=0 * sorting.noise.after + after
    )
    assert facts(replace(sorting, noise=noise), None)["Noise cancelled"] == words
