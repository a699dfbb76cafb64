"""Jensen's wake cone: PARK2 (Rathmann et al. 2018), PARK1 (Katic et al. 1986) and NO2005."""

import math

import numpy as np

from geowind._compute import Array
from geowind.farm._profiles import BEHIND, DEPTH, TOP_HAT, WIDTH
from geowind.farm._wake import (
    DECAY,
    FREE,
    RUNNING,
    SPARE,
    SPEED,
    STRENGTH,
    THRUST,
    WAKES,
    WakeModel,
)

_OWN, _FREE, _INCIDENT = range(3)  # what a source's strength goes by
_SETTLED = 5  # turbines in a row, after which NO2005's decay changes no more


def park2() -> WakeModel:
    return _model("PARK2", "strength u (1 - sqrt(1 - Ct)) at the waked speed u", _OWN, linear=1.0)


def park1() -> WakeModel:
    formula = "strength U - u sqrt(1 - Ct), as WAsP's form is recalled"
    return _model("PARK1", formula, _INCIDENT, mirror=True)


def jensen() -> WakeModel:
    formula = "strength U (1 - sqrt(1 - Ct)) at the free speed U"
    return _model("Jensen", formula, _FREE)


def no2005(slope: float = 0.0, first: float = 1.0) -> WakeModel:
    """The nth turbine of a row has its decay times `slope` ln n + `first`."""
    formula = "strength u (1 - sqrt(1 - Ct)) at the waked speed u"
    if (slope, first) != (0, 1):
        formula += f", decay times {slope:g} ln n + {first:g} up to turbine n = {_SETTLED}"
    return _model("NO2005 (our reconstruction)", formula, _OWN, (slope, first), mirror=True)


def _model(
    name: str,
    formula: str,
    strength: int,
    by_row: tuple[float, float] = (0, 1),
    linear: float = 0.0,
    *,
    mirror: bool = False,
) -> WakeModel:
    factors = by_row[0] * np.log(np.arange(1, _SETTLED + 1)) + by_row[1]
    options, rigid = np.array([strength, *factors], dtype=float), by_row[0] == 0
    return WakeModel(
        name,
        formula,
        _cone,
        TOP_HAT,
        options,
        linear,
        mirror=mirror,
        rigid=rigid,
        remembers=not rigid,
    )


def _cone(wake: Array, targets: int, source: Array, radius: float, options: Array) -> None:
    speed, incident = FREE if options[0] == _FREE else SPEED, options[0] == _INCIDENT
    for c in range(source.shape[1]):
        root = math.sqrt(1 - min(source[THRUST, c], 1.0))
        strength = source[speed, c] * (1 - root)
        passed_on = max(source[FREE, c] - source[SPEED, c] * root, 0.0)
        # A stopped rotor must not pass on the deficit that it stands in as a wake of its own.
        source[STRENGTH, c] = passed_on if incident & (source[RUNNING, c] > 0) else strength
    for c in range(wake.shape[2]):
        source[SPARE, c] = source[DECAY, c] * options[min(int(source[WAKES, c]) + 1, _SETTLED)]
    for t in range(targets):
        for c in range(wake.shape[2]):
            width = wake[WIDTH, t, c] = radius + source[SPARE, c] * wake[BEHIND, t, c]
            wake[DEPTH, t, c] = (radius / width) ** 2
