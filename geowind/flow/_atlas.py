"""Wind atlases: wind with the effects of the ground taken out, and the way to put them back.

This is the wind atlas method of Troen and Petersen (1989). A measured climate is generalised:
divided by its speed-up, and taken up to the geostrophic wind by the drag law. It is downscaled
by the same steps in reverse, with the height, roughness and speed-up of another place.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from geowind._compute import Array, chunks, in_threads
from geowind.climate._climate import WindClimate, sector_centres
from geowind.constants import HOURS_PER_YEAR, WATER_ROUGHNESS
from geowind.flow._boundary_layer import BoundaryLayer
from geowind.flow._effects import Effects
from geowind.flow._field import FlowField
from geowind.flow._linear import LinearFlow
from geowind.flow._terrain import Terrain

STANDARD_ROUGHNESS = (0.0, 0.03, 0.1, 0.4, 1.5)  # m; 0 is water
STANDARD_HEIGHTS = (10.0, 25.0, 50.0, 100.0, 200.0)  # m
# 100 % on windPRO's scale of energy levels, at 50 m over 0.03 m (manual 4.1, section 3.3.2.1).
_REFERENCE_ENERGY = 3300.0  # kWh/m2 a year
# So many stay in the processor's cache through the drag law. Rows of a power of two would not.
_POINTS_AT_ONCE = 2500


@dataclass(frozen=True, eq=False)
class WindAtlas:
    """A table of the wind over flat, uniform ground, as in a `.lib` or `.gwc` file.

    `climate` is by (sector, roughness, height), for the `roughness` lengths [m] and `heights`
    above ground [m]. A roughness of 0 is water.
    """

    roughness: Array
    heights: Array
    climate: WindClimate
    name: str = ""
    lonlat: tuple[float, float] | None = None

    def turned(self, degrees: float) -> "WindAtlas":
        """The atlas with every direction turned clockwise by so many degrees."""
        return replace(self, climate=replace(self.climate, offset=self.climate.offset + degrees))

    def energy_level(self, layer: BoundaryLayer) -> float:
        """The wind's energy at 50 m over 0.03 m, as a share of 3300 kWh/m2 a year."""
        field = LinearFlow(Terrain(0.0, 0.03)).at(0, 0, 50, sector_centres(self.climate.sectors))
        power = downscale(self, field, layer, self.climate.sectors).power_density()
        return float(power[0]) * HOURS_PER_YEAR / 1000 / _REFERENCE_ENERGY

    def at_energy_level(self, level: float, layer: BoundaryLayer) -> "WindAtlas":
        """The atlas with every speed times the one factor that gives this `energy_level`."""
        atlas = self
        for _ in range(3):  # one round is exact if the table has the reference entry
            factor = np.cbrt(level / atlas.energy_level(layer))
            atlas = replace(atlas, climate=atlas.climate.scaled(factor))
        return atlas

    def downscaled(self, effects: Effects, layer: BoundaryLayer) -> tuple[WindClimate, Array]:
        """The climate under these site effects, and the turn of each sector [degrees].

        The four entries around the site's roughness and height are interpolated as geostrophic
        wind, linearly in the logarithms of both, and downscaled from there. So an entry's own
        height and roughness give it back as it is, whichever program made the table.
        """
        table = _geostrophic_table(self, layer).split(_pieces(self.climate, effects.direction))
        site, _ = effects.where(0.0, table.directions)
        lengths = np.log(np.maximum(self.roughness, WATER_ROUGHNESS))
        sector = np.arange(table.sectors)[:, None, None]
        with np.errstate(invalid="ignore"):
            log_height = np.log(site.height)
        corners = [
            ((sector, i, j), across * up)
            for i, across in _neighbours(site.log_roughness, lengths)
            for j, up in _neighbours(log_height, np.log(self.heights))
        ]
        frequency, a, k = (
            np.sum([values[index] * weight for index, weight in corners], axis=0)
            for values in table.arrays
        )
        a, k = layer.downscale(a, k, site.height, site.roughness, site.land)
        frequency = frequency / frequency.sum(axis=0)
        return WindClimate(frequency, a * site.speedup, k, table.offset), site.turning


