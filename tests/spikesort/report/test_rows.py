import numpy as np
import pytest

from spikesort.report.canvas import Canvas
from spikesort.report.rows import Row, stack


def test_each_row_passes_through_its_own_ticks_and_lies_below_the_one_before():
    axes, x = Canvas().axes("", ""), np.arange(2.0)
    rows = [
        Row(name="0", line=(x, np.array([0, 20.0])), span=(0, 25), ticks=(0, 20)),
        Row(name="1", line=(x, np.array([-300, 100.0])), span=(-400, 150), ticks=(-300, 100)),
    ]
    stack(axes, rows)
    upper, lower = (line.get_ydata() for line in axes.lines)
    assert [label.get_text() for label in axes.get_yticklabels()] == ["0", "20", "\N{MINUS SIGN}300", "100"]
    assert axes.get_yticks() == pytest.approx([*upper, *lower])
    assert lower.max() < upper.min()
