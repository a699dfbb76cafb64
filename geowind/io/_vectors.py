"""Points, lines and polygons: any vector format of GDAL's, WAsP maps, and tables."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError, GeometryError
from pyproj import CRS

from geowind._compute import Array
from geowind.errors import InputError
from geowind.io._rasters import sidecar_crs
from geowind.io._table import TABLE_SUFFIXES, Table, key, read_table
from geowind.io._text import read_text, require_file, suffix
from geowind.io._wasp_map import read_map
from geowind.layers._frame import WGS84
from geowind.layers._grid import Bounds

VECTOR_SUFFIXES = (
    *(".gpkg", ".shp", ".geojson", ".json", ".kml", ".kmz", ".dxf", ".gml", ".fgb", ".mif"),
    *(".sqlite", ".gpx", ".zip", ".map", ".xyz"),
    *TABLE_SUFFIXES,
)
# The attributes that geowind reads, with their other usual spellings in order of preference.
ATTRIBUTES = {
    "name": ("turbine", "turbine_name", "turbine_id", "wind_turbine_name", "wtg", "label", "id"),
    "type": ("turbine_type", "model"),
    "hub_height": ("hub", "hh", "hub_height_m"),
    "rotor_diameter": ("diameter", "rotor_diameter_m"),
    "role": (),
    "mode": (),
    "start_date": (),
    "end_date": (),
    "height": ("h", "height_m", "tree_height", "canopy_height", "forest_height"),
    "porosity": (),
    "elevation": ("elev", "z", "contour", "altitude", "level"),
    "z0": ("roughness", "roughness_length", "z0_m"),
    "roughness_class": ("class",),
    "code": ("landcover", "land_cover", "code_18", "code_12", "gridcode", "dn", "value"),
    "z0_left": (),
    "z0_right": (),
    "building_height": ("building_h",),
    "building_width": ("building_w",),
    "building_count": ("building_c", "buildings"),
}
_POSITIONS = {
    "x": ("easting", "east", "utm_x", "x_utm", "x_m", "x_coord", "xcoord", "e"),
    "y": ("northing", "north", "utm_y", "y_utm", "y_m", "y_coord", "ycoord", "n"),
    "lon": ("longitude", "long", "lng"),
    "lat": ("latitude",),
    "wkt": ("geometry", "geom"),
}
_GDAL_ERRORS = (DataSourceError, DataLayerError, FeatureError, GeometryError)


@dataclass(frozen=True)
class Features:
    """The shapes of a file with their attributes, in the file's order and coordinates."""

    path: Path
    table: gpd.GeoDataFrame

    def __len__(self) -> int:
        return len(self.table)

    @property
    def crs(self) -> CRS | None:
        return self.table.crs

    @property
    def shapes(self) -> Array:
        return np.asarray(self.table.geometry.array)

    @property
    def bounds(self) -> Bounds:
        return Bounds(*map(float, self.table.total_bounds))

    def where(self, keep: Array) -> "Features":
        return replace(self, table=self.table[keep])

    def column(self, attribute: str, field: str | None = None) -> str | None:
        """The column that holds an attribute: the user's `field`, or a usual name."""
        columns = {key(str(name)): str(name) for name in self.table if name != "geometry"}
        if field is not None and key(field) not in columns:
            raise InputError(
                f"{self.path} has no field {field!r}. Choose one of: {self.fields or 'none'}."
            )
        for spelling in (field,) if field else (attribute, *ATTRIBUTES[attribute]):
            name = columns.get(key(spelling))
            if name is not None and self.table[name].notna().any():
                return name
        return None

    @property
    def fields(self) -> str:
        return ", ".join(str(name) for name in self.table if name != "geometry")

    def numbers(self, attribute: str, field: str | None = None) -> Array:
        """An attribute's values; NaN where a feature, or the whole file, has none."""
        name = self.column(attribute, field)
        if name is None:
            return np.full(len(self), np.nan)
        if pd.api.types.is_numeric_dtype(self.table[name]):
            return np.asarray(self.table[name].to_numpy(dtype=float, na_value=np.nan))
        rows = [(n + 1, [text]) for n, text in enumerate(self.text(attribute, field))]
        cells = Table(self.path, [name], {"value": 0}, rows, row_word="feature")
        return cells.numbers("value", optional=True)

    def text(self, attribute: str, field: str | None = None) -> list[str]:
        name = self.column(attribute, field)
        values = [None] * len(self) if name is None else self.table[name].tolist()
        whole = (int(v) if isinstance(v, float) and v.is_integer() else v for v in values)
        return ["" if pd.isna(value) else str(value).strip() for value in whole]


