"""Digests of values, by which a result is known to be of the same inputs and the same code."""

import dataclasses
import hashlib
import os
from collections.abc import Iterator, Mapping
from datetime import tzinfo
from functools import cache, partial
from pathlib import Path
from types import FunctionType

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from pydantic import BaseModel
from pyproj import CRS
from xxhash import xxh3_128

from geowind._paths import PACKAGE, shipped

_PLAIN = type(None), int, float, complex, str, bytes, np.generic, Path, pd.Timestamp, pd.Timedelta
# Values and their digests by `id`. Each value is held, so that its id cannot come to mean another.
_Met = dict[int, tuple[object, bytes]]


def fingerprint(*values: object) -> str:
    """A digest of the whole content of the values, and of geowind's code.

    A value of a kind whose content cannot all be seen gives a TypeError.
    """
    return _digest((code_fingerprint(), values), {}).hex()


@cache
def code_fingerprint() -> str:
    """A digest of geowind's own source, templates and tables, which change results as inputs do."""
    digest, sources = hashlib.sha256(), []
    for folder, below, names in os.walk(PACKAGE):
        below[:] = sorted(set(below) - {"_data", "__pycache__"})
        sources += [Path(folder, name) for name in sorted(names) if name.endswith(".py")]
    others = [*shipped("layers").rglob("*.*"), *(PACKAGE / "report" / "assets").rglob("*.*")]
    for path in [*sources, *sorted(others)]:
        digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()


def _digest(value: object, met: _Met) -> bytes:
    """The digest of the parts of a container, a record or a function."""
    digest, parts = xxh3_128(), _parts(value)
    for piece in (piece for part in parts for piece in _pieces(part, met)):
        digest.update(f"{len(piece)}:".encode())
        digest.update(piece)
    return digest.digest()


def _pieces(value: object, met: _Met) -> Iterator[bytes | memoryview]:
    """Yield the bytes that stand for a value.

    What is `met` again is not gone through again, as a thousand turbines may share one type.
    """
    yield type(value).__name__.encode()
    if isinstance(value, (*_PLAIN, tzinfo)):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype}{value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
    else:
        if id(value) not in met:
            met[id(value)] = value, b"itself"  # for a function that calls itself
            met[id(value)] = value, _digest(value, met)
        yield met[id(value)][1]


def _parts(value: object) -> list[object]:
    """The values that a container, a record or a function is made of."""
    match value:
        case list() | tuple():
            return list(value)
        case slice():
            return [value.start, value.stop, value.step]
        case xr.Dataset():
            return [dict(value.variables)]
        case xr.DataArray():
            return [value.variable, dict(value.coords.variables)]
        case xr.Variable():
            return [value.dims, value.values, value.attrs]
        case Mapping():
            return list(value.items())
        case np.ndarray():
            return [value.shape, *value.ravel()]
        case pd.DatetimeIndex():
            return [str(value.dtype), value.asi8]
        case pd.Index():
            return [str(value.dtype), value.values]
        case pd.Series():
            crs = getattr(value.array, "crs", None)  # of a column of shapes
            cells = pd.Index(value) if value.dtype.kind == "M" else np.asarray(value.array)
            return [value.name, value.index, str(value.dtype), cells, crs]
        case pd.DataFrame():
            return [value.index, [column for _, column in value.items()], value.attrs]
        case shapely.Geometry():
            return [value.wkb]
        case CRS():
            return [value.to_wkt()]
        case BaseModel():
            return [value.model_dump()]
        case partial():
            return [value.func, value.args, value.keywords]
        case FunctionType() if value.__module__.startswith("geowind."):  # whose code is known
            captured = [cell.cell_contents for cell in value.__closure__ or ()]
            return [value.__module__, value.__code__.co_firstlineno, value.__defaults__, captured]
    if hasattr(value, "cache_info"):  # a function under functools.cache
        return [getattr(value, "__wrapped__")]  # noqa: B009
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    raise TypeError(f"{type(value).__name__} has no fingerprint")
