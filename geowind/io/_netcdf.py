"""Opening NetCDF safely, and gridded datasets in it by the Climate and Forecast conventions."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr
from pyproj import CRS
from pyproj.exceptions import CRSError

from geowind.errors import InputError
from geowind.io.guards._limits import MAX_RECORDS, MAX_VALUES, require_at_most
from geowind.io.guards._text import require_file
from geowind.layers._frame import offline
from geowind.layers._grid import Grid

FORMAT_VERSION = 1
# The readers of NetCDF have no errors of their own.
_DAMAGE = (OSError, ValueError, TypeError, LookupError, RuntimeError, OverflowError, AttributeError)


def write_netcdf(data: xr.Dataset, crs: CRS | None, path: Path, title: str) -> None:
    """Write a dataset on a grid, with its CRS. Values are compressed, in single precision."""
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
    # HDF5 does not survive a write that fails, so it never meets the disk.
    memory = io.BytesIO()
    data.to_netcdf(memory, engine="h5netcdf", encoding=encoding)
    path.write_bytes(memory.getbuffer())


@contextmanager
def open_netcdf(
    path: Path, *, decode_times: bool = True, content: bytes | None = None
) -> Iterator[xr.Dataset]:
    """Open a file lazily, and turn any damage that shows within into an `InputError`.

    With `content`, those bytes are opened, and `path` only names them in messages.
    """
    if content is None:
        require_file(path)
    try:
        vet_hdf5(path, content)
        source = path if content is None else io.BytesIO(content)
        engine = "scipy" if _is_classic(path, content) else "h5netcdf"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of odd attributes; what matters is checked after
            opened = xr.open_dataset(source, decode_times=decode_times, engine=engine)
        with opened as data:
            yield data
    except (*_DAMAGE, CRSError) as error:
        raise InputError(f"{path} cannot be read as NetCDF ({error}). Copy it again.") from error


def vet_hdf5(path: Path, content: bytes | None = None) -> None:
    """Refuse a file that draws on other files, or whose axes alone would fill the memory."""
    import h5py  # slow to import, and most sites have no such file

    def vet(group: h5py.Group, name: str) -> None:
        """Check one item of the file."""
        linked = isinstance(group.get(name, getlink=True), h5py.ExternalLink)
        item = None if linked else group[name]
        if linked or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)):
            raise InputError(f"{path}: {name} lies in another file. Save all in one file.")
        if isinstance(item, h5py.Dataset):
            longest = max(item.shape or (), default=0)
            require_at_most(path, longest, MAX_RECORDS, f"steps along {name}", "Export a part.")

    try:
        if h5py.is_hdf5(path) if content is None else not _is_classic(path, content):
            with h5py.File(path if content is None else io.BytesIO(content)) as file:
                names: list[str] = []
                file.visit_links(names.append)
                for name in names:
                    vet(file, name)
    except _DAMAGE as error:
        raise InputError(f"{path} cannot be read as NetCDF ({error}). Copy it again.") from error


def axes_of(path: Path) -> set[str]:
    """The names of a file's axes, and of its other variables that have one dimension."""
    import h5py

    if _is_classic(path, None):
        with open_netcdf(path, decode_times=False) as data:
            vectors = (name for name, variable in data.variables.items() if variable.ndim == 1)
            return set(map(str, [*data.dims, *vectors]))
    try:
        with h5py.File(path) as file:  # many times quicker than xarray, which reads every attribute
            stored = (n for n in file if isinstance(file.get(n, getlink=True), h5py.HardLink))
            return {name for name in stored if getattr(file[name], "ndim", 0) == 1}
    except _DAMAGE as error:
        raise InputError(f"{path} cannot be read as NetCDF ({error}). Copy it again.") from error


def variables_of(path: Path) -> set[str]:
    """The names of a file's data variables."""
    with open_netcdf(path, decode_times=False) as data:
        return set(map(str, data.data_vars))


def read_netcdf(path: Path) -> tuple[xr.Dataset, CRS | None]:
    """Read a dataset on a north-up grid of square cells, or on points, and its CRS."""
    with open_netcdf(path, decode_times=False) as opened:
        size = sum(variable.size for variable in opened.variables.values())
        require_at_most(path, size, MAX_VALUES, "values", "Export a smaller area.")
        data = opened.load()
        crs = offline(CRS.from_cf(data["crs"].attrs), path) if "crs" in data else None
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


def _is_classic(path: Path, content: bytes | None) -> bool:
    """Whether this is NetCDF 3, and not NetCDF 4, which is stored as HDF5."""
    if content is not None:
        return content.startswith(b"CDF")
    with path.open("rb") as file:
        return file.read(3) == b"CDF"
