"""The one wake solver: the speed at every turbine, in any flow cases.

Cases within a degree of each other share their order of turbines and the few pairs that can
interact. Each case is still solved at its own direction. Turbines take turns from upwind: each
gets its speed from the wakes that have reached it, and then adds its own to those behind.

The innermost loops run over cases, and are kept plain so that they compile to vector code.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from geowind._compute import Array, inner, kernel, pointer
from geowind.farm._farm import compact
from geowind.farm._pairs import find_pairs
from geowind.farm._profiles import (
    ADDED,
    BEHIND,
    BESIDE,
    DEPTH,
    DISTANCE,
    MEETING_ROWS,
    ROTOR,
    SHARE,
    SHARES_SIGNATURE,
)
from geowind.farm._turbine import STEPS_PER_UNIT
from geowind.farm._wake import (
    AMBIENT,
    DECAY,
    FREE,
    RUNNING,
    SIGNATURE,
    SOURCE_ROWS,
    SPEED,
    STRENGTH,
    THRUST,
    TURBULENCE,
    WAKES,
    WakeModel,
)

_SIDE_BY_SIDE = 1e-6  # m downwind; rounding must not let neighbours in a row wake each other
_MOST_CASES, _MOST_MEETINGS = 96, 500  # at a time, so that they stay in the processor's cache
_CURVE, _CAP, _SLOWED = range(SOURCE_ROWS, SOURCE_ROWS + 3)  # further rows of a source
_INFLOW_ROWS = FREE, AMBIENT, DECAY, _CURVE, _CAP, _SLOWED
# Of the wakes at a place: the sum of deficits and of their squares, the largest deficit, the
# largest added turbulence, and their number.
_SUM, _SQUARES, _LARGEST, _STIRRED, _NUMBER = range(5)


class Inflow(NamedTuple):
    """`direction` [degrees from grid north] is by case, and the rest by (turbine, case).

    `row` is the curve that a turbine runs, and `cap` its most power [kW]. `slowed` [m/s] comes
    off its speed besides the wakes.
    """

    direction: Array
    free: Array
    turbulence: Array
    decay: Array
    row: Array
    cap: Array
    slowed: Array


def groups(direction: Array) -> Array:
    """Where each run of cases with the same whole degree starts, and where the last ends."""
    changes = np.flatnonzero(np.diff(np.floor(direction + 0.5))) + 1
    return np.concatenate([[0], changes, [direction.size]]).astype(np.intp)


def solve(
    model: WakeModel, places: Array, power: Array, thrust: Array, inflow: Inflow
) -> tuple[Array, Array]:
    """Speeds [m/s] and thrust coefficients by (turbine, case). Sorted directions are fastest.

    `places` has rows of x, y, hub height and radius; a radius of 0 only samples the wind.
    `power` and `thrust` are curves by (row, speed).
    """
    centred = np.array(places, float, order="C")
    centred[:2] -= centred[:2].mean(axis=1, keepdims=True)
    given = tuple(compact(values) for values in inflow[1:])
    angle, starts = np.radians(inflow.direction, dtype=float), _cut_up(groups(inflow.direction))
    speeds, thrusts = np.empty((2, centred.shape[1], angle.size))
    kinds = _NUMBER + 1 if model.largest or model.remembers else _SQUARES + 1
    _march(
        pointer(model.function, SIGNATURE),
        model.options,
        pointer(model.profile.shares, SHARES_SIGNATURE),
        model.profile.table(),
        (float(model.linear), model.largest, model.relative),
        model.mirror,
        model.rigid,
        centred,
        *find_pairs(model, centred, angle, starts, *given[1:3]),
        starts,
        np.array([np.sin(angle), np.cos(angle)]),
        given,
        power,
        thrust,
        np.zeros((kinds, centred.shape[1], np.diff(starts).max())),
        speeds,
        thrusts,
    )
    return speeds, thrusts


def _cut_up(starts: Array) -> Array:
    """Long groups in even parts."""
    parts = np.ceil(np.diff(starts) / _MOST_CASES).astype(int)
    cuts = np.interp(np.arange(parts.sum() + 1), np.concatenate([[0], parts.cumsum()]), starts)
    return np.asarray(np.rint(cuts), np.intp)


@kernel
def _march(
    function: Any,
    options: Array,
    shares: Any,
    table: Array,
    rules: tuple[float, bool, bool],
    mirror: bool,
    rigid: bool,
    places: Array,
    order: Array,
    ends: Array,
    targets: Array,
    starts: Array,
    heading: Array,
    inflow: tuple[Array, ...],
    power: Array,
    thrust: Array,
    sums: Array,
    speeds: Array,
    thrusts: Array,
) -> None:
    """Fill in `speeds` and `thrusts`. `heading` has each direction's sine and cosine."""
    for group in range(starts.size - 1):
        first, count = starts[group], starts[group + 1] - starts[group]
        one_way = _even(heading, first, count)
        columns = 1 if rigid and one_way and _even(inflow[2], first, count) else count
        room = _MOST_MEETINGS // columns
        wake = np.zeros((MEETING_ROWS, room, columns))
        meetings = wake.reshape((MEETING_ROWS, room * columns))
        source = np.zeros((_SLOWED + 1, count))
        for turn in range(places.shape[1]):
            i = order[group, turn]
            _take(source, inflow, i, first, turn)
            _settle(source, sums, i, rules)
            _run(source, power, thrust, places[3, i] > 0)
            for c in range(count):
                speeds[i, np.uintp(first + c)] = source[SPEED, c]
                thrusts[i, np.uintp(first + c)] = source[THRUST, c]
            start, end = ends[group, turn], ends[group, turn + 1]
            while start < end:
                reached = min(room, end - start)
                _place(wake, places, i, targets, start, reached, heading, first, one_way)
                function(wake, reached, source, places[3, i], options)
                for image in range(1 + mirror):
                    _aim(wake, places, places[2, i] * (1 - 2 * image), targets, start, reached)
                    shares(meetings, reached * columns, table)
                    _add(sums, wake, source, targets, start, reached, rules[0])
                    if len(sums) > _LARGEST:
                        _note(sums, wake, source, targets, start, reached, image)
                start += reached


