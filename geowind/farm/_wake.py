"""What a wake model is: one turbine's wake, its profile across the wind, and how wakes add up."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from geowind._compute import Array

# numba's cache does not see edits to these rows: clear `__pycache__` after changing them.
# Of a source's state: its Ct, waked and free speed, ambient and total turbulence, wake decay,
# the number of wakes that it stands in, and whether it makes power.
THRUST, SPEED, FREE, AMBIENT, TURBULENCE, DECAY, WAKES, RUNNING = range(8)
# Of a wake: its deficit [m/s] and the turbulence that it adds on the axis, and its width [m].
DEPTH, ADDED, WIDTH = range(3)

# (wake by (row, case), distance downwind by case, source by (row, case), its radius, options)
WakeFunction = Callable[[Array, Array, Array, float, Array], None]
SIGNATURE = "void(f8[:, ::1], f8[::1], f8[:, ::1], f8, f8[::1])"


class Profile(IntEnum):
    """The width is a radius, but for the two Gaussians their standard deviation."""

    TOP_HAT = 0
    GAUSSIAN_MEAN = 1
    GAUSSIAN_HUB = 2
    LARSEN = 3


_PROFILES = (
    "top hat, by area overlap",
    "Gaussian, mean over the rotor",
    "Gaussian, at the hub",
    "Larsen's profile, at the hub",
)


@dataclass(frozen=True)
class WakeModel:
    """`function` fills in a wake for many flow cases, and `formula` says how in words.

    Deficits count `linear` parts as their sum and the rest as their root-sum-square, unless
    only the `largest` counts. A `relative` depth is a share of the target's free speed.
    """

    name: str
    formula: str
    function: WakeFunction
    profile: Profile
    options: Array = field(default_factory=lambda: np.zeros(1))
    linear: float = 0.0
    largest: bool = False
    mirror: bool = False
    relative: bool = False

    def describe(self) -> str:
        adding = {0.0: "root-sum-square", 1.0: "linear sum"}.get(
            self.linear,
            f"{self.linear:g} linear sum and {1 - self.linear:g} root-sum-square",
        )
        return (
            f"{self.name}: {self.formula}; {_PROFILES[self.profile]}; "
            f"{'the largest deficit counts' if self.largest else adding}; "
            f"{'with' if self.mirror else 'no'} ground mirror"
        )
