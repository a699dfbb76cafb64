"""A map that lies on disk as tiles, and the files that are made from them."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from uuid import uuid4

from pyproj import CRS

from geowind._system import release_from_memory
from geowind.io._resources import write_map_files
from geowind.io.store._digests import digest
from geowind.io.store._mosaic import Mosaic, Place
from geowind.io.store._output import write_csv
from geowind.layers._grid import Bounds
from geowind.layers._result import RESOURCE, ResultLayer
from geowind.resource._grid import ResourceGrid
from geowind.resource._layers import resource_of
from geowind.study.maps import _survey
from geowind.study.maps._area import MappedArea, keeps_to_area
from geowind.study.maps._cluster import Workers, unshared

GROUND = "ground"  # the layer of a tile that has the nodes' elevation, for resource files
_Writer = Callable[["TiledMap", str, Path], None]


@dataclass(frozen=True)
class TiledMap:
    """All of a tiled map, of which a study's layers may be thinned. A tile's `side` is in nodes."""

    mosaic: Mosaic
    side: int
    area: MappedArea
    crs: CRS

    @property
    def has_wind(self) -> bool:
        """Whether it is a resource map, and not only one of the terrain."""
        return any(layer.group == RESOURCE for layer in self.mosaic.layers)

    @property
    def fits_memory(self) -> bool:
        """Whether it is small enough to be read, and written as resource files, in one piece."""
        return self.mosaic.grid.rows * self.mosaic.grid.cols <= _survey.HELD_WHOLE

    def unthinned(self, layer: ResultLayer) -> ResultLayer:
        """A study's layer with all of its nodes, if it is one of this map's and memory allows."""
        if not (layer.thinned and layer in self.mosaic and self.fits_memory):
            return layer
        values = self.mosaic.read([layer], self.mosaic.whole, cut=keeps_to_area(layer))
        return replace(layer, raster=self.mosaic.grid.raster(values), thinned=False)

    def resource(self, place: Place) -> ResourceGrid:
        """The resource map at a place, not cut to the area."""
        layers, read = self.mosaic.layers, partial(self.mosaic.read, place=place)
        ground = self.mosaic.grid.part(*place).raster(read(_survey.overall(layers, GROUND))[0])
        return resource_of(layers, read, ground, self.crs)

    def parts(self) -> dict[str, Place]:
        """The place of each set of resource files, by the name that they begin with.

        A large map has a set for each tile, which also takes the next row and column of nodes.
        So any point lies between the nodes of one set.
        """
        if self.fits_memory:
            return {"resource": self.mosaic.whole}
        grid, parts = self.mosaic.grid, {}
        for rows, cols in self.mosaic.tiles.values():
            row, col = rows.start // self.side + 1, cols.start // self.side + 1
            parts[f"resource_r{row:02d}_c{col:02d}"] = (
                slice(rows.start, min(rows.stop + 1, grid.rows)),
                slice(cols.start, min(cols.stop + 1, grid.cols)),
            )
        return parts


@contextmanager
def writing_files(
    tiled: TiledMap,
    layers: Sequence[ResultLayer],
    folder: Path,
    workers: Workers,
    digests: dict[Path, str],
) -> Iterator[None]:
    """Have the GeoTIFFs of these layers, and the resource files, written into a results folder.

    Dask's workers write them while the block runs. After it, `digests` has each one's digest.
    """
    keys, bands = {each.key for each in layers}, Counter(each.key for each in tiled.mosaic.layers)
    parts, scratch = tiled.parts() if tiled.has_wind else {}, folder.resolve() / ".unfinished"
    jobs: list[tuple[_Writer, str]] = [(_write_part, name) for name in parts]
    jobs += [(_write_layer, key) for key, _ in bands.most_common() if key in keys]  # longest first
    scratch.mkdir()
    results = workers.start(_attempt, tiled, [(scratch, *job) for job in jobs], threaded=False)
    yield
    before: list[Path] = []
    for attempt, written in results:
        for path in before:  # which have reached the disk by now
            release_from_memory(path)
        before = [folder / name for name in written]
        for name, known in written.items():
            if not (attempt / name).is_file():
                raise unshared(attempt / name)
            (attempt / name).replace(folder / name)
            digests[folder / name] = known
    shutil.rmtree(scratch)
    if not tiled.fits_memory:
        _list_parts(tiled, parts, folder / "resource")


def _attempt(
    tiled: TiledMap, scratch: Path, write: _Writer, name: str
) -> tuple[Path, dict[Path, str]]:
    """Write some files into a new folder. Returns it, and the digest of each file in it.

    So what a killed worker leaves half written is never taken for a result.
    """
    if not scratch.is_dir():
        raise unshared(scratch)
    folder = scratch / uuid4().hex
    folder.mkdir()
    write(tiled, name, folder)
    digests = {path.relative_to(folder): digest(path) for path in folder.glob("*/*")}
    for path in digests:  # or gigabytes of results would push the tiles out of memory
        release_from_memory(folder / path)
    return folder, digests


def _write_layer(tiled: TiledMap, key: str, folder: Path) -> None:
    """Write one GeoTIFF, whose bands are the layers with this key."""
    bands = [layer for layer in tiled.mosaic.layers if layer.key == key]
    (folder / "layers").mkdir()
    path = folder / "layers" / f"{key}.tif"
    tiled.mosaic.write(bands, tiled.crs, path, cut=keeps_to_area(bands[0]))


def _write_part(tiled: TiledMap, name: str, folder: Path) -> None:
    """Write one set of resource files, unless it has no wind in or near the area."""
    place = tiled.parts()[name]
    resource, keep = tiled.resource(place), tiled.area.exported(tiled.mosaic.grid.part(*place))
    if resource.data["weibull_a"][:, 0].notnull().values[:, keep].any():
        (folder / "resource").mkdir()
        write_map_files(resource, keep, folder / "resource", name)


def _list_parts(tiled: TiledMap, parts: dict[str, Place], folder: Path) -> None:
    """Write `parts.csv`, which has the outermost nodes of each set of resource files."""
    grids = {name: tiled.mosaic.grid.part(*place) for name, place in parts.items()}
    rows = [
        {"name": name} | Bounds.around(grid.x, grid.y)._asdict()
        for name, grid in grids.items()
        if (folder / f"{name}.rsf").exists()
    ]
    if rows:
        write_csv(rows, folder / "parts.csv")
