"""The first clusters: the modes of the snippets' density, at the scale that the noise sets.

The noise is white and its level is known, so the width of one cell's cloud need not be estimated. The density
is then a smooth function of the snippets, and one snippet more or less hardly moves a mode.
"""

from __future__ import annotations

import numpy as np

from apicopter.arrays import Ints, Singles
from spikesort.sorting.split_merge import AT_ONCE, AXES, Cluster, resolution

# In five dimensions, this many resolutions from its centre hold 99% of a normal cloud.
REACH = 1.4


def find_modes(events: Cluster, min_size: int) -> list[Cluster]:
    """The events around each mode that has at least `min_size` of them. Outliers belong to none."""
    if len(events) < min_size:
        return []
    features = _features(events.cores)
    scale = resolution(np.linalg.norm(features, axis=1), events.sigma).astype(np.float32)

    def squared_distances(chosen: Ints) -> Singles:
        """From some events to all, each in its own resolution."""
        power = np.einsum("ef,ef->e", features, features)
        return (power[chosen, None] + power - 2 * features[chosen] @ features.T) / scale[chosen, None] ** 2

    blocks = np.array_split(np.arange(len(events)), len(events) // AT_ONCE + 1)
    density = np.concatenate(
        [np.maximum(REACH**2 - squared_distances(block), 0).sum(axis=1) for block in blocks]
    )
    beaten = [((squared_distances(b) < 1) & (density > density[b, None])).any(axis=1) for b in blocks]
    modes = np.flatnonzero(~np.concatenate(beaten) & (density > min_size * REACH**2 / 4))
    # A mode is one noisy event. The mean of its neighbours lies nearer the centre of the cloud.
    near = (squared_distances(modes) < REACH**2).astype(np.float32)
    centres = near @ features / near.sum(axis=1, keepdims=True)
    distance = np.linalg.norm(features[:, None] - centres, axis=2) / scale[modes]
    while distance.size:
        labels = np.where(distance.min(axis=1) < 2 * REACH, distance.argmin(axis=1), -1)
        sizes = np.bincount(labels[labels >= 0], minlength=distance.shape[1])
        if sizes.min() >= min_size:
            return [events[labels == label] for label in range(len(sizes))]
        distance = np.delete(distance, sizes.argmin(), axis=1)
    return []


def _features(cores: Singles) -> Singles:
    """Principal components of the snippets' directions, in which a discharge weighs no more than a spike."""
    directions = cores / np.maximum(np.linalg.norm(cores, axis=1, keepdims=True), 1e-30)
    axes = np.linalg.eigh((directions.T @ directions).astype(np.float64))[1][:, -AXES:]
    return cores @ axes.astype(np.float32)
