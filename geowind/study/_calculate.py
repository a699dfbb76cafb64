"""The steps of a study, in order."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from geowind._arguments import require_kind, wrong_kind
from geowind._audit import Audit
from geowind.io.store._cache import Cache
from geowind.io.store._memory import Memory
from geowind.layers._result import ResultLayer
from geowind.resource._origins import flow_directions
from geowind.site._loaded import LoadedSite
from geowind.site._site import Site, contents
from geowind.site._steps import Once
from geowind.study._buildable import site_buildable
from geowind.study._farm import site_energy, site_wake_layers
from geowind.study._farm_outputs import FarmOutputs, farm_outputs
from geowind.study._findings import Findings
from geowind.study._site_budget import site_assessment
from geowind.study._study import Study
from geowind.study._terrain import terrain_facts, terrain_layers
from geowind.study._wind import wind_facts
from geowind.study.maps._cluster import Workers
from geowind.study.maps._maps import Maps, site_maps
from geowind.study.maps._tiles import Tiles

Progress = Callable[[str, float], None]
_SLOW_STEPS = "farm", "wake maps", "resource map", "terrain maps"  # a run says if it reused these


def calculate(
    site: Site,
    *,
    maps: bool = True,
    cache: bool = True,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run every step that a site has inputs for. No result is written; `Study.save` does that.

    Parameters
    ----------
    site : Site
        As `open_site` returns it.
    maps : bool
        False leaves out the resource map and all layers. The farm's figures stay the same.
    cache : bool
        False neither uses nor keeps the results of slow steps on disk.
    scheduler : str, optional
        A Dask scheduler for RANS flow and for the tiles of a large map: its address, or "local".
    progress : callable, optional
        Called before each step with its name, and the share of the work that is done.

    Returns
    -------
    Study
    """
    loaded = contents(site)
    for name, value in (("maps", maps), ("cache", cache)):
        require_kind(name, value, (bool, np.bool_), "True or False")
    require_kind("scheduler", scheduler, (str, type(None)), 'an address, or "local"')
    if progress is not None and not callable(progress):
        raise wrong_kind("progress", progress, "a function of a name and a share")
    with Workers(scheduler) as workers:
        audit = loaded.audit.copy()
        return Study(
            run_steps(loaded, audit, maps=maps, cache=cache, workers=workers, progress=progress)
        )


def run_steps(
    site: LoadedSite,
    audit: Audit,
    *,
    maps: bool = True,
    cache: bool = True,
    workers: Workers | None = None,
    progress: Progress | None = None,
    tile_folder: Path | None = None,
    memory: Memory | None = None,
    meanwhile: Callable[[], object] = lambda: None,
) -> Findings:
    """As `calculate`, with remarks entered in `audit`. Tiles go to `tile_folder`, if given.

    The `memory` of an earlier run answers the steps that do not depend on the site's budget.
    `meanwhile` is work to do while the tiles are solved, if there are any.
    """
    tell, store = progress or (lambda step, done: None), Cache.of_user() if cache else Cache()
    checksums, layers = site.checksums(), list[ResultLayer]()
    workers, memory = workers or Workers(), memory or Memory()
    recalled = [name for name in _SLOW_STEPS if name in memory.values]
    if site.winds:
        directions = flow_directions(site.sectors)
        for note in site.flow.notes(directions):
            audit.note(note)
        site.flow.solve(directions, progress=progress, scheduler=workers.scheduler, cache=cache)
    tell("Taking the wind up from the masts", 0.15)
    wind = wind_facts(site, site.wind_model(), audit) if site.winds else None
    energy, outputs, assessment = None, FarmOutputs(), None
    if site.layout and site.layout.types:
        tell("Wind and wakes at the turbines", 0.25)
        energy = memory.step("farm", partial(site_energy, site, store), audit)
        energy = replace(energy, warnings=tuple(audit.warnings))
        outputs = memory.step("farm's outputs", partial(farm_outputs, site, energy), audit)
        assessment = site_assessment(site, energy, audit, memory)
        if maps:
            model = energy.model
            layers += memory.step(
                "wake maps", lambda _: site_wake_layers(site, model, store), audit
            )
    elif site.layout:
        audit.warn("There is no [[wind]], so the farm's energy is not calculated.")
    mapped = None
    if maps:
        tell("Terrain and resource maps", 0.4)
        inputs = Once(partial(terrain_layers, site, store))  # made while workers solve
        tiles = Tiles(
            tile_folder,
            workers,
            lambda text, share: tell(text, 0.4 + 0.4 * share),
            (inputs, meanwhile),
        )
        name = "resource map" if site.winds else "terrain maps"
        mapped = memory.step(name, partial(_portable_maps, site, tiles, store), audit)
        mapped = replace(mapped, tiles=tiles, warnings=tuple(audit.warnings))
        layers += mapped.layers
        layers += memory.step("terrain layers", lambda _: inputs(), audit)
    terrain = memory.step("terrain", partial(terrain_facts, site), audit)
    if site.settings.constraints:
        tell("The buildable area", 0.8)
    buildable, breaches = memory.step("buildable area", partial(site_buildable, site), audit)
    return Findings(
        site=site,
        audit=audit,
        checksums=checksums,
        wind=wind,
        energy=energy,
        farm_outputs=outputs,
        assessment=assessment,
        maps=mapped,
        terrain=terrain,
        buildable=buildable,
        breaches=breaches,
        layers=tuple(layers),
        reused=(*store.reused, *recalled),
        memory=memory,
    )


def _portable_maps(site: LoadedSite, tiles: Tiles, store: Cache, audit: Audit) -> Maps:
    """A site's maps without this run's workers and progress bar, so that they can be stored."""
    return replace(site_maps(site, tiles, store, audit), tiles=Tiles())
