"""A map that is too large for one piece: the size of its tiles, and the ground that they share."""

import math
from dataclasses import replace

import xarray as xr

from geowind.flow._orography import broad_shapes
from geowind.layers._grid import Grid
from geowind.site._ground import Ground, GroundLayers
from geowind.site._schema import Settings

_WHOLE_NODES, _WHOLE_SIDE = 400_000, 81_000.0  # nodes and metres; a larger map is tiled
_TILE_NODES, _TILE_SIDE = 448, 30_000.0  # along a side, at most
_OVERVIEW_SIDE = 1500  # cells


def tile_nodes(settings: Settings, grid: Grid) -> int:
    """The nodes along a tile's side, or 0 for a map of one piece."""
    asked, side = settings.resource and settings.resource.tile, max(grid.shape)
    if asked:
        most = max(round(asked / grid.cell), 16)
    elif grid.rows * grid.cols > _WHOLE_NODES or side * grid.cell > _WHOLE_SIDE:
        most = max(min(_TILE_NODES, round(_TILE_SIDE / grid.cell)), 16)
    else:
        return 0
    count = math.ceil((side - 1) / most)  # the outermost nodes are half a cell out
    return math.ceil(side / count) if count > 1 else 0


def for_tiles(layers: GroundLayers, grid: Grid, nodes: int) -> tuple[GroundLayers, Ground]:
    """Layers that read any tile on the same cells, and the whole region on coarse ones."""
    whole = layers.window_sides(grid.bounds)
    coarse = replace(
        layers,
        elevation=replace(layers.elevation, cell=None),
        roughness=replace(layers.roughness, cell=None),
        forest=layers.forest and replace(layers.forest, cell=None),
    )
    overview = coarse.with_cells_for(whole, _OVERVIEW_SIDE).read(grid.bounds)
    elevation = overview.terrain.elevation
    backdrop = broad_shapes(elevation) if isinstance(elevation, xr.DataArray) else None
    sides = {key: min(whole[key], nodes * grid.cell + 2 * layers.reach[key]) for key in whole}
    return replace(layers.with_cells_for(sides), backdrop=backdrop), overview
