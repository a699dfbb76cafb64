"""The terrain step: the input layers, displacement heights and RIX as maps and at objects."""

import math
from typing import Any

import numpy as np
import xarray as xr

from geowind._compute import Array
from geowind.climate._climate import sector_centres
from geowind.flow._validity import STEEP_RIX, TOO_STEEP
from geowind.layers._grid import Grid, sample, sample_cells
from geowind.layers._result import INPUTS, TERRAIN, ResultLayer
from geowind.site._objects import Points
from geowind.site._site import Site
from geowind.terrain._rix import overall_rix, rix_grid
from geowind.workflow._wind import ground_elevation, rix_settings, sector_count, site_rix

_AROUND_RESULTS = 7000.0  # m of the input layers that are shown and exported
_MAX_SIDE = 1500
_NOTICED_SHARE = 0.05  # of a map's area that is too steep


def input_layers(site: Site) -> list[ResultLayer]:
    """The layers as the models got them, all on one grid."""
    ground = site.ground
    elevation, roughness = ground.terrain.elevation, ground.terrain.roughness
    maps = [r for r in (elevation, ground.trees, roughness) if isinstance(r, xr.DataArray)]
    if not maps:
        return []
    first = Grid.of(maps[0])
    bounds = first.bounds.overlap(site.grid.bounds.grown(_AROUND_RESULTS)) or first.bounds
    finest = max(min(Grid.of(raster).cell for raster in maps), bounds.longest_side / _MAX_SIDE)
    cell = first.cell / max(math.floor(first.cell / finest + 1e-6), 1)
    grid = Grid.covering(bounds, cell, (first.west, first.north))
    x, y = grid.nodes()
    ora = roughness is not ground.background
    layers = []
    for name, title, ramp, raster, read in (
        ("elevation", "Elevation", "elevation", elevation, sample),
        (
            "roughness",
            "Roughness with ORA" if ora else "Roughness",
            "roughness",
            roughness,
            sample_cells,
        ),
        (
            "background_roughness",
            "Roughness before ORA",
            "roughness",
            ora and ground.background,
            sample_cells,
        ),
        ("forest_height", "Forest height", "forest", ground.trees, sample_cells),
    ):
        if isinstance(raster, xr.DataArray):
            layers.append(
                ResultLayer(name, title, "m", ramp, INPUTS, grid.raster(read(raster, x, y)))
            )
    return layers


def rix_on_grid(site: Site) -> Array:
    """RIX by (sector, y, x) on the result grid."""
    elevation, grid, sectors = site.ground.terrain.elevation, site.grid, sector_count(site)
    if not isinstance(elevation, xr.DataArray):
        return np.zeros((sectors, *grid.shape))
    bounds = grid.bounds.grown(Grid.of(elevation).cell)
    by_sector = rix_grid(elevation, rix_settings(site), sectors, bounds)
    return sample(by_sector, *grid.nodes()).reshape(sectors, *grid.shape)


def rix_layers(
    site: Site, by_sector: Array, rix: Array, delta: Array | None, inside: Array
) -> list[ResultLayer]:
    """`rix` and `delta` are over all sectors. `inside` marks the nodes of the WTG area."""
    elevation = site.ground.terrain.elevation
    if not isinstance(elevation, xr.DataArray):
        return []
    note = rix_settings(site).describe(Grid.of(elevation).cell)
    known = rix[inside & ~np.isnan(rix)]
    if known.size and (known >= STEEP_RIX).mean() >= _NOTICED_SHARE and site.flow is None:
        share = f"{100 * (known >= STEEP_RIX).mean():.0f} % of the mapped area"
        site.audit.warn(f"{share} (RIX up to {100 * known.max():.1f} %; {note}): {TOO_STEEP}")
    whole = ResultLayer("rix", "RIX", "%", "ruggedness", TERRAIN, site.grid.raster(100 * rix), note)
    layers = [whole, *whole.by_sector(100 * by_sector, sector_centres(len(by_sector)), note)]
    if delta is not None:
        raster = site.grid.raster(100 * delta)
        layers.append(
            ResultLayer("delta_rix", "Delta RIX", "%", "difference", TERRAIN, raster, note)
        )
    return layers


def displacement_layers(site: Site, by_direction: Array | None = None) -> list[ResultLayer]:
    """From `by_direction`, if the flow model has worked it out."""
    forest, grid = site.ground.terrain.forest, site.grid
    if forest is None or not site.settings.displacement.enabled:
        return []
    if by_direction is None:
        bounds = grid.bounds.grown(Grid.of(forest.height).cell)
        raster = forest.displacement_grid(sector_centres(12), 30.0, bounds)
        by_direction = sample(raster, *grid.nodes()).reshape(-1, *grid.shape)
    raster, note = grid.raster(by_direction.mean(axis=0)), "mean over all directions"
    mean = ResultLayer("displacement", "Displacement height", "m", "forest", TERRAIN, raster, note)
    return [mean, *mean.by_sector(by_direction, sector_centres(len(by_direction)))]


def terrain_summary(site: Site, groups: dict[str, list[Points]]) -> dict[str, Any]:
    """RIX and displacement by sector at each object, with the settings behind them."""
    terrain, sectors = site.ground.terrain, sector_count(site)
    summary: dict[str, Any] = {}
    if isinstance(terrain.elevation, xr.DataArray):
        summary["rix"] = site.settings.rix.model_dump() | {
            "cell_m": Grid.of(terrain.elevation).cell
        }
    objects = []
    for kind, points in ((kind, each) for kind, group in groups.items() for each in group):
        rix, lift = site_rix(site, points.x, points.y), np.zeros((sectors, len(points)))
        if terrain.forest is not None:
            centres = sector_centres(sectors)
            lift = terrain.forest.displacement_at(points.x, points.y, centres, 360 / sectors)
        elevation, overall = ground_elevation(site, points.x, points.y), overall_rix(rix)
        objects += [
            {
                "kind": kind,
                "name": name,
                "x": points.x[n],
                "y": points.y[n],
                "elevation": elevation[n],
                "rix_pct": 100 * overall[n],
                "sector_rix_pct": 100 * rix[:, n],
                "sector_displacement_m": lift[:, n],
            }
            for n, name in enumerate(points.names)
        ]
    return summary | {"objects": objects}
