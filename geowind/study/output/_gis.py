"""A run's layers and objects as files for a desktop GIS, styled as on the map."""

from collections import defaultdict
from collections.abc import Container
from pathlib import Path

import numpy as np
import shapely

from geowind.io._rasters import geotiff_bytes
from geowind.io._vectors import shapes_table, write_vectors
from geowind.layers._grid import Grid
from geowind.layers._result import ResultLayer
from geowind.report._map import MapPage
from geowind.report._objects import themes
from geowind.report._qgis import raster_style, style_table, vector_styles
from geowind.siting._buildable import BuildableArea
from geowind.study.output._constraints import rule_tables

_LINE_WIDTH = 0.5  # m to each side of an obstacle that is drawn as a line


def write_layers(page: MapPage, folder: Path, tiled: Container[ResultLayer]) -> None:
    """Write a GeoTIFF and a QGIS style for each layer. Sectors are the bands of one file.

    The layers of a `tiled` map get only their styles here, as the page may hold them thinned.
    """
    files: dict[str, list[ResultLayer]] = defaultdict(list)
    for layer in page.layers:
        files[layer.key].append(layer)
    for bands in files.values():  # threads would gain nothing: GDAL packs with Python locked
        first, names = bands[0], [band.description for band in bands]
        path = folder / f"{first.key}.tif"
        if first not in tiled:
            values = np.stack([band.raster.values for band in bands], dtype=np.float32)
            grid = Grid.of(first.raster)
            path.write_bytes(geotiff_bytes(values, grid, page.frame.crs, first.unit, names))
        path.with_suffix(".qml").write_text(raster_style(page.scales[first], first.unit), "utf-8")


def write_geopackage(page: MapPage, folder: Path, buildable: BuildableArea | None = None) -> None:
    """Write the map's markers and outlines as `site.gpkg`, with styles in it and in `styles/`.

    Each rule of the `buildable` area is a table of its own.
    """
    crs, tables = page.frame.crs, {}
    for kind in dict.fromkeys(marker.kind for marker in page.markers):
        markers = [marker for marker in page.markers if marker.kind == kind]
        columns = {key: [marker.values[key] for marker in markers] for key in markers[0].values}
        points = [shapely.Point(marker.x, marker.y) for marker in markers]
        tables[f"{kind}s"] = shapes_table(
            points, crs, **{"name": [m.name for m in markers]} | columns
        )
    kinds = dict.fromkeys(outline.kind for outline in page.outlines)
    for kind in (kind for kind in kinds if kind not in ("constraint", "buildable")):
        outlines = [outline for outline in page.outlines if outline.kind == kind]
        parts = shapely.get_parts([each.shape for each in outlines])
        lines = shapely.get_dimensions(parts) < 2  # a table is styled for one kind of shape
        parts[lines] = shapely.buffer(parts[lines], _LINE_WIDTH, cap_style="flat")
        tables[kind] = shapes_table(parts, crs)
    rules = rule_tables(buildable) if buildable else {}
    tables |= rules | (
        {"buildable": buildable.patches} if buildable and "buildable" in kinds else {}
    )
    tables["extent"] = shapes_table([shapely.box(*page.view)], crs)
    styles = vector_styles(list(tables), themes(page.markers), rules)
    write_vectors(tables | {"layer_styles": style_table(styles)}, folder / "site.gpkg")
    (folder / "styles").mkdir()
    for name, style in (pair for of_table in styles.values() for pair in of_table.items()):
        file = f"constraint {name}" if name in rules else name
        (folder / "styles" / f"{file}.qml").write_text(style, "utf-8")
