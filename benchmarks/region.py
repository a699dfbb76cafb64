"""A region at 50 m on two Dask workers, beside the release; and tiles beside one piece.

    python -m benchmarks.region [--km 100 | --agreement]

The region is synthetic, with forest, three heights and a turbine's energy. At 100 km it needs
25 GB in the folder for temporary files. The agreement is on the demo's real terrain and on
synthetic country. Linux only.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import distributed
import numpy as np
import psutil

import geowind
from benchmarks import release
from benchmarks.timing import machine
from tests.helpers import ROOT, V80, read_tif, rms
from tests.regions import dask_cluster, region_site, seams

WORKERS = 2
SMALLER = 0.6  # of the side: a second size, for the memory
IN_ONE_PIECE = 49.9  # km: the largest map whose resource files one worker writes whole
ONE_THREAD = {"GEOWIND_THREADS": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# `dask worker` sets this too. Today's code undoes it, and the release, which it would slow, is
# spared it.
TRIMMED = {"MALLOC_TRIM_THRESHOLD_": "65536"}


def ridge(folder: Path, tile: float) -> Path:
    site = shutil.copytree(ROOT / "sample_sites" / "ridge", folder) / "site.toml"
    text = re.sub(r"area = .*|heights = .*|\[farm\](?s:.*)", "", site.read_text())
    bounds = "bounds = [734000, 4041000, 758000, 4065000]"
    site.write_text(text.replace("resolution = 50", f"resolution = 100\ntile = {tile}\n{bounds}"))
    return site


def country(folder: Path, tile: float) -> Path:
    return region_site(folder, 60_000, 50, {"heights": [100], "resolution": 100, "tile": tile})


def agreement(folder: Path) -> None:
    print("| map | RMS difference | largest | RMS step at seams | between other nodes |")
    print("| --- | --- | --- | --- | --- |")
    for name, make, side in (("the demo's terrain", ridge, 24_000), ("synthetic", country, 60_000)):
        runs = [geowind.run(make(folder / f"{side}-{n}", side / n), cache=False) for n in (1, 3)]
        whole, tiled = (read_tif(r.folder / "layers" / "mean_speed_100m.tif")[0][0] for r in runs)
        change = 100 * (tiled / whole - 1)
        across, _ = seams(change, -(-max(change.shape) // 3))
        figures = (
            rms(change),
            np.nanmax(np.abs(change)),
            rms(across),
            rms(100 * np.diff(np.log(whole))),
        )
        print(f"| {name}, {side // 1000} km |", *(f"{figure:.3f} % |" for figure in figures))


@dataclass(frozen=True)
class Run:
    """One whole command. `serial` is the seconds in which no worker had a task of the map's."""

    seconds: float
    serial: float
    main_processor: float
    workers_processor: float
    main_megabytes: float
    worker_megabytes: float
    gigabytes: float
    mean_speed: float


def region(folder: Path, km: float, resolution: float = 50) -> Path:
    """A site of at least four tiles. From 40 km on they are those that geowind chooses."""
    resource = {"heights": [100, 130, 160], "turbine": V80, "rotor_diameter": 80}
    resource |= {"resolution": resolution} | ({"tile": 500 * km} if km < 40 else {})
    return region_site(folder, 1000 * km, 50, resource)


def command(site: Path, *options: str) -> list[str]:
    out = site.with_name("results")
    return [sys.executable, "-m", "geowind", "run", str(site), "--out", str(out), *options]


