"""All that the browser map's script draws, as JSON."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from geowind._compute import in_threads
from geowind.layers._frame import Frame, transform
from geowind.layers._grid import Bounds, Grid
from geowind.layers._result import GROUPS, INPUTS, ResultLayer
from geowind.report._objects import (
    CONSTRAINT_COLOURS,
    MARKER_STYLES,
    Marker,
    Outline,
    themes,
)
from geowind.report._packing import MOST_CELLS, as_base64, cells_for_each, packed
from geowind.report._pages import typeset
from geowind.report._scales import Scale

if TYPE_CHECKING:
    from geowind.report._map import MapPage

_MERCATOR = CRS.from_epsg(3857)
_CELLS, _SECTOR_CELLS = 16_000_000, 6_000_000  # of all layers together; more are thinned
_SMALLEST_VIEW = 500.0  # m across; a single point opens with this much around it
_REACH = 10_000.0  # m beyond all that is shown, within which the page has the site's coordinates
_CONSTRAINTS = "Constraints"  # the group of the buildable area and of what limits it
_WORTH_THREADS = 30_000  # cells in the mean layer


def map_data(page: "MapPage") -> dict[str, Any]:
    """A page's contents, ready to be written as JSON."""
    frame, view, markers = page.frame, page.view, page.markers
    view = view.grown(max(_SMALLEST_VIEW - view.longest_side, 0) / 2)
    bounds, quantities, relief = page.memory.recall("packed layers", partial(_rasters, page, view))
    if markers:
        bounds = bounds.union(Bounds.around([m.x for m in markers], [m.y for m in markers]))
    order = {group: n for n, group in enumerate(GROUPS)}
    first = min(quantities, key=lambda each: order.get(each["group"], -1), default={"name": ""})
    marker_themes = themes(markers, with_absent=True)
    place = GROUPS.index(INPUTS)
    return {
        "crs": frame.name,
        "credits": list(page.credits),
        "view": _latlon(frame, *view.outline(2)),
        "middle": view.centre,
        "projection": _projection(frame, bounds.grown(max(0.1 * bounds.longest_side, _REACH))),
        "groups": [*GROUPS[:place], _CONSTRAINTS, *GROUPS[place:]],
        "layer": page.opening or first["name"],
        "quantities": quantities,
        "relief": relief,
        "ground": {"title": page.relief_name or "Ground", "unit": "" if page.relief_name else "m"},
        "themes": [theme._asdict() | {"scale": _scale(theme.scale)} for theme in marker_themes],
        "symbols": {name: style._asdict() for name, style in MARKER_STYLES.items()},
        "markers": _markers(frame, markers, [theme.name for theme in marker_themes]),
        "outlines": _outlines(frame, page.outlines, bounds.grown(bounds.longest_side)),
    }


def _rasters(
    page: "MapPage", bounds: Bounds
) -> tuple[Bounds, list[dict[str, Any]], dict[str, Any] | None]:
    """These `bounds` grown to hold all rasters, and the layers and the relief, packed."""
    for raster in (page.relief, *(layer.raster for layer in page.layers if not layer.sector)):
        bounds = bounds if raster is None else bounds.union(Grid.of(raster).bounds)
    relief = None if page.relief is None else packed(page.relief, MOST_CELLS)
    return bounds, _quantities(page), relief


def _quantities(page: "MapPage") -> list[dict[str, Any]]:
    """The layers grouped by quantity, with one packed plane for each height and sector."""
    overall_sizes = [layer.raster.size for layer in page.layers if layer.sector is None]
    sector_sizes = [layer.raster.size for layer in page.layers if layer.sector is not None]
    overall_limit = cells_for_each(overall_sizes, _CELLS)
    sector_limit = cells_for_each(sector_sizes, _SECTOR_CELLS)
    scales, at_points = page.scales, {layer.name for layer in page.point_layers}
    layers = [*page.layers, *page.point_layers]

    def pack(layer: ResultLayer) -> dict[str, Any]:
        """A layer's raster, thinned to its share of the page's cells. Points are never thinned."""
        limit = overall_limit if layer.sector is None else sector_limit
        limit = layer.raster.size if layer.name in at_points else limit
        return packed(layer.raster, limit, log=scales[layer].log)

    quantities: dict[str, dict[str, Any]] = {}
    is_large = sum(overall_sizes) + sum(sector_sizes) > _WORTH_THREADS * len(layers)
    rasters = in_threads(pack, layers) if is_large else map(pack, layers)
    for layer, raster in zip(layers, rasters, strict=True):
        facts = {key: getattr(layer, key) for key in ("name", "title", "group")}
        facts |= {"unit": typeset(layer.unit), "planes": []}
        facts |= {"atPoints": layer.name in at_points, "ofWakes": layer.ramp == "wake"}
        quantity = quantities.setdefault(layer.name, facts)
        if (scale_key := "scale" if layer.sector is None else "sectorScale") not in quantity:
            quantity[scale_key] = _scale(scales[layer])
        raster["thinned"] |= layer.thinned
        plane = {"height": layer.height, "sector": layer.sector, "note": typeset(layer.note)}
        quantity["planes"].append(plane | {"raster": raster})
    return list(quantities.values())


