"""The bee's view as a group of covariates, for the search for what drives a unit."""

from __future__ import annotations

import numpy as np

from spikesort.core.terrain_settings import TerrainSettings
from spikesort.core.track import Track
from spikesort.flight.drivers.result import VIEW, Covariate
from spikesort.vision.poses import poses
from spikesort.vision.terrain import Terrain
from spikesort.vision.views import view_covariates

# Two looks in each bin of the models.
STEP_S = 0.25


def seen(
    terrain: Terrain, track: Track, duration_s: float, mount: TerrainSettings | None = None
) -> list[Covariate]:
    """Brightness and optic flow along a track that is on the recording's time."""
    time_s = np.arange(max(track.time_s[0], 0.0), min(track.time_s[-1], duration_s), STEP_S)
    series = view_covariates(terrain, poses(track, time_s, terrain, mount))
    return [Covariate(group=VIEW, time_s=time_s, values=values) for values in series.values()]
