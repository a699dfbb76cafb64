"""Rasters, through GDAL."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import rasterio
import xarray as xr
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.io import MemoryFile
from rasterio.windows import Window

from geowind._compute import Array
from geowind.errors import InputError, OutputError
from geowind.io.guards._gdal_rasters import opened, require_whole
from geowind.io.guards._text import ends_in_a_stump, read_text, require_file, suffix
from geowind.layers._frame import offline, parse_crs
from geowind.layers._grid import MAX_CELLS, Bounds, Grid

RASTER_OUTPUTS = (".tif", ".tiff", ".grd", ".asc")
_SURFER_BLANK = 1.70141e38
_SURFER_DRIVERS = {b"DSAA": "GSAG", b"DSBB": "GSBG", b"DSRB": "GS7BG"}
_MANY_REPEATS, _SAMPLED_ROWS = 0.3, 50  # a share of the values in so many rows of a raster
_SMALLEST_TILE, _LARGEST_TILE = 128, 512  # cells along a side, in a GeoTIFF
_READ_WHOLE = 16_000_000  # cells


@dataclass(frozen=True)
class RasterFile:
    """One band of a raster file. Values are read by window, as stored, with NaN for no data."""

    path: Path
    crs: CRS | None
    transform: Affine
    rows: int
    cols: int
    band: int
    bands: int
    scale: float
    offset: float
    unit: str
    nodata: float | None

    @property
    def bounds(self) -> Bounds:
        """The rectangle around the cells, in the file's CRS."""
        return Bounds.of_cells(self.transform, self.rows, self.cols)

    def read(self, rows: slice, cols: slice) -> Array:
        """The stored values of some rows and columns, before any scale or offset."""
        with opened(self.path) as dataset:
            return _values(dataset, self.band, window=Window.from_slices(rows, cols))

    @cached_property
    def glimpse(self) -> Array:
        """A sample of the whole band, for checks that need the whole picture.

        A large file gives a few evenly spread blocks, and is not read through.
        """
        if self.rows * self.cols <= _READ_WHOLE:
            return self.read(slice(0, self.rows), slice(0, self.cols)).ravel()
        rows, cols = min(self.rows, 256), min(self.cols, 256)
        blocks = [
            self.read(slice(top, top + rows), slice(left, left + cols)).ravel()
            for top in np.linspace(0, self.rows - rows, 5, dtype=int)
            for left in np.linspace(0, self.cols - cols, 5, dtype=int)
        ]
        return np.concatenate(blocks)


def open_raster(path: Path, band: int | None = None) -> RasterFile:
    """Open one band of a raster, counted from 1, without reading its values."""
    require_file(path)
    with opened(path) as dataset:
        if dataset.count == 0:
            raise InputError(f"{path} holds several rasters. Export the one wanted as a GeoTIFF.")
        place = dataset.transform
        if place.is_identity or place.is_degenerate or not (np.abs(place[:6]) < 1e9).all():
            raise InputError(f"{path} has no position on a map. Georeference it, or add its .tfw.")
        if (band is None and dataset.count > 1) or not 1 <= (band or 1) <= dataset.count:
            raise InputError(
                f"{path} has {dataset.count} band{'s' * (dataset.count > 1)}. Choose one from 1 "
                f"to {dataset.count} with band (--band on the command line)."
            )
        index = (band or 1) - 1
        require_whole(dataset, path)
        crs = (
            offline(CRS.from_wkt(dataset.crs.to_wkt()), path) if dataset.crs else sidecar_crs(path)
        )
        return RasterFile(
            path,
            None if crs is None or crs.is_engineering else crs,
            dataset.transform,
            dataset.height,
            dataset.width,
            index + 1,
            dataset.count,
            dataset.scales[index],
            dataset.offsets[index],
            dataset.units[index] or "",
            dataset.nodatavals[index],
        )


def _values(dataset: rasterio.DatasetReader, band: int, **options: object) -> Array:
    """A band as float32, with NaN for no data."""
    masked = dataset.read(band, masked=True, **options)
    with np.errstate(over="ignore", invalid="ignore"):
        values = masked.astype(np.float32).filled(np.nan)
    values[~(np.abs(values) < 1e30)] = np.nan  # the extremes of float32 always mean no data
    return np.asarray(values)


