"""From gross energy to P50, and from the uncertainty budget to other exceedance levels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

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

LEVELS = (50, 75, 84, 90, 95, 99)
YEARS = (1, 5, 10, 20)


@dataclass(frozen=True)
class Loss:
    """A share of the energy that is left after all other losses."""

    name: str
    group: LossGroup
    fraction: float


@dataclass(frozen=True)
class Uncertainty:
    """A standard deviation, as a share of the energy or, with `of_speed`, of the wind speed.

    An `annual` one is the spread between years, and averages out over a longer period.
    """

    name: str
    group: UncertaintyGroup
    fraction: float
    of_speed: bool = False
    annual: bool = False

    def of_energy(self, sensitivity: float, years: float = 1) -> float:
        share = self.fraction * (abs(sensitivity) if self.of_speed else 1)
        return share / math.sqrt(years) if self.annual else share


@dataclass(frozen=True)
class Assessment:
    """Energies are in MWh a year.

    `modelled_loss` is what wakes and modelled curtailment take together, as a share of the
    gross. `sensitivity` is the per cent of energy for each per cent of speed. Losses
    multiply as efficiencies; uncertainties are independent and normal.
    """

    gross: float
    modelled_loss: float
    sensitivity: float
    losses: Sequence[Loss] = ()
    uncertainties: Sequence[Uncertainty] = ()

    @property
    def total_loss(self) -> float:
        return 1 - (1 - self.modelled_loss) * math.prod(1 - loss.fraction for loss in self.losses)

    @property
    def p50(self) -> float:
        return self.gross * (1 - self.total_loss)

    def uncertainty(self, years: float) -> float:
        """The standard deviation of the mean over so many years, as a share of P50."""
        return math.hypot(*(u.of_energy(self.sensitivity, years) for u in self.uncertainties))

    def exceedance(self, level: float, years: float) -> float:
        """The energy that the mean over so many years exceeds with `level` per cent chance."""
        return max(self.p50 * (1 - NormalDist().inv_cdf(level / 100) * self.uncertainty(years)), 0)
