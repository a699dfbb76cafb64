"""From gross energy to P50, and from the uncertainty budget to other exceedance levels.

Every array is by turbine. A farm that is known only as a whole is one turbine.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from geowind._compute import Array

LossGroup = Literal[
    "wake",
    "availability",
    "turbine_performance",
    "electrical",
    "environmental",
    "curtailment",
    "other",
]
UncertaintyGroup = Literal["wind_data", "wind_model", "power_conversion", "bias", "loss"]
Source = Literal["entered", "calculated", "calculated with defaults"]

LEVELS = (50, 75, 84, 90, 95, 99)
YEARS = (1, 5, 10, 20)


@dataclass(frozen=True)
class Line:
    """A bias, a loss or a standard deviation, as a share of the energy.

    A loss is a share of what is left after those before it. An `annual` uncertainty is the
    spread between years, and averages out over a longer period.
    """

    name: str
    group: str
    share: Array
    source: Source = "entered"
    annual: bool = False
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Assessment:
    """Energies are in MWh a year; `net` is after wakes and modelled curtailment.

    Biases and losses multiply. Uncertainties are normal, with this `correlation` between the
    lines; within a line all turbines err together.
    """

    gross: Array
    net: Array
    biases: Sequence[Line]
    losses: Sequence[Line]
    uncertainties: Sequence[Line]
    correlation: Array

    @property
    def bias_factor(self) -> Array:
        return np.asarray(math.prod((1 + line.share for line in self.biases), start=1.0))

    @property
    def p50(self) -> Array:
        left = math.prod((1 - line.share for line in self.losses), start=1.0)
        return np.asarray(self.net * self.bias_factor * left)

    def of_farm(self, share: Array) -> float:
        """The mean of the turbines' shares, weighted by their energy."""
        return float(np.average(share, weights=self.p50))

    def uncertainty(self, years: float, turbine: int | None = None) -> float:
        """The standard deviation of the mean over so many years, as a share of P50."""
        each = np.array(
            [
                (self.of_farm(line.share) if turbine is None else line.share[turbine])
                / (math.sqrt(years) if line.annual else 1)
                for line in self.uncertainties
            ]
        )
        return math.sqrt(max(each @ self.correlation @ each, 0))


def exceedance(p50: float, uncertainty: float, level: float) -> float:
    """The energy that is exceeded with `level` per cent chance."""
    return max(p50 * (1 - NormalDist().inv_cdf(level / 100) * uncertainty), 0)
