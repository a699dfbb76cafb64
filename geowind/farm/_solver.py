"""The one wake solver: the speed at every turbine, in any flow cases.

Cases within a degree of each other share their order of turbines and the few pairs that can
interact. Each case is still solved at its own direction.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chndtr

from geowind._compute import Array, kernel, pointer
from geowind.farm._turbine import STEPS_PER_UNIT
from geowind.farm._wake import (
    ADDED,
    AMBIENT,
    DECAY,
    DEPTH,
    FREE,
    RUNNING,
    SIGNATURE,
    SPEED,
    THRUST,
    TURBULENCE,
    WAKES,
    WIDTH,
    Profile,
    WakeModel,
)

_SIDE_BY_SIDE = 1e-6  # m downwind; rounding must not let neighbours in a row wake each other
_REACH = (1.0, 4.0, 6.5, 1.0)  # widths within which each profile counts
_MARKS = 64  # distances at which the widest possible wake is noted
_DISC_STEP, _WIDEST_DISC, _FURTHEST = 0.02, 8.0, 14.0  # in standard deviations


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
    centred = places - [[places[0].mean()], [places[1].mean()], [0], [0]]
    kinds = (float, float, float, np.intp, float, float)
    arrays = [
        np.array(np.broadcast_to(values, inflow.free.shape), kind, order="C")
        for values, kind in zip(inflow[1:], kinds, strict=True)
    ]
    return _march(
        pointer(model.function, SIGNATURE),
        model.options,
        int(model.profile),
        (float(model.linear), model.largest, model.mirror, model.relative),
        _disc_means() if model.profile == Profile.GAUSSIAN_MEAN else np.zeros((1, 1)),
        np.ascontiguousarray(centred),
        power,
        thrust,
        groups(inflow.direction),
        np.radians(inflow.direction, dtype=float),
        *arrays,
    )


@cache
def _disc_means() -> Array:
    """The mean of a unit Gaussian over a disc, by the disc's radius and its distance."""
    radius = np.maximum(np.arange(0, _WIDEST_DISC + 2 * _DISC_STEP, _DISC_STEP), 1e-3)[:, None]
    distance = np.arange(0, _FURTHEST + 2 * _DISC_STEP, _DISC_STEP)
    return np.asarray(2 * chndtr(radius**2, 2, distance**2) / radius**2)


@kernel
def _march(
    function: Any,
    options: Array,
    profile: int,
    rules: tuple[float, bool, bool, bool],
    discs: Array,
    places: Array,
    power: Array,
    thrust: Array,
    starts: Array,
    angle: Array,
    free: Array,
    turbulence: Array,
    decay: Array,
    row: Array,
    cap: Array,
    slowed: Array,
) -> tuple[Array, Array]:
    linear, largest, mirror, relative = rules
    east, north, height, radius = places[0], places[1], places[2], places[3]
    mark = (math.hypot(np.ptp(east), np.ptp(north)) + 1) / radius[radius > 0].min() / _MARKS
    reach = _REACH[profile] * _widest(function, options, mark, turbulence, decay.max())
    speeds, thrusts = np.empty_like(free), np.zeros_like(free)
    for group in range(starts.size - 1):
        first, count = starts[group], starts[group + 1] - starts[group]
        own = angle[first : first + count]
        sin, cos, middle, slack = (
            np.sin(own),
            np.cos(own),
            own.min() / 2 + own.max() / 2,
            np.ptp(own),
        )
        along = -east * math.sin(middle) - north * math.cos(middle)
        across = east * math.cos(middle) - north * math.sin(middle)
        states, sources = np.empty(((radius > 0).sum(), 8, count)), np.empty(east.size, np.intp)
        wake, x, known = np.zeros((3, count)), np.empty(count), 0
        sums = np.empty((5, count))  # of deficits; of their squares; the largest; turbulence; wakes
        for j in np.argsort(along):
            sums[:] = 0
            for n in range(known):
                i = sources[n]
                behind = along[j] - along[i]
                cone = radius[i] * reach[int(behind / (radius[i] * mark))] + radius[j]
                if abs(across[j] - across[i]) > cone + slack * (behind + cone):
                    continue
                de, dn = east[j] - east[i], north[j] - north[i]
                for c in range(count):
                    x[c] = max(-de * sin[c] - dn * cos[c], 0.0)
                function(wake, x, states[n], radius[i], options)
                for image in range(1 + mirror):
                    dz = height[j] + height[i] if image else height[j] - height[i]
                    last, width, share = -1.0, -1.0, 0.0
                    for c in range(count):
                        square = (de * cos[c] - dn * sin[c]) ** 2 + dz * dz
                        if square != last or wake[WIDTH, c] != width:
                            last, width = square, wake[WIDTH, c]
                            share = _share(profile, math.sqrt(square), width, radius[j], discs)
                        if share > 0 and x[c] > _SIDE_BY_SIDE:
                            deficit = wake[DEPTH, c] * share
                            sums[0, c] += deficit
                            sums[1, c] += deficit * deficit
                            sums[2, c] = max(sums[2, c], deficit)
                            sums[3, c] = max(sums[3, c], wake[ADDED, c] * share)
                            sums[4, c] += deficit > 0 and not image
            for c in range(count):
                case = first + c
                deficit = linear * sums[0, c] + (1 - linear) * math.sqrt(sums[1, c])
                deficit = (sums[2, c] if largest else deficit) * (free[j, case] if relative else 1)
                speed = speeds[j, case] = max(free[j, case] - slowed[j, case] - deficit, 0.0)
                if radius[j] > 0:
                    step = min(speed * STEPS_PER_UNIT, power.shape[1] - 2)
                    curve, below, part = row[j, case], int(step), step % 1
                    ct = (1 - part) * thrust[curve, below] + part * thrust[curve, below + 1]
                    kw = (1 - part) * power[curve, below] + part * power[curve, below + 1]
                    ct = _throttled(ct, cap[j, case] / kw) if kw > cap[j, case] else ct
                    thrusts[j, case] = states[known, THRUST, c] = ct
                    states[known, SPEED, c], states[known, FREE, c] = speed, free[j, case]
                    states[known, AMBIENT, c] = turbulence[j, case]
                    states[known, TURBULENCE, c] = math.sqrt(
                        turbulence[j, case] ** 2 + sums[3, c] ** 2
                    )
                    states[known, DECAY, c], states[known, WAKES, c] = decay[j, case], sums[4, c]
                    states[known, RUNNING, c] = kw > 0
            if radius[j] > 0:
                sources[known] = j
                known += 1
    return speeds, thrusts


