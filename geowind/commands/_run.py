"""A whole study, from a site's files to its results."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from geowind._paths import PathLike, shipped
from geowind.commands._command import command
from geowind.io.store._cache import Cache
from geowind.io.store._output import locked_folder
from geowind.study._calculate import Progress, run_steps
from geowind.study._findings import Findings
from geowind.study._resuming import Resumed
from geowind.study.maps._cluster import Workers
from geowind.study.output._results import Results


@command
def run(
    site: PathLike,
    *,
    out: PathLike | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
    cache: bool = True,
) -> Results:
    """Run every step that a site has inputs for, and write the results.

    It is `calculate(open_site(site)).save(out)`, but a large map keeps its tiles with the
    results, so that a stopped run goes on from them. If only losses, uncertainties, costs or the
    report's texts have changed since the last run, it does only what depends on those.

    Parameters
    ----------
    site : str or Path
        A `site.toml`, or its folder.
    out : str or Path, optional
        By default `results` beside the site file. Nothing in it changes unless all steps succeed.
    progress : callable, optional
        Called before each step with its name, and the share of the run that is done.
    scheduler : str, optional
        A Dask scheduler for the tiles of a large map: its address, or "local".
    cache : bool
        False uses nothing of an earlier run.

    Returns
    -------
    Results
    """
    tell = progress or (lambda step, done: None)
    tell("Reading the layers", 0.0)
    resumed = Resumed(Path(site), Cache.of_user() if cache and not scheduler else Cache())
    with Workers(scheduler) as workers, ExitStack() as stack:
        loaded = resumed.load(workers.wake)
        folder = Path(out) if out is not None else loaded.path.parent / "results"
        stack.enter_context(locked_folder(folder))
        findings = run_steps(
            loaded,
            loaded.audit,
            cache=cache,
            workers=workers,
            progress=tell,
            tile_folder=folder / ".tiles",
            memory=resumed.memory,
            meanwhile=_writer,
        )
        tell("Writing the results", 0.8)
        results = _writer()(findings, folder)
        if findings.maps:
            findings.maps.tiles.tidy()
    resumed.keep(findings.checksums)
    tell("Done", 1.0)
    return results


def _writer() -> Callable[[Findings, Path], Results]:
    """What writes the results. Its libraries take a second to load, which no worker waits for."""
    from geowind.study.output._files import write_results

    return write_results


@command
def demo(*, out: PathLike = "geowind-demo", progress: Progress | None = None) -> Results:
    """Run the sample site `ridge`: real terrain, with synthetic forest and wind.

    Parameters
    ----------
    out : str or Path
        The folder for the results.
    progress : callable, optional
        As for `run`.

    Returns
    -------
    Results
    """
    return run(shipped("sample_sites") / "ridge", out=out, progress=progress)
