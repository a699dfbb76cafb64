"""The resource step: wind climates and site parameters on the result grid."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from geowind._compute import Array
from geowind.errors import InputError
from geowind.farm._energy import gross_energy
from geowind.flow._boundary_layer import HIGHEST_TESTED
from geowind.flow._field import FlowField
from geowind.layers._grid import Grid, sample
from geowind.layers._polygons import cells_in
from geowind.layers._result import ResultLayer
from geowind.resource._flow_layers import flow_layers
from geowind.resource._grid import ResourceGrid
from geowind.resource._layers import air_density, by_height, resource_layers, sector_layers
from geowind.resource._parameters import over_directions, shear, turbulence
from geowind.resource._prediction import Prediction
from geowind.site._site import Site
from geowind.terrain._complexity import plane_fit
from geowind.workflow._wind import SiteWind, ground_elevation, site_air_density

_DEFAULT_HEIGHT = 100.0  # m
_SHEAR_BELOW = 0.75  # of a lone height: where the second speed for the shear is taken
_COMPLEXITY_RADIUS = 5.0  # heights, as for the nearest circle of IEC 61400-1


@dataclass(frozen=True)
class SiteResource:
    """`whole` covers the grid's rectangle. `prediction` and `field` may have one height more."""

    whole: ResourceGrid
    prediction: Prediction
    field: FlowField


def resource_heights(site: Site) -> Array:
    """Those asked for, else the hub heights, else the masts'."""
    if site.settings.resource and site.settings.resource.heights:
        return np.unique(site.settings.resource.heights)
    heights = np.unique(site.layout.hub_height if site.layout else [m.height for m in site.masts])
    if heights.size > 4:
        return heights[[0, -1]]
    return heights if heights.size else np.array([_DEFAULT_HEIGHT])


def area_nodes(site: Site, grid: Grid, *, with_rim: bool = False) -> Array:
    """Which nodes lie in the WTG area; `with_rim`, all that a point in it is interpolated from."""
    if site.area is not None:
        inside = cells_in(site.area.buffer(1.5 * grid.cell) if with_rim else site.area, grid)
        return inside if inside.any() or with_rim else area_nodes(site, grid, with_rim=True)
    if site.exclusions is not None and not with_rim:
        return ~cells_in(site.exclusions, grid)
    return np.ones(grid.shape, dtype=bool)


def build_resource(site: Site, wind: SiteWind, rix: Array) -> SiteResource:
    grid, wanted = site.grid, resource_heights(site)
    heights = wanted
    if wanted.size == 1:
        lower = _SHEAR_BELOW * wanted[0]
        if site.flow is None or lower >= site.flow.heights[0]:
            heights = np.array([lower, *wanted])
    field = wind.field_on(grid, heights)
    prediction = wind.predictor.predict(field, rix)
    climate = prediction.climate
    elevation = ground_elevation(site, *grid.nodes()).reshape(grid.shape)
    resource = ResourceGrid.build(grid, heights, climate, elevation, site.frame.crs)
    parameters = {"turbulence": over_directions(turbulence(field), field, climate)}
    if heights.size > 1:
        parameters["shear"] = shear(climate.mean_speed, heights)
    if "inclination" in field.data:
        parameters["inclination"] = over_directions(field["inclination"], field, climate)
    parameters["air_density"] = site_air_density(site, elevation + heights[:, None, None])
    for name, values in parameters.items():
        resource = resource.with_parameter(name, values)
    resource = _with_complexity(site, resource.at_heights(wanted))
    _check(site, resource)
    return SiteResource(resource, prediction, field)


def map_layers(site: Site, resource: ResourceGrid, made: SiteResource | None) -> list[ResultLayer]:
    """The layers of a resource map, with the energy of the site's turbine."""
    hours = site.settings.site.hours_per_year
    layers = resource_layers(resource, hours)
    extra = []
    if made is not None and site.settings.rix.correct:
        speed = made.prediction.uncorrected.mean_speed[-resource.heights.size :]
        speed = np.where(np.isnan(resource.climate.weibull_a[0]), np.nan, speed)
        title = "Mean wind speed before RIX correction"
        extra += by_height(resource, "uncorrected_mean_speed", title, "m/s", "speed", speed)
    if turbine := site.map_turbine:
        energy = gross_energy(turbine, resource.climate, air_density(resource), hours)
        factor = 100 * energy * 1000 / (turbine.rated_power * hours)
        note = f"{turbine.name}, no wakes or losses"
        extra += by_height(resource, "gross_aep", "Gross AEP", "MWh/year", "energy", energy, note)
        extra += by_height(
            resource, "capacity_factor", "Capacity factor", "%", "energy", factor, note
        )
    if made is not None:
        blank = np.isnan(resource.climate.weibull_a[0])
        extra += flow_layers(made.field, made.prediction.climate, blank)
    return layers + extra + sector_layers(resource)


def _with_complexity(site: Site, resource: ResourceGrid) -> ResourceGrid:
    elevation, grid = site.ground.terrain.elevation, site.grid
    if not isinstance(elevation, xr.DataArray):
        return resource
    bounds = grid.bounds.grown(Grid.of(elevation).cell)
    fits = [plane_fit(elevation, _COMPLEXITY_RADIUS * z, bounds) for z in resource.heights]
    for n, name in enumerate(("terrain_slope", "terrain_variation")):
        values = [sample(fit[n], *grid.nodes()).reshape(grid.shape) for fit in fits]
        resource = resource.with_parameter(name, np.array(values))
    return resource


def _check(site: Site, resource: ResourceGrid) -> None:
    inside = area_nodes(site, site.grid)
    for height, a in zip(resource.heights, resource.climate.weibull_a[0], strict=True):
        blank = np.isnan(a[inside]).mean()
        if blank == 1:
            raise InputError(
                f"The resource map at {height:g} m would be blank: its area has no data, or that "
                "height is inside the forest. Check the area, or choose a greater height."
            )
        if blank > 0 and (site.area is not None or blank > 0.02):
            site.audit.warn(
                f"{100 * blank:.1f} % of the resource map at {height:g} m is blank, where layers "
                "have no data or the forest is too tall."
            )
    if resource.heights[-1] > HIGHEST_TESTED and site.flow is None:
        site.audit.warn(
            f"The resource map above {HIGHEST_TESTED:g} m is outside the model's range."
        )
