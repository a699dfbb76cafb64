"""Ainslie's eddy-viscosity wake (1988), in Anderson's one-dimensional form."""

import math
from functools import cache

import numpy as np

from geowind._compute import Array
from geowind.farm._profiles import ADDED, BEHIND, DEPTH, GAUSSIAN_MEAN, WIDTH
from geowind.farm._wake import SPEED, STRENGTH, THRUST, TURBULENCE, WakeModel

# The centre-line deficit is tabulated by Ct, by turbulence and by distance in diameters.
_THRUSTS, _THRUST_STEP = 41, 0.025
_LEVELS, _LEVEL_STEP = 51, 0.01
_START, _END, _STEP = 2.0, 100.0, 0.25
_DISTANCES = round((_END - _START) / _STEP) + 1
_ROTOR_GROWTH = 0.012 * 3 * 7  # of Vermeulen's near wake: three blades at a tip-speed ratio of 7


def ainslie() -> WakeModel:
    return WakeModel(
        "Ainslie (the farm's rules are our reconstruction)",
        "constants 0.015 and 0.4, from 2 to 100 D, no meandering, driven by the source's waked "
        "speed and its turbulence with Quarton's added",
        _ainslie,
        GAUSSIAN_MEAN,
        _centre_lines().ravel(),
        largest=True,
        remembers=True,
    )


@cache
def _centre_lines() -> Array:
    ct = np.maximum(np.arange(_THRUSTS) * _THRUST_STEP, 1e-6)[:, None]
    turbulence = np.arange(_LEVELS) * _LEVEL_STEP

    def slope(distance: float, c: Array) -> Array:
        damping = 0.65 + math.cbrt((distance - 4.5) / 23.32) if distance < 5.5 else 1
        viscosity = 0.015 * np.sqrt(3.56 * ct * c / (8 * (1 - c / 2))) + 0.4**2 * turbulence
        return np.asarray(-16 * damping * viscosity * c**2 * (2 - c) / ((1 - c) * ct))

    c = np.maximum(ct - 0.05 - (16 * ct - 0.5) * turbulence / 10, 0) * (ct > 0.05)
    table = [c]
    for start in _START + _STEP * np.arange(_DISTANCES - 1):
        parts = 25 if start < 8 else 2  # of the midpoint rule; the near wake changes fast
        step = _STEP / parts
        for s in start + step * np.arange(parts):
            c = c + step * slope(s + step / 2, c + step / 2 * slope(s, c))
        table.append(c)
    return np.stack(table, axis=-1)


def _ainslie(wake: Array, targets: int, source: Array, radius: float, table: Array) -> None:
    for c in range(source.shape[1]):
        ct, turbulence = min(source[THRUST, c], 1.0), source[TURBULENCE, c]
        a = min(ct / _THRUST_STEP, _THRUSTS - 1.000001)
        b = min(turbulence / _LEVEL_STEP, _LEVELS - 1.000001)
        # Quarton and Ainslie (1990), with Vermeulen's length of the near wake.
        m = 1 / math.sqrt(max(1 - ct, 1 / 9))
        p, q = math.sqrt(0.214 + 0.144 * m), math.sqrt(0.134 + 0.124 * m)
        ambient = 2.5 * turbulence + 0.05 if turbulence >= 0.02 else 5 * turbulence
        sheared = (1 - m) * math.sqrt(1.49 + m) / (9.76 * (1 + m))
        growth = math.sqrt(ambient**2 + sheared**2 + _ROTOR_GROWTH**2)
        near = p * (1 - q) / ((1 - p) * q) * math.sqrt((m + 1) / 2) / (2 * growth)
        added, source[STRENGTH, c] = 1.1 * ct**0.7 * turbulence**0.68, source[SPEED, c]
        for t in range(targets):
            distance = max(wake[BEHIND, t, c] / (2 * radius), _START)
            d = min((distance - _START) / _STEP, _DISTANCES - 1.000001)
            centre = 0.0
            for corner in range(8):
                i, j, k = int(a) + corner // 4, int(b) + corner // 2 % 2, int(d) + corner % 2
                weight = (1 - abs(a - i)) * (1 - abs(b - j)) * (1 - abs(d - k))
                centre += weight * table[(i * _LEVELS + j) * _DISTANCES + k]
            wake[DEPTH, t, c], wake[ADDED, t, c], wake[WIDTH, t, c] = 0.0, 0.0, radius
            if centre > 1e-4 and distance <= _END:
                wake[DEPTH, t, c] = centre
                wake[WIDTH, t, c] = radius * math.sqrt(ct / (4 * centre * (1 - centre / 2)))
                wake[ADDED, t, c] = added * (distance / near) ** -0.57
