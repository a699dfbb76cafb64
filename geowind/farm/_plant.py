"""A farm at work: its power in flow cases, with wakes, corrections and curtailment."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geowind._compute import Array
from geowind.farm._cases import Cases
from geowind.farm._corrections import TurbulenceCorrection
from geowind.farm._curtailment import Rule
from geowind.farm._farm import Curves, Farm
from geowind.farm._wakes import Wakes


class State(NamedTuple):
    """By (turbine, case): the kind of curve that each runs, and its cap [kW]; 0 is a stop."""

    kind: Array
    cap: Array


class Output(NamedTuple):
    """By (turbine, case), at the end of all rules.

    `power` [kW] has a first axis: gross, with wakes, and then with each further rule.
    """

    power: Array
    speed: Array
    thrust: Array


@dataclass(frozen=True)
class Plant:
    """`densities` are those that curves are made for. Power is read at `rotor` times the speed.

    `lives` has each turbine's first moment and its end. `outside` is another program's waked
    speeds over the free ones, by (turbine, index of the case), in place of `wakes`.
    """

    farm: Farm
    densities: Array
    wakes: Wakes | None = None
    rules: tuple[Rule, ...] = ()
    rotor: Array | float = 1.0
    reference_turbulence: float | None = None
    lives: Array | None = None
    outside: Array | None = None

    @cached_property
    def curves(self) -> Curves:
        modes = [kind for rule in self.rules for kind in rule.modes or ()]
        return Curves([*self.farm.types, *modes], self.densities)

    @cached_property
    def _corrections(self) -> list[TurbulenceCorrection]:
        reference = self.reference_turbulence
        return [TurbulenceCorrection(kind, reference) for kind in self.curves.kinds if reference]

    def present(self, cases: Cases) -> Array:
        if self.lives is None or cases.time is None:
            return np.full(cases.free.shape, True)
        time = cases.time.to_numpy()
        return np.asarray((self.lives[:, :1] <= time) & (time < self.lives[:, 1:]))

    def run(self, cases: Cases, without: Array | None = None) -> Output:
        """The turbines that `without` marks are taken away."""
        present = self.present(cases) & (True if without is None else ~without[:, None])
        kind = np.broadcast_to(self.curves.number(self.farm.types), present.shape)
        state = State(kind, np.full(present.shape, np.inf))
        speed, thrust = self._waked(cases, state, present)
        powers = [self._power(cases, state, present, each) for each in (cases.free, speed)]
        for rule in self.rules:
            before, state = state, self._ruled(rule, cases, state, present, powers[-1])
            if (state.kind != before.kind).any() or (state.cap != before.cap).any():
                speed, thrust = self._waked(cases, state, present)
            powers.append(self._power(cases, state, present, speed))
        return Output(np.array(powers), speed, thrust)

    def limited(self, rule: Rule, cases: Cases, speed: Array, power: Array) -> Array:
        """What one of its rules leaves of this power at these waked speeds, if the wakes stay."""
        if rule.modes is None:
            most = rule.cap(cases, power)
        else:
            kind = np.broadcast_to(self.curves.number(rule.modes), power.shape)
            most = self._power(cases, State(kind, np.array(np.inf)), self.present(cases), speed)
        return np.where(rule.holds(cases), np.minimum(power, most), power)

    def _ruled(self, rule: Rule, cases: Cases, state: State, present: Array, power: Array) -> State:
        """A rule can only lower what earlier ones have left."""
        holds = rule.holds(cases)
        if rule.modes is None:
            cap = np.minimum(state.cap, rule.cap(cases, power))
            return State(state.kind, np.where(holds, cap, state.cap))
        mode = np.broadcast_to(self.curves.number(rule.modes), holds.shape)
        now, then = (
            self._power(cases, State(kind, state.cap), present, cases.free)
            for kind in (state.kind, mode)
        )
        normal = state.kind == self.curves.number(self.farm.types)
        return State(np.where(holds & (normal | (then < now)), mode, state.kind), state.cap)

    def _rows(self, cases: Cases, state: State, present: Array) -> Array:
        running = self.curves.row(state.kind, cases.density)
        rows = np.where(state.cap > 0, running, self.curves.stopped(state.kind))
        return np.where(present, rows, Curves.ABSENT)

    def _waked(self, cases: Cases, state: State, present: Array) -> tuple[Array, Array]:
        rows = self._rows(cases, state, present)
        if self.wakes:
            inflow = self.wakes.inflow(
                cases.direction, cases.free, cases.turbulence, rows, state.cap
            )
            return self.wakes.speeds(self.farm, self.curves, inflow)
        speed = cases.free * (1 if self.outside is None else self.outside[:, cases.index])
        return speed, self.curves.thrust_at(rows, speed) * (self.outside is not None)

    def _power(self, cases: Cases, state: State, present: Array, speed: Array) -> Array:
        rotor = np.reshape(self.rotor, (-1, 1))
        width = None if cases.width is None else cases.width * rotor
        power = self.curves.power_at(self._rows(cases, state, present), speed * rotor, width)
        for n, correction in enumerate(self._corrections):
            own = (state.kind == n) & (power > 0)
            air = np.broadcast_arrays(speed * rotor, cases.turbulence, cases.density)
            most = np.maximum(power[own], self.curves.kinds[n].rated_power)
            power[own] = np.clip(power[own] + correction.change(*(v[own] for v in air)), 0, most)
        return np.asarray(np.minimum(power, state.cap))