@inner
def _even(values: Array, first: int, count: int) -> bool:
    """Whether each row has one value in all these cases."""
    for i in range(len(values) if values.shape[1] > 1 else 0):
        for c in range(first + 1, first + count):
            if values[i, c] != values[i, first]:
                return False
    return True


@inner
def _take(source: Array, inflow: tuple[Array, ...], i: int, first: int, turn: int) -> None:
    """Copy in a turbine's values. Those that all turbines share stay from the first turn."""
    for n in range(len(inflow)):
        if turn == 0 or len(inflow[n]) > 1:
            values, row = inflow[n], _INFLOW_ROWS[n]
            own = min(i, len(values) - 1)
            if values.shape[1] == 1:
                value = values[own, 0]
                for c in range(source.shape[1]):
                    source[row, c] = value
            else:
                for c in range(source.shape[1]):
                    source[row, c] = values[own, np.uintp(first + c)]


@inner
def _settle(source: Array, sums: Array, i: int, rules: tuple[float, bool, bool]) -> None:
    """A place's speed, from the sums of its wakes. Those are cleared for the next group."""
    (linear, largest, relative), count = rules, source.shape[1]
    for c in range(count):
        source[SPEED, c] = linear * sums[_SUM, i, c]
        sums[_SUM, i, c] = 0
    for c in range(count if linear < 1 else 0):
        source[SPEED, c] += (1 - linear) * math.sqrt(sums[_SQUARES, i, c])
        sums[_SQUARES, i, c] = 0
    for c in range(count if len(sums) > _LARGEST else 0):
        source[SPEED, c] = sums[_LARGEST, i, c] if largest else source[SPEED, c]
        source[TURBULENCE, c] = math.sqrt(source[AMBIENT, c] ** 2 + sums[_STIRRED, i, c] ** 2)
        source[WAKES, c] = sums[_NUMBER, i, c]
        sums[_LARGEST, i, c] = sums[_STIRRED, i, c] = sums[_NUMBER, i, c] = 0
    for c in range(count):
        deficit = source[SPEED, c] * (source[FREE, c] if relative else 1.0)
        source[SPEED, c] = max(source[FREE, c] - source[_SLOWED, c] - deficit, 0.0)


@inner
def _run(source: Array, power: Array, thrust: Array, is_turbine: bool) -> None:
    """A turbine's thrust at its speed."""
    last = power.shape[1] - 2.0
    for c in range(0 if is_turbine else source.shape[1]):
        source[THRUST, c] = 0
    for c in range(source.shape[1] if is_turbine else 0):
        step = min(source[SPEED, c] * STEPS_PER_UNIT, last)
        curve, below = int(source[_CURVE, c]), np.uint32(step)
        above, part = below + np.uint32(1), step - below
        ct = (1 - part) * thrust[curve, below] + part * thrust[curve, above]
        kw = (1 - part) * power[curve, below] + part * power[curve, above]
        source[THRUST, c] = _throttled(ct, source[_CAP, c] / kw) if kw > source[_CAP, c] else ct
        source[RUNNING, c] = kw > 0


