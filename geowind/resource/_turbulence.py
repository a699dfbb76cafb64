"""Ambient turbulence: its mean and its spread, by sector and speed.

The intensity is the standard deviation of the speed within a record, over that speed. As in
the scaler, the deviation is held while the ground and the height change the speed: where the
wind is r times the mast's, the intensity at the speed u is the mast's at u / r, divided by r.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geowind._compute import Array, blockwise
from geowind.climate._climate import WindClimate, sector_centres
from geowind.climate._series import WindSeries, group_means, sector_of
from geowind.climate._statistics import turbulence_by_sector
from geowind.flow._field import FlowField
from geowind.resource._blend import renormalised

SPEEDS = np.arange(41.0)  # m/s; the middles of the tables' bins
_SECTORS = 12  # of a measured table
_LEAST_RECORDS = 30  # of a bin that stands on its own
_LEAST_SPEED = 0.5  # m/s
_RARE_SECTOR = 0.005  # of the time; a rarer sector's mean speed is not relied on


@dataclass(frozen=True)
class MeasuredTurbulence:
    """A sensor's turbulence intensity: `overall` in winds from 4 m/s, and by (sector, speed)."""

    overall: float
    mean: Array
    spread: Array

    @classmethod
    def of(cls, series: WindSeries) -> "MeasuredTurbulence | None":
        """From a series, or None if it has no deviations.

        A bin with few records takes the value of all sectors at its speed, times its sector's
        usual ratio to that. Beyond the measured speeds the intensity is held.
        """
        overall = float(turbulence_by_sector(series, 1)[0])
        if np.isnan(overall):
            return None
        known = (series.speed > _LEAST_SPEED) & ~np.isnan(series.deviation)
        speed, sector = series.speed[known], sector_of(series.direction[known], _SECTORS)
        intensity = series.deviation[known] / speed
        speed_bin = np.minimum(np.rint(speed), SPEEDS[-1]).astype(int)
        by_speed = _mean_and_spread(speed_bin, intensity, SPEEDS.size)
        filled = np.flatnonzero(~np.isnan(by_speed[0]))
        if filled.size:
            by_speed = np.array([np.interp(SPEEDS, filled, row[filled]) for row in by_speed])
        else:
            by_speed = np.outer([overall, intensity.std()], np.ones(SPEEDS.size))
        relative = intensity / np.maximum(by_speed[0, speed_bin], 1e-6)
        sector_ratio = np.nan_to_num(_mean_and_spread(sector, relative, _SECTORS)[0], nan=1)
        bins = _mean_and_spread(sector * SPEEDS.size + speed_bin, intensity, _SECTORS * SPEEDS.size)
        bins = bins.reshape(2, _SECTORS, SPEEDS.size)
        mean, spread = np.where(np.isnan(bins), by_speed[:, None] * sector_ratio[:, None], bins)
        return cls(overall, mean, spread)

    def scaled(self, factor: float) -> "MeasuredTurbulence":
        """With every intensity multiplied."""
        return MeasuredTurbulence(factor * self.overall, factor * self.mean, factor * self.spread)

    def towards(self, other: "MeasuredTurbulence", share: float) -> "MeasuredTurbulence":
        """This `share` of the way to another sensor's turbulence."""
        first, second = self.scaled(1 - share), other.scaled(share)
        return MeasuredTurbulence(
            first.overall + second.overall, first.mean + second.mean, first.spread + second.spread
        )

    def deviation(self, series: WindSeries) -> Array:
        """A series' deviations [m/s], with the usual one of its sector and speed in each gap."""
        table = np.vstack([self.mean, self.mean.mean(axis=0)])  # the last is for no direction
        speed_bin = np.minimum(np.rint(np.nan_to_num(series.speed)), SPEEDS[-1]).astype(int)
        usual = series.speed * table[sector_of(series.direction, _SECTORS), speed_bin]
        return np.where(np.isnan(series.deviation), usual, series.deviation)

    def transferred(
        self, source: WindClimate, targets: WindClimate, speeds: Array = SPEEDS
    ) -> Array:
        """The mean and the spread by (2, sector, speed, point), where the wind is `targets`."""
        source = source.rebinned(targets.sectors)
        ratio = np.where(
            np.minimum(source.frequency[:, None], targets.frequency) > _RARE_SECTOR,
            targets.moments(1) / source.moments(1)[:, None],
            targets.mean_speed / source.mean_speed,
        )
        rows = sector_of(sector_centres(targets.sectors), _SECTORS)
        return np.array(
            [
                [
                    np.interp(speeds[:, None] / faster, SPEEDS, table[row]) / faster
                    for row, faster in zip(rows, ratio, strict=True)
                ]
                for table in (self.mean, self.spread)
            ]
        )


