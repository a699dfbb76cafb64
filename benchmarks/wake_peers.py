"""PyWake, FLORIS or foxes on one wake workload, in the peers' environment.

Arguments: the peer, the workload, the model, and the file for the figures and the results.
Building a peer's model is not timed, and nor is joining its chunks.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from benchmarks.timing import peak_megabytes
from benchmarks.wake_workloads import (
    DECAY,
    DIAMETER,
    HUB_HEIGHT,
    REPEATED,
    TURBULENCE,
    Workload,
    table,
    workload,
)

# Speeds [m/s] and power [kW], each by (row, column, turbine) or (case, turbine).
Solver = Callable[[Workload], tuple[np.ndarray, np.ndarray]]
_Result = TypeVar("_Result")

# The chunks that are tried, in directions or steps, for PARK2 and then for TurbOPark. Where one
# trial takes long, or the peer is far behind another, there is only one.
CHUNKS = {
    "py_wake": {
        "W1": ((30, 60, 90, 120, 180, 360), (4, 12, 40, 120, 360)),
        "W2": ((12, 40, 120, 360), (4,)),
        "W3": ((500, 1000, 3000, 10_000, 30_000), (300, 1000, 3000)),
    },
    "floris": {"W1": ((120,), (12, 40)), "W2": ((4,), (4,)), "W3": ((3000,), (1000, 3000))},
    "foxes": {"W1": ((120,), (24,)), "W2": ((2,), (1,)), "W3": ((3000,), (1000,))},
}
# The seconds up to which a peer solves all cases. Beyond them, one chunk's time is scaled up.
LONGEST = {"py_wake": 300, "floris": 15, "foxes": 15}
MEMORY = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**20 * 0.6  # MB to fill
PAIR = Workload(np.array([0.0, 500]), np.zeros(2), np.array([[270.0]]), np.array([[8.0]]))


def curves() -> pd.DataFrame:
    """The V80, with the standstill that geowind gives it outside its table."""
    still = pd.DataFrame({"wind_speed": [0, 25.01, 60], "power_kw": 0.0, "ct": 0.0})
    return pd.concat([table("v80"), still]).sort_values("wind_speed", ignore_index=True)


def with_py_wake(model: str, _farm: Workload) -> Solver:
    from py_wake.deficit_models.noj import NOJDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.site import UniformSite
    from py_wake.superposition_models import LinearSum
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    speeds, kilowatts, ct = curves().to_numpy().T
    turbine = WindTurbine("V80", DIAMETER, HUB_HEIGHT, PowerCtTabular(speeds, kilowatts, "kW", ct))
    site = UniformSite(ti=TURBULENCE)
    if model == "park2":
        # Quicker than NOJLocalDeficit, whose cone is worked out for each speed.
        cone = NOJDeficit(ct2a_mom1d, DECAY)
        cone.WS_key = "WS_eff_ilk"
        farm = PropagateDownwind(site, turbine, cone, LinearSum())
    else:
        farm = Nygaard_2022(site, turbine)
    farm(PAIR.x, PAIR.y, wd=[270], ws=[8])  # builds its table of rotor means

    def solve(cases: Workload) -> tuple[np.ndarray, np.ndarray]:
        speed, _, watts, *_ = farm(
            cases.x,
            cases.y,
            wd=cases.direction.ravel(),
            ws=cases.speed.ravel(),
            time=cases.is_series,
            return_simulationResult=False,
        )
        return np.moveaxis(speed, 0, -1), np.moveaxis(watts, 0, -1) / 1000

    return solve


def with_floris(model: str, farm: Workload) -> Solver:
    """With one point on each rotor. FLORIS has no PARK2, so Jensen's model stands in."""
    from floris import FlorisModel
    from floris.turbine_library import build_cosine_loss_turbine_dict

    speeds, kilowatts, ct = curves().to_numpy().T.tolist()
    turbine = build_cosine_loss_turbine_dict(
        {"wind_speed": speeds, "power": kilowatts, "thrust_coefficient": ct},
        "V80",
        hub_height=HUB_HEIGHT,
        rotor_diameter=DIAMETER,
        ref_tilt=0.0,
    )
    settings = FlorisModel.get_defaults()
    settings["logging"]["console"]["enable"] = False
    settings["solver"]["turbine_grid_points"] = 1
    settings["farm"] = {"layout_x": farm.x, "layout_y": farm.y, "turbine_type": [turbine]}
    settings["flow_field"] |= {"wind_shear": 0.0, "reference_wind_height": HUB_HEIGHT}
    wake = settings["wake"]
    wake |= {key: False for key in wake if key.startswith("enable_")}
    wake["wake_velocity_parameters"]["jensen"]["we"] = DECAY
    wake["model_strings"] |= {
        "velocity_model": "jensen" if model == "park2" else "turboparkgauss",
        "deflection_model": "none",
        "turbulence_model": "none",
    }
    floris = FlorisModel(settings)

    def solve(cases: Workload) -> tuple[np.ndarray, np.ndarray]:
        direction, speed = cases.flat()
        floris.set(speed, direction, turbulence_intensities=np.full(speed.size, TURBULENCE))
        floris.run()
        return floris.turbine_average_velocities, floris.get_turbine_powers() / 1000

    return solve


