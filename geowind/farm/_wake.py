"""What a wake model is: one turbine's wake, its profile across the wind, and how wakes add up."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from geowind._compute import Array
from geowind.farm._profiles import Profile

# numba's cache does not see edits to these rows: clear `__pycache__` after changing them.
# Of a source's state: its Ct, waked and free speed, ambient and total turbulence, wake decay,
# the number of wakes that it stands in, and whether it makes power.
THRUST, SPEED, FREE, AMBIENT, TURBULENCE, DECAY, WAKES, RUNNING = range(8)
# A model sets the strength, of which a wake's depth is a share. Rows from `SPARE` are its own.
STRENGTH, SPARE, SOURCE_ROWS = 8, 9, 14

# (meetings by (row, target, case), how many targets, source by (row, case), its radius, options)
WakeFunction = Callable[[Array, int, Array, float, Array], None]
SIGNATURE = "void(f8[:, :, ::1], intp, f8[:, ::1], f8, f8[::1])"


@dataclass(frozen=True)
class WakeModel:
    """`function` fills in one source's wake at its targets, and `formula` says how in words.

    Deficits count `linear` parts as their sum and the rest as their root-sum-square, unless
    only the `largest` counts. A `relative` deficit is a share of the target's free speed.

    The depth and width of a `rigid` wake go by the distance and the decay alone, so cases that
    agree in those get one column of meetings. Only a model that `remembers` is told of the wakes
    that its source stands in: their number, and the total turbulence.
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
    rigid: bool = False
    remembers: bool = False

    def describe(self) -> str:
        adding = {0.0: "root-sum-square", 1.0: "linear sum"}.get(
            self.linear,
            f"{self.linear:g} linear sum and {1 - self.linear:g} root-sum-square",
        )
        return (
            f"{self.name}: {self.formula}; {self.profile.description}; "
            f"{'the largest deficit counts' if self.largest else adding}; "
            f"{'with' if self.mirror else 'no'} ground mirror"
        )