def read_vector(path: Path, layer: str | None = None) -> Features:
    require_file(path)
    if suffix(path) == ".map":
        table = read_map(path)
    elif suffix(path) == ".xyz":
        table = _read_xyz(path)
    elif suffix(path) in TABLE_SUFFIXES:
        table = _read_table(path)
    else:
        table = _read_gdal(path, layer)
    if table.empty or (table.geometry.isna() | table.geometry.is_empty).all():
        raise InputError(f"{path} has no shapes in it. Export it again with its features.")
    if suffix(path) in (".geojson", ".json") and np.abs(table.total_bounds).max() > 360:
        # GeoJSON is in degrees unless it says otherwise, but programs save metres in it too.
        table = table.set_crs(None, allow_override=True) if table.crs.is_geographic else table
    if table.crs is None or table.crs.is_engineering:
        table = table.set_crs(sidecar_crs(path), allow_override=True)
    return Features(path, table)


def layer_names(path: Path) -> list[str]:
    """The layers of a GeoPackage; none for any other file."""
    try:
        layers = pyogrio.list_layers(path.resolve()) if suffix(path) == ".gpkg" else []
    except _GDAL_ERRORS:
        return []
    return [name for name, kind in layers if kind]


def _read_gdal(path: Path, layer: str | None) -> gpd.GeoDataFrame:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of measures dropped and rings closed
            names = [name for name, kind in pyogrio.list_layers(path.resolve()) if kind]
            folders = suffix(path) in (".kml", ".kmz", ".gpx")
            if layer not in names and (layer is not None or (len(names) > 1 and not folders)):
                raise InputError(f"{path} has the layers {', '.join(names)}. Choose with layer.")
            parts = [gpd.read_file(path.resolve(), layer=n) for n in ([layer] if layer else names)]
    except (*_GDAL_ERRORS, shapely.errors.GEOSException, UnicodeDecodeError) as error:
        raise InputError(
            f"{path} cannot be read as a vector file ({str(error).split(';')[0]}). Export it "
            "again; a shapefile needs its .shx and .dbf beside it."
        ) from error
    parts = [part for part in parts if len(part)]
    return pd.concat(parts, ignore_index=True) if parts else gpd.GeoDataFrame(geometry=[])


def _read_table(path: Path) -> gpd.GeoDataFrame:
    table = read_table(path, _POSITIONS | ATTRIBUTES, ["x", "y"], ["lon", "lat"], ["wkt"])
    columns = {
        header: [cells[n] if n < len(cells) else None for _, cells in table.rows]
        for n, header in enumerate(table.headers)
        if header and key(header) != "geometry"
    }
    columns = {name: [cell or None for cell in cells] for name, cells in columns.items()}
    if "x" in table and "y" in table:
        shapes, crs = shapely.points(table.metres("x"), table.metres("y")), None
    elif "lon" in table and "lat" in table:
        shapes, crs = shapely.points(table.numbers("lon"), table.numbers("lat")), WGS84
    else:
        shapes, crs = shapely.from_wkt(table.text("wkt"), on_invalid="ignore"), None
        for row in np.flatnonzero(shapely.is_missing(shapes))[:1]:
            raise table.error(row, "the shape is not well-known text (WKT). Mend it.")
    result = gpd.GeoDataFrame(columns, geometry=shapes, crs=crs)
    for name in {"hub_height", "rotor_diameter", "height", "elevation"} & table.positions.keys():
        result[table.header(name)] = table.metres(name, optional=True)
    return result


def _read_xyz(path: Path) -> gpd.GeoDataFrame:
    text = read_text(path)
    first = re.search(r"(?m)^\s*[-+]?[\d.]", text)
    body = text[first.start() :] if first else ""
    line = body.strip().partition("\n")[0]
    # Commas part the columns only where nothing else does.
    parted = len(line.replace(";", " ").replace(", ", ",").split()) >= 3
    body = body.replace(",", "." if parted else " ").replace(";", " ")
    try:
        x, y, z = np.loadtxt(io.StringIO(body or "-"), usecols=(0, 1, 2), ndmin=2, unpack=True)
    except (ValueError, IndexError) as error:
        raise InputError(
            f"{path} must have x, y and z on every line ({error}). Mend it."
        ) from error
    return gpd.GeoDataFrame({"elevation": z}, geometry=shapely.points(x, y))


def write_vectors(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    """A GeoPackage of several layers, or one layer in any format that GDAL knows."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a missing CRS and of shortened field names
        for name, table in layers.items():
            table.to_file(path, layer=name if suffix(path) == ".gpkg" else None)


def shapes_table(
    shapes: Sequence[object] | Array, crs: CRS | None, **columns: object
) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)
