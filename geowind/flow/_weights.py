"""How much each of several masts or atlases counts at a place."""

from typing import Literal

import numpy as np

from geowind._compute import Array

Weighting = Literal["nearest", "linear", "squared"]


def distance_weights(distance: Array, weighting: Weighting, cap: float = 1.0) -> Array:
    """Weights that sum to 1 over the first axis of `distance` [m], which counts sources.

    They go to the nearest source, or by inverse distance or its square. A weight above
    `cap` is cut to it, and the others share the rest in proportion.
    """
    distance = np.maximum(distance, 1e-3)
    if weighting == "nearest":
        weights = (distance == distance.min(axis=0)) + 1e-12 / distance
    else:
        weights = distance ** (-1.0 if weighting == "linear" else -2.0)
    weights = weights / weights.sum(axis=0)
    cap = max(cap, 1 / len(weights))
    capped = np.zeros(weights.shape, dtype=bool)
    for _ in range(len(weights) - 1):
        capped |= weights > cap + 1e-12
        free = np.where(capped, 0, weights)
        weights = np.where(capped, cap, free / free.sum(axis=0) * (1 - cap * capped.sum(axis=0)))
    return np.asarray(weights)
