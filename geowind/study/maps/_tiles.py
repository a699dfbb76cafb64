"""A large map as tiles. Each is a function of its job and its place alone."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
import xarray as xr

from geowind._audit import Audit
from geowind._compute import chunks
from geowind.errors import InputError
from geowind.flow._model import FlowModel
from geowind.io.store._cache import Cache
from geowind.io.store._checksums import with_sidecars
from geowind.io.store._fingerprint import code_fingerprint, fingerprint
from geowind.io.store._mosaic import Place, is_finished, label_of, write_tile
from geowind.io.store._staging import explained_write_errors
from geowind.layers._frame import Frame
from geowind.layers._grid import Bounds, Grid
from geowind.layers._result import TERRAIN, ResultLayer
from geowind.resource._ground import FARMLAND_PLAIN
from geowind.resource._origins import generalise
from geowind.resource._prediction import Predictor
from geowind.resource._solution import solve
from geowind.site._inputs import Inputs
from geowind.site._load import site_inputs
from geowind.site._loaded import LoadedSite
from geowind.site.maps._ground import GroundLayers
from geowind.site.schema._schema import Settings
from geowind.study._trix import TrixPlan, trix_layers, trix_plan
from geowind.study.maps._area import MappedArea
from geowind.study.maps._cluster import Workers, unshared
from geowind.study.maps._layers import MapPlan, ground_layers, wind_layers
from geowind.study.maps._survey import Survey, TileSurvey, survey_tile
from geowind.study.maps._tiled_map import GROUND

_FILE = re.compile(r"([0-9a-f]{32})-\d+-\d+\.\w+")
_ALTITUDE_STEP = 25.0  # m; 0.03 % of the air's density at most


@dataclass(frozen=True, eq=False)
class Job:
    """What all tiles share. `settings` are those of the layers, whose paths start at `folder`.

    Each tile puts the `flow` model over its own ground. Nothing here follows the area, which only
    cuts what is shown.
    """

    folder: Path
    settings: Settings
    frame: Frame
    finest: Mapping[str, float]
    backdrop: xr.DataArray | None
    plan: MapPlan
    flow: FlowModel
    trix: TrixPlan | None
    code: str = field(default_factory=code_fingerprint)


@dataclass(frozen=True)
class _Order:
    """What a worker is given for all tiles: the job, and the map's grid and area."""

    job: Job
    grid: Grid
    area: MappedArea


def _finish_tile(order: _Order, path: Path, place: Place, reuse: bool) -> tuple[TileSurvey, bool]:
    """Solve a tile, unless it may be reused and is sound. Returns its survey, and if it was."""
    job = order.job
    if job.code != code_fingerprint():
        raise InputError("A worker has another version of geowind. Install the same on all.")
    for folder in (job.folder, path.parent):
        if not folder.is_dir():
            raise unshared(folder)
    reused = reuse and is_finished(path)
    if not reused:
        write_tile(_tile_layers(job, order.grid.part(*place)), path)
    return survey_tile(order.grid, order.area, path, place), reused


def _tile_layers(job: Job, grid: Grid) -> list[ResultLayer]:
    """Read the windows that a tile needs, and make its layers."""
    terrain = _layers(job).read(grid.bounds, record=False).terrain
    solution = solve(job.plan.model, grid, terrain, job.flow.over(terrain))
    elevation = terrain.elevation_at(*grid.nodes())
    resource = job.plan.resource(grid, solution, elevation)
    layers = wind_layers(job.plan, resource, solution) if resource else []
    layers += ground_layers(job.plan, grid, terrain, solution)
    if job.trix and isinstance(terrain.elevation, xr.DataArray):
        layers += trix_layers(job.trix, terrain.elevation, grid, Cache())
    ground = ResultLayer(GROUND, "Ground", "m", "elevation", TERRAIN, grid.raster(elevation))
    return [*layers, ground]


def _inputs(job: Job) -> Inputs:
    """The means to open a job's files. Their audit is dropped: the site's has said it all."""
    inputs = site_inputs(job.settings, job.folder, Audit())
    inputs.frame = job.frame
    return inputs


@lru_cache(maxsize=1)
def _layers(job: Job) -> GroundLayers:
    """A job's layers, opened once for all of its tiles."""
    layers = GroundLayers.open(_inputs(job), job.settings)
    return replace(layers, finest=job.finest, backdrop=job.backdrop)