def _markers(frame: Frame, markers: Sequence[Marker], figures: list[str]) -> list[dict[str, Any]]:
    """The markers, each with those of its values that are `figures` to colour it by."""
    places = _latlon(frame, [m.x for m in markers], [m.y for m in markers])
    ids = _distinct(f"{marker.kind}/{marker.name}" for marker in markers)
    found, columns = [], Counter[str]()
    for marker, at, own_id in zip(markers, places, ids, strict=True):
        given = {
            "facts": marker.facts,
            "warnings": marker.warnings,
            "roses": [rose._asdict() for rose in marker.roses],
            "values": {name: marker.values[name] for name in figures if name in marker.values},
            "felt": dict(marker.felt),
            "diameter": marker.diameter,
            "group": marker.group,
        }
        always = {"id": own_id, "name": marker.name, "kind": marker.kind, "symbol": marker.symbol}
        place = {"at": at, "x": round(float(marker.x), 2), "y": round(float(marker.y), 2)}
        known = {key: value for key, value in given.items() if value}
        found.append({**always, "column": columns[marker.group], **place, **known})
        columns[marker.group] += 1
    return found


def _outlines(frame: Frame, outlines: Sequence[Outline], near: Bounds) -> list[dict[str, Any]]:
    """The outlines as GeoJSON with their styles, clipped to the rectangle `near`."""
    ids = _distinct(f"{each.kind}/{each.title}" if each.title else each.kind for each in outlines)
    found, colours = [], cycle(CONSTRAINT_COLOURS)
    for outline, own_id in zip(outlines, ids, strict=True):
        clipped = shapely.clip_by_rect(outline.shape, *near)
        dense = shapely.segmentize(shapely.simplify(clipped, 1.0), 1000.0)
        shape = shapely.transform(
            dense, lambda xy: np.array(_latlon(frame, *xy.T)).reshape(-1, 2)[:, ::-1]
        )
        style, group = outline.style, outline.group or INPUTS
        if outline.kind in ("buildable", "constraint"):
            group = _CONSTRAINTS
        if outline.kind == "constraint":
            style = style._replace(colour=next(colours))
        own = {"id": own_id, "kind": outline.kind, "note": typeset(outline.note), "group": group}
        geometry = {"shown": outline.shown, "shape": json.loads(shapely.to_geojson(shape))}
        found.append(style._asdict() | own | geometry)
    return found


def _distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each that has occurred before."""
    counts, found = Counter[str](), []
    for name in names:
        counts[name] += 1
        found.append(name if counts[name] == 1 else f"{name}\t{counts[name]}")
    return found


def _latlon(frame: Frame, x: ArrayLike, y: ArrayLike) -> list[list[float]]:
    """Points as [latitude, longitude], with longitudes that run on across the date line."""
    longitude, latitude = frame.lonlat(x, y)
    longitude = frame.longitude + (longitude - frame.longitude + 180) % 360 - 180
    return list(np.round(np.column_stack([latitude, longitude]), 7).tolist())


def _projection(frame: Frame, bounds: Bounds) -> dict[str, Any]:
    """Fit cubics from Web Mercator to the frame's x and y, good to millimetres over 50 km."""
    x, y = bounds.outline(12)
    east, north = transform(x, y, frame.crs, _MERCATOR)
    circumference = 2 * math.pi * 6378137
    east = east + circumference * np.rint(
        (frame.longitude / 360 * circumference - east) / circumference
    )
    box = Bounds.around(east, north)
    u, v = (east - box.centre[0]) / box.longest_side, (north - box.centre[1]) / box.longest_side
    terms = np.array([u**i * v**j for j in range(4) for i in range(4)]).T
    fit = np.linalg.lstsq(terms, np.column_stack([x, y]), rcond=None)[0]
    return {"centre": box.centre, "size": box.longest_side, "box": box, "fit": fit.T.tolist()}


def _scale(scale: Scale) -> dict[str, Any]:
    """A colour scale as JSON, with its 256 colours in Base64."""
    return asdict(scale) | {"colours": as_base64(scale.rgb().tobytes())}
