"""A large map on disk: a NumPy file for each tile, with a plane for each layer.

Tiles are not compressed, so that any window of any layer can be read at the cost of a copy.
"""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.windows import Window

from geowind._compute import Array, chunks
from geowind.errors import OutputError
from geowind.io._rasters import worth_compressing
from geowind.io.store._digests import digest
from geowind.layers._grid import Grid
from geowind.layers._result import ResultLayer

Place = tuple[slice, slice]  # rows and columns of a map
_Plane = tuple[str, float | None, float | None]
_BLOCK = 256  # cells along a side of a GeoTIFF's blocks
_PIECE = 2048  # cells along a side of what is written at once: a multiple of _BLOCK
_OVERVIEWS = (4, 16, 64, 256)  # each divides _PIECE
_GDAL_CACHE = 2**25  # bytes


def write_tile(layers: Sequence[ResultLayer], path: Path) -> None:
    """Write the layers of one tile, and then its label, which names them and has the checksum.

    Two workers may write the same tile at once.
    """
    temporary = path.with_suffix(f".{uuid4().hex}")
    names = [each.name for each in fields(ResultLayer) if each.name != "raster"]
    facts = [{name: getattr(layer, name) for name in names} for layer in layers]
    header = {
        "descr": "<f4",
        "fortran_order": False,
        "shape": (len(layers), *layers[0].raster.shape),
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            np.lib.format.write_array_header_1_0(file, header)
            for layer in layers:
                file.write(np.ascontiguousarray(layer.raster.values, "<f4").data)
        label = {"checksum": digest(temporary, json.dumps(facts)), "layers": facts}
        temporary.replace(path)
        temporary.write_text(json.dumps(label), "utf-8")
        temporary.replace(label_of(path))
    except OSError as error:
        temporary.unlink(missing_ok=True)
        raise OutputError(
            f"Cannot write to {path.parent}: {error.strerror or error}. Free some space, and run "
            "again: finished tiles are kept."
        ) from error


def label_of(tile: Path) -> Path:
    """The file beside a tile that describes it, and marks it as finished."""
    return tile.with_suffix(".json")


def is_finished(path: Path) -> bool:
    """Whether a tile is there, with the checksum that was written for it."""
    try:
        label = json.loads(label_of(path).read_bytes())
        return bool(label["checksum"] == digest(path, json.dumps(label["layers"])))
    except (OSError, ValueError, KeyError, TypeError):
        return False


@dataclass(frozen=True)
class Mosaic:
    """The layers of a map that lies on disk as tiles.

    `tiles` has each file's place in `grid`; where none lies is NaN. `layers` describe the planes,
    and have no values. `shown` has, as packed bits, the nodes to which a tile is cut, if it is.
    """

    grid: Grid
    tiles: Mapping[Path, Place]
    layers: Sequence[ResultLayer]
    shown: Mapping[Path, Array] = field(default_factory=dict)

    @classmethod
    def open(cls, grid: Grid, tiles: Mapping[Path, Place]) -> "Mosaic":
        """The mosaic of these finished tiles, with the layers that the first one describes."""
        facts = json.loads(label_of(next(iter(tiles))).read_bytes())["layers"]
        empty = grid.part(slice(0, 1), slice(0, 1)).raster(np.nan)
        return cls(grid, tiles, [ResultLayer(raster=empty, **each) for each in facts])

    @property
    def whole(self) -> Place:
        """The place of the whole map."""
        return slice(0, self.grid.rows), slice(0, self.grid.cols)

    def __contains__(self, layer: object) -> bool:
        return isinstance(layer, ResultLayer) and _plane(layer) in self._planes

    def read(
        self, layers: Sequence[ResultLayer], place: Place, *, cut: bool = False, step: int = 1
    ) -> Array:
        """Some layers at a place, by (layer, row, column); if `cut`, only the nodes to be shown.

        It gives every `step`th row and column of the place.
        """
        shape = len(layers), *(len(range(span.start, span.stop, step)) for span in place)
        values = np.full(shape, np.nan, dtype=np.float32)
        for path, tile in self.tiles.items():
            spans = [_shared(own, wanted, step) for own, wanted in zip(tile, place, strict=True)]
            (rows, target_rows), (cols, target_cols) = spans
            if rows.start >= rows.stop or cols.start >= cols.stop:
                continue
            height, width = (span.stop - span.start for span in tile)
            target, strip = values[:, target_rows, target_cols], np.empty((height, width), "<f4")
            wanted_rows = strip[rows.start : rows.stop]
            with path.open("rb", buffering=0) as file:
                for layer, plane in zip(layers, target, strict=True):
                    # The planes end the file, so its header need not be read.
                    from_end = len(self.layers) - self._planes[_plane(layer)]
                    file.seek(strip[: rows.start].nbytes - from_end * strip.nbytes, os.SEEK_END)
                    if file.readinto(wanted_rows.data) != wanted_rows.nbytes:
                        raise OSError(f"{path} is incomplete")
                    plane[:] = strip[rows, cols]
            if cut and path in self.shown:
                shown = np.unpackbits(self.shown[path], count=strip.size).reshape(strip.shape)
                target[:, shown[rows, cols] == 0] = np.nan
        return values

    def write(self, layers: Sequence[ResultLayer], crs: CRS, path: Path, *, cut: bool) -> None:
        """Write layers as the bands of a GeoTIFF with overviews, a piece at a time."""
        factors = [factor for factor in _OVERVIEWS if max(self.grid.shape) / factor > _BLOCK / 2]
        profile = _profile(self.grid, crs, len(layers))
        if worth_compressing(self._some_rows(layers[0], cut)):
            profile |= {"compress": "deflate", "zlevel": 1, "predictor": 3}
        with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE):
            # The overviews are made while the file is empty, and filled from the tiles: GDAL
            # would read all of it back to make them.
            with rasterio.open(path, "w", **profile) as file:
                file.units = [layer.unit for layer in layers]
                file.descriptions = [layer.description for layer in layers]
                file.build_overviews(factors, Resampling.nearest)
                self._fill(file, layers, 1, cut)
            for level, factor in enumerate(factors):
                with rasterio.open(path, "r+", overview_level=level) as file:
                    self._fill(file, layers, factor, cut)
                self._check(path, level, layers[-1], factor, cut)
            self._check(path, None, layers[-1], 1, cut)

    def _some_rows(self, layer: ResultLayer, cut: bool) -> Array:
        """Eight rows of a layer, evenly spread."""
        rows = ((np.arange(8) + 0.5) * self.grid.rows / 8).astype(int)
        return np.array([self._row(layer, row, cut) for row in rows.tolist()])

    def _row(self, layer: ResultLayer, row: int, cut: bool) -> Array:
        """One row of a layer."""
        return self.read([layer], (slice(row, row + 1), self.whole[1]), cut=cut).ravel()

    def _check(
        self, path: Path, level: int | None, last: ResultLayer, step: int, cut: bool
    ) -> None:
        """Read back the last row of a level: GDAL can miss a full disk as it closes a file."""
        with rasterio.open(path, overview_level=level) as file:
            row = file.height - 1
            found = file.read(file.count, window=Window(0, row, file.width, 1))[0]
        wanted = self._row(last, row * step, cut)[::step]
        if not np.array_equal(found, wanted, equal_nan=True):
            raise OSError(f"{path.name} is incomplete")

    def _fill(self, file: Any, layers: Sequence[ResultLayer], step: int, cut: bool) -> None:
        """Write every `step`th row and column of the layers into an open file."""
        for band, layer in enumerate(layers, start=1):
            for rows in chunks(self.grid.rows, _PIECE):
                for cols in chunks(self.grid.cols, _PIECE):
                    values = self.read([layer], (rows, cols), cut=cut, step=step)
                    window = Window(cols.start // step, rows.start // step, *values.shape[:0:-1])
                    file.write(values, [band], window=window)

    @cached_property
    def _planes(self) -> dict[_Plane, int]:
        """Where each layer lies in a tile's file."""
        return {_plane(layer): n for n, layer in enumerate(self.layers)}


def _plane(layer: ResultLayer) -> _Plane:
    """What tells a layer from a tile's others: its name, height and sector."""
    return layer.name, layer.height, layer.sector


def _shared(tile: slice, place: slice, step: int) -> tuple[slice, slice]:
    """Of every `step`th row or column of a place, those in a tile: as it and as they count them."""
    first = max(math.ceil((tile.start - place.start) / step), 0)
    in_tile = slice(
        place.start + first * step - tile.start, min(tile.stop, place.stop) - tile.start, step
    )
    return in_tile, slice(first, first + len(range(in_tile.start, in_tile.stop, step)))


def _profile(grid: Grid, crs: CRS, count: int) -> dict[str, Any]:
    """rasterio's settings for a tiled GeoTIFF of `count` bands on a grid."""
    return {
        "driver": "GTiff",
        "width": grid.cols,
        "height": grid.rows,
        "count": count,
        "dtype": "float32",
        "crs": crs.to_wkt(),
        "transform": grid.transform,
        "nodata": np.nan,
        "tiled": True,
        "blockxsize": _BLOCK,
        "blockysize": _BLOCK,
        "interleave": "band",
        "bigtiff": "if_safer",
    }