Sensor = tuple[MeasuredTurbulence, WindClimate]  # with the climate that it stands in


@dataclass(frozen=True)
class Turbulence:
    """Ambient intensity at points: `overall` by point, and by (sector, speed, point).

    The `spread` is the standard deviation between records, and NaN where nothing measured it.
    `for_design` is a mean and a spread that site conditions take instead, from a resource map.
    """

    overall: Array
    mean: Array
    spread: Array
    for_design: tuple[Array, Array] | None = None

    @classmethod
    def steady(cls, overall: Array, sectors: int, by_sector: Array | None = None) -> "Turbulence":
        """An intensity that is the same at every speed."""
        shape = sectors, SPEEDS.size, overall.size
        mean = overall if by_sector is None else by_sector[:, None]
        return cls(overall, np.broadcast_to(mean, shape), np.broadcast_to(np.nan, shape))

    def at(self, sector: int, speed: Array) -> Array:
        """The mean in one sector at speeds by (point, case); one column if it does not vary."""
        table = self.mean[sector].T
        if not np.ptp(table, axis=1).any():
            return np.array(table[:, :1])
        return np.array([np.interp(u, SPEEDS, row) for u, row in zip(speed, table, strict=True)])


def modelled_turbulence(field: FlowField) -> Array:
    """Turbulence intensity by direction: the field's own, or an estimate from its roughness.

    In a neutral surface layer the standard deviation is about 2.5 friction velocities, so the
    intensity is 1 / ln(z / z0). The deviation is held while the ground changes the speed.
    """
    if "turbulence" in field.data:
        return field["turbulence"]
    by_direction = [field["displacement"], field["reference_roughness"]]
    heights = field.heights
    if "point" not in field.data.dims:
        heights, by_direction = heights[:, None, None], [v[:, None] for v in by_direction]

    def intensity(speedup: Array, z: Array, displacement: Array, roughness: Array) -> Array:
        return np.asarray(1 / (speedup * np.log((z - displacement) / roughness)))

    with np.errstate(invalid="ignore", divide="ignore"):
        return blockwise(intensity, field["speedup"], heights, *by_direction)


def modelled_by_sector(field: FlowField, sectors: int) -> Array:
    """`modelled_turbulence` in each sector."""
    return in_sectors(modelled_turbulence(field), field.directions, sectors)


def in_sectors(values: Array, directions: Array, sectors: int) -> Array:
    """Values by direction as each sector's mean; a sector with none takes the nearest."""
    sector = sector_of(directions, sectors)
    nearest = np.abs((directions - sector_centres(sectors)[:, None] + 180) % 360 - 180)
    means = np.zeros((sectors, *values.shape[1:]), np.result_type(values, "f4"))
    for s, row in enumerate(nearest):
        chosen = np.flatnonzero(sector == s) if s in sector else [row.argmin()]
        for n in chosen:
            means[s] += values[n]
        means[s] /= len(chosen)
    return means


def turbulence_tables(
    sensors: Sequence[Sensor | None],
    weights: Array,
    climate: WindClimate,
    modelled: Array,
    speeds: Array = SPEEDS,
) -> tuple[Array, Array]:
    """The mean and the spread by (sector, speed, point), where the wind has this `climate`.

    The origins' `sensors` count by their `weights` (origin, point). Where none does, the mean is
    the `modelled` one by (sector, point), and the spread is NaN.
    """
    shape = climate.sectors, speeds.size, weights.shape[1]
    mean, spread = np.broadcast_to(modelled[:, None], shape), np.broadcast_to(np.nan, shape)
    tables = {
        n: sensor[0].transferred(sensor[1], climate, speeds)
        for n, sensor in enumerate(sensors)
        if sensor and (weights[n] > 0).any()
    }
    if not tables:
        return mean, spread
    shares = renormalised(weights[list(tables)])
    measured, spread = np.einsum("oqsup,op->qsup", np.array(list(tables.values())), shares)
    return np.where(np.isnan(shares[0]), mean, measured), spread


def _mean_and_spread(groups: Array, values: Array, count: int) -> Array:
    """By (2, group); NaN for a group with too few records."""
    mean = group_means(groups, values, count)
    spread = np.sqrt(np.maximum(group_means(groups, values**2, count) - mean**2, 0))
    enough = np.bincount(groups, minlength=count)[:count] >= _LEAST_RECORDS
    return np.where(enough, [mean, spread], np.nan)
