"""The wind inputs of a site: masts, atlases, resource files and outside flow results."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr
from pyproj import CRS

from geowind.climate._climate import WindClimate
from geowind.errors import InputError
from geowind.flow._atlas import WindAtlas
from geowind.io._atlases import read_atlas
from geowind.io._climates import read_owc, read_tab, read_weibull_table
from geowind.io._resources import is_resource, read_resource
from geowind.io._table import TABLE_SUFFIXES
from geowind.io._text import suffix
from geowind.layers._frame import WGS84, crs_name
from geowind.resource._grid import ResourceGrid
from geowind.site._inputs import Inputs
from geowind.site._objects import Points, read_points
from geowind.site._schema import WindSection

ATLAS_SUFFIXES = (".lib", ".gwc")
HISTOGRAM_SUFFIXES = (".tab", ".owc", ".omwc")


@dataclass(frozen=True)
class WindFile:
    """A wind file as read. `lonlat` and `height` [m] are its own, where it gives them."""

    path: Path
    wind: WindClimate | WindAtlas | ResourceGrid
    height: float | None = None
    lonlat: tuple[float, float] | None = None

    def mast(self) -> WindClimate:
        if not isinstance(self.wind, WindClimate):
            raise InputError(
                f"{self.path} is not a measured climate. Give a .tab or .owc file, or a CSV of "
                "sector,frequency,A,k."
            )
        return self.wind


@dataclass(frozen=True)
class Wind:
    """A mast's climate or an atlas, with directions from grid north."""

    name: str
    settings: WindSection
    wind: WindClimate | WindAtlas
    place: Points | None
    height: float = 0.0

    @property
    def is_mast(self) -> bool:
        return isinstance(self.wind, WindClimate)

    @property
    def climate(self) -> WindClimate:
        """The mast's climate, or the atlas's table."""
        return self.wind if isinstance(self.wind, WindClimate) else self.wind.climate


def read_wind_file(inputs: Inputs, name: str, key: str = "wind") -> WindFile:
    path = inputs.path(name, key)
    if is_resource(path):
        return WindFile(path, read_resource(path, inputs.audit.warn))
    if suffix(path) in ATLAS_SUFFIXES:
        atlas = read_atlas(path)
        return WindFile(path, atlas, None, atlas.lonlat)
    if suffix(path) in TABLE_SUFFIXES:
        return WindFile(path, read_weibull_table(path))
    if suffix(path) not in HISTOGRAM_SUFFIXES:
        raise InputError(
            f"{key}: {path} is not a wind file that geowind knows. Give a .tab, .owc, .lib, .gwc, "
            ".wrg, .rsf or .siteres file, or a CSV of sector,frequency,A,k."
        )
    observed = read_tab(path) if suffix(path) == ".tab" else read_owc(path)
    histogram, climate = observed.histogram, observed.histogram.fitted()
    inputs.audit.note(
        f"{path.name}: Weibull sectors are fitted for energy; their mean is "
        f"{climate.mean_speed:.2f} m/s, and the histogram's {histogram.moment(1):.2f} m/s."
    )
    lonlat = (observed.east, observed.north)
    in_degrees = any(lonlat) and abs(observed.east) <= 360 and abs(observed.north) <= 90
    height = observed.height if observed.height > 0 else None
    return WindFile(path, climate, height, lonlat if in_degrees else None)


def place_wind(inputs: Inputs, settings: WindSection, file: WindFile, *, flat: bool) -> Wind:
    """Give a mast or an atlas its place. On `flat`, uniform ground a mast needs none."""
    name = settings.name or file.path.stem
    turn = inputs.frame.convergence if settings.north == "true" else 0.0
    done = f"true north, and are turned by {turn:+.2f} degrees" if turn else "grid north"
    inputs.audit.note(f"{name}: directions are taken to be from {done}.")
    place = _place(inputs, settings, file, name)
    if isinstance(file.wind, WindAtlas):
        return Wind(name, settings, file.wind.turned(turn), place)
    if settings.energy_level_pct is not None or settings.rix_pct is not None:
        raise InputError(f"wind {name}: energy_level_pct and rix_pct are for atlases. Remove them.")
    height = settings.height or file.height
    if height is None:
        raise InputError(f"wind {name}: {file.path} does not give its height. Set height.")
    if file.height and abs(file.height - height) > 0.5:
        inputs.audit.warn(
            f"{file.path.name} says that it was measured at {file.height:g} m, but is used at "
            f"{height:g} m, as the height setting asks."
        )
    if place is None and not flat:
        raise InputError(f"wind {name}: the mast has no position. Set x and y, or lon and lat.")
    climate = replace(file.mast(), offset=file.mast().offset + turn)
    return Wind(name, settings, climate, place, height)


def joined_resource(inputs: Inputs, files: list[tuple[WindSection, WindFile]]) -> ResourceGrid:
    """Resource files of the same nodes, such as one `.wrg` for each height, as one."""
    grids = []
    for settings, file in files:
        grid = file.wind
        assert isinstance(grid, ResourceGrid)
        require_frame(inputs, file.path, inputs.crs(file.path, grid.crs, settings.crs))
        if settings.north == "true":
            grid = grid.with_climate(grid.climate.rebinned(grid.sectors, inputs.frame.convergence))
        grids.append(grid.data)
    try:
        data = xr.concat(grids, "height", "minimal", "minimal", "override", join="exact")
    except ValueError:
        data = None
    if data is None or np.unique(data["height"]).size < data.sizes["height"]:
        names = ", ".join(file.path.name for _, file in files)
        raise InputError(
            f"{names}: resource files can be joined only if they have the same nodes and sectors, "
            "and different heights. Name one of them."
        )
    return ResourceGrid(data.sortby("height"), inputs.frame.crs)


def require_frame(inputs: Inputs, path: Path, crs: CRS) -> None:
    """Grids of sectors cannot be reprojected without turning every rose."""
    if crs_name(crs) != inputs.frame.name:
        raise InputError(
            f"{path} is in {crs_name(crs)}, but the site is calculated in {inputs.frame.name}. "
            "Set site.crs to the file's."
        )


def _place(inputs: Inputs, settings: WindSection, file: WindFile, name: str) -> Points | None:
    source, frame = f"wind {name}", inputs.frame
    if settings.position is not None:
        points, _ = read_points(inputs, settings.position, f"position of {name}", "M")
        if len(points) > 1 and name not in points.names:
            raise InputError(
                f"{points.source} has no point named {name!r}. Set the wind's name to one of "
                f"{', '.join(points.names[:20])}."
            )
        return points.pick(points.names.index(name) if len(points) > 1 else 0)
    if settings.x is not None:
        crs = inputs.stated_crs(None, settings.crs) or frame.crs
        return Points.at(source, [name], np.array([settings.x, settings.y]), crs, frame)
    if settings.lon is not None:
        return Points.at(source, [name], np.array([settings.lon, settings.lat]), WGS84, frame)
    if file.lonlat is None:
        return None
    inputs.audit.note(f"{name}: the position is the one in {file.path.name}.")
    return Points.at(str(file.path), [name], np.array(file.lonlat), WGS84, frame)
