"""Resource maps in any format, and the two that keep everything: `.siteres` and NetCDF."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from geowind._compute import Array
from geowind.climate._climate import sector_centres
from geowind.errors import InputError, OutputError
from geowind.io._climates import checked_grid_climate
from geowind.io._container import reading_container, writing_container
from geowind.io._netcdf import read_netcdf, variables_of, write_netcdf
from geowind.io._rasters import parse_surfer, sidecar_crs
from geowind.io._rsf import read_rsf, write_rsf, write_rsf_and_wrgs
from geowind.io._wrb import read_wrb
from geowind.io.guards._text import read_bytes, suffix
from geowind.io.guards._xml import find, number
from geowind.layers._grid import Grid
from geowind.resource._grid import CLIMATE_VARIABLES, ResourceGrid

RESOURCE_SUFFIXES = (".wrg", ".rsf", ".siteres", ".nc")  # that are both read and written
_TAGS = dict(zip(CLIMATE_VARIABLES, ("FrequencyGrid", "WeibullAGrid", "WeibullKGrid"), strict=True))
_EXPORT = re.compile(r"(.*?)[ _]+Sector[ _](\w+?)[ _]+Height[ _]([\d.]+) ?m[ _]+(.+)\.grd", re.I)
_EXPORTED = ("sector frequency", "weibull-a", "weibull-k")


def is_resource(path: Path) -> bool:
    """Whether a file or folder is a resource map that can be read."""
    if suffix(path) == ".nc":
        return CLIMATE_VARIABLES.keys() <= variables_of(path)
    if path.is_dir():
        return any(_EXPORT.fullmatch(file.name) for file in path.iterdir())
    return suffix(path) in (*RESOURCE_SUFFIXES, ".wrb")


def read_resource_file(path: Path, warn: Callable[[str], None]) -> ResourceGrid:
    """Read a `.wrg`, `.rsf`, `.wrb`, `.siteres` or NetCDF file, or a folder of WAsP's exports."""
    if path.is_dir():
        return _read_exports(path)
    if suffix(path) == ".siteres":
        return _read_siteres(path)
    if suffix(path) == ".nc":
        return _read_netcdf(path)
    if suffix(path) == ".wrb":
        warn(
            f"{path.name} is read by Openwind's published layout, but the reader is not verified "
            "on a file of Openwind's own. Compare a mean speed with the program that made it."
        )
        resource = read_wrb(path)
        return replace(resource, crs=resource.crs or sidecar_crs(path))
    return replace(read_rsf(path, warn), crs=sidecar_crs(path))


def write_resource_file(resource: ResourceGrid, path: Path) -> None:
    """Write the format that the extension names. A `.wrg` or `.rsf` gets its CRS in a `.prj`."""
    if suffix(path) == ".siteres":
        _write_siteres(resource, path)
    elif suffix(path) == ".nc":
        write_netcdf(resource.data, resource.crs, path, "Wind resource map")
    else:
        write_rsf(resource, path)
        _write_prj(resource, path)


def write_map_files(resource: ResourceGrid, keep: Array, folder: Path, stem: str) -> None:
    """Write a gridded map as `.rsf`, as `.siteres`, and as a `.wrg` for each height.

    A `.wrg` is a whole rectangle; the others have only the nodes to `keep`.
    """
    rsf, wrgs = folder / f"{stem}.rsf", [folder / f"{stem}_{z:g}m.wrg" for z in resource.heights]
    write_rsf_and_wrgs(resource, keep, rsf, wrgs)
    for path in (rsf, *wrgs):
        _write_prj(resource, path)
    if min(keep.shape) > 1:
        _write_siteres(resource, folder / f"{stem}.siteres", keep)


def _write_prj(resource: ResourceGrid, path: Path) -> None:
    """Put the map's CRS, if it has one, beside a file that has no place for it."""
    if resource.crs is not None:
        path.with_suffix(".prj").write_text(resource.crs.to_wkt("WKT1_GDAL"), "utf-8")


def _write_siteres(resource: ResourceGrid, path: Path, keep: Array | bool = True) -> None:
    """Write a zip of one grid for each quantity, height and sector; see `io/containers.md`."""
    grid, data = resource.grid, resource.data
    if grid is None:
        raise OutputError(f"{path.name} needs a grid, but the points are scattered. Write a .nc.")
    keeps_all = np.all(keep)
    with writing_container(path, "SiteResource", resource.crs) as out:

        def add(parent: Element, tag: str, member: str, values: Array, **attributes: str) -> None:
            values = values if keeps_all else np.where(keep, values, np.nan)
            out.add_grid(parent, tag, member, values, grid, **attributes)

        add(out.root, "ElevationGrid", "elevation", data["elevation"].values)
        by_height = [name for name in resource.parameters if "height" in data[name].dims]
        for name in (name for name in resource.parameters if name not in by_height):
            add(out.root, "ParameterGrid", name, data[name].values, Name=name)
        for level, height in enumerate(resource.heights):
            results = SubElement(out.root, "HeightResults", HeightAgl=f"{height:.10g}")
            folder = f"{height:g}m"
            for name in by_height:
                values = data[name].values[level]
                add(results, "ParameterGrid", f"{folder}/{name}", values, Name=name)
            for s, centre in enumerate(sector_centres(resource.sectors)):
                sector = SubElement(results, "Sector", CentreAngleDegrees=f"{centre:.10g}")
                for name, tag in _TAGS.items():
                    add(sector, tag, f"{folder}/{name}_{s + 1:02d}", data[name].values[level, s])


