"""Gridded datasets as CF NetCDF."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr
from pyproj import CRS
from pyproj.exceptions import CRSError

from geowind.errors import InputError
from geowind.io._text import require_file
from geowind.layers._grid import Grid

FORMAT_VERSION = 1


def write_netcdf(data: xr.Dataset, crs: CRS | None, path: Path, title: str) -> None:
    data = data.copy()
    for axis in "xy":
        data[axis].attrs |= {"standard_name": f"projection_{axis}_coordinate", "units": "m"}
    if crs is not None:
        for variable in data.data_vars.values():
            variable.attrs["grid_mapping"] = "crs"
        data["crs"] = xr.Variable((), np.int32(0), crs.to_cf())
    data.attrs |= {"Conventions": "CF-1.8", "title": title, "source": "geowind"}
    data.attrs["geowind_format_version"] = FORMAT_VERSION
    encoding: dict[object, dict[str, object]] = {name: {"_FillValue": None} for name in data.coords}
    for name, variable in data.data_vars.items():
        if variable.ndim:
            encoding[name] = {"zlib": True, "complevel": 1, "dtype": "float32"}
    data.to_netcdf(path, engine="h5netcdf", encoding=encoding)


@contextmanager
def open_netcdf(path: Path, *, decode_times: bool = True) -> Iterator[xr.Dataset]:
    require_file(path)
    try:
        with xr.open_dataset(path, decode_times=decode_times, engine=_engine(path)) as data:
            yield data
    except (OSError, ValueError, TypeError, CRSError) as error:
        raise InputError(f"{path} cannot be read as NetCDF ({error}). Copy it again.") from error


def variables_of(path: Path) -> set[str]:
    with open_netcdf(path, decode_times=False) as data:
        return set(map(str, data.data_vars))


def read_netcdf(path: Path) -> tuple[xr.Dataset, CRS | None]:
    """A dataset on a north-up grid of square cells, or on points, and its CRS."""
    with open_netcdf(path, decode_times=False) as opened:
        data = opened.load()
        crs = CRS.from_cf(data["crs"].attrs) if "crs" in data else None
    if data.attrs.get("geowind_format_version", 1) > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer geowind. Upgrade geowind.")
    data = data.drop_vars("crs", errors="ignore")
    for variable in data.variables.values():
        variable.attrs.pop("grid_mapping", None)
        variable.encoding = {}
    if "x" not in data.coords or "y" not in data.coords:
        raise InputError(f"{path} has no coordinates named x and y. Rename them.")
    if "point" in data.dims:
        return data, crs
    data = data.sortby("x").sortby("y", ascending=False)
    x, y = data["x"].values, data["y"].values
    steps = np.concatenate([np.diff(x), -np.diff(y)])
    cell = float(data["x"].attrs.get("cell", 1.0) if not steps.size else steps.mean())
    if not np.allclose(steps, cell, rtol=1e-3):
        raise InputError(f"{path} does not have evenly spaced, square cells. Resample it.")
    grid = Grid(float(x[0]) - cell / 2, float(y[0]) + cell / 2, cell, y.size, x.size)
    return data.assign_coords(grid.coords), crs


def _engine(path: Path) -> str:
    with path.open("rb") as file:
        return "scipy" if file.read(3) == b"CDF" else "h5netcdf"
