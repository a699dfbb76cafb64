"""How much of a wake's depth a rotor feels, by its distance from the wake's axis."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import chndtr, hyp2f1

from geowind._compute import Array, inner

# numba's cache does not see edits to these rows: clear `__pycache__` after changing them.
# Of a meeting of a wake and a rotor: the wake's depth and the turbulence that it adds on its
# axis, and its width [m]; how far the rotor stands behind the source, beside the axis and from
# the axis, and its radius [m]; and the share of the wake that it feels.
DEPTH, ADDED, WIDTH, BEHIND, BESIDE, DISTANCE, ROTOR, SHARE = range(8)
MEETING_ROWS = 8

# (meetings by (row, meeting), how many of them are in use, the profile's table)
SHARES_SIGNATURE = "void(f8[:, ::1], intp, f8[:, ::1])"

_CUT_OFF = 4.0  # standard deviations beside a rotor
_DISC_STEP, _WIDEST_DISC, _FURTHEST = 0.02, 8.0, 14.0  # in standard deviations
_POINT = 1e-6  # m; stands for a length of 0 in a divisor
# The unit circle's segment of height h, over h^1.5, as a polynomial up to h = 1. It is good to
# 1e-12, and unlike an arc cosine it lets a loop take several rotors at a time.
_SEGMENT = tuple(
    Chebyshev.interpolate(lambda h: 32**0.5 / 3 * hyp2f1(-0.5, 1.5, 2.5, h / 2), 11, [0, 1])
    .convert(kind=Polynomial)
    .coef[::-1]
)


@dataclass(frozen=True)
class Profile:
    """`shares` fills in that row of meetings. A wake counts within `reach` of its widths."""

    description: str
    shares: Callable[[Array, int, Array], None]
    reach: float
    table: Callable[[], Array] = lambda: np.zeros((1, 1))


def _top_hat(meetings: Array, count: int, _table: Array) -> None:
    for n in range(count):
        meetings[SHARE, n] = _overlap(meetings[DISTANCE, n], meetings[WIDTH, n], meetings[ROTOR, n])


@inner
def _overlap(distance: float, wake: float, rotor: float) -> float:
    """The share of a rotor's disc that lies in a wake's circle, from their radii."""
    distance, rotor = max(distance, _POINT), max(rotor, _POINT)
    scale = 1 / (2 * distance * wake * rotor)
    # The lens is a segment of each circle.
    depth = wake + rotor - distance
    of_wake = _segment(depth * (distance + rotor - wake) * rotor * scale)
    of_rotor = _segment(depth * (distance + wake - rotor) * wake * scale)
    return (of_rotor + of_wake * (2 * distance * wake * wake * scale) ** 2) * (1 / math.pi)


@inner
def _segment(height: float) -> float:
    """The area that a line cuts off the unit circle, so far in from its edge."""
    lesser, factor = max(min(height, 2 - height), 0.0), 0.0
    for coefficient in _SEGMENT:
        factor = factor * lesser + coefficient
    area = lesser * math.sqrt(lesser) * factor
    return area if height < 1 else math.pi - area


def _gaussian_mean(meetings: Array, count: int, discs: Array) -> None:
    for n in range(count):
        meetings[SHARE, n] = 1 / meetings[WIDTH, n]
    for n in range(count):
        far, size = (
            meetings[DISTANCE, n] * meetings[SHARE, n],
            meetings[ROTOR, n] * meetings[SHARE, n],
        )
        if far > size + _CUT_OFF:
            meetings[SHARE, n] = 0.0
        elif size > _WIDEST_DISC:  # so thin a wake meets a straight edge
            meetings[SHARE, n] = math.erfc((far - size) / math.sqrt(2)) / size**2
        else:
            a, b, one = size * (1 / _DISC_STEP), far * (1 / _DISC_STEP), np.uint32(1)
            i, j = np.uint32(a), np.uint32(b)
            near = discs[i, j] + (b - j) * (discs[i, j + one] - discs[i, j])
            wide = discs[i + one, j] + (b - j) * (discs[i + one, j + one] - discs[i + one, j])
            meetings[SHARE, n] = near + (a - i) * (wide - near)


@cache
def _disc_means() -> Array:
    """The mean of a unit Gaussian over a disc, by the disc's radius and its distance."""
    radius = np.maximum(np.arange(0, _WIDEST_DISC + 2 * _DISC_STEP, _DISC_STEP), 1e-3)[:, None]
    distance = np.arange(0, _FURTHEST + 2 * _DISC_STEP, _DISC_STEP)
    return np.asarray(2 * chndtr(radius**2, 2, distance**2) / radius**2)


def _gaussian_hub(meetings: Array, count: int, _table: Array) -> None:
    for n in range(count):
        meetings[SHARE, n] = math.exp(-((meetings[DISTANCE, n] / meetings[WIDTH, n]) ** 2) / 2)


def _larsen(meetings: Array, count: int, _table: Array) -> None:
    for n in range(count):
        far = min(meetings[DISTANCE, n] / meetings[WIDTH, n], 1.0)
        meetings[SHARE, n] = (1 - far * math.sqrt(far)) ** 2


# The width is a radius, but for the two Gaussians their standard deviation.
TOP_HAT = Profile("top hat, by area overlap", _top_hat, 1.0)
GAUSSIAN_MEAN = Profile("Gaussian, mean over the rotor", _gaussian_mean, _CUT_OFF, _disc_means)
GAUSSIAN_HUB = Profile("Gaussian, at the hub", _gaussian_hub, 6.5)
LARSEN = Profile("Larsen's profile, at the hub", _larsen, 1.0)