@inner
def _place(
    wake: Array,
    places: Array,
    i: int,
    targets: Array,
    start: int,
    reached: int,
    heading: Array,
    first: int,
    one_way: bool,
) -> None:
    """Where the targets stand, seen from the source `i`."""
    for t in range(reached):
        j = targets[start + t]
        east, north, rotor = places[0, j] - places[0, i], places[1, j] - places[1, i], places[3, j]
        if one_way:
            sin, cos = heading[0, first], heading[1, first]
            behind, beside = max(-east * sin - north * cos, 0.0), east * cos - north * sin
            for c in range(wake.shape[2]):
                wake[BEHIND, t, c], wake[BESIDE, t, c], wake[ROTOR, t, c] = behind, beside, rotor
        else:
            for c in range(wake.shape[2]):
                sin, cos = heading[0, np.uintp(first + c)], heading[1, np.uintp(first + c)]
                wake[BEHIND, t, c] = max(-east * sin - north * cos, 0.0)
                wake[BESIDE, t, c], wake[ROTOR, t, c] = east * cos - north * sin, rotor


@inner
def _aim(
    wake: Array, places: Array, height: float, targets: Array, start: int, reached: int
) -> None:
    """The targets' distances from a wake's axis at this height."""
    for t in range(reached):
        above = places[2, targets[start + t]] - height
        if above == 0:
            for c in range(wake.shape[2]):
                wake[DISTANCE, t, c] = abs(wake[BESIDE, t, c])
        else:
            for c in range(wake.shape[2]):
                wake[DISTANCE, t, c] = math.sqrt(wake[BESIDE, t, c] ** 2 + above**2)


@inner
def _add(
    sums: Array, wake: Array, source: Array, targets: Array, start: int, reached: int, linear: float
) -> None:
    count = source.shape[1]
    plain, squared = count if linear > 0 else 0, count if linear < 1 else 0
    if wake.shape[2] == 1:
        for t in range(reached):
            j, weight = targets[start + t], _weight(wake, t, 0)
            for c in range(plain):
                sums[_SUM, j, c] += weight * source[STRENGTH, c]
            for c in range(squared):
                sums[_SQUARES, j, c] += (weight * source[STRENGTH, c]) ** 2
    else:
        for t in range(reached):
            j = targets[start + t]
            for c in range(plain):
                sums[_SUM, j, c] += _weight(wake, t, c) * source[STRENGTH, c]
            for c in range(squared):
                sums[_SQUARES, j, c] += (_weight(wake, t, c) * source[STRENGTH, c]) ** 2


@inner
def _note(
    sums: Array, wake: Array, source: Array, targets: Array, start: int, reached: int, image: int
) -> None:
    """The sums that few models need."""
    for t in range(reached):
        j = targets[start + t]
        for c in range(source.shape[1]):
            own = min(c, wake.shape[2] - 1)
            deficit = _weight(wake, t, own) * source[STRENGTH, c]
            added = wake[ADDED, t, own] * wake[SHARE, t, own] * (deficit > 0)
            sums[_LARGEST, j, c] = max(sums[_LARGEST, j, c], deficit)
            sums[_STIRRED, j, c] = max(sums[_STIRRED, j, c], added)
            sums[_NUMBER, j, c] += (deficit > 0) & (image == 0)


@inner
def _weight(wake: Array, t: int, c: int) -> float:
    felt = wake[DEPTH, t, c] * wake[SHARE, t, c]
    return float(felt if wake[BEHIND, t, c] > _SIDE_BY_SIDE else 0.0)


@inner
def _throttled(ct: float, share: float) -> float:
    """The thrust of a rotor that takes only this share of its power, by 1D momentum."""
    a = (1 - math.sqrt(1 - min(ct, 8 / 9))) / 2
    # The smallest root of a (1 - a)^2 = its share, in the cubic's trigonometric form.
    less = 4 / 3 * math.sin(math.asin(math.sqrt(6.75 * share * a * (1 - a) ** 2)) / 3) ** 2
    return ct * less * (1 - less) / (a * (1 - a)) if a > 0 else 0.0
