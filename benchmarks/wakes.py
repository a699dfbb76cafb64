"""Wakes beside PyWake, FLORIS and foxes: python -m benchmarks.wakes PEERS_PYTHON [PART ...]

The parts are W1, W2, W3, threads and run; by default all. Each measurement has a process of its
own. It prints the tables of docs/speed.md, and fails if the programs' results disagree.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import wake_workloads as loads
from benchmarks.timing import best_of, machine, peak_megabytes

PEERS = {"py_wake": "PyWake", "floris": "FLORIS", "foxes": "foxes"}
MODELS = {"park2": "PARK2", "turbopark": "TurbOPark"}
TARGETS = {"W1": (10, 40), "W2": (50, 150), "W3": (20, 40)}  # times the fastest peer, by model
PARTS = *TARGETS, "threads", "run"
# The largest difference of any speed [m/s], and the relative one of the summed power. Each program
# has its own table for TurbOPark's rotor mean. FLORIS solves other equations: only its sum counts.
TOLERANCES = {"park2": (1e-6, 1e-8), "turbopark": (2e-3, 1e-4), "floris": (np.inf, 0.15)}
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMEXPR_NUM_THREADS"), "1")


def measure(name: str, model: str, *results_of_peers: str) -> None:
    """Time geowind in this process, and then compare it with each peer's file."""
    import geowind

    cases = loads.workload(name)

    def solve() -> dict:
        return geowind.wakes(
            cases.x,
            cases.y,
            turbine=loads.SITE / "v80.csv",
            direction=cases.direction,
            speed=cases.speed,
            turbulence=loads.TURBULENCE,
            hub_height=loads.HUB_HEIGHT,
            rotor_diameter=loads.DIAMETER,
            wake={"model": model} | ({"decay": loads.DECAY} if model == "park2" else {}),
        )

    clock = time.process_time if results_of_peers else time.perf_counter
    seconds = best_of(10 if name == "W1" else 6 if model == "park2" else 2, solve, clock)
    figures = {"seconds": seconds, "peak": peak_megabytes(), "differences": []}
    ours = solve() if results_of_peers else {}
    for theirs in map(np.load, results_of_peers):
        speed, power = (ours[key][theirs["rows"]] for key in ("speed", "power_kw"))
        worst = np.abs(speed - theirs["speed"]).max()
        figures["differences"].append([worst, abs(theirs["power_kw"].sum() / power.sum() - 1)])
    print(json.dumps(figures))


def environment(**settings: str) -> dict[str, str]:
    """As a user's: with cached bytecode, and OpenBLAS free to pick its kernels."""
    dropped = "PYTHONDONTWRITEBYTECODE", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "GEOWIND_THREADS"
    return {key: value for key, value in os.environ.items() if key not in dropped} | settings


def child(python: str, module: str, *arguments: object, threads: int = 1) -> str:
    print(module, *arguments[:3], file=sys.stderr)
    command = [python, "-m", f"benchmarks.{module}", *map(str, arguments)]
    settings = environment(GEOWIND_THREADS=str(threads), **ONE_THREAD)
    return subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True, env=settings
    ).stdout


def geowind_on(name: str, model: str, *files: Path, threads: int = 1) -> dict:
    output = child(sys.executable, "wakes", "--measure", name, model, *files, threads=threads)
    return json.loads(output)


@cache
def peer_on(python: str, folder: Path, peer: str, name: str, model: str) -> Path:
    path = folder / f"{peer}-{name}-{model}.npz"
    child(python, "wake_peers", peer, name, model, path)
    return path