@dataclass
class Tiles:
    """Where a study keeps its tiles, and who solves them.

    With no `folder` they are temporary, and last as long as this object. This process does the
    work of `meanwhile` once the tiles are handed out.
    """

    folder: Path | None = None
    workers: Workers = field(default_factory=Workers)
    tell: Callable[[str, float], None] = lambda text, share: None
    meanwhile: Sequence[Callable[[], object]] = ()
    _key: str = ""
    _temporary: TemporaryDirectory[str] | None = None

    def solve(self, site: LoadedSite, plan: MapPlan, area: MappedArea, cache: Cache) -> Survey:
        """Solve the tiles that no earlier run has finished, and survey them all."""
        if self.folder is None:
            self._temporary = TemporaryDirectory(prefix="geowind-tiles-")
            self.folder = Path(self._temporary.name)
        job = _job(site, plan)
        known = {path.resolve(): digest for path, digest in site.checksums().items()}
        files = GroundLayers.files(_inputs(job), job.settings)
        sums = [known[path.resolve()] for path in with_sidecars(files)]
        self._key = fingerprint(replace(job, folder=Path()), sums, site.grid, site.tile)
        grid, places, blank_nodes = site.grid, {}, 0
        for rows, cols in product(chunks(grid.rows, site.tile), chunks(grid.cols, site.tile)):
            if not _touches_area(area, tile := grid.part(rows, cols)):
                continue
            if _has_ground(site, tile):
                name = f"{self._key}-{rows.start}-{cols.start}.npy"
                places[self.folder.resolve() / name] = rows, cols
            else:
                blank_nodes += int(area.inside(tile).sum())
        if not places:
            raise InputError("The layers have no data in the area of the map. Check its bounds.")
        with explained_write_errors(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
        tasks = [
            (path, place, cache.folder is not None and label_of(path).exists())
            for path, place in places.items()
        ]
        survey, reused = Survey(grid, places, blank_nodes), 0
        results = self.workers.start(_finish_tile, _Order(job, grid, area), tasks, threaded=True)
        for work in self.meanwhile:
            work()
        for done, (tile_survey, was_reused) in enumerate(results, start=1):
            if not label_of(tile_survey.path).is_file():
                raise unshared(tile_survey.path)
            survey.add(tile_survey)
            reused += was_reused
            self.tell(f"Finished tile {done} of {len(places)}", done / len(places))
        if reused:
            cache.reused.append(f"{reused} of {len(places)} tiles")
        _layers.cache_clear()
        return survey

    def tidy(self) -> None:
        """Remove the tiles of other inputs, and any that a killed worker left half written."""
        for path in self.folder.glob("*") if self.folder else ():
            match = _FILE.fullmatch(path.name)
            if match and (match[1] != self._key or path.suffix not in (".npy", ".json")):
                path.unlink(missing_ok=True)


def _job(site: LoadedSite, plan: MapPlan) -> Job:
    """What the tiles of a site's map share.

    It leaves out whatever follows the turbines, so that moving one leaves the tiles as they are.
    """
    stated, air = site.settings, plan.air
    settings = Settings.model_construct(
        site=stated.site.model_copy(update={"name": ""}),
        layers=stated.layers.model_copy(update={"area": [], "exclusions": []}),
        displacement=stated.displacement,
        rix=stated.rix,
    )
    air = replace(air, altitude=_ALTITUDE_STEP * round(air.altitude / _ALTITUDE_STEP))
    model = replace(
        plan.model, predictor=plan.model.predictor and _predictor(site, plan.model.predictor)
    )
    frame = site.frame.at(*site.grid.bounds.centre)
    layers, plan = site.layers, replace(plan, model=model, air=air)
    return Job(
        layers.inputs.folder.resolve(),
        settings,
        frame,
        layers.finest,
        layers.backdrop,
        plan,
        site.flow.over(FARMLAND_PLAIN),
        trix_plan(site),
    )


def _predictor(site: LoadedSite, predictor: Predictor) -> Predictor:
    """The predictor with each source generalised over a window of its own, on the tiles' cells."""
    wind, origins = site.wind_model(), []
    for number, source in enumerate(wind.sources):
        present = [origin for origin in predictor.origins if origin.source == number]
        place = (present[0].x, present[0].y) if source.is_mast else site.grid.bounds.centre
        if source.atlas and source.place and source.rix is None:  # whose own ground gives its RIX
            on_map = not np.isnan(
                site.overview.terrain.elevation_at(source.place.x, source.place.y)[0]
            )
            place = (present[0].x, present[0].y) if on_map else place
        focus = Bounds.around(*place)
        is_read = focus == site.ground.focus  # as it is for a lone mast
        terrain = (site.ground if is_read else site.layers.read(focus, record=False)).terrain
        around = replace(wind.around, terrain=terrain, flow=wind.around.flow.over(terrain))
        generalised = generalise(source, number, present[0].tower, around, Audit())
        origins += [origin for origin, _ in generalised]
    return replace(predictor, origins=origins)


def _touches_area(area: MappedArea, tile: Grid) -> bool:
    """Whether a tile has any of the nodes that are mapped, or that those are interpolated from."""
    if area.surroundings or area.area is None:
        return True
    return bool(area.area.intersects(shapely.box(*tile.bounds.grown(2 * tile.cell))))


def _has_ground(site: LoadedSite, tile: Grid) -> bool:
    """Whether the elevation and the roughness have any data in a tile."""
    bounds = tile.bounds.grown(2 * tile.cell)
    for raster in (site.overview.terrain.elevation, site.overview.terrain.roughness):
        if isinstance(raster, xr.DataArray):
            grid = Grid.of(raster)
            window = grid.window(bounds.grown(grid.cell))
            if not grid.bounds.overlap(bounds) or np.isnan(raster.values[window]).all():
                return False
    return True
