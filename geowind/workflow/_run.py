"""A site's steps, in order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from geowind import __version__
from geowind._paths import shipped
from geowind.io._checksums import checksums
from geowind.layers._result import FARM
from geowind.resource._comparisons import comparisons
from geowind.site._objects import Points
from geowind.site._schema import TrixSection
from geowind.site._site import Site, load_site, site_file
from geowind.terrain._rix import overall_rix
from geowind.workflow._crosscheck import cross_predictions
from geowind.workflow._farm import farm_summary
from geowind.workflow._report import PathLike, Report, report
from geowind.workflow._resource import area_nodes, build_resource, map_layers
from geowind.workflow._results import Products, write_results
from geowind.workflow._site_budget import site_assessment
from geowind.workflow._terrain import (
    displacement_layers,
    input_layers,
    rix_layers,
    rix_on_grid,
    terrain_summary,
)
from geowind.workflow._trix import References
from geowind.workflow._wind import SiteWind

FORMAT_VERSION = 1
Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Results:
    """What a run gave: `summary` is the content of `summary.json`, in `folder`."""

    summary: Report
    folder: Path

    @property
    def map(self) -> Path:
        return self.folder / "map.html"

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


def run(
    site: PathLike, *, out: PathLike | None = None, progress: Progress | None = None
) -> Results:
    """Run every step that a site has inputs for, and write the results.

    `site` is a `site.toml` or its folder. `out` is by default `results` beside it.
    `progress` is called before each step with its name and the share of the run that is done.
    Nothing in `out` changes unless the whole run succeeds.
    """
    tell = progress or (lambda step, done: None)
    folder = Path(out) if out is not None else site_file(Path(site)).parent / "results"
    tell("Reading the layers", 0.0)
    loaded = load_site(Path(site))
    products = Products()
    summary: dict[str, Any] = {"format_version": FORMAT_VERSION, "geowind": __version__}
    summary["site"] = site_summary(loaded)
    tell("Taking the wind up from the masts", 0.15)
    wind = SiteWind(loaded) if loaded.winds or loaded.resource else None
    if wind and loaded.winds:
        summary |= _wind(loaded, wind, products)
    if wind and loaded.layout and loaded.settings.farm:
        tell("Wind and wakes at the turbines", 0.25)
        summary |= _farm(loaded, wind, products)
    elif loaded.layout:
        loaded.audit.warn("There is no [[wind]], so the farm's energy is not calculated.")
    tell("Terrain and resource maps", 0.4)
    wake_maps, products.layers = products.layers, []
    summary |= _maps(loaded, wind, products)
    products.layers += [replace(layer, group=FARM) for layer in wake_maps]
    summary |= _terrain(loaded, products)
    products.layers += comparisons(products.layers)
    tell("Writing the results", 0.8)
    summary["inputs"] = checksums([site_file(Path(site))], site_file(Path(site)).parent)
    summary = report(summary | {"audit": loaded.audit.as_dict(), "warnings": loaded.audit.warnings})
    write_results(loaded, summary, products, folder)
    tell("Done", 1.0)
    return Results(summary, folder)


def demo(*, out: PathLike = "geowind-demo", progress: Progress | None = None) -> Results:
    """Run the sample site `ridge`: real terrain, with synthetic forest and wind."""
    return run(shipped("sample_sites") / "ridge", out=out, progress=progress)


def site_summary(site: Site) -> dict[str, Any]:
    return {
        "name": site.name,
        "crs": site.frame.name,
        "grid_convergence_deg": site.frame.convergence,
        "longitude": site.frame.longitude,
        "latitude": site.frame.latitude,
        "hours_per_year": site.settings.site.hours_per_year,
    }


def _wind(site: Site, wind: SiteWind, products: Products) -> dict[str, Any]:
    rows = []
    weights = wind.predictor.weights(*map(np.array, site.grid.bounds.centre))
    for given, source, weight in zip(site.winds, wind.predictor.sources, weights, strict=True):
        atlas = wind.atlas(source)
        kind = "mast" if given.is_mast else "mesoscale" if given.settings.mesoscale else "atlas"
        row: dict[str, Any] = {"name": given.name, "kind": kind}
        if given.place:
            row |= {"x": source.x, "y": source.y}
        if kind != "atlas":
            products.atlases[given.name] = atlas
            row |= {"height": given.height, "mean_speed": given.climate.mean_speed}
        if given.record:
            row["series"] = given.record.facts()
        level = 100 * atlas.energy_level(wind.layer)
        rows.append(row | {"energy_level_pct": level, "weight_at_centre_pct": 100 * weight})
    several = len(site.masts) > 1
    return {"wind": rows} | ({"crosscheck": cross_predictions(site, wind)} if several else {})


def _farm(site: Site, wind: SiteWind, products: Products) -> dict[str, Any]:
    made, farm = farm_summary(site, wind, products)
    assessment = site_assessment(site, wind, made, farm, products)
    for turbine, assessed in zip(farm["turbines"], assessment["turbines"], strict=True):
        turbine |= {"p50_mwh": assessed["p50_mwh"], "warnings": turbine.pop("warnings")}
    return {"farm": farm, "assessment": assessment}


def _maps(site: Site, wind: SiteWind | None, products: Products) -> dict[str, Any]:
    """The layers on the result grid. Uniform ground gets a resource map only if asked."""
    by_sector = rix_on_grid(site)
    rix, delta, lift, made = overall_rix(by_sector), None, None, None
    resource = site.resource
    if (
        wind
        and site.winds
        and (site.mapped or site.flow or site.settings.resource or not site.layout)
    ):
        made = build_resource(site, wind, by_sector)
        resource = products.resource = made.whole
        rix, delta = made.prediction.rix, made.prediction.delta_rix
        lift = None if site.flow else made.field["displacement"]
    summary = {}
    if resource is not None:
        if resource.grid is not None:
            inside = resource.masked(area_nodes(site, resource.grid))
            resource = resource if np.isnan(inside.climate.weibull_a).all() else inside
            products.layers += map_layers(site, resource, made)
        summary["resource"] = {
            "heights": resource.heights,
            "mean_speed": resource.mean_speeds(),
            "sectors": resource.sectors,
            "resolution_m": resource.grid and resource.grid.cell,
        }
    products.layers += displacement_layers(site, lift)
    products.layers += rix_layers(site, by_sector, rix, delta, area_nodes(site, site.grid))
    return summary


def _terrain(site: Site, products: Products) -> dict[str, Any]:
    products.layers += input_layers(site)
    if not site.mapped:
        return {}
    groups = {
        "mast": [mast.place for mast in site.masts if mast.place],
        "reference": [site.references] if site.references else [],
        "turbine": [site.layout.points] if site.layout else [],
    }
    summary = {"terrain": terrain_summary(site, groups)}
    elevation, sources = site.ground.terrain.elevation, groups["mast"] + groups["reference"]
    if isinstance(elevation, xr.DataArray) and sources:
        references = References(elevation, Points.joined("", sources, site.frame))
        products.layers += references.layers(site.grid)
        if site.layout:
            # T-RIX is a German guideline: its findings are warnings only where it is asked for.
            audit = site.audit if site.settings.trix else site.audit.as_notes()
            settings = site.settings.trix or TrixSection()
            summary["trix"] = references.pairs(
                site.layout.points, settings, site.layers.elevation, audit
            )
    return summary