def side_by_side(python: str, folder: Path, name: str, model: str, target: int) -> list[object]:
    files = [peer_on(python, folder, peer, name, model) for peer in PEERS]
    ours, theirs = geowind_on(name, model, *files), [np.load(file) for file in files]
    cells = []
    for peer, own, found in zip(PEERS, theirs, ours["differences"], strict=True):
        finding = f"{name}, {model}, {peer}: speeds within {found[0]:.1e}, power {found[1]:.1e}"
        if not np.all(np.less_equal(found, TOLERANCES.get(peer, TOLERANCES[model]))):
            sys.exit(f"The programs disagree. {finding}")
        print(finding, file=sys.stderr)
        cells.append(f"{figure(own['seconds'])} / {own['peak']:.0f} ({own['rows'].size})")
    ratio = min(own["seconds"] for own in theirs) / ours["seconds"]
    own_cell = f"{figure(ours['seconds'])} / {ours['peak']:.0f}"
    return [name, MODELS[model], own_cell, *cells, figure(ratio), target]


def two_threads(model: str) -> list[object]:
    one, two = (geowind_on("W2", model, threads=count)["seconds"] for count in (1, 2))
    return [MODELS[model], figure(one), figure(two), f"{one / two:.2f}", 1.6]


def write_site(folder: Path, side: int, *, hourly: bool) -> Path:
    """The sample site, with a square of turbines and perhaps a series for its climate."""
    shutil.copytree(loads.SITE, folder, ignore=shutil.ignore_patterns("results", ".*"))
    x, y = loads.square(side)
    layout = pd.DataFrame({"name": [f"T{n}" for n in range(x.size)], "x": x, "y": y})
    layout.to_csv(folder / "turbines.csv", index=False)
    if hourly:
        direction, speed = loads.drawn_hours()
        stamps = pd.date_range("2001", periods=speed.size, freq="h", name="time")
        series = pd.DataFrame({"speed": speed, "direction": direction}, stamps)
        series.round(2).to_csv(folder / "wind.csv")
        text = (folder / "site.toml").read_text()
        text = text.replace("[farm]\n", '[farm]\ncalculation = "time_series"\n')
        (folder / "site.toml").write_text(text)
    return folder


def whole_run(side: int, *, hourly: bool = False) -> tuple[float, float]:
    """Seconds by the clock and peak megabytes of the command, on a fresh copy of the site."""
    print("run", side**2, file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        site = write_site(Path(folder) / "site", side, hourly=hourly)
        command, start = [sys.executable, "-m", "geowind", "run", site], time.perf_counter()
        settings = environment(GEOWIND_CACHE=folder)
        with (Path(folder) / "log").open("w+") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log, env=settings)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                sys.exit(Path(log.name).read_text())
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def whole_runs(python: str, folder: Path) -> list[list[object]]:
    solver = np.load(peer_on(python, folder, "py_wake", "W2", "park2"))["seconds"]
    whole_run(2, hourly=True)  # compiles the kernels
    (seconds, peak), (long, long_peak) = min(whole_run(31) for _ in "12"), whole_run(9, hourly=True)
    return [
        ["961 turbines", figure(seconds), f"{peak:.0f}", f"{seconds / solver:.2f}", 0.25],
        ["81 turbines, 20 years hourly", figure(long), f"{long_peak:.0f}", "", ""],
    ]


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def show(heads: list[str], rows: list[list[object]]) -> None:
    if rows:
        lines = (" | ".join(map(str, row)) for row in (heads, ["---"] * len(heads), *rows))
        print("", *(f"| {line} |" for line in lines), sep="\n", flush=True)


def main(python: str, *parts: str) -> None:
    parts = parts or PARTS
    if not set(parts) <= set(PARTS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for model in MODELS:
            geowind_on("W1", model)  # compiles, so that no peak is the compiler's
        peers = [
            side_by_side(python, folder, name, model, target)
            for name, targets in TARGETS.items()
            if name in parts
            for model, target in zip(MODELS, targets, strict=True)
        ]
        threads = [two_threads(model) for model in MODELS if "threads" in parts]
        runs = whole_runs(python, folder) if "run" in parts else []
    print(machine())
    show(["workload", "model", "geowind", *PEERS.values(), "ratio", "target"], peers)
    show(["W2", "one thread, s", "two threads, s", "ratio", "target"], threads)
    show(["`geowind run`", "seconds", "MB", "over PyWake's PARK2 on W2", "target"], runs)


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    measure(*sys.argv[2:]) if sys.argv[1] == "--measure" else main(*sys.argv[1:])
