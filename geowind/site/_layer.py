"""A layer: one quantity from any number of files, ready to be read onto any grid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely
import xarray as xr

from geowind._compute import Array
from geowind.errors import InputError
from geowind.io._rasters import RasterFile
from geowind.io._vectors import Features
from geowind.layers._fill import fill_holes, overlay
from geowind.layers._frame import crs_name
from geowind.layers._grid import Bounds, Grid
from geowind.layers._polygons import burn, drawn_lattice, overlaps
from geowind.layers._warp import Lattice, warp
from geowind.site._audit import listing
from geowind.site._inputs import Inputs, LayerFile
from geowind.site._keys import FileSpec
from geowind.site._schema import GriddedSpec

VECTOR_CELL = 25.0  # m, for lines and polygons unless the layer sets a cell
_COARSEST_TRACED, _FEW_CORNERS = 100.0, 40
MAX_SIDE = 3000  # cells along a side of a site's working grid, unless the layer sets a cell
_WHOLE_WORLD = Bounds(-1e8, -1e8, 1e8, 1e8)
# What writers use for no data without saying so.
_SENTINELS = (-32768, -32767, -9999, -999, 9999, 32767, 65535)

Convert = Callable[[Array], Array]


@dataclass(frozen=True)
class Part:
    """One file, or tiles of one lattice. `cell` is None for vectors, which have none.

    `corner` is a cell corner, if the cells can be kept as they are; shapes traced from a
    raster have one too, and its `traced_cell`. An `endless` part has values beyond its extent.
    """

    name: str
    extent: Bounds
    read: Callable[[Grid], Array]
    cell: float | None = None
    corner: tuple[float, float] | None = None
    endless: bool = False
    coarsest_side: float | None = None
    traced_cell: float = VECTOR_CELL

    @classmethod
    def of_shapes(
        cls, name: str, shapes: Array, read: Callable[[Grid], Array], *, endless: bool = False
    ) -> "Part":
        cell, corner = drawn_lattice(shapes) or (VECTOR_CELL, None)
        if cell > _COARSEST_TRACED or shapely.get_num_coordinates(shapes).sum() < _FEW_CORNERS:
            cell /= math.ceil(cell / VECTOR_CELL)  # more likely rectangles on round coordinates
        extent = Bounds(*shapely.total_bounds(shapes))
        return cls(name, extent, read, corner=corner, endless=endless, traced_cell=cell)


@dataclass(frozen=True)
class Layer:
    """Vectors lie over rasters, finer rasters over coarser, and all over `fill`.

    With `blend`, a part fades into the one below at its rim. With `closes_holes`, small
    holes are interpolated. `finish` turns the values that are averaged and interpolated
    into those that are wanted.
    """

    key: str
    inputs: Inputs
    parts: Sequence[Part]
    fill: float | None = None
    cell: float | None = None
    blend: bool = False
    closes_holes: bool = True
    finish: Convert = np.asarray

    @property
    def name(self) -> str:
        return listing([part.name for part in self.parts], 3)

    @property
    def extent(self) -> Bounds | None:
        """Of the files; None for a layer that is one number."""
        return reduce(Bounds.union, [part.extent for part in self.parts]) if self.parts else None

    @property
    def endless(self) -> bool:
        return self.fill is not None or any(part.endless for part in self.parts)

    @property
    def constant(self) -> float:
        return float(self.finish(np.array(self.fill)))

    @property
    def source_cell(self) -> float | None:
        """The longer side of the cells of the finest raster [m]."""
        return min((part.coarsest_side for part in self.parts if part.coarsest_side), default=None)

    def grid(self, bounds: Bounds, finest: float = 0.0, coarsest: float = math.inf) -> Grid:
        """A grid over `bounds`: the finest part's own cells, joined or split to fit the limits."""
        near = [part for part in self.parts if part.extent.overlap(bounds)]
        best = min(near, key=lambda part: part.cell or part.traced_cell, default=None)
        cell = (best.cell or best.traced_cell) if best else VECTOR_CELL
        corner = (best and best.corner) or (0.0, 0.0)
        if self.cell:
            return Grid.covering(bounds, self.cell, corner)
        if finest:
            finest = max(finest, bounds.longest_side / MAX_SIDE)
        cell /= max(math.ceil(cell / max(coarsest, 2 * finest) - 1e-6), 1)
        return Grid.covering(bounds, cell * max(math.ceil(finest / cell - 1e-6), 1), corner)

    def own_grid(self) -> Grid:
        """A grid over all of the layer."""
        if self.extent is None or self.extent == _WHOLE_WORLD:
            raise InputError(f"{self.name or self.key} has no bounded extent. Cut it to the site.")
        return self.grid(self.extent)

    def touches(self, bounds: Bounds) -> bool:
        return self.extent is None or self.extent.overlap(bounds) is not None

    def within(self, wanted: Bounds) -> Bounds:
        """The part of `wanted` for which there are values."""
        found = wanted if self.endless or self.extent is None else self.extent.overlap(wanted)
        if found is None or not self.touches(wanted):
            gap = self.extent.distance(*wanted.centre) / 1000 if self.extent else 0
            raise InputError(
                f"{self.key}: {self.name} lies {gap:,.0f} km from the site. Check the crs of the "
                "layer and of the site, or download the right tile."
            )
        return found

    def values(self, grid: Grid) -> Array:
        """The parts on a grid, before any filling and before `finish`."""
        values = np.full(grid.shape, np.nan, dtype=np.float32)
        for part in sorted(self.parts, key=lambda part: part.cell or 0):
            if part.endless or part.extent.overlap(grid.bounds):
                values = overlay(values, part.read(grid), blend=self.blend)
        return values

    def read(self, grid: Grid, *, record: bool = True) -> xr.DataArray:
        """The layer on a grid, with small holes filled. The audit gets an account of it."""
        values = self.values(grid)
        missing = int(np.isnan(values).sum())
        if missing == values.size and self.fill is None and record:
            raise InputError(
                f"{self.key}: {self.name} has no data at the site: every cell is missing. "
                "Check its crs and band, or download it again."
            )
        holes = 0
        if self.closes_holes:
            values, holes = fill_holes(values, grid.cell)
        if self.fill is not None:
            values[np.isnan(values)] = self.fill
        raster = grid.raster(self.finish(values))
        if record:
            self._record(raster, grid, missing, holes)
        return raster

    def _record(self, raster: xr.DataArray, grid: Grid, missing: int, holes: int) -> None:
        audit = self.inputs.audit
        audit.layers[self.key] = {
            "cell_m": round(grid.cell, 3),
            "shape": list(grid.shape),
            "bounds": [round(edge, 2) for edge in grid.bounds],
            "min": round(float(np.nanmin(raster.values)), 4),
            "max": round(float(np.nanmax(raster.values)), 4),
            "no_data_pct": round(100 * missing / raster.size, 2),
            "filled_cells": holes,
        }
        if holes:
            audit.note(f"{self.key}: {holes:,} cells in small holes were filled from their rims.")
        if self.fill is not None and self.parts and missing > holes:
            audit.note(
                f"{self.key}: {missing - holes:,} blank cells were set to {self.constant:.4g} m."
            )


