"""The browser map: one HTML file that needs no network.

The page carries each layer's values, not a picture of them. Its script colours the map's
tiles from those values, so a cell lies where it belongs and the cursor reads the data.
"""

import base64
import json
import math
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import folium
import numpy as np
import shapely
import xarray as xr
from branca.element import Element, MacroElement
from matplotlib import colormaps
from pyproj import CRS
from xstatic.pkg import leaflet

from geowind._compute import Array, in_threads
from geowind.io._lookups import read_ramps
from geowind.layers._frame import Frame, transform
from geowind.layers._grid import Bounds, Grid
from geowind.layers._result import ResultLayer
from geowind.report._pages import ASSETS, render
from geowind.report._tables import Facts

_MERCATOR = CRS.from_epsg(3857)
_MOST_CELLS, _CELLS_IN_ALL = 4_000_000, 12_000_000  # of one layer and of all; more are thinned
_STEPS = 65534  # between a layer's lowest and highest value; 0 is kept for no data


@dataclass(frozen=True)
class Marker:
    kind: str
    name: str
    x: float
    y: float
    facts: Sequence[tuple[str, str]] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Outline:
    kind: str
    shape: shapely.Geometry


@dataclass(frozen=True)
class MapPage:
    """Everything is in `frame`. The map opens on `view`, over the shaded `relief`."""

    title: str
    frame: Frame
    view: Bounds
    layers: Sequence[ResultLayer]
    markers: Sequence[Marker] = ()
    outlines: Sequence[Outline] = ()
    facts: Facts | tuple[()] = ()
    warnings: Sequence[str] = ()
    relief: xr.DataArray | None = None

    def render(self) -> str:
        page = _OfflineMap(tiles=None, zoom_snap=0.25, max_zoom=19)
        figure: Any = page.get_root()
        data = json.dumps(self._data(), separators=(",", ":"), allow_nan=False)
        library = Path(leaflet.BASE_DIR)
        styles = re.sub(r"url\([^)]*\)", "none", (library / "leaflet.css").read_text("utf-8"))
        script = re.sub("//# sourceMappingURL.*", "", (library / "leaflet.js").read_text("utf-8"))
        head = render(
            "map-head.html",
            title=self.title,
            styles=[styles, (ASSETS / "map.css").read_text("utf-8")],
            scripts=[script, (ASSETS / "map.js").read_text("utf-8")],
        )
        figure.header.add_child(_Verbatim(head))
        body = render("map-panel.html", page=self, data=data.replace("<", "\\u003c"))
        figure.html.add_child(_Verbatim(body))
        page.add_child(_Start())
        return str(figure.render())

    def _data(self) -> dict[str, Any]:
        bounds = self.view
        for layer in self.layers:
            bounds = bounds.union(Grid.of(layer.raster).bounds)
        limit = _cells_for_each([layer.raster.size for layer in self.layers])
        ranges: dict[str, list[float]] = {}
        for layer in self.layers:  # one colour scale for all heights of a quantity
            ranges.setdefault(layer.name, []).extend(np.nanpercentile(layer.raster, [0.5, 99.5]))
        return {
            "crs": self.frame.name,
            "view": self._latlon(*self.view.outline(2)),
            "projection": _projection(self.frame, bounds.grown(0.1 * bounds.longest_side + 500)),
            "layers": in_threads(lambda each: _layer(each, ranges[each.name], limit), self.layers),
            "hillshade": None
            if self.relief is None
            else _raster(_hillshade(self.relief), _MOST_CELLS),
            "markers": [
                {"at": at, "kind": m.kind, "name": m.name, "facts": m.facts, "warnings": m.warnings}
                for m, at in zip(
                    self.markers,
                    self._latlon([m.x for m in self.markers], [m.y for m in self.markers]),
                    strict=True,
                )
            ],
            "outlines": [self._outline(outline, bounds) for outline in self.outlines],
        }

    def _latlon(self, x: Any, y: Any) -> list[list[float]]:
        """With longitudes that run on across the date line."""
        longitude, latitude = self.frame.lonlat(x, y)
        longitude = self.frame.longitude + (longitude - self.frame.longitude + 180) % 360 - 180
        return list(np.round(np.column_stack([latitude, longitude]), 7).tolist())

    def _outline(self, outline: Outline, bounds: Bounds) -> dict[str, Any]:
        near = shapely.clip_by_rect(outline.shape, *bounds.grown(bounds.longest_side))
        dense = shapely.segmentize(shapely.simplify(near, 1.0), 1000.0)
        shape = shapely.transform(
            dense, lambda xy: np.array(self._latlon(*xy.T)).reshape(-1, 2)[:, ::-1]
        )
        return {"kind": outline.kind, "shape": json.loads(shapely.to_geojson(shape))}


