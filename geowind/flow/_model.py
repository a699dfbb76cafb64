"""The built-in flow model: hills, roughness changes, forest and obstacles together."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from geowind._compute import Array
from geowind.flow._field import BY_HEIGHT, FlowField
from geowind.flow._orography import hill_flow
from geowind.flow._roughness import WEDGE, RoughnessRose, fetch_from_map, fetch_from_rose
from geowind.flow._shelter import Obstacles
from geowind.layers._grid import Grid, Sampler, sample, sample_cells
from geowind.terrain._displacement import Forest

LEAST_SPEEDUP = 0.05  # linear theory can give a negative speed in a gorge
LEAST_HEIGHT = 3.0  # roughness lengths above the displacement; no log profile exists below


@dataclass(frozen=True)
class Terrain:
    """The ground, in the frame. A number stands for flat or uniform ground.

    `elevation` and `roughness` (z0) are in metres. The forest's roughness must already be
    in the map: `forest` gives only the displacement, which is taken off each height once.
    Where `elevation` is a window on a region, `backdrop` has the broad shapes of all of it.
    """

    elevation: xr.DataArray | float
    roughness: xr.DataArray | RoughnessRose | float
    forest: Forest | None = None
    obstacles: Obstacles | None = None
    backdrop: xr.DataArray | None = None

    def elevation_at(self, x: Array, y: Array) -> Array:
        if isinstance(self.elevation, xr.DataArray):
            return sample(self.elevation, x, y).astype(float)
        return np.full(x.size, self.elevation, dtype=float)

    def roughness_at(self, x: Array, y: Array) -> Array:
        if isinstance(self.roughness, xr.DataArray):
            return sample_cells(self.roughness, x, y)
        if isinstance(self.roughness, RoughnessRose):
            return np.full(x.size, max(lengths[0] for lengths in self.roughness.lengths))
        return np.full(x.size, self.roughness)

    def tree_height_at(self, x: Array, y: Array) -> Array:
        if self.forest is None:
            return np.zeros(x.size)
        return np.nan_to_num(sample_cells(self.forest.height, x, y))

    def flow_at(
        self, x: ArrayLike, y: ArrayLike, heights: ArrayLike, directions: ArrayLike
    ) -> FlowField:
        """The flow at points, each with its own height above ground [m]."""
        x, y, heights = (np.array(v, float, ndmin=1) for v in np.broadcast_arrays(x, y, heights))
        directions = np.asarray(directions, dtype=float)
        lift = np.zeros((directions.size, x.size), dtype=np.float32)
        if self.forest is not None:
            lift[:] = self.forest.displacement_at(x, y, directions, WEDGE)
        values = self._solve(x, y, heights[None], directions, lift)
        values = {name: v[:, 0] if name in BY_HEIGHT else v for name, v in values.items()}
        return FlowField.at_points(x, y, heights, directions, values)

    def flow_on(self, grid: Grid, heights: ArrayLike, directions: ArrayLike) -> FlowField:
        """The flow on the nodes of a grid, at each of several heights above ground [m]."""
        x, y = grid.nodes()
        heights, directions = np.asarray(heights, float), np.asarray(directions, float)
        lift = np.zeros((directions.size, x.size), dtype=np.float32)
        if self.forest is not None:
            cell = Grid.of(self.forest.height).cell
            raster = self.forest.displacement_grid(directions, WEDGE, grid.bounds.grown(cell))
            sampler = Sampler(Grid.of(raster), x, y)
            lift[:] = sampler.linear(raster.values)
            off = ~sampler.inside
            lift[:, off] = self.forest.displacement_at(x[off], y[off], directions, WEDGE)
        above_ground = np.broadcast_to(heights[:, None], (heights.size, x.size))
        values = self._solve(x, y, above_ground, directions, lift, grid.cols)
        return FlowField.on_grid(grid, directions, heights, values)

    def _solve(
        self, x: Array, y: Array, heights: Array, directions: Array, lift: Array, columns: int = 1
    ) -> dict[str, Array]:
        """`heights` is by (height, point), `lift` by (direction, point). Grids have `columns`."""
        ground, local = self.elevation_at(x, y), self.roughness_at(x, y)
        lifted = heights[:, None].astype(np.float32) - lift
        usable = (lifted >= LEAST_HEIGHT * local) & ~np.isnan(ground)
        usable &= (heights > self.tree_height_at(x, y))[:, None]
        # Unusable places are solved at a harmless height, and blanked afterwards.
        lifted = np.where(usable, lifted, np.float32(heights.max()))

        if isinstance(self.roughness, xr.DataArray):
            fetch = fetch_from_map(self.roughness, x, y, lifted, directions, columns)
        elif isinstance(self.roughness, RoughnessRose):
            fetch = fetch_from_rose(self.roughness, lifted)
        else:
            uniform = RoughnessRose(((self.roughness,),) * len(directions), ((),) * len(directions))
            fetch = fetch_from_rose(uniform, lifted)
        usable &= (lifted >= LEAST_HEIGHT * fetch.reference) & (fetch.speed > 0)
        near = np.nan_to_num(fetch.near, nan=0.03)

        along = left = up = np.zeros(lifted.shape, dtype=np.float32)
        if isinstance(self.elevation, xr.DataArray):
            along, left, up = hill_flow(
                self.elevation, x, y, lifted, directions, near, backdrop=self.backdrop
            )
        forward = np.maximum(1 + along, LEAST_SPEEDUP)
        orographic = np.hypot(forward, left)
        speedup = orographic * fetch.speed
        if self.obstacles is not None:
            speedup *= self.obstacles.shelter(x, y, heights, directions, WEDGE, near)

        by_height = {
            "speedup": speedup,
            "orographic_speedup": orographic,
            "turning": -np.degrees(np.arctan2(left, forward)),
            "inclination": np.degrees(np.arctan2(up, orographic)),
        }
        for array in by_height.values():
            array[~usable] = np.nan
        return {name: array.swapaxes(0, 1) for name, array in by_height.items()} | {
            "reference_roughness": fetch.reference,
            "land_fraction": np.clip(fetch.land, 0, 1),
            "displacement": lift,
            "elevation": ground,
        }