def scalar_settings(specs: Sequence[GriddedSpec]) -> tuple[float | None, float | None]:
    """The `fill` and the `cell` of a layer of several entries."""
    fills = [spec.fill for spec in specs if spec.fill is not None]
    return fills[-1] if fills else None, min((s.cell for s in specs if s.cell), default=None)


def tile_groups(files: Sequence[LayerFile]) -> list[list[RasterFile]]:
    """The rasters, grouped so that those of a group share one lattice and one kind of value."""
    groups: list[list[RasterFile]] = []
    for file in files:
        if isinstance(file, RasterFile):
            group = next((group for group in groups if _fits(file, group[0])), None)
            group.append(file) if group else groups.append([file])
    return groups


def _fits(file: RasterFile, first: RasterFile) -> bool:
    relative = np.array((~first.transform @ file.transform)[:6])
    aligned = np.allclose(relative[[0, 1, 3, 4]], [1, 0, 0, 1], atol=1e-7, rtol=0)
    aligned &= np.allclose(relative[[2, 5]], np.rint(relative[[2, 5]]), atol=1e-3, rtol=0)
    alike = all(getattr(file, a) == getattr(first, a) for a in ("crs", "scale", "offset", "unit"))
    return aligned and alike


def raster_part(
    inputs: Inputs,
    key: str,
    tiles: Sequence[RasterFile],
    spec: GriddedSpec,
    convert: Convert,
    *,
    smooth: bool,
    unit: str,
    also_missing: Sequence[float] = (),
) -> Part:
    """Tiles are joined before they are resampled, so that their seams leave no trace.

    `convert` gets values that are scaled, and NaN where missing.
    """
    first, frame = tiles[0], inputs.frame
    crs = inputs.crs(first.path, first.crs, spec.crs)
    places = np.rint([(~first.transform @ tile.transform) @ (0, 0) for tile in tiles]).astype(int)
    origin = places.min(axis=0)
    places -= origin
    cols, rows = (places + [(tile.cols, tile.rows) for tile in tiles]).max(axis=0)
    lattice = Lattice(crs, first.transform @ first.transform.translation(*origin), rows, cols)
    scale = spec.scale or first.scale
    undeclared = [v for v in (*_SENTINELS, *also_missing) if spec.nodata is None or v]

    def read(rows: slice, cols: slice) -> Array:
        values = np.full((rows.stop - rows.start, cols.stop - cols.start), np.nan, np.float32)
        for tile, (left, top) in zip(tiles, places, strict=True):
            down, across = _common(rows, top, tile.rows), _common(cols, left, tile.cols)
            if down and across:
                target = values[down[0], across[0]]
                np.copyto(target, tile.read(down[1], across[1]), where=np.isnan(target))
        low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
        for value in (*(spec.nodata or ()), *undeclared):
            if low <= value <= high and (found := values == np.float32(value)).any():
                values[found] = np.nan
                if value not in (spec.nodata or ()):
                    inputs.audit.note(
                        f"{first.path.name}: cells of {value:g} are taken as no data."
                    )
        return convert(values * np.float32(scale) + np.float32(first.offset)).astype(np.float32)

    sides = lattice.cell_sides(frame)
    if not np.isfinite(sides).all():
        raise InputError(f"{key}: {first.path} does not lie at the site. Check its crs.")
    corner = lattice.corner(frame)
    name = first.path.name + (f" and {len(tiles) - 1} more tiles" if len(tiles) > 1 else "")
    inputs.audit.files.append(
        {
            "layer": key,
            "file": name,
            "crs": crs_name(crs),
            "unit": unit + (f", times {scale:g}" if scale != 1 else ""),
            "cell_m": [round(side, 2) for side in sides],
            "no_data": None if first.nodata is None else f"{first.nodata:g}",
            "reprojected": corner is None,
        }
    )
    return Part(
        name,
        frame.project_bounds(lattice.bounds, crs) or _WHOLE_WORLD,
        lambda grid: warp(lattice, read, frame, grid, smooth=smooth),
        sides[0] if corner else float(f"{min(sides):.2g}"),
        corner,
        coarsest_side=max(sides),
    )


