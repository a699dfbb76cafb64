"""Horns Rev 1 with every wake model, for tests and for the validation page."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr

from geowind.climate._weibull import survival
from tests.farms import TURBINE, farm_at, solved, wakes
from tests.helpers import reference

FOLDER = "wake/data/hornsrev1"
# By their names in the reference results.
MODELS = {
    "park2": {},
    "park2_k090": {"decay": 0.09},
    "park1_incident": {"model": "park1"},
    "park1_free": {"model": "jensen", "mirror": True},
    "jensen": {"model": "jensen"},
    "no2005": {"model": "no2005"},
    "turbopark": {"model": "turbopark"},
    "bastankhah2014": {"model": "gaussian"},
    "gaussian_iea37": {"model": "gaussian_iea37"},
    "larsen2009": {"model": "larsen"},
    "park2_selfsimilar": {"blockage": "self_similar"},
    "park2_vortexcylinder": {"blockage": "vortex_cylinder"},
}


def table(name):
    return pd.read_csv(reference(f"{FOLDER}/{name}.csv"))


def farm(turbine=TURBINE):
    return farm_at(table("layout").x, table("layout").y, (turbine,) * 80)


def power(speed):
    """The last row holds, as in the reference."""
    return np.interp(speed, TURBINE.tables[0].speeds, TURBINE.tables[0].power)


@cache
def energy(width=1.0, **settings):
    """Net MWh by turbine: in the reference's own bins, or in finer ones that end at cut-out."""
    speeds = np.arange(3, 26) if width == 1 else np.arange(3 + width / 2, 25, width)
    speed = solved(farm(), wakes(**settings), *_every_case(speeds))[0]
    return 8.76 * power(speed) @ shares(speeds, width)


def _every_case(speeds):
    return (v.ravel() for v in np.meshgrid(np.arange(360), speeds, indexing="ij"))


def shares(speeds, width):
    """Of the year, for each whole degree and then each bin of speed."""
    direction, speed = _every_case(speeds)
    _, frequency, a, k = table("climate").to_numpy().T[:, (direction + 15) // 30 % 12]
    share = frequency * (survival(speed - width / 2, a, k) - survival(speed + width / 2, a, k))
    return share / (table("climate").iloc[:, 1].sum() * 30)


def row_at_270(**settings):
    """Power along the six inner rows over the first turbine's, at 8 m/s.

    The measured 5 degrees are widened by a Gaussian of 5 degrees, for the direction's own spread.
    """
    offset = np.arange(-20, 20.1, 0.5)
    weight = ndtr((offset + 2.5) / 5) - ndtr((offset - 2.5) / 5)
    mean = power(solved(farm(), wakes(**settings), 270 + offset, 8)[0]) @ weight
    rows = mean.reshape(10, 8)[:, 1:-1].mean(axis=1)
    return rows / rows[0]
