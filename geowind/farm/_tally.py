"""Adding up a plant's flow cases to a year."""

from dataclasses import dataclass, fields

import numpy as np

from geowind._compute import Array, in_threads
from geowind.farm._added_turbulence import WOEHLER, with_wakes
from geowind.farm._cases import NUDGE, Cases, FlowCases
from geowind.farm._plant import Plant

SPEED_BINS = 41  # of 1 m/s, about whole speeds
POWER_BINS = 500  # from nothing to the farm's capacity


@dataclass(frozen=True)
class Tally:
    """Sums over the cases, each weighted by its share of the year. Power is in kW.

    "The farm" is the turbines that count.
    """

    power: Array  # (gross, with wakes, with each further rule; sector; turbine)
    gain: Array  # (turbine): of net power, for a relative change of all speeds
    alone: Array  # (turbine): net power without the neighbours
    before: Array  # (turbine): net power without the new turbines
    speed: Array  # (turbine): waked
    fatigue: Array  # (share, and turbulence to the Woehler exponent; turbine; free speed)
    by_direction: Array  # (the farm's gross, with wakes; degree)
    by_speed: Array  # (share, and the farm's net; sector; the farm's mean free speed)
    duration: Array  # (the farm's net power): share

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


def tally(plant: Plant, cases: FlowCases, counted: Array, new: Array) -> tuple[Tally, Array]:
    """The sums; and by case the farm's gross, waked and net power."""
    totals = np.zeros((3, cases.count))

    def one(batch: Cases) -> Tally:
        output = plant.run(batch)
        share = np.broadcast_to(batch.share, batch.free.shape)
        net, weighted, common = output.power[-1], output.power * share, share[counted].mean(axis=0)
        farm = totals[:, batch.index] = output.power[[0, 1, -1]][:, counted].sum(axis=1)

        def without(turbines: Array) -> Array:
            compared = turbines.any() and not turbines.all() and plant.wakes
            power = plant.run(batch, turbines).power[-1] if compared else net
            return np.asarray((power * share).sum(axis=1))

        if batch.gain is None:
            high, low = (plant.run(batch.faster(1 + n)).power[-1] for n in (NUDGE, -NUDGE))
            gain = share * (high - low) / (2 * NUDGE)
        else:
            gain = net * batch.gain
        ambient = np.array(np.broadcast_to(batch.turbulence, share.shape), order="C")
        total = with_wakes(plant.farm.places, np.radians(batch.direction), output.thrust, ambient)
        own_bin = np.arange(len(share))[:, None] * SPEED_BINS + _speed_bin(batch.free)
        farm_bin = batch.sector * SPEED_BINS + _speed_bin(batch.free[counted].mean(axis=0))
        degree = np.floor(batch.direction + 0.5).astype(int) % 360
        level = np.minimum(farm[2] / plant.farm.rated_power[counted].sum(), 1) * POWER_BINS
        return Tally(
            (weighted @ np.eye(cases.sectors)[batch.sector]).swapaxes(1, 2),
            gain.sum(axis=1),
            without(~counted),
            without(new),
            (share * output.speed).sum(axis=1),
            _sums(own_bin, [share, share * total**WOEHLER], len(share), SPEED_BINS),
            _sums(degree, list(weighted[:2, counted].sum(axis=1)), 360),
            _sums(farm_bin, [common, common * farm[2]], cases.sectors, SPEED_BINS),
            np.bincount(np.rint(level).astype(int), common, POWER_BINS + 1),
        )

    first, *rest = in_threads(lambda make: one(make()), cases.batches)
    return sum(rest, first), totals


def _speed_bin(speed: Array) -> Array:
    return np.asarray(np.minimum(speed + 0.5, SPEED_BINS - 1).astype(int))


def _sums(bins: Array, values: list[Array], *shape: int) -> Array:
    sums = [np.bincount(bins.ravel(), each.ravel(), int(np.prod(shape))) for each in values]
    return np.reshape(sums, (-1, *shape))
