"""Models and measurements of navigation behaviour, to hold the neurons against.

    import behaviour

    cells = behaviour.integrate("flight.BIN", out="cells")
    vectors = behaviour.follow("followers.csv", behaviour.FollowSettings(feature="both"))

Each verb of the command is a function here, imported on first use.
"""

from typing import TYPE_CHECKING

import lazy_loader

from apicopter.errors import InputError
from apicopter.tables.settings import TableSettings
from behaviour.comparison.settings import CompareSettings
from behaviour.compass.settings import IntegrateSettings
from behaviour.dancing.settings import DanceSettings
from behaviour.detour.settings import TrackSettings, TunnelSettings
from behaviour.following.settings import FollowSettings
from behaviour.learning.settings import LearnSettings
from behaviour.saccade.settings import SaccadeSettings
from behaviour.servosphere.settings import Geometry, RunSettings, WalkSettings

if TYPE_CHECKING:
    from behaviour.comparison.verb import compare
    from behaviour.compass.verb import integrate
    from behaviour.dancing.verb import dance
    from behaviour.detour.verb import track
    from behaviour.following.verb import follow
    from behaviour.learning.verb import learn
    from behaviour.reproduction import reproduce
    from behaviour.saccade.verb import saccades, train_saccades
    from behaviour.servosphere.verb import treadmill

__all__ = [
    "CompareSettings",
    "DanceSettings",
    "FollowSettings",
    "Geometry",
    "InputError",
    "IntegrateSettings",
    "LearnSettings",
    "RunSettings",
    "SaccadeSettings",
    "TableSettings",
    "TrackSettings",
    "TunnelSettings",
    "WalkSettings",
    "compare",
    "dance",
    "follow",
    "integrate",
    "learn",
    "reproduce",
    "saccades",
    "track",
    "train_saccades",
    "treadmill",
]

__getattr__, _, _ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "comparison.verb": ["compare"],
        "compass.verb": ["integrate"],
        "dancing.verb": ["dance"],
        "detour.verb": ["track"],
        "following.verb": ["follow"],
        "learning.verb": ["learn"],
        "reproduction": ["reproduce"],
        "saccade.verb": ["saccades", "train_saccades"],
        "servosphere.verb": ["treadmill"],
    },
)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
