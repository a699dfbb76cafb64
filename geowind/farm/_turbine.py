"""Turbine types, and their power and thrust in the air of a site."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from geowind._compute import Array
from geowind.constants import STANDARD_AIR_DENSITY

STEPS_PER_UNIT = 100  # curves are resampled to every 0.01 m/s, so a look-up needs no search
SPEEDS = np.arange(45 * STEPS_PER_UNIT + 1) / STEPS_PER_UNIT
BETZ_LIMIT = 16 / 27
DensityRule = Literal["variable", "iec"]


class Curve(NamedTuple):
    """Power [kW] and thrust coefficient at `SPEEDS`."""

    power: Array
    thrust: Array


@dataclass(frozen=True)
class PowerTable:
    """A maker's table for one air density [kg/m3]: power [kW] at rising speeds [m/s].

    `thrust` is None where the file has none. The last row holds up to `cut_out`.
    """

    speeds: Array
    power: Array
    thrust: Array | None
    cut_in: float
    cut_out: float
    air_density: float = STANDARD_AIR_DENSITY
    stationary_thrust: float = 0.0

    def curve(self, air_density: float, *, stall: bool, rule: DensityRule = "variable") -> Curve:
        """The table carried to another density, with rated power and cut-out left in place.

        For pitch control the speeds move by the density ratio to a power that rises from
        1/3 at 7.5 m/s to 2/3 at 12.5 m/s (Svenningsen 2010, with windpowerlib's break
        points), or by IEC 61400-12-1 stays 1/3. Thrust moves with them. For stall control,
        power scales with density.
        """
        ratio, highest_power = self.air_density / air_density, 1 / 3 if rule == "iec" else 2 / 3

        def moved(speeds: Array) -> Array:
            exponent = 0 if stall else np.interp(speeds, [7.5, 12.5], [1 / 3, highest_power])
            return np.asarray(speeds * ratio**exponent)

        start = moved(np.array(max(self.cut_in, self.speeds[0])))
        running = (start - 1e-9 <= SPEEDS) & (self.cut_out + 1e-9 >= SPEEDS)
        # A storm control's ramp goes by wind speed alone, so only the rising part moves.
        rising = np.maximum.accumulate(self.power)
        highest = np.interp(SPEEDS, self.speeds, rising)
        ramp = np.interp(SPEEDS, self.speeds, self.power) / np.where(highest > 0, highest, 1)
        power = np.interp(SPEEDS, moved(self.speeds), rising) * np.where(highest > 0, ramp, 1)
        thrust = np.zeros_like(self.power) if self.thrust is None else self.thrust
        return Curve(
            np.where(running, power / ratio if stall else power, 0),
            np.where(
                running, np.interp(SPEEDS, moved(self.speeds), thrust), self.stationary_thrust
            ),
        )


@dataclass(frozen=True)
class TurbineType:
    """A turbine model: one table for each air density. Lengths are in metres.

    `modes` has the tables of each of its modes, the normal one first.
    """

    name: str
    rotor_diameter: float
    tables: tuple[PowerTable, ...]
    hub_height: float | None = None
    stall: bool = False
    density_rule: DensityRule = "variable"
    modes: tuple[tuple[PowerTable, ...], ...] = ()

    @property
    def standard(self) -> PowerTable:
        """The table nearest the standard density."""
        return self._nearest(STANDARD_AIR_DENSITY)

    @property
    def rated_power(self) -> float:
        """[kW]"""
        return float(self.standard.power.max())

    @property
    def rotor_area(self) -> float:
        return np.pi * self.rotor_diameter**2 / 4

    @property
    def power_coefficient(self) -> float:
        """The largest share of the wind's power that the standard table takes."""
        table = self.standard
        moving = table.speeds > 0
        wind = table.air_density / 2 * self.rotor_area * table.speeds[moving] ** 3
        return float((1000 * table.power[moving] / wind).max())

    def curve(self, air_density: float) -> Curve:
        """Between the maker's tables, their linear mean; beyond them, the nearest, carried."""
        thinner = [t for t in self.tables if t.air_density < air_density]
        denser = [t for t in self.tables if t.air_density >= air_density]
        if not thinner or not denser:
            nearest = self._nearest(air_density)
            return nearest.curve(air_density, stall=self.stall, rule=self.density_rule)
        low = max(thinner, key=lambda table: table.air_density)
        high = min(denser, key=lambda table: table.air_density)
        share = (air_density - low.air_density) / (high.air_density - low.air_density)
        ends = np.array([table.curve(table.air_density, stall=self.stall) for table in (low, high)])
        return Curve(*(ends[0] + share * (ends[1] - ends[0])))

    def _nearest(self, air_density: float) -> PowerTable:
        return min(self.tables, key=lambda table: abs(table.air_density - air_density))
