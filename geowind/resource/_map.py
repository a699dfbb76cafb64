"""From the solution on a grid to a resource map with its site parameters."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from geowind._arguments import as_number, as_numbers
from geowind._audit import Audit
from geowind._compute import Array
from geowind.errors import InputError
from geowind.flow._model import FlowModel, Ruggedness
from geowind.layers._geometry import as_area
from geowind.layers._grid import Bounds, Grid
from geowind.layers._polygons import cells_near
from geowind.resource._extreme_wind import peaks_of
from geowind.resource._grid import ResourceGrid
from geowind.resource._mapped_conditions import design_turbulence
from geowind.resource._parameters import over_directions, shear
from geowind.resource._point_wind import Air
from geowind.resource._solution import MapModel, Solution, solve
from geowind.resource._turbulence import in_sectors, modelled_turbulence
from geowind.resource._wind_model import WindModel

_MOST_VALUES = 100_000_000  # nodes times heights times sectors, of a map in memory
_NOTICED_SHARE = 0.05  # of a map's area that is too steep
RIM = 1.5  # cells beyond an area, which hold every node that a place in it is interpolated from


def map_model(wind: WindModel, heights: Array) -> MapModel:
    """All that a map of this wind depends on, but for its ground."""
    around = wind.around
    origins = wind.sensors, peaks_of(wind)
    return MapModel(
        around.rix, around.sectors, wind.predictor, heights, around.directions, *origins
    )


def resource_map(
    model: MapModel,
    grid: Grid,
    solution: Solution,
    elevation: Array,
    crs: CRS,
    air: Air,
    turbulence: Sequence[float] = (),
    extreme_wind_factor: float = 1.0,
) -> ResourceGrid:
    """The map of a solution that has wind.

    A stated `turbulence` takes the place of the model's: one value, or one for each sector. The
    50-year wind is multiplied by `extreme_wind_factor`.
    """
    field, prediction, predictor = solution.field, solution.prediction, model.predictor
    assert field is not None
    assert prediction is not None
    assert predictor is not None
    climate, heights, ground = prediction.climate, field.heights, elevation.reshape(grid.shape)
    measured = predictor.measured_turbulence(prediction)
    by_direction = modelled_turbulence(field)
    modelled = over_directions(by_direction, field, climate)
    parameters = {"turbulence": np.where(np.isnan(measured), modelled, measured)}
    if turbulence:
        stated = np.tensordot(turbulence, climate.frequency, 1) if turbulence[1:] else turbulence[0]
        parameters["turbulence"] = np.where(np.isnan(modelled), np.nan, stated)
    if heights.size > 1:
        parameters["shear"] = shear(climate.mean_speed, heights)
    if "inclination" in field.data:
        parameters["inclination"] = over_directions(field["inclination"], field, climate)
    temperature = predictor.sea_level_temperature(prediction)
    parameters["air_density"] = air.density_at(ground + heights[:, None, None], temperature)
    resource = ResourceGrid.build(grid, heights, climate, ground, crs)
    for name, values in parameters.items():
        resource = resource.with_parameter(name, values)
    if heights.size > model.heights.size:
        resource = resource.at_heights(model.heights)
    solved = solution.parameters | {"v50": extreme_wind_factor * solution.parameters["v50"]}
    factor = solved.get("structure_factor", np.ones(solved["v50"].shape))
    by_sector = in_sectors(by_direction, field.directions, climate.sectors)
    solved |= design_turbulence(model.sensors, by_sector, prediction, factor, turbulence)
    for name, values in solved.items():
        resource = resource.with_parameter(name, values)
    return resource


def map_of_area(
    wind: WindModel, area: object, resolution: float, heights: ArrayLike
) -> ResourceGrid:
    """`WindModel.on`: a caller's area mapped in one piece, with its warnings."""
    around, audit = wind.around, Audit()
    shape: shapely.Geometry = as_area(area, "area", wind.frame)
    cell = as_number("resolution", resolution, 1, 100_000, "metres")
    levels = np.unique(as_numbers("heights", heights, 0.1, 1000, "metres"))
    grid = Grid.of_nodes(Bounds(*shape.bounds), cell)
    count = grid.rows * grid.cols * levels.size * around.sectors
    if not 0 < count <= _MOST_VALUES:
        raise InputError(
            f"The map would have {count:,} values, and can have 1 to {_MOST_VALUES:,}. Give at "
            "least one height; or a larger resolution, or run the area as a site, which is tiled."
        )
    audit.include(wind)
    audit.warn_all(wind.map_warnings(grid.bounds, levels))
    audit.warn_all(around.flow.map_warnings(levels))
    audit.warn_all(wind.weibull_warnings())
    model = map_model(wind, levels)
    solution = solve(model, grid, around.terrain, around.flow)
    elevation = around.elevation_at(*grid.nodes())
    resource = resource_map(model, grid, solution, elevation, wind.frame.crs, Air())
    near = cells_near(shape, grid, RIM * cell)
    for height, speeds in zip(levels, resource.climate.mean_speed, strict=True):
        check_blanks(np.isnan(speeds[near]).mean(), height, audit, tolerated=0)
    if solution.prediction is not None:
        check_ruggedness(around.flow, solution.prediction.rix[near], "", audit)
    return resource.masked(near).with_warnings(audit.warnings)


def check_blanks(blank: float, height: float, audit: Audit, *, tolerated: float) -> None:
    """Refuse a map that is blank in all of its area; warn of a `blank` share above `tolerated`."""
    if blank == 1:
        raise InputError(
            f"The resource map at {height:g} m would be blank: its area has no data, or "
            "that height is inside the forest. Check the area, or choose a greater height."
        )
    if blank > tolerated:
        audit.warn(
            f"{100 * blank:.1f} % of the resource map at {height:g} m is blank, where "
            "layers have no data, the forest is too tall or no wind source is within reach."
        )


def check_ruggedness(flow: FlowModel, rix: Array, settings: str, audit: Audit) -> None:
    """Warn if much of a map's area, with this RIX as a fraction, is too steep for its model."""
    rix = rix[~np.isnan(rix)]
    for limit in flow.ruggedness_limits(Ruggedness(rix)) if rix.size else ():
        if limit.passed.mean() >= _NOTICED_SHARE:
            figures = "; ".join(filter(None, [f"RIX up to {100 * rix.max():.1f} %", settings]))
            audit.warn(
                f"{100 * limit.passed.mean():.0f} % of the mapped area ({figures}): {limit.text}"
            )