@kernel
def _widest(function: Any, options: Array, mark: float, turbulence: Array, decay: float) -> Array:
    """The greatest width of a wake up to each mark, in its source's radii."""
    x = mark * np.arange(1.0, _MARKS + 2)
    wake, source, widest = np.zeros((3, x.size)), np.ones((8, x.size)), np.ones(x.size)
    source[DECAY] = decay
    for ambient in (turbulence.min(), turbulence.max()):
        for wakes in (0, 99):
            for ct in (0.2, 0.5, 0.7, 0.8, 0.9, 0.96, 1.0):
                source[THRUST], source[WAKES], source[AMBIENT] = ct, wakes, ambient
                source[TURBULENCE] = math.hypot(ambient, 0.3 if wakes else 0.0)
                function(wake, x, source, 1.0, options)
                widest = np.maximum(widest, wake[WIDTH])
    for n in range(1, x.size):
        widest[n] = max(widest[n], widest[n - 1])
    return widest


@kernel
def _share(profile: int, distance: float, width: float, rotor: float, discs: Array) -> float:
    """How much of a wake's depth a rotor feels at this distance from its axis."""
    if profile == Profile.TOP_HAT:
        return overlap(distance, width, rotor)
    far, size = distance / width, rotor / width
    if profile == Profile.LARSEN:
        return (1 - far * math.sqrt(far)) ** 2 if far < 1 else 0.0
    if profile == Profile.GAUSSIAN_HUB:
        return math.exp(-far * far / 2)
    if far > size + _REACH[1]:
        return 0.0
    if size > _WIDEST_DISC:  # so thin a wake meets a straight edge
        return math.erfc((far - size) / math.sqrt(2)) / size**2
    a, b = size / _DISC_STEP, far / _DISC_STEP
    i, j = int(a), int(b)
    near = discs[i, j] + (b - j) * (discs[i, j + 1] - discs[i, j])
    wide = discs[i + 1, j] + (b - j) * (discs[i + 1, j + 1] - discs[i + 1, j])
    return float(near + (a - i) * (wide - near))


@kernel
def overlap(distance: float, wake: float, rotor: float) -> float:
    """The share of a rotor's disc that lies in a wake's circle, from their radii."""
    if distance >= wake + rotor:
        return 0.0
    if distance <= abs(wake - rotor):
        return 1.0 if wake >= rotor else (wake / rotor) ** 2
    area = 0.0
    for own, other in ((wake, rotor), (rotor, wake)):
        cos = min(max((distance**2 + own**2 - other**2) / (2 * distance * own), -1.0), 1.0)
        area += own**2 * (math.acos(cos) - cos * math.sqrt(1 - cos * cos))
    return area / (math.pi * rotor**2)


@kernel
def _throttled(ct: float, share: float) -> float:
    """The thrust of a rotor that takes only this share of its power, by 1D momentum."""
    a = (1 - math.sqrt(1 - min(ct, 8 / 9))) / 2
    # The smallest root of a (1 - a)^2 = its share, in the cubic's trigonometric form.
    less = 4 / 3 * math.sin(math.asin(math.sqrt(6.75 * share * a * (1 - a) ** 2)) / 3) ** 2
    return ct * less * (1 - less) / (a * (1 - a)) if a > 0 else 0.0
