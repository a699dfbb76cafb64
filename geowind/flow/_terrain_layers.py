"""Layers of the ground, read onto the working grids of the flow model.

A site's files and a caller's rasters both become a `Terrain` here, and nowhere else.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import xarray as xr

from geowind._audit import Audit
from geowind.errors import InputError
from geowind.flow._orography import ELEVATION_REACH
from geowind.flow._reach import WANTED_REACH
from geowind.flow._roughness import ROUGHNESS_REACH
from geowind.flow._shelter import Obstacles
from geowind.flow._terrain import Terrain
from geowind.layers._frame import Frame
from geowind.layers._grid import Bounds, Grid
from geowind.layers._layer import MAX_SIDE, VECTOR_CELL, Layer
from geowind.layers._points import Points
from geowind.layers._quantities import LOWEST_LAND, TALLEST_FOREST
from geowind.layers._water import with_water_surface
from geowind.terrain._displacement import DOWNWIND_REACH, UPWIND_REACH, Forest
from geowind.terrain._ora import ForestTypes
from geowind.terrain._rix import RixSettings

# The finest cells [m] that a site is calculated on, unless the layer sets its own.
FINEST_CELLS = {"elevation": 10.0, "roughness": 20.0, "forest": 15.0}
_COARSEST_ROUGHNESS, _COARSEST_FOREST = 50.0, 100.0  # m; coarser cells are split
_DEEP = 5.0  # m; water of this depth in an elevation map is warned of, and not only noted
_OPEN_LAND = 0.3  # m; a roughness map that has less under trees does not know of them


@dataclass(frozen=True)
class Ground:
    """The terrain for the flow model, with the roughness before ORA and the tree heights [m].

    They reach as far around `focus` as the models look.
    """

    terrain: Terrain
    background: xr.DataArray | float
    trees: xr.DataArray | None
    focus: Bounds


@dataclass(frozen=True)
class ForestRules:
    """How tree heights act on the wind.

    With `ora`, the trees set the roughness. The displacement is `factor` times their height; by
    default that is the forest type's factor with ORA, and 1 without. `upwind` and `downwind` are
    as in `Forest`. With `in_elevation`, the elevation shows treetops and the trees are taken off.
    """

    ora: bool = True
    factor: float | None = None
    upwind: float = UPWIND_REACH
    downwind: float = DOWNWIND_REACH
    in_elevation: bool = False


@dataclass(frozen=True, kw_only=True)
class TerrainLayers:
    """The layers of the ground, opened but not yet read.

    `finest` has the smallest cell [m] of each layer's working grid. `backdrop` and `assumed` are
    handed on to the `Terrain`.
    """

    frame: Frame
    audit: Audit
    elevation: Layer
    roughness: Layer
    forest: Layer | None
    forest_rules: ForestRules = ForestRules()
    rix_radius: float = RixSettings.radius
    assumed: tuple[str, ...] = ()
    finest: Mapping[str, float] = field(default_factory=FINEST_CELLS.copy)
    backdrop: xr.DataArray | None = None

    @property
    def extent(self) -> Bounds | None:
        """The extent of the first layer that is a map."""
        layers = (self.elevation, self.forest, self.roughness)
        return next((layer.extent for layer in layers if layer and layer.extent), None)

    @property
    def reach(self) -> dict[str, float]:
        """How far around a place the models look at each layer [m]."""
        return {
            "elevation": max(ELEVATION_REACH, self.rix_radius) + 500,
            "roughness": ROUGHNESS_REACH,
            "forest": TALLEST_FOREST * max(self.forest_rules.upwind, self.forest_rules.downwind),
        }

    def window_sides(self, focus: Bounds) -> dict[str, float]:
        """The longer side of what is read of each layer around `focus` [m]."""
        layers = {"elevation": self.elevation, "roughness": self.roughness, "forest": self.forest}
        return {
            key: layer.within(focus.grown(self.reach[key])).longest_side if layer else 0.0
            for key, layer in layers.items()
        }

    def with_cells_for(self, sides: Mapping[str, float], most: int = MAX_SIDE) -> Self:
        """The same layers on cells so large that windows of these sides are `most` cells wide."""
        finest = {key: max(FINEST_CELLS[key], sides[key] / most) for key in sides}
        return replace(self, finest=finest)

    def require_on_map(self, points: Points) -> None:
        """Refuse points outside the elevation map or the roughness map."""
        for layer in (self.elevation, self.roughness):
            if layer.extent is not None:
                # A layer that is filled beyond its files must still lie near.
                extent = layer.extent.grown(ROUGHNESS_REACH if layer.endless else 0)
                points.require_within(extent, f"the {layer.key} map {layer.name}")

    def read_ground(
        self,
        focus: Bounds,
        types: ForestTypes | None,
        obstacles: Obstacles | None,
        elevation_grid: Grid | None = None,
        *,
        record: bool = True,
    ) -> Ground:
        """Read the layers as far around `focus` as the models look.

        Without `record` the audit gets no account of them: `focus` is then a part of a region,
        which may lie beyond the forest's map.
        """
        forest = self._forest(focus, types, record)
        ora_types = types if self.forest_rules.ora else None
        background, roughness = self._roughness(focus, ora_types, record)
        elevation = self._elevation(focus, elevation_grid, record)
        if isinstance(elevation, xr.DataArray):
            elevation = self._above_water(elevation, roughness, record)
        terrain = Terrain(
            elevation,
            roughness,
            forest=forest,
            obstacles=obstacles,
            backdrop=self.backdrop,
            frame=self.frame.at(*focus.centre),
            assumed=self.assumed,
            filled=tuple(
                layer.key for layer in (self.elevation, self.roughness) if layer.fill is not None
            ),
        )
        return Ground(terrain, background, forest.height if forest else None, focus)

    def warn_of_short_forest(self, places: Bounds) -> None:
        """Warn if the forest map, which alone gives the roughness, ends too near these places."""
        forest, wanted = self.forest, places.grown(WANTED_REACH["roughness"])
        if forest is None or forest.endless or self.roughness.parts or not self.forest_rules.ora:
            return
        if forest.extent and forest.extent.overlap(wanted) != wanted:
            self.audit.warn(
                f"The forest map ends within {WANTED_REACH['roughness'] / 1000:g} km. Beyond it "
                f"the roughness is taken as {self.roughness.constant:g} m. If the forest goes on, "
                "give a roughness map that shows it."
            )

    def _forest(self, focus: Bounds, types: ForestTypes | None, record: bool) -> Forest | None:
        """The tree heights around `focus`, with their displacement factors."""
        layer, rules = self.forest, self.forest_rules
        near = focus.grown(self.reach["forest"])
        if layer is None or types is None or not (record or layer.touches(near)):
            return None
        grid = layer.grid(layer.within(near), self.finest["forest"], _COARSEST_FOREST)
        trees = layer.read(grid, record=record)
        if rules.factor is not None:
            factor = np.array(rules.factor)
        else:
            factor = types.displacement_factor(grid) if rules.ora else np.array(1.0)
        return Forest(trees, factor, rules.upwind, rules.downwind)

    def _elevation(self, focus: Bounds, grid: Grid | None, record: bool) -> xr.DataArray | float:
        """The elevation of the bare ground around `focus` [m]."""
        layer = self.elevation
        if not layer.parts:
            return layer.constant
        window = focus.grown(self.reach["elevation"])
        grid = grid or layer.grid(layer.within(window), self.finest["elevation"])
        return self.bare_ground(grid, record=record)

    def bare_ground(self, grid: Grid, *, record: bool) -> xr.DataArray:
        """The elevation [m] on a grid, without the trees that a surface model shows."""
        elevation = self.elevation.read(grid, record=record)
        if self.forest_rules.in_elevation and self.forest is not None:
            return elevation - np.nan_to_num(self.forest.read(grid, record=False).values)
        return elevation

    def _above_water(
        self, elevation: xr.DataArray, roughness: xr.DataArray | float, record: bool
    ) -> xr.DataArray:
        """The elevation [m] with the water's surface in place of any sea bed or lake bed."""
        flooded = with_water_surface(elevation, roughness)
        if (lowest := float(flooded.elevation.min())) < LOWEST_LAND:
            raise InputError(
                f"{self.elevation.name} has an elevation of {lowest:.0f} m, which no land has. If "
                "it is the sea bed, give a roughness that is 0 on the water. If it is not, mark "
                "such cells as no data, or give the heights in metres."
            )
        if record and flooded.area:
            tell = self.audit.warn if flooded.depth > _DEEP else self.audit.note
            tell(
                f"elevation: {self.elevation.name} shows the bed under {flooded.area / 1e6:.3g} "
                f"km2 that the roughness marks as water, up to {flooded.depth:.3g} m deep. The "
                "water's surface is used there: 0 m for the sea, and a lake's lowest shore."
            )
        elif record and not self.roughness.parts:
            share = float((elevation.values < -_DEEP).mean())
            if share > 0.1:
                self.audit.warn(
                    f"elevation: {share:.0%} of {self.elevation.name} lies over {_DEEP:g} m below "
                    "sea level, and is taken as dry land. If it is the sea bed, give a roughness "
                    "that is 0 on the water."
                )
        return flooded.elevation

    def _roughness(
        self, focus: Bounds, types: ForestTypes | None, record: bool
    ) -> tuple[xr.DataArray | float, xr.DataArray | float]:
        """The roughness length around `focus` [m] before ORA, and after."""
        layer, forest = self.roughness, self.forest if types else None
        grid = self._roughness_grid(focus, forest)
        if grid is None:
            return layer.constant, layer.constant
        background = layer.read(grid, record=record and bool(layer.parts))
        if forest is None or types is None:
            return background, background
        trees = forest.read(grid, record=False)
        roughness = types.roughness(trees, background.values)
        if not record:
            return background, roughness
        wooded = types.is_forest(trees.values)
        if wooded.any() and layer.parts:
            share = (background.values[wooded] < _OPEN_LAND).mean()
            self.audit.note(
                f"forest: {share:.0%} of it stands where the roughness map has open ground; there "
                "too the tree height decides."
            )
        self.audit.note("forest: where it has no data, the roughness layer alone counts.")
        return background if layer.parts else layer.constant, roughness

    def _roughness_grid(self, focus: Bounds, forest: Layer | None) -> Grid | None:
        """The working grid of the roughness; None if neither it nor the forest is a map."""
        layer = self.roughness
        extents = [each.extent for each in (layer, forest) if each and each.extent]
        if not extents:
            return None
        window = layer.within(focus.grown(ROUGHNESS_REACH))
        if layer.endless:
            # Rays keep their last value, so they must find the plain ground beyond the files.
            mapped = extents[0].union(extents[-1]).union(focus)
            window = window.overlap(mapped.grown(0.3 * mapped.longest_side + 1000)) or window
        coarsest = _COARSEST_ROUGHNESS
        if forest is not None:
            coarsest = min(coarsest, forest.source_cell or VECTOR_CELL)
        lattice = layer if layer.parts or forest is None else forest
        return lattice.grid(window, self.finest["roughness"], coarsest)
