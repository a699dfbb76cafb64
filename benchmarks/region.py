"""Tiled maps: their agreement with one piece, and 100 by 100 km at 50 m on Dask's workers.

The agreement is on the demo's real terrain and on synthetic country. The large region is
synthetic, with three heights and a turbine's energy.
"""

import os
import re
import shutil
import tempfile
import time
from pathlib import Path

import distributed
import numpy as np

import geowind
from benchmarks.timing import machine, peak_megabytes
from tests.helpers import ROOT, V80, read_tif, rms
from tests.regions import region_site, seams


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


def large(folder: Path) -> None:
    resource = {"heights": [100, 130, 160], "resolution": 50, "turbine": V80, "rotor_diameter": 80}
    site, marks = region_site(folder / "large", 100_000, 50, resource), []
    local = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", env={"GEOWIND_THREADS": "1"}, **local
    )
    with cluster, distributed.Client(cluster) as client:
        results = geowind.run(
            site,
            scheduler=cluster.scheduler_address,
            progress=lambda step, _: marks.append((step, time.perf_counter())),
            cache=False,
        )
        memory = max(client.run(peak_megabytes).values())
        busy = sum(client.run(time.process_time).values())
    tiles = [at for step, at in marks if step.startswith("Finished tile")]
    sizes = [
        sum(path.stat().st_size for path in (results.folder / name).iterdir()) / 1e9
        for name in (".tiles", "layers")
    ]
    whole, after = marks[-1][1] - marks[0][1], marks[-1][1] - tiles[-1]
    print(f"100 by 100 km: {whole:.0f} s, {after:.0f} s of it after the last of {len(tiles)} tiles")
    print(f"A tile: {busy / len(tiles):.1f} s of one core")
    print(f"Peak memory: {memory:.0f} MB a worker, {peak_megabytes():.0f} MB the main process")
    print(f"Disk: {sizes[0]:.1f} GB of tiles, {sizes[1]:.1f} GB of layers\n")


if __name__ == "__main__":
    print(machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["GEOWIND_CACHE"] = scratch
        large(Path(scratch))  # first, as the peak of memory is the process's
        agreement(Path(scratch))
