"""The cost of energy."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

Category = Literal["development", "capital", "operation", "abandonment"]


def cost_of_energy(
    costs: Mapping[Category, float], energy: float, years: int, rate: float
) -> float:
    """Discounted cost over discounted energy; at a `rate` of 0, the plain cost.

    Development and capital fall in year 0. Operation and `energy` are yearly, at the end of each
    year, and abandonment is at the end of the last.
    """
    worth = (1 + rate) ** -np.arange(1.0, years + 1)
    later = costs["operation"] * worth.sum() + costs["abandonment"] * worth[-1]
    return float((costs["development"] + costs["capital"] + later) / (energy * worth.sum()))
