"""The flow field: how the ground changes the wind at each place, height and direction."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from geowind._compute import Array
from geowind.layers._grid import Grid, Sampler

BY_HEIGHT = {
    "speedup": ("1", "wind speed over that on flat ground of the reference roughness"),
    "orographic_speedup": ("1", "the part of the speed-up that hills make"),
    "turning": ("degree", "clockwise turn of the wind"),
    "inclination": ("degree", "angle of the wind above the horizontal"),
    "turbulence": ("1", "turbulence intensity"),
}
BY_DIRECTION = {
    "reference_roughness": ("m", "roughness length of the undisturbed profile"),
    "land_fraction": ("1", "share of land upwind"),
    "displacement": ("m", "height by which forest lifts the undisturbed profile"),
}


@dataclass(frozen=True)
class FlowField:
    """Site effects, which hold at any wind speed.

    `data` is over (direction, height, y, x), or over (direction, point) with a height for
    each point. Directions are those of the undisturbed wind, from grid north. The wind at
    height z is `speedup` times the wind at z less `displacement` over flat ground of the
    `reference_roughness`. NaN marks places with no result.
    """

    data: xr.Dataset

    @classmethod
    def on_grid(
        cls, grid: Grid, directions: ArrayLike, heights: ArrayLike, values: dict[str, Array]
    ) -> "FlowField":
        """From arrays by (direction, height, node) or (direction, node), and `elevation`."""
        coords = {
            "direction": ("direction", np.asarray(directions, float), {"units": "degree"}),
            "height": ("height", np.asarray(heights, float), {"units": "m"}),
            **grid.coords,
        }
        variables = {}
        for name, array in values.items():
            lead = ("direction", "height")[: array.ndim - 1]
            shaped = array.reshape(*array.shape[:-1], *grid.shape)
            variables[name] = ((*lead, "y", "x"), shaped, _attributes(name))
        return cls(xr.Dataset(variables, coords))

    @classmethod
    def at_points(
        cls, x: Array, y: Array, heights: Array, directions: ArrayLike, values: dict[str, Array]
    ) -> "FlowField":
        """From arrays by (direction, point), and `elevation` by point."""
        coords = {
            "direction": ("direction", np.asarray(directions, float), {"units": "degree"}),
            "x": ("point", x),
            "y": ("point", y),
            "height": ("point", heights),
        }
        variables = {
            name: (("direction", "point")[-array.ndim :], array, _attributes(name))
            for name, array in values.items()
        }
        return cls(xr.Dataset(variables, coords))

    @property
    def directions(self) -> Array:
        return self.data["direction"].values

    @property
    def heights(self) -> Array:
        return self.data["height"].values

    def __getitem__(self, name: str) -> Array:
        return self.data[name].values

    def point(self, index: int) -> "FlowField":
        return FlowField(self.data.isel(point=[index]))

    def interpolated(self, x: Array, y: Array, heights: Array) -> "FlowField":
        """A gridded field at points: bilinear, and linear in the logarithm of height.

        A point outside the field's nodes or heights, or beside a blank node, gets NaN.
        """
        sampler = Sampler(Grid.of(self.data), x, y)
        levels = np.log(self.heights)
        position = np.interp(np.log(heights), levels, np.arange(levels.size))
        within = (heights >= self.heights[0] - 0.01) & (heights <= self.heights[-1] + 0.01)
        low, high = np.floor(position).astype(int), np.ceil(position).astype(int)
        points = np.arange(x.size)
        values = {}
        for name in map(str, self.data.data_vars):
            logarithmic = name == "reference_roughness"
            found = sampler.linear(np.log(self[name]) if logarithmic else self[name])
            if name in BY_HEIGHT:
                below, above = found[:, low, points], found[:, high, points]
                found = below + (position - low) * (above - below)
            found = np.exp(found) if logarithmic else found
            values[name] = np.where(sampler.between_nodes & within, found, np.nan)
        return FlowField.at_points(x, y, heights, self.directions, values)

    def regridded(self, grid: Grid, heights: ArrayLike) -> "FlowField":
        """As `interpolated`, on the nodes of another grid."""
        x, y = grid.nodes()
        levels = [self.interpolated(x, y, np.full(x.size, z)) for z in np.atleast_1d(heights)]
        values = {
            name: np.stack([level[name] for level in levels], axis=1)
            if name in BY_HEIGHT
            else levels[0][name]
            for name in map(str, self.data.data_vars)
        }
        return FlowField.on_grid(grid, self.directions, heights, values)


def _attributes(name: str) -> dict[str, str]:
    unit, meaning = (BY_HEIGHT | BY_DIRECTION | {"elevation": ("m", "ground elevation")})[name]
    return {"units": unit, "long_name": meaning}
