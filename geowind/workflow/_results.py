"""The files of a run."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from geowind._compute import in_threads
from geowind.flow._atlas import WindAtlas
from geowind.io._atlases import write_atlas
from geowind.io._container import NOT_VERIFIED
from geowind.io._output import write_csv, write_table, writing_folder
from geowind.io._rasters import write_raster
from geowind.io._resources import write_resource
from geowind.io._vectors import shapes_table, write_vectors
from geowind.io._workbook import write_workbook
from geowind.layers._result import ResultLayer
from geowind.report._map import MapPage, Marker, Outline
from geowind.report._sheets import assessment_sheets
from geowind.report._tables import headline, turbine_facts
from geowind.resource._grid import ResourceGrid
from geowind.site._site import Site
from geowind.workflow._report import Report
from geowind.workflow._resource import area_nodes


@dataclass
class Products:
    """What the steps leave to be written, besides the summary."""

    layers: list[ResultLayer] = field(default_factory=list)
    resource: ResourceGrid | None = None
    farm_tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    atlases: dict[str, WindAtlas] = field(default_factory=dict)


def write_results(site: Site, summary: Report, products: Products, out: Path) -> None:
    layers = [layer for layer in products.layers if not np.isnan(layer.raster.values).all()]
    with writing_folder(out) as folder:
        for name in ("layers", "resource", "atlas"):
            (folder / name).mkdir()

        def write_layer(layer: ResultLayer) -> None:
            path = folder / "layers" / f"{layer.key}.tif"
            write_raster(layer.raster, site.frame.crs, path, layer.unit, [layer.description])

        in_threads(write_layer, layers)
        if products.resource is not None:
            _write_resource(site, products.resource, folder / "resource")
            summary["audit"]["notes"].append(NOT_VERIFIED)
        for name, atlas in zip(
            _file_names(products.atlases), products.atlases.values(), strict=True
        ):
            write_atlas(atlas, folder / "atlas" / f"{name}.lib")
        if "farm" in summary:
            write_csv(summary["farm"]["turbines"], folder / "turbines.csv")
            write_workbook(assessment_sheets(summary), folder / "assessment.xlsx")
            (folder / "farm").mkdir()
        for name, table in products.farm_tables.items():
            write_table(table, folder / "farm" / f"{name}.csv")
        markers, outlines = _markers(site, summary), _outlines(site)
        _write_geopackage(site, summary, markers, outlines, folder / "site.gpkg")
        elevation = site.ground.terrain.elevation
        page = MapPage(
            site.name,
            site.frame,
            site.grid.bounds,
            layers,
            markers,
            outlines,
            headline(summary),
            summary["warnings"],
            elevation if isinstance(elevation, xr.DataArray) else None,
        )
        (folder / "map.html").write_text(page.render(), "utf-8")
        text = json.dumps(summary, indent=2, ensure_ascii=True)
        (folder / "summary.json").write_text(text + "\n", "utf-8")


def _write_resource(site: Site, resource: ResourceGrid, folder: Path) -> None:
    """A `.wrg` is a whole rectangle; the others keep to the area and the nodes around it."""
    near = resource.masked(area_nodes(site, site.grid, with_rim=True))
    files = {"resource.rsf": near}
    if min(site.grid.shape) > 1:
        files["resource.siteres"] = near
    files |= {f"resource_{z:g}m.wrg": resource.at_heights(z) for z in resource.heights}
    in_threads(lambda name: write_resource(files[name], folder / name), files)


def _file_names(atlases: dict[str, WindAtlas]) -> list[str]:
    names = [re.sub(r"[^\w-]+", "_", name)[:60] for name in atlases]
    distinct = len({name.lower() for name in names}) == len(names)
    return names if distinct else [f"{n}_{name}" for n, name in enumerate(names, start=1)]


def _markers(site: Site, summary: Report) -> list[Marker]:
    markers = [
        Marker("turbine", row["name"], row["x"], row["y"], turbine_facts(row), row["warnings"])
        for row in summary.get("farm", {}).get("turbines", [])
    ]
    for kind, points in (
        ("turbine", None if markers else site.layout and site.layout.points),
        ("reference", site.references),
    ):
        if points:
            markers += [
                Marker(kind, *p) for p in zip(points.names, points.x, points.y, strict=True)
            ]
    for row in summary.get("farm", {}).get("neighbours", []):
        facts = [("Type", row["type"]), ("Loss by the new", f"{row['loss_by_new_pct'] or 0:.1f} %")]
        markers.append(Marker("neighbour", row["name"], row["x"], row["y"], facts))
    for row in summary.get("wind", []):
        if row["kind"] == "mast" and "x" in row:
            facts = [
                ("Height", f"{row['height']:g} m"),
                ("Mean wind", f"{row['mean_speed']:.2f} m/s"),
            ]
            markers.append(Marker("mast", row["name"], row["x"], row["y"], facts))
    return markers


def _outlines(site: Site) -> list[Outline]:
    obstacles = site.ground.terrain.obstacles
    shapes = {
        "area": site.area,
        "exclusions": site.exclusions,
        "obstacles": obstacles and shapely.GeometryCollection(list(obstacles.shapes)),
    }
    return [Outline(kind, shape) for kind, shape in shapes.items() if shape]


def _write_geopackage(
    site: Site, summary: Report, markers: list[Marker], outlines: list[Outline], path: Path
) -> None:
    crs = site.frame.crs
    tables = {"extent": shapes_table([shapely.box(*site.grid.bounds)], crs)}
    for kind in dict.fromkeys(marker.kind for marker in markers):
        own = [marker for marker in markers if marker.kind == kind]
        points = [shapely.Point(marker.x, marker.y) for marker in own]
        tables[f"{kind}s"] = shapes_table(points, crs, name=[marker.name for marker in own])
    rows = summary.get("farm", {}).get("turbines", [])
    for column in rows[0] if rows else ():
        values = [row[column] for row in rows]
        tables["turbines"][column] = (
            [" ".join(v) for v in values] if column == "warnings" else values
        )
    tables |= {each.kind: shapes_table(shapely.get_parts(each.shape), crs) for each in outlines}
    write_vectors(dict(reversed(tables.items())), path)
