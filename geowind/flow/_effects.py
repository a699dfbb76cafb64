"""A flow field as plain arrays, read at the directions that a wind rose needs."""

from typing import Any, NamedTuple

import numpy as np

from geowind._compute import Array, lean_kernel
from geowind.flow._field import FlowField


class Effects(NamedTuple):
    """How the ground changes the wind, by (direction, height, point).

    The second axis may have length 1. `direction` is that of the undisturbed wind and `turning` the
    ground's change to it [degrees]. `height` is what is left above the displacement [m].
    `log_roughness` is ln z0 of the reference roughness, and `land` the share of land upwind.

    What is worked out from them has this `precision`. A map's is float32, in which it is stored,
    and in which logarithms take half the time.
    """

    direction: Array
    speedup: Array
    turning: Array
    height: Array
    log_roughness: Array
    land: Array
    precision: type[np.floating[Any]] = np.float64

    @classmethod
    def of(cls, field: FlowField) -> "Effects":
        """The effects in a flow field, whose points or nodes become one axis."""
        count = len(field.directions)
        gridded = "point" not in field.data.dims
        heights = field.heights[:, None] if gridded else field.heights[None]

        def flat(name: str, levels: int = 1) -> Array:
            return field[name].reshape(count, levels, -1)

        return cls(
            field.directions[:, None, None],
            flat("speedup", len(heights)),
            flat("turning", len(heights)),
            heights.astype(np.float32) - flat("displacement"),
            np.log(flat("reference_roughness")),
            flat("land_fraction"),
            np.float32 if gridded else np.float64,
        )

    @property
    def _by_point(self) -> tuple[Array, Array, Array, Array, Array]:
        """The arrays that have points, in their order."""
        return self.speedup, self.turning, self.height, self.log_roughness, self.land

    @property
    def roughness(self) -> Array:
        """The reference roughness length [m]."""
        return np.asarray(np.exp(self.log_roughness, dtype=self.precision))

    def part(self, points: slice) -> "Effects":
        """The effects at some of the points."""
        speedup, turning, height, log_roughness, land = (a[..., points] for a in self._by_point)
        return Effects(
            self.direction, speedup, turning, height, log_roughness, land, self.precision
        )

    def where(self, turn: Array | float, wanted: Array) -> tuple["Effects", Array]:
        """The effects at the directions which, plus `turn`, come out as `wanted`.

        Values between the field's directions are linear in direction. `turn` is one number
        or by (direction, 1, point), and is returned as read at those directions.
        """
        turn = np.broadcast_to(turn, self.land.shape).astype(float)
        directions = self.direction.ravel().astype(float)
        gaps = np.diff(directions, append=directions[0] + 360)
        # For each wanted direction, the field's are tried outwards from the nearest.
        ahead = (wanted[:, None] - directions + 180) % 360 - 180
        attempt = np.arange(directions.size)
        outwards = (attempt + 1) // 2 * np.where(attempt % 2, -1, 1)
        tried = (np.abs(ahead).argmin(axis=1)[:, None] + outwards) % directions.size
        index = np.zeros((wanted.size, turn.shape[2]), dtype=np.uint32)
        share = np.full(index.shape, np.nan)
        _locate(ahead, gaps, tried, np.ascontiguousarray(turn[:, 0]), index, share)
        found = (directions.take(index) + share * gaps.take(index))[:, None]

        def between(values: Array) -> Array:
            result = np.empty((wanted.size, *values.shape[1:]), self.precision)
            _between(np.array(values, self.precision, order="C"), index, share, result)
            return result

        speedup, turning, height, log_roughness, land = map(between, self._by_point)
        there = Effects(found, speedup, turning, height, log_roughness, land, self.precision)
        return there, between(turn)


@lean_kernel
def _locate(
    ahead: Array, gaps: Array, tried: Array, turn: Array, index: Array, share: Array
) -> None:
    """Find where among a field's directions the turned wind comes from each wanted direction.

    `ahead` is the angle from each of the field's to each wanted one, by (wanted, direction), and
    `gaps` that to the field's next [degrees]. By (wanted, point), `index` gets the direction before
    the place, and `share` the place's share of the way to the next.
    """
    for s in range(index.shape[0]):
        for p in range(index.shape[1]):
            for attempt in range(gaps.size):
                j = tried[s, attempt]
                span = gaps[j] + turn[j + 1 if j + 1 < gaps.size else 0, p] - turn[j, p]
                past = ahead[s, j] - turn[j, p] + 1e-9
                past -= 360 * np.floor(past * (1 / 360))
                if past < span:
                    index[s, p], share[s, p] = j, past / span
                    break


@lean_kernel
def _between(values: Array, index: Array, share: Array, result: Array) -> None:
    """Fill in values by (wanted, height, point), interpolated at the places of `_locate`."""
    for s in range(index.shape[0]):
        for h in range(values.shape[1]):
            for p in range(index.shape[1]):
                j = index[s, p]
                after = np.uint32(j + 1 if j + 1 < values.shape[0] else 0)
                step = values[after, h, p] - values[j, h, p]
                result[s, h, p] = values[j, h, p] + share[s, p] * step
