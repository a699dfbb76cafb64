"""The layers of a resource map."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from pyproj import CRS

from geowind._compute import Array
from geowind.climate._climate import WindClimate
from geowind.climate._weibull import quick_moment
from geowind.constants import HOURS_PER_YEAR, STANDARD_AIR_DENSITY
from geowind.layers._grid import Grid
from geowind.layers._result import RESOURCE, SITE, ResultLayer
from geowind.resource._grid import CLIMATE_VARIABLES, ResourceGrid
from geowind.resource._parameters import PARAMETERS


def resource_layers(resource: ResourceGrid, hours: float = HOURS_PER_YEAR) -> list[ResultLayer]:
    """The layers of a map at each height: speed, Weibull, power, energy and site parameters.

    The power density [W/m2] is ``rho / 2 * sum(f * A**3 * gamma(1 + 3/k))`` over the sectors,
    and the specific energy [kWh/m2 a year] is that times the year's `hours`.
    """
    climate, density = resource.climate, air_density(resource)
    a, k = climate.all_sector_weibull()
    power = climate.power_density(density)
    air = "at the site's air density" if "air_density" in resource.data else "at 1.225 kg/m3"
    fit = "all sectors, with their mean and variance"
    layers = [
        *by_height(resource, "mean_speed", "Mean wind speed", "m/s", "speed", climate.mean_speed),
        *by_height(resource, "weibull_a", "Weibull A", "m/s", "speed", a, fit),
        *by_height(resource, "weibull_k", "Weibull k", "", "plain", k, fit),
        *by_height(resource, "power_density", "Power density", "W/m2", "energy", power, air),
        *by_height(
            resource,
            "specific_energy",
            "Specific energy",
            "kWh/m2/year",
            "energy",
            power * hours / 1000,
            air,
        ),
    ]
    for name in resource.parameters:
        title, unit, factor, ramp = PARAMETERS.get(name, (name, "", 1, "plain"))
        values = factor * resource.data[name].values
        layers += by_height(resource, name, title, unit, ramp, values, group=SITE)
    return layers


def sector_layers(resource: ResourceGrid) -> list[ResultLayer]:
    """Each sector's speed, Weibull and frequency at each height."""
    climate, layers = resource.climate, []
    for name, title, unit, ramp, values in (
        (
            "mean_speed",
            "Mean wind speed",
            "m/s",
            "speed",
            quick_moment(climate.weibull_a, climate.weibull_k, 1),
        ),
        ("weibull_a", "Weibull A", "m/s", "speed", climate.weibull_a),
        ("weibull_k", "Weibull k", "", "plain", climate.weibull_k),
        ("frequency", "Frequency", "%", "plain", 100 * climate.frequency),
    ):
        for n, level in enumerate(by_height(resource, name, title, unit, ramp, values[0])):
            layers += level.by_sector(values[:, n], climate.directions)
    return layers


def resource_of(
    layers: Sequence[ResultLayer],
    read: Callable[[Sequence[ResultLayer]], Array],
    elevation: xr.DataArray,
    crs: CRS,
) -> ResourceGrid:
    """Put a resource map together again from its layers and sector layers, as tiles hold them.

    `read` gives the values of some layers, by (layer, y, x). It is asked for a few at a time, so
    that memory holds the map only once.
    """

    def by_sector(name: str, height: float | None) -> list[ResultLayer]:
        named = (each for each in layers if each.name == name and each.height == height)
        return [each for each in named if each.sector is not None]

    heights = sorted({layer.height or 0 for layer in layers if layer.name == "frequency"})
    shape = len(by_sector("frequency", heights[0])), len(heights), *elevation.shape
    blank = WindClimate.of([np.broadcast_to(np.float32(np.nan), shape)] * 3)
    resource = ResourceGrid.build(Grid.of(elevation), heights, blank, elevation.values, crs)
    for name in CLIMATE_VARIABLES:
        for level, height in enumerate(heights):
            resource.data[name].values[level] = read(by_sector(name, height))
    resource.data["frequency"].values[...] /= 100
    for name, (_, _, factor, _) in PARAMETERS.items():
        if found := [each for each in layers if each.name == name and each.group == SITE]:
            resource = resource.with_parameter(name, read(found) / factor)
    return resource


def air_density(resource: ResourceGrid) -> Array:
    """The air density [kg/m3] by (height, y, x): the map's, or else 1.225."""
    shape = (resource.heights.size, *resource.data["elevation"].shape)
    return np.broadcast_to(resource.data.get("air_density", STANDARD_AIR_DENSITY), shape)


def by_height(
    resource: ResourceGrid,
    name: str,
    title: str,
    unit: str,
    ramp: str,
    values: Array,
    note: str = "",
    group: str = RESOURCE,
) -> list[ResultLayer]:
    """A layer for each height of `values`, or one if it has no heights."""
    grid = resource.grid
    assert grid is not None
    if values.ndim == 2:
        return [ResultLayer(name, title, unit, ramp, group, grid.raster(values), note)]
    return [
        ResultLayer(name, title, unit, ramp, group, grid.raster(level), note, float(height))
        for height, level in zip(resource.heights, values, strict=True)
    ]
