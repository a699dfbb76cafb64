"""QGIS styles (`.qml`) with the colours of the browser map."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import geopandas as gpd
from matplotlib.colors import to_rgb

from geowind.report._objects import INK, MARKER_COLOURS, OUTLINE_STYLES, Theme
from geowind.report._pages import render
from geowind.report._scales import Scale

_CLASSES = 10  # of turbines
_STOPS = 52  # 255 is 51 times 5, so each stop is one of the map's own 256 colours


def raster_style(scale: Scale, unit: str) -> str:
    """For the first band."""
    count = len(scale.classes) or _STOPS
    values = scale.values(count)
    labels = scale.classes or [f"{value:.3g} {unit}".strip() for value in values]
    stops = zip(values, (f"#{bytes(rgb).hex()}" for rgb in scale.rgb(count)), labels, strict=True)
    return render("qgis/raster.xml", scale=scale, stops=stops, unit=unit)


def vector_styles(tables: Sequence[str], ways: Sequence[Theme]) -> dict[str, dict[str, str]]:
    """By table of `site.gpkg` and by name. A table's first style is its default."""
    styles = {}
    for table in tables:
        if (colour := MARKER_COLOURS.get(table.removesuffix("s"))) is not None:
            styles[table] = {table: _points([(_rgba(colour), 0, 0)])}
            continue
        own = OUTLINE_STYLES.get(table, OUTLINE_STYLES["area"]._replace(dashed=True))
        line, fill = _rgba(own.colour), _rgba(own.colour, own.fill)
        styles[table] = {table: render("qgis/outline.xml", line=line, fill=fill, dashed=own.dashed)}
    for way in ways:
        edges = way.scale.values(_CLASSES + 1)
        colours = way.scale.rgb(2 * _CLASSES + 1)[1::2]
        classes = [
            (_rgba(f"#{bytes(rgb).hex()}"), *span)
            for rgb, span in zip(colours, pairwise(edges), strict=True)
        ]
        styles["turbines"][f"turbines_{way.name}"] = _points(classes, way)
    return styles


def style_table(styles: Mapping[str, Mapping[str, str]]) -> gpd.GeoDataFrame:
    """The table `layer_styles`, from which QGIS styles a GeoPackage as it opens it."""
    return gpd.GeoDataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": table,
            "f_geometry_column": "geom",
            "styleName": name,
            "styleQML": style,
            "styleSLD": "",
            "useAsDefault": name == table,
            "description": name,
            "owner": "",
            "ui": "",
            "update_time": "",
        }
        for table, own in styles.items()
        for name, style in own.items()
    )


def _points(classes: Sequence[tuple[str, float, float]], theme: Theme | None = None) -> str:
    return render("qgis/points.xml", classes=classes, theme=theme, ink=_rgba(INK))


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(str(round(255 * part)) for part in (*to_rgb(colour), opacity))
