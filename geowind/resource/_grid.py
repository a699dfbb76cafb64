"""Wind climates on a grid, or at scattered points."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from pyproj import CRS
from scipy.spatial import KDTree

from geowind._compute import Array
from geowind.climate._climate import WindClimate, sector_centres
from geowind.layers._grid import Bounds, Grid, Sampler

CLIMATE_VARIABLES = {"frequency": "1", "weibull_a": "m/s", "weibull_k": "1"}
SAME_POINT = 2.0  # m; files round their coordinates
SAME_HEIGHT = 0.05  # m


@dataclass(frozen=True)
class ResourceGrid:
    """A wind resource map.

    `data` has `frequency`, `weibull_a` [m/s] and `weibull_k` over (height, sector, y, x),
    `elevation` [m] over (y, x), and any site parameters over (height, y, x) or (y, x).
    Points that form no grid have `point` in place of y and x. NaN marks a blank node.
    `crs` is None for a file that does not say.
    """

    data: xr.Dataset
    crs: CRS | None = None

    @classmethod
    def build(
        cls,
        where: Grid | tuple[Array, Array],
        heights: ArrayLike,
        climate: WindClimate,
        elevation: Array,
        crs: CRS | None = None,
    ) -> "ResourceGrid":
        """From a climate by (sector, height, ...) on a grid, or at the points (x, y)."""
        dims: tuple[str, ...]
        shape: tuple[int, ...]
        if isinstance(where, Grid):
            dims, shape, coords = ("y", "x"), where.shape, where.coords
        else:
            dims, shape = ("point",), (where[0].size,)
            coords = {axis: xr.Variable("point", v) for axis, v in zip("xy", where, strict=True)}
        coords["height"] = xr.Variable("height", np.asarray(heights, float), {"units": "m"})
        coords["sector"] = xr.Variable(
            "sector", sector_centres(climate.sectors), {"units": "degree"}
        )
        variables = {"elevation": xr.Variable(dims, elevation.reshape(shape), {"units": "m"})}
        for name, unit in CLIMATE_VARIABLES.items():
            values = getattr(climate, name).swapaxes(0, 1).astype(np.float32, order="C")
            values = values.reshape(*values.shape[:2], *shape)
            variables[name] = xr.Variable(("height", "sector", *dims), values, {"units": unit})
        return cls(xr.Dataset(variables, coords), crs)

    @property
    def heights(self) -> Array:
        return self.data["height"].values

    @property
    def sectors(self) -> int:
        return self.data.sizes["sector"]

    @property
    def grid(self) -> Grid | None:
        return None if "point" in self.data.dims else Grid.of(self.data)

    def nodes(self) -> tuple[Array, Array]:
        return self.grid.nodes() if self.grid else (self.data["x"].values, self.data["y"].values)

    @property
    def bounds(self) -> Bounds:
        """Of the outermost nodes."""
        return Bounds.around(self.data["x"].values, self.data["y"].values)

    @property
    def climate(self) -> WindClimate:
        """By (sector, height, y, x) or (sector, height, point)."""
        return WindClimate.of(self.data[name].values.swapaxes(0, 1) for name in CLIMATE_VARIABLES)

    @property
    def parameters(self) -> list[str]:
        """The names of the site parameters."""
        names = map(str, self.data.data_vars)
        return [name for name in names if name not in {"elevation", *CLIMATE_VARIABLES}]

    def mean_speeds(self) -> list[float]:
        """The mean over all nodes that have a value, by height [m/s]."""
        return [float(np.nanmean(speed)) for speed in self.climate.mean_speed]

    def with_climate(self, climate: WindClimate) -> "ResourceGrid":
        """The same nodes and site parameters, with another climate of the same shape."""
        changed = {
            name: self.data[name].copy(data=getattr(climate, name).swapaxes(0, 1).astype("f4"))
            for name in CLIMATE_VARIABLES
        }
        return replace(self, data=self.data.assign(changed))

    def with_parameter(self, name: str, values: Array) -> "ResourceGrid":
        place = self.data["elevation"].dims
        dims = place if values.ndim == len(place) else ("height", *place)
        return replace(self, data=self.data.assign({name: (dims, values.astype(np.float32))}))

    def at_heights(self, heights: ArrayLike) -> "ResourceGrid":
        return replace(self, data=self.data.sel(height=np.atleast_1d(heights), method="nearest"))

    def masked(self, keep: Array) -> "ResourceGrid":
        """Blank wherever `keep` is false."""
        return replace(self, data=self.data.where(self.data["elevation"].copy(data=keep)))

    def climate_at(self, x: Array, y: Array, heights: Array) -> WindClimate:
        """By (sector, point): bilinear between nodes, and linear in the logarithm of height.

        Nothing is extrapolated. A point outside the nodes or the heights, or beside a blank
        node, gets NaN; scattered points serve only their own position.
        """
        position = np.interp(np.log(heights), np.log(self.heights), np.arange(self.heights.size))
        nearest = np.rint(position).astype(int)
        same = np.abs(heights - self.heights[nearest]) <= SAME_HEIGHT
        position = np.where(same, nearest, position)
        within = same | ((heights > self.heights[0]) & (heights < self.heights[-1]))
        low, high = np.floor(position).astype(int), np.ceil(position).astype(int)
        points = np.arange(x.size)
        found = []
        for name in CLIMATE_VARIABLES:
            values = self.sample(name, x, y).astype(float)
            below, above = values[low, :, points].T, values[high, :, points].T
            found.append(np.where(within, below + (position - low) * (above - below), np.nan))
        frequency, a, k = found
        return WindClimate(frequency / frequency.sum(axis=0), a, k)

    def sample(self, name: str, x: Array, y: Array) -> Array:
        """A variable at points, which take the place of its last axes."""
        values = self.data[name].values
        if self.grid:
            sampler = Sampler(self.grid, x, y)
            return np.where(sampler.between_nodes, sampler.linear(values), np.nan)
        distance, index = KDTree(np.column_stack(self.nodes())).query(np.column_stack([x, y]))
        return np.where(distance <= SAME_POINT, values[..., index], np.nan)