def write_raster(
    raster: xr.DataArray, crs: CRS | None, path: Path, unit: str = "", names: Sequence[str] = ()
) -> None:
    """Write a Cloud-Optimised GeoTIFF, a Surfer grid or an ESRI ASCII grid, by extension.

    A GeoTIFF takes a raster of (band, y, x) too, and `names` for its bands. The others get a `.prj`
    beside them.
    """
    grid = Grid.of(raster)
    values = raster.values.astype(np.float32).reshape(-1, *grid.shape)
    if suffix(path) in (".tif", ".tiff"):
        data = geotiff_bytes(values, grid, crs, unit, names)
    elif len(values) > 1:
        raise OutputError(f"{path.name} can hold only one band. Write a .tif.")
    elif suffix(path) == ".grd":
        data = surfer_bytes(values[0], grid)
    else:
        data = _encoded(values, grid, "AAIGrid", -9999, significant_digits=8)
    path.write_bytes(data)
    if crs is not None and suffix(path) in (".grd", ".asc"):
        path.with_suffix(".prj").write_text(crs.to_wkt("WKT1_ESRI") or crs.to_wkt(), "utf-8")


def geotiff_bytes(
    values: Array, grid: Grid, crs: CRS | None, unit: str, names: Sequence[str]
) -> bytes:
    """A Cloud-Optimised GeoTIFF of float32 values by (band, y, x)."""
    options = {"compress": "deflate", "predictor": "yes", "level": 1, "resampling": "nearest"}
    # A tile is packed whole, however little of it the raster fills.
    side = max(grid.shape) / math.ceil(max(grid.shape) / _LARGEST_TILE)
    tile = max(16 * math.ceil(side / 16), _SMALLEST_TILE)
    return _encoded(values, grid, "COG", np.nan, crs, unit, names, blocksize=tile, **options)


def sidecar_crs(path: Path) -> CRS | None:
    """The CRS in a `.prj` beside a file whose format has no place for one."""
    sidecar = path.with_suffix(".prj")
    return parse_crs(read_text(sidecar), sidecar) if sidecar.is_file() else None


def surfer_bytes(values: Array, grid: Grid) -> bytes:
    """A Surfer 6 binary grid, whose nodes are the cell centres."""
    if min(grid.shape) < 2 or max(grid.shape) > 32767:
        raise OutputError("A Surfer grid needs 2 to 32,767 nodes each way. Write a .tif or .nc.")
    rows = values[::-1].astype("<f4")  # from the south
    ends = np.nan_to_num([np.fmin.reduce(rows, axis=None), np.fmax.reduce(rows, axis=None)])
    rows[np.isnan(rows)] = _SURFER_BLANK
    extent = *grid.x[[0, -1]], *grid.y[[-1, 0]]
    return struct.pack("<4s2h6d", b"DSBB", grid.cols, grid.rows, *extent, *ends) + rows.tobytes()


def worth_compressing(values: Array) -> bool:
    """Whether many values are blank, or repeat the one before them in their row.

    Other floats shrink by a third at most, and take twenty times as long to write compressed.
    """
    values = values[:: len(values) // _SAMPLED_ROWS + 1]
    repeats = np.isnan(values[..., 1:]) | (values[..., 1:] == values[..., :-1])
    return bool(np.count_nonzero(repeats) > _MANY_REPEATS * repeats.size)


def parse_surfer(data: bytes, label: str) -> xr.DataArray:
    """Read any of the three kinds of Surfer grid, if its cells are square."""
    driver = _SURFER_DRIVERS.get(data[:4])
    try:
        if driver is None:
            raise RasterioError("it does not begin with DSAA, DSBB or DSRB")
        if driver == "GSAG" and ends_in_a_stump(data[-400:]):
            raise RasterioError("its last number is cut off")
        with MemoryFile(data) as memory, memory.open(driver=driver) as dataset:
            width, _, west, _, height, north = dataset.transform[:6]
            if dataset.width * dataset.height > min(len(data) // 2, MAX_CELLS):
                raise RasterioError("it has fewer values than its header says")
            if not (np.abs([width, west, north]) < 1e9).all():
                raise RasterioError("its position is no place on a map")
            if not (width > 0 and np.isclose(width, -height, rtol=1e-4)):
                raise RasterioError(f"its cells are {width:g} by {-height:g}, not square")
            return Grid(west, north, width, *dataset.shape).raster(_values(dataset, 1))
    except RasterioError as error:
        raise InputError(
            f"{label} is not a usable Surfer grid: {error}. Export it again."
        ) from error


def _encoded(
    values: Array,
    grid: Grid,
    driver: str,
    nodata: float,
    crs: CRS | None = None,
    unit: str = "",
    names: Sequence[str] = (),
    **options: object,
) -> bytes:
    """The bytes of a file that a GDAL driver writes from values by (band, y, x)."""
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), MemoryFile() as memory:
        with memory.open(
            driver=driver,
            width=grid.cols,
            height=grid.rows,
            count=len(values),
            dtype="float32",
            crs=crs.to_wkt() if crs else None,
            transform=grid.transform,
            nodata=nodata,
            **options,
        ) as dataset:
            dataset.write(np.where(np.isnan(values), np.float32(nodata), values))
            if unit:
                dataset.units = [unit] * len(values)
            if names:
                dataset.descriptions = list(names)
        return bytes(memory.read())
