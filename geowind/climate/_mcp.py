"""Measure, correlate, predict: the methods that turn a reference's wind into the site's.

Each takes the two series over the same stamps, with no missing speed, and returns a model
that gives speeds for any stretch of the reference. Sectors are the reference's.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from geowind._compute import Array
from geowind.climate._calibration import Calibration
from geowind.climate._series import WindSeries, sector_of
from geowind.errors import InputError

Method = Literal[
    "speedsort",
    "scaling",
    "linear",
    "regression",
    "variance_ratio",
    "matrix",
    "neural",
    "solver",
    "wind_index",
]
SECTORS = 12
LEAST_RECORDS = 40  # of a sector that is fitted on its own

_Curve = Callable[[Array], Array]
_NEIGHBOURS = 30  # records of like speed from which a residual or a change is drawn
_MOST_CALIBRATED = 0.25  # the limit that windPRO sets on each factor of its solver


@dataclass(frozen=True)
class Model:
    """`calibration` is the solver's result. A model that is not `in_time` gives the local
    speeds, scaled to stand for the reference's stretch, in place of one speed for each stamp."""

    predict: Callable[[WindSeries], Array]
    calibration: Calibration | None = None
    in_time: bool = True


def fit(method: Method, local: WindSeries, reference: WindSeries, seed: int = 0) -> Model:
    x, y, random = reference.speed, local.speed, np.random.default_rng(seed)
    if method == "solver":
        calibration = _solve(local, reference)
        return Model(calibration.speeds, calibration)
    if method == "wind_index":
        return Model(lambda long: y * _index_factor(x, long.speed), in_time=False)
    if method == "neural":
        return Model(_neural(local, reference, seed, random))
    if method in ("scaling", "linear", "variance_ratio"):
        slope = {
            "scaling": y.mean() / x.mean(),
            "linear": line(x, y)[0],
            "variance_ratio": y.std() / x.std(),
        }[method]
        return Model(lambda long: np.maximum(y.mean() + slope * (long.speed - x.mean()), 0))
    sector = sector_of(reference.direction, SECTORS)

    def curve(own: Array) -> _Curve:
        if method == "speedsort":
            return _speedsort(x[own], y[own], min(x.mean() / 2, 4.0))
        # The matrix draws whole changes of speed; the regression only what its line leaves.
        slope, offset = (
            line(x[own], y[own]) if method == "regression" else (y[own].mean() / x[own].mean(), 0)
        )
        scatter = _scatter(x[own], y[own] - slope * x[own] - offset, random)
        return lambda speed: slope * speed + offset + scatter(speed)

    everything = curve(np.full(x.size, True))
    counts = np.bincount(sector, minlength=SECTORS)[:SECTORS]
    curves = [
        curve(sector == s) if n >= LEAST_RECORDS else everything for s, n in enumerate(counts)
    ]

    def predict(long: WindSeries) -> Array:
        speeds, where = np.full(long.speed.size, np.nan), sector_of(long.direction, SECTORS)
        for s, own in enumerate([*curves, everything]):
            speeds[where == s] = own(long.speed[where == s])
        return np.asarray(np.maximum(speeds, 0))

    return Model(predict)


def line(x: Array, y: Array) -> tuple[float, float]:
    """The slope and the offset of y on x, by least squares."""
    slope = float(np.mean((x - x.mean()) * y) / max(x.var(), 1e-12))
    return slope, float(y.mean() - slope * x.mean())


def energy_index(speed: Array) -> Array:
    """The generic curve of windPRO's wind indexes: the speed squared, held from 13 m/s."""
    return np.asarray(np.minimum(speed, 13.0) ** 2)


def _speedsort(x: Array, y: Array, cutoff: float) -> _Curve:
    """A line through both series, each sorted (King and Hurley 2005).

    It joins the means of the lower and the upper half above `cutoff`, and runs from there
    straight to zero.
    """
    x, y = np.sort(x), np.sort(y)
    first = min(int(np.searchsorted(x, cutoff)), x.size // 2)
    (x1, x2), (y1, y2) = ([half.mean() for half in np.array_split(v[first:], 2)] for v in (x, y))
    slope = (y2 - y1) / (x2 - x1) if x2 > x1 else y1 / x1
    return lambda u: (y1 + slope * (np.maximum(u, cutoff) - x1)) * np.minimum(u / cutoff, 1)


def _scatter(x: Array, residuals: Array, random: Generator) -> _Curve:
    """Draws, for each speed, the residual of a measured record with a speed like it."""
    order, width = np.argsort(x), min(_NEIGHBOURS, x.size)

    def draw(speed: Array) -> Array:
        first = np.clip(np.searchsorted(x[order], speed) - width // 2, 0, x.size - width)
        return np.asarray(residuals[order][first + random.integers(width, size=speed.size)])

    return draw


def _neural(
    local: WindSeries, reference: WindSeries, seed: int, random: Generator
) -> Callable[[WindSeries], Array]:
    try:
        from sklearn.neural_network import MLPRegressor
    except ImportError as error:
        raise InputError(
            'The neural method needs scikit-learn. Install geowind with the extra: ".[neural]".'
        ) from error

    def inputs(series: WindSeries) -> Array:
        angles = np.radians([series.direction, series.time.hour * 15.0])
        scaled = (series.speed - reference.speed.mean()) / reference.speed.std()
        return np.nan_to_num(np.vstack([scaled, np.sin(angles), np.cos(angles)]).T)

    network = MLPRegressor(
        hidden_layer_sizes=(24,),
        learning_rate_init=0.01,
        max_iter=500,
        early_stopping=True,
        random_state=seed,
    )
    fitted = network.fit(inputs(reference), local.speed).predict(inputs(reference))
    scatter = _scatter(fitted, local.speed - fitted, random)

    def predict(long: WindSeries) -> Array:
        speed = network.predict(inputs(long))
        return np.asarray(np.maximum(speed + scatter(speed), 0))

    return predict


def _solve(local: WindSeries, reference: WindSeries) -> Calibration:
    """A line first, and then factors by sector, month and hour, by alternating least squares."""
    slope, offset = line(reference.speed, local.speed)
    base, time = np.maximum(slope * reference.speed + offset, 0), reference.time
    groups = [
        sector_of(reference.direction, SECTORS),
        time.month.to_numpy() - 1,
        time.hour.to_numpy(),
    ]
    factors = [np.ones(count + 1) for count in (SECTORS, 12, 24)]
    for _ in range(20):
        for own, group in zip(factors, groups, strict=True):
            speed = base * np.prod([f[g] for f, g in zip(factors, groups, strict=True)], axis=0)
            sums = [np.bincount(group, w, own.size) for w in (speed * local.speed, speed**2, None)]
            better = np.where(sums[2] >= LEAST_RECORDS, sums[0] / np.maximum(sums[1], 1e-12), 1)
            own[:-1] = np.clip(own * better, 1 - _MOST_CALIBRATED, 1 + _MOST_CALIBRATED)[:-1]
    sector, month, hour = (np.round(own[:-1], 4).tolist() for own in factors)
    return Calibration(round(slope, 4), round(offset, 4), sector, month, hour)


def _index_factor(concurrent: Array, long: Array) -> float:
    """The factor on speeds that takes the reference's index from one stretch to another."""
    factors = np.geomspace(0.25, 4, 200)
    indexes = [energy_index(factor * concurrent).mean() for factor in factors]
    return float(np.interp(energy_index(long).mean(), indexes, factors))
