from types import SimpleNamespace

import pytest

from ground.sim.fence import POLYGON, Fence
from ground.sim.field import Field

# An L, in metres north + i east, whose north-east quarter is missing.
CORNERS = [0, 100, 100 + 50j, 50 + 50j, 50 + 100j, 100j]


@pytest.mark.parametrize(
    ("corners", "place", "is_breach"),
    [
        (CORNERS, 90 + 10j, False),
        (CORNERS[::-1], 10 + 90j, False),
        (CORNERS, 60 + 60j, True),
        (CORNERS, -1 + 10j, True),
        (CORNERS[:2], 10 + 10j, True),
        ([], 500, False),
    ],
)
def test_the_polygon_is_breached_wherever_the_copter_is_outside_it(corners, place, is_breach):
    field = Field(52.0, 13.0)
    items = [
        SimpleNamespace(lat_e7=round(lat * 1e7), lon_e7=round(lon * 1e7), params=[len(corners)])
        for lat, lon in map(field.degrees, corners)
    ]
    values = {"FENCE_ENABLE": 1, "FENCE_TYPE": POLYGON}
    assert (
        Fence(SimpleNamespace(place=place), field, SimpleNamespace(items=items), values).check() == is_breach
    )