def _common(wanted: slice, start: int, count: int) -> tuple[slice, slice] | None:
    """Where a tile lies in a window, and where the window lies in the tile."""
    low, high = max(wanted.start, start), min(wanted.stop, start + count)
    if low >= high:
        return None
    return slice(low - wanted.start, high - wanted.start), slice(low - start, high - start)


def record_vector(inputs: Inputs, key: str, features: Features, spec: FileSpec, unit: str) -> None:
    crs = inputs.crs(features.path, features.crs, spec.crs)
    facts = {"layer": key, "file": features.path.name, "crs": crs_name(crs), "unit": unit}
    inputs.audit.files.append(facts | {"features": len(features)})


def valid_polygons(inputs: Inputs, features: Features, spec: FileSpec) -> tuple[Array, Array]:
    """A file's areas in the frame, repaired where needed, and which features they are.

    A closed line counts as an area, as drawing programs have no other way to say it.
    """
    shapes = shapely.force_2d(inputs.shapes(features, spec))
    rings = shapely.is_closed(shapes) & (shapely.get_num_points(shapes) >= 4)
    shapes[rings] = [shapely.Polygon(ring.coords) for ring in shapes[rings]]
    areas = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    broken = areas & ~shapely.is_valid(shapes)
    if broken.any():
        places = listing(list(shapely.is_valid_reason(shapes[broken])), 3)
        inputs.audit.warn(f"{features.path.name}: broken polygons were repaired: {places}.")
        shapes[broken] = shapely.make_valid(
            shapes[broken], method="structure", keep_collapsed=False
        )
        areas &= ~shapely.is_empty(shapes)
    if not areas.any():
        raise InputError(f"{features.path} has no polygons. Give areas, or closed lines.")
    if not areas.all():
        inputs.audit.warn(
            f"{features.path.name}: {(~areas).sum()} features are no areas, and are left out."
        )
    return shapes[areas], areas


def polygon_part(
    inputs: Inputs, features: Features, polygons: Array, values: Array, what: str
) -> Part:
    """Polygons with a value each. Those whose value is NaN must already have been reported."""
    known = ~np.isnan(values)
    shared = overlaps(polygons[known], values[known])
    if len(shared):
        inputs.audit.warn(
            f"{features.path.name}: polygons of different {what} overlap at "
            f"{listing([f'({x:.0f}, {y:.0f})' for x, y in shared], 3)}. The smaller one wins."
        )
    return Part.of_shapes(
        features.path.name, polygons, lambda grid: burn(polygons[known], values[known], grid)
    )


def require_values(features: Features, values: Array, used: Array, what: str, cure: str) -> Array:
    """The values of the features in use, all of which must have one."""
    lacking = np.flatnonzero(np.isnan(values) & used)
    if lacking.size:
        which = "its features have" if np.isnan(values).all() else f"feature {lacking[0] + 1} has"
        raise InputError(
            f"{features.path}: {which} no {what} (fields: {features.fields or 'none'}). {cure}"
        )
    return np.asarray(values[used])
