"""The downtime of an offshore farm, by a Monte Carlo of its repairs."""

from dataclasses import dataclass, replace

import numpy as np

from geowind._compute import Array, kernel
from geowind.constants import HOURS_PER_YEAR

_FAILURES = 400_000  # so many make the sampling error a few thousandths of the result


@dataclass(frozen=True)
class Maintenance:
    """Running turbines fail at `rates` a year, and each kind takes so many `repair_hours`.

    Boats take failures in turn, and sail `travel_hours` each way. Sailing and work go on only in
    the steps of the sea that are `workable`; those repeat, and each has a `worth` of wind.
    """

    rates: Array
    repair_hours: Array
    boats: int
    travel_hours: float
    workable: Array
    worth: Array
    step_hours: float
    seed: int = 0

    def base_case(self) -> "Maintenance":
        return replace(self, travel_hours=0.0, workable=np.full(self.workable.size, True))

    def downtime(self, turbines: int) -> float:
        """The share of the energy that is lost."""
        random, rate = np.random.default_rng(self.seed), self.rates.sum()
        running = random.exponential(HOURS_PER_YEAR / rate, _FAILURES + turbines)
        work = random.choice(self.repair_hours, _FAILURES, p=self.rates / rate)
        worked, earned = (
            np.concatenate([[0.0], np.cumsum(v, dtype=float)]) for v in (self.workable, self.worth)
        )
        in_steps = (np.asarray(v, float) / self.step_hours for v in (running, work))
        travel = self.travel_hours / self.step_hours
        return _simulate(turbines, self.boats, travel, worked, earned, *in_steps)


@kernel
def _simulate(
    turbines: int,
    boats: int,
    travel: float,
    worked: Array,
    earned: Array,
    running: Array,
    work: Array,
) -> float:
    fails, free = running[work.size :].copy(), np.zeros(boats)
    lost = 0.0
    for n in range(work.size):
        turbine, boat = np.argmin(fails), np.argmin(free)
        begun = _so_far(worked, max(fails[turbine], free[boat]))
        mended = _when(worked, begun + travel + work[n])
        free[boat] = _when(worked, begun + 2 * travel + work[n])
        lost += _so_far(earned, mended) - _so_far(earned, fails[turbine])
        fails[turbine] = mended + running[n]
    possible = 0.0
    for end in fails:
        possible += _so_far(earned, end)
    return lost / possible


@kernel
def _so_far(sums: Array, time: float) -> float:
    rounds, within = divmod(time, sums.size - 1)
    step = int(within)
    return float(rounds * sums[-1] + sums[step] + (within - step) * (sums[step + 1] - sums[step]))


@kernel
def _when(sums: Array, total: float) -> float:
    rounds, within = divmod(total, sums[-1])
    step = np.searchsorted(sums, within, "right") - 1
    return float(rounds * (sums.size - 1) + step + within - sums[step])
