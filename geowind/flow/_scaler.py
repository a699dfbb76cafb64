"""The scaler: carrying a series, record by record, from its source to other places."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geowind._compute import Array
from geowind.climate._climate import WindClimate
from geowind.climate._series import WindSeries, sector_of
from geowind.flow._atlas import GeneralisedWind
from geowind.flow._boundary_layer import BoundaryLayer
from geowind.flow._field import FlowField

_PIECES = 72  # of the circle, for which the flow is read


class Scaler:
    """Carries series that have this `climate`, from the one point of `source` to all of `targets`.

    A record keeps its rank in its direction's Weibull distribution. So a carried series has
    the climate that the atlas method gives, stability included, and is unchanged at its source.
    """

    def __init__(
        self, climate: WindClimate, source: FlowField, targets: FlowField, layer: BoundaryLayer
    ) -> None:
        self._from = climate.split(max(_PIECES // climate.sectors, 1))
        self._to, self._turn = GeneralisedWind.of(self._from, source, layer).carried(targets, layer)

    def carry(self, series: WindSeries, target: int) -> WindSeries:
        """The deviation of the speed is held. A record with no direction is lost."""
        piece = sector_of(series.direction - self._from.offset, self._from.sectors)
        to = self._to.at(0, target)
        a, k, new_a, new_k, turn = (
            np.append(values, np.nan)[piece]
            for values in (*self._from.arrays[1:], *to.arrays[1:], self._turn[:, 0, target])
        )
        speed = new_a * (series.speed / a) ** (k / new_k)
        return series.changed(speed=speed, direction=(series.direction + turn) % 360)


def blend(series: Sequence[WindSeries], weights: Array) -> WindSeries:
    """The weighted mean of those that have a record at each stamp, on the longest step."""
    if len(series) == 1:
        return series[0]
    coarsest = max(series, key=lambda each: each.step)
    aligned = [each.averaged(coarsest.step, coarsest.time[0]) for each in series]
    table = pd.concat([each.data for each in aligned], axis=1, keys=range(len(series)), sort=True)

    def mean(values: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return np.asarray(np.nan_to_num(values) @ weights / (~np.isnan(values) @ weights))

    speed, direction, deviation = (
        table.xs(name, axis=1, level=1).to_numpy() for name in coarsest.data
    )
    east, north = (mean(part(np.radians(direction))) for part in (np.sin, np.cos))
    turned = np.degrees(np.arctan2(east, north))
    return WindSeries.of(table.index, coarsest.step, mean(speed), turned, mean(deviation))