def peak_megabytes(pid: int) -> float:
    """Of a process so far; 0 once it has ended."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def processor_seconds(pid: int) -> float:
    return sum(psutil.Process(pid).cpu_times()[:2])


def covered(spans: list[tuple[float, float]]) -> float:
    """The length of the time that any of the spans covers."""
    total, reached = 0.0, -np.inf
    for start, stop in sorted(spans):
        total += max(stop - max(start, reached), 0)
        reached = max(reached, stop)
    return total


def timed(site: Path, variables: dict[str, str], of_workers: dict[str, str]) -> Run:
    """Run a site on new workers of one thread, with no cache. Its results are then removed."""
    folder, results = site.with_name("dask"), site.with_name("results")
    os.sync()  # so that no run waits for the disk to take another's files
    with dask_cluster(folder, WORKERS, variables | of_workers) as (client, workers):
        before = sum(processor_seconds(worker.pid) for worker in workers)
        options = "--no-cache", "--scheduler", client.scheduler.address
        with distributed.get_task_stream(client) as stream, (folder / "run").open("w") as log:
            start, memory, processor = time.perf_counter(), 0.0, 0.0
            main = subprocess.Popen(command(site, *options), env=variables, stdout=log, stderr=log)
            while main.poll() is None:
                memory = max(memory, peak_megabytes(main.pid))
                processor = processor_seconds(main.pid)
                time.sleep(0.1)
            seconds = time.perf_counter() - start
        if main.returncode:
            raise SystemExit((folder / "run").read_text())
        tasks = [task for task in stream.data if "load_geowind" not in task["key"]]
        steps = [step for task in tasks for step in task["startstops"]]
        busy = covered([(s["start"], s["stop"]) for s in steps if s["action"] == "compute"])
        run = Run(
            seconds=seconds,
            serial=seconds - busy,
            main_processor=processor,
            workers_processor=sum(processor_seconds(worker.pid) for worker in workers) - before,
            main_megabytes=memory,
            worker_megabytes=max(peak_megabytes(worker.pid) for worker in workers),
            gigabytes=sum(path.stat().st_size for path in results.rglob("*")) / 1e9,
            mean_speed=json.loads((results / "summary.json").read_text())["resource"]["mean_speed"][
                0
            ],
        )
    shutil.rmtree(results)
    shutil.rmtree(folder)
    return run


def large(folder: Path, km: float) -> None:
    versions = {"release": release.environment(), "now": release.environment(release.CHECKOUT)}
    for name, variables in versions.items():  # which compiles the kernels
        small = command(region(folder / name, 4, 100), "--no-cache")
        subprocess.run(small, env=variables, check=True, capture_output=True)
    site = region(folder / "large", km)
    then = timed(site, versions["release"], ONE_THREAD)
    sites = {km: site, SMALLER * km: region(folder / "smaller", SMALLER * km)}
    if km > IN_ONE_PIECE:
        sites[IN_ONE_PIECE] = region(folder / "one-piece", IN_ONE_PIECE)
    now, *smaller = (timed(each, versions["now"], ONE_THREAD | TRIMMED) for each in sites.values())
    print(f"| | release, {km:g} km |", *(f"now, {side:g} km |" for side in sites), "target |")
    print("| --- " * (len(sites) + 3) + "|")
    for name, figure, target in (
        ("the whole command, s", lambda run: f"{run.seconds:.0f}", ""),
        (
            "over the release",
            lambda run: f"{run.seconds / then.seconds:.2f}" * (run not in smaller),
            "0.5",
        ),
        ("serial, s", lambda run: f"{run.serial:.1f}", ""),
        ("serial share", lambda run: f"{100 * run.serial / run.seconds:.1f} %", "under 5 %"),
        ("processor time of the main process, s", lambda run: f"{run.main_processor:.0f}", ""),
        ("processor time of the workers, s", lambda run: f"{run.workers_processor:.0f}", ""),
        ("peak memory of the main process, MB", lambda run: f"{run.main_megabytes:.0f}", ""),
        ("peak memory of a worker, MB", lambda run: f"{run.worker_megabytes:.0f}", "2000"),
        ("tiles and results, GB", lambda run: f"{run.gigabytes:.1f}", ""),
        ("mean wind at 100 m, m/s", lambda run: f"{run.mean_speed:.4f}", ""),
    ):
        print(f"| {name} |", *(f"{figure(run)} |" for run in (then, now, *smaller)), f"{target} |")
    print()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description="A region beside the release, and beside one piece."
    )
    parser.add_argument("--km", type=float, default=100, help="the side of the region")
    parser.add_argument("--agreement", action="store_true", help="compare tiles with one piece")
    arguments = parser.parse_args()
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["GEOWIND_CACHE"] = str(Path(scratch, "cache"))
        if arguments.agreement:
            agreement(Path(scratch))
        else:
            large(Path(scratch), arguments.km)