def with_foxes(model: str, layout: Workload) -> Solver:
    import foxes
    import foxes.variables as names
    from foxes.models.wake_models.wind import JensenWake, TurbOParkWake

    book, farm, cone = foxes.ModelBook(), foxes.WindFarm(), model == "park2"
    book.turbine_types["V80"] = foxes.models.turbine_types.PCtFile(
        curves(), "wind_speed", "power_kw", "ct", D=DIAMETER, H=HUB_HEIGHT, P_unit="kW"
    )
    book.wake_models["own"] = JensenWake("ws_linear", k=DECAY) if cone else TurbOParkWake(k_1=0.04)
    for place in zip(layout.x, layout.y, strict=True):
        farm.add_turbine(foxes.Turbine(np.array(place), ["V80"]), verbosity=0)

    def solve(cases: Workload) -> tuple[np.ndarray, np.ndarray]:
        direction, speed = cases.flat()
        states = foxes.input.states.StatesTable(
            pd.DataFrame({names.WS: speed, names.WD: direction}),
            [names.WS, names.WD, names.TI, names.RHO],
            fixed_vars={names.TI: TURBULENCE, names.RHO: 1.225},
        )
        algorithm = foxes.algorithms.Downwind(
            farm,
            states,
            ["own"],
            partial_wakes="top_hat" if cone else "gaussian",
            ground_models="no_ground" if cone else "ground_mirror",
            mbook=book,
            verbosity=0,
        )
        with foxes.Engine.new("single", verbosity=0, progress_bar=None):
            results = algorithm.calc_farm()
        return results[names.REWS].to_numpy(), results[names.P].to_numpy()

    return solve


class Chunk(NamedTuple):
    """Some `rows` of a workload, solved in so many processor's seconds and `peak` MB."""

    rows: np.ndarray
    seconds: float
    peak: float
    speed: np.ndarray
    power_kw: np.ndarray


def solved(solve: Solver, cases: Workload, rows: np.ndarray) -> Chunk:
    part, start = cases.part(rows), time.process_time()
    results = solve(part)
    seconds = time.process_time() - start
    speed, power = (values.reshape(rows.size, -1, cases.x.size) for values in results)
    return Chunk(rows, seconds, peak_megabytes(), speed, power)


def chunked(cases: Workload, size: int) -> list[np.ndarray]:
    """The rows in chunks of at most `size`, each spread evenly over the workload."""
    count = len(cases.direction)
    step = -(-count // size)
    return [np.arange(first, count, step) for first in range(step)]


def seconds_a_row(chunks: list[Chunk]) -> float:
    return sum(chunk.seconds for chunk in chunks) / sum(chunk.rows.size for chunk in chunks)


def in_chunks_of(size: int, solve: Solver, cases: Workload, longest: float) -> list[Chunk]:
    """All cases if that takes under `longest` seconds, and else only one chunk."""
    parts = chunked(cases, size)
    # The first chunk may have only directions along the rows, which are not typical of the rest.
    trials = repeated(1.5, partial(solved, solve, cases, parts[len(parts) // 3]))
    trial = min(trials, key=lambda each: each.seconds)
    if trial.seconds * len(parts) >= longest:
        return [trial]
    wholes = repeated(REPEATED, lambda: [solved(solve, cases, rows) for rows in parts])
    return [chunk._replace(peak=trial.peak) for chunk in min(wholes, key=seconds_a_row)]


def fastest(solve: Solver, cases: Workload, sizes: tuple[int, ...], longest: float) -> list[Chunk]:
    """The fastest solution, among the rising `sizes` that fit into the memory.

    Each size solves all cases where it can, since one chunk's time is too noisy to choose by.
    """
    idle, solutions = peak_megabytes(), list[list[Chunk]]()
    for size in sizes:
        last = solutions[-1][0] if solutions else None
        if last and idle + (last.peak - idle) * size / last.rows.size > MEMORY:
            break
        solutions.append(in_chunks_of(size, solve, cases, longest))
        seconds = seconds_a_row(solutions[-1]) * len(cases.direction)
        print(f"  by {size}: {seconds:.3g} s", file=sys.stderr)
    return min(solutions, key=seconds_a_row)


def repeated(seconds: float, work: Callable[[], _Result]) -> Iterator[_Result]:
    """Do the work again and again, until so much processor time has passed."""
    end = time.process_time() + seconds
    while time.process_time() < end:
        yield work()


def main(peer: str, name: str, model: str, path: str) -> None:
    cases = workload(name)
    maker = {"py_wake": with_py_wake, "floris": with_floris, "foxes": with_foxes}[peer]
    maker(model, PAIR)(PAIR)  # finishes its imports
    solve, count = maker(model, cases), len(cases.direction)
    chunks = fastest(solve, cases, CHUNKS[peer][name][model == "turbopark"], LONGEST[peer])
    rows, _, peaks, speed, power = zip(*chunks, strict=True)
    np.savez(
        path,
        rows=np.concatenate(rows),
        seconds=seconds_a_row(chunks) * count,
        chunk=rows[0].size,
        scaled=sum(map(len, rows)) < count,
        peak=peaks[0],
        speed=np.concatenate(speed),
        power_kw=np.concatenate(power),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
