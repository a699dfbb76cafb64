"""Fitting a resource map to measured climates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geowind._compute import Array
from geowind.climate._climate import WindClimate
from geowind.climate._weibull import K_MAX, K_MIN
from geowind.flow._weights import Weighting, distance_weights
from geowind.layers._grid import Bounds
from geowind.resource._grid import ResourceGrid

_ROUNDS = 12
_MOST_REFINED = 1.15  # masts that need more contradict each other: that is reported, not forced
_LIMITS = (0.2, 5.0)  # of any one ratio


@dataclass(frozen=True)
class Mast:
    """A climate with the map's sectors, at a place and height that the map covers."""

    x: float
    y: float
    height: float
    climate: WindClimate

    def on(self, resource: ResourceGrid) -> WindClimate:
        """What a map says of this mast."""
        return resource.climate_at(*np.array([[self.x], [self.y], [self.height]])).at(0)


@dataclass(frozen=True)
class RescaleRule:
    """How the masts' corrections are spread over a map.

    A difference in elevation counts `elevation_weight` times in the distance to a mast.
    Speeds gain the fraction `gain` for each metre above the masts, up to `gain_cap` either
    way. Frequency ratios are smoothed over `neighbours` sectors on each side.
    """

    weighting: Weighting = "squared"
    elevation_weight: float = 0.0
    gain: float = 0.0
    gain_cap: float = 0.05
    neighbours: int = 1


class _Correction(NamedTuple):
    """By (sector, mast): ratios, and the frequency that the smoothed ratio leaves over."""

    frequency: Array
    rest: Array
    weibull_a: Array
    weibull_k: Array


def rescaled(resource: ResourceGrid, masts: Sequence[Mast], rule: RescaleRule) -> ResourceGrid:
    """Multiply each sector by measured over mapped, at all heights.

    A mast lies between nodes, where other masts count a little too; so its corrections are
    refined until the new map, read at the mast, gives the mast's own climate.
    """
    measured, mapped = (
        _stacked([m.climate for m in masts]),
        _stacked([m.on(resource) for m in masts]),
    )
    windy = (measured.frequency > 0) & (mapped.frequency > 0)
    smooth = [_smoothed(climate.frequency, rule.neighbours) for climate in (measured, mapped)]
    ratio = np.clip((smooth[0] + 1e-9) / (smooth[1] + 1e-9), *_LIMITS)
    correction = _Correction(
        ratio,
        measured.frequency - ratio * mapped.frequency,
        np.where(windy, measured.weibull_a / mapped.weibull_a, 1),
        np.where(windy, measured.weibull_k / mapped.weibull_k, 1),
    )
    x, y = np.array([(mast.x, mast.y) for mast in masts]).T
    places = x, y, resource.sample("elevation", x, y)
    nearby = [_around(resource, mast) for mast in masts]
    first = correction.weibull_a
    for _ in range(_ROUNDS):
        found = _stacked(
            [
                m.on(_applied(near, places, correction, rule))
                for m, near in zip(masts, nearby, strict=True)
            ]
        )
        step = np.where(windy, measured.weibull_a / found.weibull_a, 1)
        rest = correction.rest + measured.frequency - found.frequency
        refined = np.clip(correction.weibull_a * step, first / _MOST_REFINED, first * _MOST_REFINED)
        correction = correction._replace(weibull_a=refined, rest=rest)
    return _applied(resource, places, correction, rule)


def _applied(
    resource: ResourceGrid,
    masts: tuple[Array, Array, Array],
    correction: _Correction,
    rule: RescaleRule,
) -> ResourceGrid:
    x, y = resource.nodes()
    rise = np.nan_to_num(resource.data["elevation"].values.ravel() - masts[2][:, None])
    distance = np.hypot(x - masts[0][:, None], y - masts[1][:, None])
    weights = distance_weights(np.hypot(distance, rule.elevation_weight * rise), rule.weighting)
    gain = 1 + np.clip(rule.gain * (weights * rise).sum(axis=0), -rule.gain_cap, rule.gain_cap)
    place = resource.data["elevation"].shape
    ratio, rest, on_a, on_k = ((part @ weights).reshape(-1, 1, *place) for part in correction)
    old = resource.climate
    frequency = np.maximum(old.frequency * ratio + rest, 0)
    return resource.with_climate(
        WindClimate(
            frequency / frequency.sum(axis=0),
            old.weibull_a * on_a * gain.reshape(place),
            np.clip(old.weibull_k * on_k, K_MIN, K_MAX),
        )
    )


def _around(resource: ResourceGrid, mast: Mast) -> ResourceGrid:
    if resource.grid is None:
        return resource
    rows, cols = resource.grid.window(Bounds.around(mast.x, mast.y).grown(resource.grid.cell))
    return replace(resource, data=resource.data.isel(y=rows, x=cols))


def _stacked(climates: Sequence[WindClimate]) -> WindClimate:
    return WindClimate(*np.array([climate.arrays for climate in climates]).transpose(1, 2, 0))


def _smoothed(frequency: Array, neighbours: int) -> Array:
    """A sum over the sectors around each, with weights that fall off linearly."""
    shifts = range(-neighbours, neighbours + 1)
    parts = [(neighbours + 1 - abs(n)) * np.roll(frequency, n, axis=0) for n in shifts]
    return np.asarray(np.sum(parts, axis=0))
