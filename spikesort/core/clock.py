"""UTC at each sample of a recording whose sample clock was measured against it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Clock:
    """Straight lines between known points, which span the whole recording."""

    samples: NDArray[np.float64]
    unix_s: NDArray[np.float64]
    source: str
    """`PPS`, `autopilot`, `NMEA`, or the published NeuroCopter's `records`."""
    uncertainty_s: float
    """An estimate for the worst sample."""

    def at(self, samples: ArrayLike) -> NDArray[np.float64]:
        """The Unix time of samples, which need not be whole. A float resolves it to 0.25 us."""
        return np.asarray(np.interp(np.asarray(samples, np.float64), self.samples, self.unix_s))
