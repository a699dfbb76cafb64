"""The Gaussian wake of Bastankhah and Porte-Agel (2014), and IEA Task 37's simpler form."""

import math

import numpy as np

from geowind._compute import Array
from geowind.farm._wake import DECAY, DEPTH, FREE, THRUST, WIDTH, Profile, WakeModel

_MOST_THRUST = 0.899  # in the initial width, as in PyWake


def gaussian(*, iea37: bool = False) -> WakeModel:
    start = "D / sqrt(8)" if iea37 else f"0.2 sqrt(beta) D with Ct up to {_MOST_THRUST}"
    return WakeModel(
        "Gaussian (IEA Task 37)" if iea37 else "Gaussian (Bastankhah 2014)",
        f"sigma = decay x + {start}, scaled by the free speed",
        _gaussian,
        Profile.GAUSSIAN_HUB,
        np.array([float(iea37)]),
    )


def _gaussian(wake: Array, x: Array, source: Array, radius: float, options: Array) -> None:
    for c in range(x.size):
        ct = source[THRUST, c]
        beta = (1 + 1 / math.sqrt(1 - min(ct, _MOST_THRUST))) / 2
        start = math.sqrt(1 / 8) if options[0] else 0.2 * math.sqrt(beta)
        sigma = wake[WIDTH, c] = source[DECAY, c] * x[c] + 2 * radius * start
        left = math.sqrt(max(1 - ct * radius**2 / (2 * sigma**2), 0.0))
        wake[DEPTH, c] = source[FREE, c] * (1 - left)
