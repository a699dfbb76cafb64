"""The wind step: from a site's masts, atlases or resource file to any point or grid."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from geowind._compute import Array
from geowind.climate._air import air_density_at
from geowind.climate._climate import WindClimate, sector_centres
from geowind.errors import InputError
from geowind.flow._atlas import GeneralisedWind, WindAtlas
from geowind.flow._boundary_layer import HIGHEST_TESTED, LOWEST_LATITUDE, BoundaryLayer, HeatFlux
from geowind.flow._field import FlowField
from geowind.flow._model import Terrain
from geowind.flow._validity import NEAR_EQUATOR, UNLIKE_RIX, Limit, limits_at
from geowind.layers._grid import Bounds, Grid
from geowind.resource._grid import ResourceGrid
from geowind.resource._prediction import Prediction, Predictor, RixRule, Source
from geowind.site._audit import listing
from geowind.site._objects import Points
from geowind.site._roughness import FARMLAND
from geowind.site._schema import CalibrationSection
from geowind.site._site import Site
from geowind.site._wind import Wind
from geowind.terrain._rix import RixSettings, overall_rix, rix_at

_DEFAULT_HEIGHT = 100.0  # m
_FAR_ATLAS = 50_000.0  # m; beyond this a regional wind climate is another one
_WIDEST_STEP = 1.35  # between two heights of a flow result, as a ratio
_WIDEST_GAP = 46.0  # degrees between the directions of a flow result


@dataclass(frozen=True)
class PointWind:
    """The wind at points. `field` is None where it comes from a resource file."""

    prediction: Prediction
    field: FlowField | None
    elevation: Array
    warnings: list[list[str]]

    @property
    def climate(self) -> WindClimate:
        return self.prediction.climate


def sector_count(site: Site) -> int:
    if site.resource is not None:
        return site.resource.sectors
    return site.settings.flow.sectors or (site.winds[0].climate.sectors if site.winds else 12)


def flow_directions(site: Site) -> Array:
    """The sectors' centres, with more between them if they are over 30 degrees apart."""
    sectors = sector_count(site)
    return sector_centres(sectors * -(-12 // sectors))


def resource_heights(site: Site) -> Array:
    """Those asked for, else the hub heights, else the masts'."""
    if site.settings.resource and site.settings.resource.heights:
        return np.unique(site.settings.resource.heights)
    heights = np.unique(site.layout.hub_height if site.layout else [m.height for m in site.masts])
    if heights.size > 4:
        return heights[[0, -1]]
    return heights if heights.size else np.array([_DEFAULT_HEIGHT])


def rix_settings(site: Site) -> RixSettings:
    return RixSettings(site.settings.rix.radius, site.settings.rix.slope)


def site_rix(site: Site, x: Array, y: Array) -> Array:
    """By (sector, point); 0 on flat ground."""
    elevation = site.ground.terrain.elevation
    if isinstance(elevation, xr.DataArray):
        return rix_at(elevation, x, y, rix_settings(site), sector_count(site))
    return np.zeros((sector_count(site), x.size))


@dataclass(frozen=True)
class Air:
    """A `fixed` density [kg/m3], else the mean `temperature` [C] and its altitude, if known."""

    fixed: float | None
    temperature: tuple[float, float] | None

    @classmethod
    def of(cls, site: Site) -> "Air":
        fixed = site.settings.farm.air_density if site.settings.farm else None
        return cls(fixed, site_temperature(site) if fixed is None else None)

    def density(self, altitude: Array) -> Array:
        if self.fixed is not None:
            return np.full(altitude.shape, self.fixed)
        return air_density_at(altitude, *self.temperature or ())


def site_air_density(site: Site, altitude: Array) -> Array:
    """At heights above sea level."""
    return Air.of(site).density(altitude)


def site_temperature(site: Site) -> tuple[float, float] | None:
    """The mean temperature [C] and its altitude: the farm's setting, else a mast's own."""
    farm, layout = site.settings.farm, site.layout
    if farm and layout and farm.temperature is not None:
        hubs = ground_elevation(site, layout.points.x, layout.points.y) + layout.hub_height
        return farm.temperature, float(hubs.mean())
    for mast in site.masts:
        if mast.record and mast.record.temperature is not None:
            x, y = (mast.place.x, mast.place.y) if mast.place else site.frame.centre
            measured = mast.record.station.screened
            height = measured.channels[measured.named("temperature")[0]].height or 2.0
            return mast.record.temperature, float(ground_elevation(site, x, y)[0]) + height
    return None


def ground_elevation(site: Site, x: Array, y: Array) -> Array:
    """From the elevation layer, or without one from the resource or flow file."""
    if not site.settings.layers.elevation:
        if site.resource is not None:
            return np.nan_to_num(site.resource.sample("elevation", x, y).astype(float))
        if site.flow is not None:
            heights = np.full(x.size, site.flow.heights[0])
            return np.nan_to_num(site.flow.interpolated(x, y, heights)["elevation"].astype(float))
    return site.ground.terrain.elevation_at(x, y)


class SiteWind:
    """Generalises a site's masts once, and then gives the wind anywhere."""

    def __init__(self, site: Site) -> None:
        self.site = site
        flux = HeatFlux(**site.settings.flow.heat_flux.model_dump())
        self.layer = BoundaryLayer(site.frame.at(*site.grid.bounds.centre).latitude, flux)
        if site.resource is not None:
            return
        self._check_flow_result()
        self.source_fields: dict[str, FlowField] = {}
        flow, rix = site.settings.flow, site.settings.rix
        rule = RixRule(
            rix.correct, rix.alpha, rix.dead_band_pct / 100, rix.by_sector, rix.weights != "equal"
        )
        sources = [self._source(wind) for wind in site.winds]
        cap = flow.max_weight_pct / 100
        weighting = flow.weighting or ("squared" if any(w.record for w in site.winds) else "linear")
        self.predictor = Predictor(sources, self.layer, sector_count(site), weighting, cap, rule)

    def at(self, points: Points, heights: Array) -> PointWind:
        """The climate at points. Limits of the model that they pass go to the audit too."""
        site, x, y = self.site, points.x, points.y
        rix, field = site_rix(site, x, y), None
        if site.resource is not None:
            climate = resource_climate(site.resource, points, heights)
            prediction = Prediction(climate, climate, overall_rix(rix), np.full(x.size, np.nan))
            limits = []
        else:
            self._check_roughness(heights)
            field = self.field_at(points, heights)
            prediction = self.predictor.predict(field, rix)
            limits = self._limits(field, prediction)
        self._report(points, limits, prediction.rix)
        warnings = [[each.text for each in limits if each.passed[n]] for n in range(x.size)]
        for key, reaches in site.audit.layers.items():
            for n, name in enumerate(points.names):
                if name in reaches.get("too_small_for", ()):
                    warnings[n].append(f"The {key} map is too small.")
        return PointWind(prediction, field, ground_elevation(site, x, y), warnings)

    def field_at(self, points: Points, heights: Array) -> FlowField:
        site = self.site
        if site.flow is None:
            field = site.ground.terrain.flow_at(points.x, points.y, heights, flow_directions(site))
            problem = "is too low for the roughness upwind of it", "Use a greater height."
        else:
            grid = Grid.of(site.flow.data)
            points.require_within(Bounds.around(grid.x, grid.y), "the flow result", site.frame)
            _require_heights(points, heights, site.flow.heights, "flow result")
            field = site.flow.interpolated(points.x, points.y, heights)
            self._check_gaps(heights, site.flow.heights)
            problem = "lies on a blank cell of the flow result", "Move it, or extend the result."
        points.require(~np.isnan(field["speedup"].sum(axis=0)), *problem)
        return field

    def check_map(self, heights: Array) -> None:
        """Warn of, or refuse, a map at these heights."""
        site = self.site
        self._check_roughness(heights)
        if abs(self.layer.latitude) < LOWEST_LATITUDE and not site.layout:
            site.audit.warn(NEAR_EQUATOR)
        if site.flow is None:
            if heights[-1] > HIGHEST_TESTED:
                site.audit.warn(
                    f"The resource map above {HIGHEST_TESTED:g} m is outside the model's range."
                )
            return
        low, high = site.flow.heights[[0, -1]]
        if heights[0] < low or heights[-1] > high:
            raise InputError(
                f"resource.heights reach from {heights[0]:g} to {heights[-1]:g} m, but the flow "
                f"result only from {low:g} to {high:g} m. Choose heights within it."
            )

    def atlas(self, source: Source) -> WindAtlas:
        """A source as the table that other programs read."""
        if isinstance(source.wind, WindAtlas):
            return source.wind
        longitude, latitude = map(float, self.site.frame.lonlat(source.x, source.y))
        atlas = source.wind.tabulated(self.layer, sector_count(self.site))
        return replace(atlas, name=source.name, lonlat=(longitude, latitude))

    def mast_place(self, wind: Wind) -> Points:
        """On flat, uniform ground a mast with no position stands at the centre."""
        return wind.place or self._centre(wind.name)

    def _source(self, wind: Wind) -> Source:
        place, settings, site = self.mast_place(wind), wind.settings, self.site
        x, y = float(place.x[0]), float(place.y[0])
        if isinstance(wind.wind, WindAtlas):
            atlas = wind.wind
            if settings.energy_level_pct is not None:
                atlas = atlas.at_energy_level(settings.energy_level_pct / 100, self.layer)
            gap = float(site.grid.bounds.distance(x, y))
            if not gap <= _FAR_ATLAS:
                site.audit.warn(
                    f"The atlas {wind.name} is for a place {gap / 1000:,.0f} km from the site."
                )
            rix = np.full(sector_count(site), (settings.rix_pct or 0) / 100)
            return Source(wind.name, atlas, x, y, rix, settings.weight)
        if wind.is_mast:
            field, rix = (
                self.field_at(place, np.array([wind.height])),
                site_rix(site, place.x, place.y),
            )
        else:
            field, rix = self._mesoscale_field(wind, place), np.zeros((sector_count(site), 1))
        self.source_fields[wind.name] = field
        if site.flow is None and wind.is_mast:
            overall = overall_rix(rix)
            self._report(place, limits_at(site.ground.terrain, field, overall), overall)
        generalised = GeneralisedWind.of(wind.wind, field, self.layer)
        return Source(wind.name, generalised, x, y, rix[:, 0], settings.weight)

    def _mesoscale_field(self, wind: Wind, place: Points) -> FlowField:
        """What a mesoscale model saw: its own hills and roughness, or flat ground like the site's.

        Such a model has no internal boundary layers, so no roughness change is taken out.
        """
        site, mesoscale = self.site, wind.settings.mesoscale
        known = site.layout.points.pick(0) if site.layout else self._centre(wind.name)
        regional = self.field_at(
            known, site.flow.heights[-1:] if site.flow else np.array([HIGHEST_TESTED])
        )
        own = (wind.own_ground or Terrain(0.0, FARMLAND)).flow_at(
            place.x, place.y, wind.height, regional.directions
        )
        if np.isnan(own["speedup"]).any():
            raise InputError(
                f"wind {wind.name} is too low for its own roughness. Use a higher level."
            )
        data = own.data.assign(speedup=own.data["orographic_speedup"])
        if not (mesoscale and mesoscale.roughness):
            data = data.assign(
                {
                    n: data[n].copy(data=regional[n])
                    for n in ("reference_roughness", "land_fraction")
                }
            )
        if wind.settings.calibration == CalibrationSection():
            site.audit.warn(
                f"{wind.name} is model data that is not calibrated to a measurement. Such speeds "
                "are often 10 % off."
            )
        return FlowField(data)

    def _centre(self, name: str) -> Points:
        frame, centre = self.site.frame, np.array(self.site.grid.bounds.centre)
        return Points.at(f"wind {name}", [name], centre, frame.crs, frame)

    def _limits(self, field: FlowField, prediction: Prediction) -> list[Limit]:
        carried = np.full(field.heights.size, self._carried(field.heights))
        tropical = Limit(NEAR_EQUATOR, carried & (abs(self.layer.latitude) < LOWEST_LATITUDE))
        if self.site.flow is not None:
            return [tropical]
        done = "is" if self.site.settings.rix.correct else "is not"
        unlike = Limit(
            "RIX differs from the wind source's by more than 5 points, so the model's errors do "
            f"not cancel; the RIX correction {done} applied.",
            np.abs(prediction.delta_rix) > UNLIKE_RIX,
        )
        return [*limits_at(self.site.ground.terrain, field, prediction.rix), unlike, tropical]

    def _report(self, points: Points, limits: list[Limit], rix: Array) -> None:
        for limit in limits:
            if limit.passed.any():
                names = list(dict.fromkeys(np.array(points.names)[limit.passed].tolist()))
                figure = ""
                if "RIX" in limit.text:
                    elevation = self.site.ground.terrain.elevation
                    cell = Grid.of(elevation).cell if isinstance(elevation, xr.DataArray) else 0
                    settings = rix_settings(self.site).describe(cell)
                    figure = f" (RIX up to {100 * rix[limit.passed].max():.1f} %; {settings})"
                self.site.audit.warn(f"{listing(names)}{figure}: {limit.text}")

    def _check_flow_result(self) -> None:
        site = self.site
        if site.flow is not None:
            directions = site.flow.directions
            if np.diff(directions, append=directions[0] + 360).max() > _WIDEST_GAP:
                raise InputError(
                    f"flow.result has the directions {listing([f'{d:g}' for d in directions])}. A "
                    "yield needs the whole circle, in steps of at most 45 degrees."
                )
            site.audit.note(
                "The flow result takes the place of the built-in model, with its displacement "
                "heights and shelter."
            )

    def _check_gaps(self, heights: Array, levels: Array) -> None:
        for height in np.unique(heights):
            low, high = levels[levels <= height + 0.01][-1], levels[levels >= height - 0.01][0]
            if high > _WIDEST_STEP * low:
                self.site.audit.warn(
                    f"The flow at {height:g} m is interpolated between {low:g} and {high:g} m, "
                    "which can cost 1 % of energy. Ask the flow model for that height itself."
                )

    def _carried(self, heights: Array) -> bool:
        """Whether the model changes the wind at all on its way to these heights."""
        site = self.site
        same = all(wind.is_mast and (heights == wind.height).all() for wind in site.winds)
        return site.mapped or site.flow is not None or not same

    def _check_roughness(self, heights: Array) -> None:
        site = self.site
        if not site.settings.layers.roughness and site.flow is None and self._carried(heights):
            site.audit.warn(
                f"No roughness is given, so the wind is carried over farmland of {FARMLAND:g} m. "
                "Set layers.roughness; 0 is water."
            )


def resource_climate(resource: ResourceGrid, points: Points, heights: Array) -> WindClimate:
    """A resource map's climate at points, all of which it must cover."""
    _require_heights(points, heights, resource.heights, "resource map")
    climate = resource.climate_at(points.x, points.y, heights)
    blank = np.flatnonzero(np.isnan(climate.mean_speed))
    if blank.size:
        where = "outside"
        if resource.bounds.distance(points.x, points.y)[blank[0]] == 0:
            where = "on a blank cell of" if resource.grid else "at none of the points of"
        raise points.error(
            blank, f"lies {where} the resource map", "Move it, check its crs, or extend the map."
        )
    return climate


def _require_heights(points: Points, heights: Array, levels: Array, what: str) -> None:
    beyond = np.flatnonzero((heights < levels[0] - 0.01) | (heights > levels[-1] + 0.01))
    if beyond.size:
        raise points.error(
            beyond,
            f"has a height of {heights[beyond[0]]:g} m, but the {what} has only "
            f"{listing([f'{level:g}' for level in levels])} m",
            f"Heights are never extrapolated: give a {what} that spans this one.",
        )
