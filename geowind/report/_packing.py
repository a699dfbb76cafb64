"""Rasters as the browser map carries them."""

import base64
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from geowind._compute import Array
from geowind.layers._grid import Grid

MOST_CELLS = 4_100_000  # of one raster; a larger one is thinned
_STEPS = 20_000  # at most, between a raster's lowest and highest value
_LOG_STEP = 0.001  # spans 28 decades in 16 bits


def cells_for_each(sizes: Sequence[int], budget: float) -> float:
    """The limit on a raster's cells that keeps all within the budget; small ones stay whole."""
    for done, size in enumerate(sorted(min(size, MOST_CELLS) for size in sizes)):
        if size * (len(sizes) - done) > budget:
            return budget / (len(sizes) - done)
        budget -= size
    return MOST_CELLS


def packed(raster: xr.DataArray, limit: float, *, log: bool = False) -> dict[str, Any]:
    """Compress a raster for the map's script, thinned to about `limit` cells.

    Values become 16-bit counts of a step, with 0 for no data. The differences between successive
    counts are deflated. The step is a power of ten, so a value read back is the raster's, rounded.
    With `log`, the logarithms are stored.
    """
    grid = Grid.of(raster)
    stride = math.ceil(math.sqrt(raster.size / limit))
    first = min(stride // 2, min(grid.shape) - 1)
    values = raster.values[first::stride, first::stride].astype(float)
    values = np.log(values) if log else values
    least, most = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    step = _LOG_STEP if log else _step(values, least, most)
    low = 0.0 if np.isnan(least) else np.rint(least / step)
    counts = np.fmax(np.rint(values / step) - (low - 1), 0).astype("<u2").ravel()
    changes = counts.copy()
    changes[1:] -= counts[:-1]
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
        "step": step,
        "log": log,
        "data": as_base64(zlib.compress(planes, 1)),
    }


def as_base64(data: bytes) -> str:
    """Bytes as Base64 text."""
    return base64.b64encode(data).decode()


def _step(values: Array, least: float, most: float) -> float:
    """The power of ten to which values are rounded, so that their range fits 16 bits."""
    size = max(most - least, abs(least) / 2, abs(most) / 2)
    if not size > 0 or (size <= _STEPS and not (np.abs(values - np.rint(values)) > 0).any()):
        return 1.0
    return float(10.0 ** max(math.ceil(math.log10(size / _STEPS)), -12))
