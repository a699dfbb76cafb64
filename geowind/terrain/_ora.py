"""ORA, the optimised roughness approach: the roughness of a forest from its height."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geowind._compute import Array


@dataclass(frozen=True)
class ForestType:
    """Trees from `heights[i]` [m] up to the next height have the roughness `lengths[i]` [m].

    Lower trees are no forest. The displacement is `displacement_factor` times the height.
    """

    name: str
    heights: Array
    lengths: Array
    displacement_factor: float


def ora_roughness(
    tree_height: Array, background: Array, types: Sequence[ForestType], type_index: Array | int = 0
) -> Array:
    """Roughness length [m]: the forest's where trees stand, and the background's elsewhere.

    `type_index` says which of `types` grows in each cell.
    """
    roughness = np.array(background, dtype=np.float32)
    for index, forest in enumerate(types):
        wooded = (tree_height >= forest.heights[0]) & (type_index == index)
        steps = np.searchsorted(forest.heights, tree_height[wooded], side="right") - 1
        roughness[wooded] = forest.lengths[steps]
    return roughness