class _OfflineMap(folium.Map):
    default_js: list[tuple[str, str]] = []  # noqa: RUF012
    default_css: list[tuple[str, str]] = []  # noqa: RUF012


class _Verbatim(Element):
    """Text that folium must not take for a template: it holds scripts and users' names."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


class _Start(MacroElement):
    _template = folium.template.Template(
        "{% macro script(this, kwargs) %}startMap({{ this._parent.get_name() }});{% endmacro %}"
    )


def _cells_for_each(sizes: list[int]) -> float:
    """The limit on a layer's cells that keeps all within the budget; small layers stay whole."""
    left = float(_CELLS_IN_ALL)
    for done, size in enumerate(sorted(min(size, _MOST_CELLS) for size in sizes)):
        if size * (len(sizes) - done) > left:
            return left / (len(sizes) - done)
        left -= size
    return _MOST_CELLS


def _projection(frame: Frame, bounds: Bounds) -> dict[str, Any]:
    """Cubics from Web Mercator to the frame's x and y; good to millimetres over 30 km."""
    x, y = bounds.outline(12)
    east, north = transform(x, y, frame.crs, _MERCATOR)
    globe = 2 * math.pi * 6378137
    east = east + globe * np.rint((frame.longitude / 360 * globe - east) / globe)
    box = Bounds.around(east, north)
    u, v = (east - box.centre[0]) / box.longest_side, (north - box.centre[1]) / box.longest_side
    terms = np.array([u**i * v**j for j in range(4) for i in range(4)]).T
    fit = np.linalg.lstsq(terms, np.column_stack([x, y]), rcond=None)[0]
    return {"centre": box.centre, "size": box.longest_side, "box": box, "fit": fit.T.tolist()}


def _layer(layer: ResultLayer, ends: list[float], limit: float) -> dict[str, Any]:
    ramp = read_ramps()[layer.ramp]
    scale = ramp.get("scale", "linear")
    low, high = float(min(ends)), float(max(ends))
    if scale == "diverging":
        low, high = -max(-low, high), max(-low, high)
    low, high = ramp.get("range", (0 if scale == "from_zero" else low, high))
    colours = colormaps[ramp["colours"]](np.linspace(0, 1, 256), bytes=True)[:, :3]
    return {
        "name": layer.name,
        "title": layer.title,
        "unit": layer.unit,
        "group": layer.group,
        "note": layer.note,
        "height": layer.height,
        "range": [low, high],
        "colours": base64.b64encode(colours.tobytes()).decode(),
        "raster": _raster(layer.raster, limit, logarithmic=scale == "log"),
    }


def _raster(raster: xr.DataArray, limit: float, *, logarithmic: bool = False) -> dict[str, Any]:
    """Values as 16-bit steps, each less the one before, deflated."""
    grid = Grid.of(raster)
    stride = math.ceil(math.sqrt(raster.size / limit))
    first = min(stride // 2, min(grid.shape) - 1)
    values = raster.values[first::stride, first::stride].astype(float)
    values = np.log(values) if logarithmic else values
    known = values[~np.isnan(values)]
    low, span = (known.min(), np.ptp(known)) if known.size else (0, 0)
    steps = np.nan_to_num(np.rint((values - low) / (span or 1) * _STEPS) + 1).astype("<u2").ravel()
    changes: Array = np.diff(steps, prepend=np.uint16(0))
    planes = changes.view(np.uint8).reshape(-1, 2).T.tobytes()
    shift = (first + 0.5 - stride / 2) * grid.cell
    return {
        "west": grid.west + shift,
        "north": grid.north - shift,
        "cell": grid.cell * stride,
        "rows": values.shape[0],
        "cols": values.shape[1],
        "thinned": stride > 1,
        "low": float(low),
        "step": float(span / _STEPS),
        "log": logarithmic,
        "data": base64.b64encode(zlib.compress(planes, 4)).decode(),
    }


def _hillshade(elevation: xr.DataArray) -> xr.DataArray:
    """Brightness from 0 to 1, lit from the north-west, with heights drawn twice as large."""
    grid = Grid.of(elevation)
    padded = np.pad(elevation.values, 1, mode="edge")
    east = (padded[1:-1, 2:] - padded[1:-1, :-2]) / grid.cell
    north = (padded[:-2, 1:-1] - padded[2:, 1:-1]) / grid.cell
    light = (0.5 * east - 0.5 * north + math.sqrt(0.5)) / np.sqrt(1 + east**2 + north**2)
    return grid.raster(np.rint(np.clip(light, 0, 1) * 255) / 255)