@dataclass(frozen=True)
class GeneralisedWind:
    """A measured climate, taken up to the geostrophic wind.

    Its sectors stay those of the measurement, and `veer` [degrees] says how far each lies
    from its geostrophic direction. So the rose is shared out anew only once, at the target,
    and a mast predicts itself exactly.
    """

    climate: WindClimate
    veer: Array

    @classmethod
    def of(cls, measured: WindClimate, mast: FlowField, layer: BoundaryLayer) -> "GeneralisedWind":
        """Generalise a measured climate. `mast` is the flow at its point and height."""
        effects = Effects.of(mast)
        climate = measured.split(_pieces(measured, effects.direction))
        site, turning = effects.where(effects.turning, climate.directions)
        a = climate.weibull_a[:, None, None] / site.speedup
        a, k = layer.generalise(
            a, climate.weibull_k[:, None, None], site.height, site.roughness, site.land
        )
        at_mast = layer.veer(effects.roughness).ravel()
        veer = np.interp(site.direction.ravel(), mast.directions, at_mast, period=360)
        aloft = replace(climate, weibull_a=a.ravel(), weibull_k=k.ravel())
        return cls(aloft, veer - turning.ravel())

    def tabulated(self, layer: BoundaryLayer, sectors: int) -> WindAtlas:
        """The table of standard roughness lengths and heights that other programs read."""
        lengths = np.maximum(STANDARD_ROUGHNESS, WATER_ROUGHNESS)[:, None]
        land = (np.array(STANDARD_ROUGHNESS) > 0)[:, None]
        aloft = self.climate.at(None, None)
        heights = np.array(STANDARD_HEIGHTS)
        a, k = layer.downscale(
            aloft.weibull_a, aloft.weibull_k, heights, lengths, land.astype(float)
        )
        flat = WindClimate(np.broadcast_to(aloft.frequency, a.shape), a, k, aloft.offset)
        turned = flat.rebinned(sectors, self.veer[:, None, None] - layer.veer(lengths))
        return WindAtlas(np.array(STANDARD_ROUGHNESS), heights, turned)

    def by_measured_sector(
        self, field: FlowField, layer: BoundaryLayer
    ) -> tuple[WindClimate, Array]:
        """Each measured sector as it arrives at points, and its turn: by (sector, 1, point)."""
        return self.downscaled(Effects.of(field), layer)

    def downscaled(self, effects: Effects, layer: BoundaryLayer) -> tuple[WindClimate, Array]:
        """The climate under these site effects, in the measured sectors, and each one's turn."""
        aloft = self.climate.at(None, None)
        site, veer = effects.where(layer.veer(effects.roughness), aloft.directions + self.veer)
        a, k = (each.astype(site.precision) for each in (aloft.weibull_a, aloft.weibull_k))
        a, k = layer.downscale(a, k, site.height, site.roughness, site.land)
        frequency = np.broadcast_to(aloft.frequency, a.shape)
        turn = self.veer[:, None, None].astype(site.precision) - veer + site.turning
        return WindClimate(frequency, a * site.speedup, k, aloft.offset), turn


def downscale(
    wind: WindAtlas | GeneralisedWind, field: FlowField, layer: BoundaryLayer, sectors: int
) -> WindClimate:
    """The climate wherever the field has values: by (sector, height, y, x) or (sector, point).

    The field's directions must go round the whole circle.
    """
    effects = Effects.of(field)
    result = np.empty((3, sectors, *effects.speedup.shape[1:]), effects.precision)

    def solve(points: slice) -> None:
        with np.errstate(invalid="ignore"):  # blank places may lie below their displacement
            climate, turn = wind.downscaled(effects.part(points), layer)
        part = result[..., points]
        part[0], part[1], part[2] = climate.rebinned(sectors, turn).arrays
        part[:, :, np.isnan(part.sum(axis=(0, 1)))] = np.nan

    in_threads(solve, chunks(result.shape[-1], _POINTS_AT_ONCE))
    return WindClimate(*result.reshape(3, sectors, *field["speedup"].shape[1:]))


@lru_cache(maxsize=16)
def _geostrophic_table(atlas: WindAtlas, layer: BoundaryLayer) -> WindClimate:
    """An atlas's table with every entry taken up to the geostrophic wind."""
    lengths = np.maximum(atlas.roughness, WATER_ROUGHNESS)[:, None]
    land = (lengths > WATER_ROUGHNESS).astype(float)
    table = atlas.climate
    a, k = layer.generalise(table.weibull_a, table.weibull_k, atlas.heights, lengths, land)
    return replace(table, weibull_a=a, weibull_k=k)


def _pieces(climate: WindClimate, directions: Array) -> int:
    """How many pieces of each sector it takes to use all of a field's directions."""
    return max(round(len(directions) / climate.sectors), 1)


def _neighbours(values: Array, levels: Array) -> list[tuple[Array, Array]]:
    """The levels on either side of each value, with their linear weights."""
    position = np.interp(np.nan_to_num(values), levels, np.arange(levels.size))
    low = position.astype(np.intp)
    return [(low, 1 - (position - low)), (np.minimum(low + 1, levels.size - 1), position - low)]