def _read_siteres(path: Path) -> ResourceGrid:
    """Read what `_write_siteres` writes."""
    with reading_container(path, "SiteResource", "Export it as .rsf or .wrg instead.") as box:
        elevation = box.values(find(box.root, "ElevationGrid", path))
        levels = {number(e, "HeightAgl", path): e for e in box.root.iter("HeightResults")}
        levels = dict(sorted(levels.items()))
        climates: list[list[list[Array]]] = []
        parameters: dict[str, list[Array]] = {}
        for results in levels.values():
            sectors = {number(e, "CentreAngleDegrees", path): e for e in results.iter("Sector")}
            _check_sectors(path, sorted(sectors), len(climates[0]) if climates else len(sectors))
            climates.append(
                [
                    [box.values(find(sectors[c], t, path)) for t in _TAGS.values()]
                    for c in sorted(sectors)
                ]
            )
            for element in results.findall("ParameterGrid"):
                parameters.setdefault(element.get("Name", ""), []).append(box.values(element))
        if not levels or any(len(values) != len(levels) for values in parameters.values()):
            raise InputError(f"{path} lacks the grids of some heights. Export it again.")
        assert box.grid is not None
        climate = checked_grid_climate(path, np.array(climates).transpose(2, 1, 0, 3, 4))
        resource = ResourceGrid.build(box.grid, list(levels), climate, elevation, box.crs)
        for element in box.root.findall("ParameterGrid"):
            resource = resource.with_parameter(element.get("Name", ""), box.values(element))
        for name, values in parameters.items():
            resource = resource.with_parameter(name, np.array(values))
        return resource


def _read_netcdf(path: Path) -> ResourceGrid:
    """Read a NetCDF file that has the variables of a `ResourceGrid`."""
    data, crs = read_netcdf(path)
    place = ("point",) if "point" in data.dims else ("y", "x")
    wanted = {name: {"height", "sector", *place} for name in CLIMATE_VARIABLES}
    for name, dims in (wanted | {"elevation": set(place)}).items():
        if name not in data or set(data[name].dims) != dims:
            raise InputError(f"{path} needs {name} over {', '.join(sorted(dims))}. Add it.")
    data = data.sortby("height").sortby("sector").transpose("height", "sector", *place, ...)
    _check_sectors(path, list(data["sector"].values), data.sizes["sector"])
    resource = ResourceGrid(data, crs)
    return resource.with_climate(checked_grid_climate(path, np.array(resource.climate.arrays)))


def _read_exports(folder: Path) -> ResourceGrid:
    """Read WAsP's Surfer grids, whose names give their quantity, sector and height."""
    files = {}
    for path in sorted(folder.iterdir()):
        if match := _EXPORT.fullmatch(path.name):
            variable = match[4].lower().replace("_", " ")
            if (variable, float(match[3]), match[2].lower()) in files:
                raise InputError(f"{folder} holds the exports of several areas. Keep one area's.")
            files[variable, float(match[3]), match[2].lower()] = path
    numbered = [(h, int(s)) for name, h, s in files if name in _EXPORTED and s.isdecimal()]
    heights = sorted({height for height, _ in numbered})
    sectors = max((sector for _, sector in numbered), default=1)
    grids = []

    def values(name: str, height: float, sector: int | str) -> Array:
        path = files.get((name, height, str(sector)))
        if path is None:
            raise InputError(
                f"{folder} lacks the grid of {name} for sector {sector} at {height:g} m. Export "
                "Weibull-A, Weibull-k and Sector frequency for every sector."
            )
        raster = parse_surfer(read_bytes(path), str(path))
        grids.append(Grid.of(raster))
        if grids[-1] != grids[0]:
            raise InputError(f"{path} does not have the nodes of the others. Export it again.")
        return raster.values

    found = [
        [[values(name, height, s + 1) for height in heights or [0]] for s in range(sectors)]
        for name in _EXPORTED
    ]
    ground = next((key for key in files if key[0] == "elevation"), None)
    elevation = values(*ground) if ground else np.full(grids[0].shape, np.nan)
    return ResourceGrid.build(
        grids[0], heights, checked_grid_climate(folder, np.array(found)), elevation
    )


def _check_sectors(path: Path, centres: list[float], count: int) -> None:
    """Refuse centres [degrees] other than those of `count` equal sectors from north."""
    if (
        len(centres) != count
        or not count
        or not np.allclose(centres, sector_centres(count), atol=0.06)
    ):
        raise InputError(f"{path}: its sectors must be equal, the first on north. Export it again.")
