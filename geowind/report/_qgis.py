"""QGIS styles (`.qml`) with the colours of the browser map."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

import geopandas as gpd
from matplotlib.colors import to_rgb

from geowind.report._objects import INK, MARKER_COLOURS, OUTLINE_STYLES, Theme
from geowind.report._pages import render
from geowind.report._scales import Scale

_CLASSES = 10  # of turbines
_STOPS = 52  # 255 is 51 times 5, so each stop is one of the map's own 256 colours


@lru_cache(maxsize=64)  # the heights of a quantity share one
def raster_style(scale: Scale, unit: str) -> str:
    """The style of a raster's first band."""
    count = len(scale.classes) or _STOPS
    values = scale.values(count)
    labels = scale.classes or [f"{value:.3g} {unit}".strip() for value in values]
    stops = zip(values, (f"#{bytes(rgb).hex()}" for rgb in scale.rgb(count)), labels, strict=True)
    return render("qgis/raster.xml", scale=scale, stops=stops, unit=unit)


def vector_styles(
    tables: Sequence[str], themes: Sequence[Theme], constraints: Collection[str] = ()
) -> dict[str, dict[str, str]]:
    """The styles of `site.gpkg`, by table and by name. A table's first is its default.

    `constraints` are those tables that hold the ground which a rule takes.
    """
    styles = {}
    for table in tables:
        colour = MARKER_COLOURS.get(table.removesuffix("s"))
        if colour is not None and table not in constraints:
            styles[table] = {table: _points([(_rgba(colour), 0, 0)])}
            continue
        kind = "constraint" if table in constraints else table
        style = OUTLINE_STYLES.get(kind, OUTLINE_STYLES["area"]._replace(dashed=True))
        line, fill = _rgba(style.colour), _rgba(style.colour, style.fill)
        styles[table] = {
            table: render("qgis/outline.xml", line=line, fill=fill, dashed=style.dashed)
        }
    for theme in themes:
        edges = theme.scale.values(_CLASSES + 1)
        colours = theme.scale.rgb(2 * _CLASSES + 1)[1::2]
        classes = [
            (_rgba(f"#{bytes(rgb).hex()}"), *span)
            for rgb, span in zip(colours, pairwise(edges), strict=True)
        ]
        styles["turbines"][f"turbines_{theme.name}"] = _points(classes, theme)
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
        for table, by_name in styles.items()
        for name, style in by_name.items()
    )


def _points(classes: Sequence[tuple[str, float, float]], theme: Theme | None = None) -> str:
    """The style of points, from classes of a colour and its lowest and highest value."""
    return render("qgis/points.xml", classes=classes, theme=theme, ink=_rgba(INK))


def _rgba(colour: str, opacity: float = 1.0) -> str:
    """A colour as QGIS writes it: red, green, blue and opacity, each up to 255."""
    return ",".join(str(round(255 * part)) for part in (*to_rgb(colour), opacity))
