"""TurbOPark (Nygaard et al. 2022): a Gaussian wake that its own turbulence helps to widen."""

import math

from geowind._compute import Array
from geowind.farm._wake import AMBIENT, DEPTH, THRUST, WIDTH, Profile, WakeModel


def turbopark() -> WakeModel:
    return WakeModel(
        "TurbOPark (Gaussian, 2022)",
        "A 0.04, c1 1.5, c2 0.8, initial width 0.25 sqrt(beta) D with beta up to 3, scaled by the "
        "target's free speed, cut off 4 sigma beside the rotor",
        _turbopark,
        Profile.GAUSSIAN_MEAN,
        mirror=True,
        relative=True,
    )


def _turbopark(wake: Array, x: Array, source: Array, radius: float, _options: Array) -> None:
    for c in range(x.size):
        ct, ambient = max(source[THRUST, c], 1e-12), source[AMBIENT, c]
        alpha, slope = 1.5 * ambient, 0.8 * ambient / math.sqrt(ct)
        z = alpha + slope * x[c] / (2 * radius)
        here, start = math.sqrt(z * z + 1), math.sqrt(alpha * alpha + 1)
        growth = ambient / slope * (here - start - math.log((here + 1) * alpha / ((start + 1) * z)))
        beta = (1 + 1 / math.sqrt(1 - min(ct, 0.96))) / 2
        sigma = wake[WIDTH, c] = 2 * radius * (0.25 * math.sqrt(beta) + 0.04 * growth)
        wake[DEPTH, c] = 1 - math.sqrt(max(1 - ct * radius**2 / (2 * sigma**2), 0.0))
