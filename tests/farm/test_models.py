"""Wake models and power corrections against worked values."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from geowind.climate._sun import sun_is_up
from geowind.farm._corrections import TurbulenceCorrection, rotor_equivalent
from geowind.farm._plant import Plant
from geowind.farm._turbine import SPEEDS, PowerTable, TurbineType
from geowind.farm._wake_map import case_deficit
from tests.farms import STANDARD, TURBINE, farm_at, solved, wakes


def steady(ct, diameter=80):
    table = PowerTable(np.array([0.0, 25]), np.full(2, 1000.0), np.full(2, ct), 0, 25)
    return TurbineType("steady", diameter, (table,))


def deficits(model, turbine, x, y=0.0, turbulence=0.07):
    """At points at hub height, behind one turbine in a west wind."""
    nodes = np.array(np.broadcast_arrays(x, y, 70), float)
    plant = Plant(farm_at([0], [0], (turbine,)), STANDARD, model)
    return case_deficit(plant, nodes, turbulence, 270, np.array([8.0]))[:, 0]


@pytest.mark.parametrize(
    ("ct", "turbulence", "values"),
    [
        (0.8, 0.07, [0.6639, 0.3626, 0.2316, 0.1571, 0.0805]),
        (0.8, 0.12, [0.6024, 0.3039, 0.1830, 0.1186, 0.0571]),
        (0.4, 0.07, [0.3087, 0.2073, 0.1379, 0.0937, 0.0470]),
    ],
)
def test_ainslies_centre_line(ct, turbulence, values):
    """An independent integration, which RES's mini-wake confirms for 7 % turbulence."""
    found = deficits(wakes("ainslie"), steady(ct), 80 * np.array([2, 5, 7, 10, 20]), 0, turbulence)
    assert found == pytest.approx(values, abs=2e-4)


@pytest.mark.parametrize("model", ["ainslie", "gaussian"])
def test_a_wake_holds_the_momentum_that_the_rotor_took(model):
    r = np.arange(0.5, 600)
    deficit = deficits(wakes(model), steady(0.7), 800, r)
    assert (deficit * (1 - deficit) * 2 * r).sum() == pytest.approx(0.7 / 2 * 40**2, rel=2e-3)


@pytest.mark.parametrize(("diameter", "aside"), [(40, 30), (200, 90), (700, 100)])
def test_a_gaussians_mean_over_rotors_of_other_sizes(diameter, aside):
    model = wakes("turbopark")
    model = replace(model, model=replace(model.model, mirror=False))
    y, z = np.meshgrid(*[np.linspace(-0.5, 0.5, 201) * diameter] * 2)
    points = np.hypot(y + aside, z)[np.hypot(y, z) <= diameter / 2]
    farm = farm_at([0, 400], [0, aside], (steady(0.8), steady(0.8, diameter)))
    assert 1 - solved(farm, model, 270, 8)[0][1, 0] / 8 == pytest.approx(
        deficits(model, steady(0.8), 400, points).mean(), rel=5e-3
    )


def test_no2005s_large_farm_options_worked_by_hand():
    farm, strength = farm_at([0, 400, 800], [0, 0, 0], (steady(0.75),) * 3), 0.5
    first, second = 0.05 * 1.4, 0.05 * (1.4 - 0.3 * np.log(2))
    middle = 8 * (1 - strength / (1 + first * 10) ** 2)
    both = strength * np.array([8 / (1 + first * 20) ** 2, middle / (1 + second * 10) ** 2])
    model = wakes("no2005", decay_by_row=[-0.3, 1.4], linear_weight=0.35, mirror=False)
    last = 8 - 0.35 * both.sum() - 0.65 * np.hypot(*both)
    assert solved(farm, model, 270, 8)[0][:, 0] == pytest.approx([8, middle, last])


def test_decay_by_sector():
    speeds = solved(farm_at([0, 400], [0, 0]), wakes(decay=[0.1, 0.1, 0.1, 0.04]), [90, 270], 8)[0]
    lost = 8 - speeds.min(axis=0)
    assert lost[0] / lost[1] == pytest.approx((1.4 / 2) ** 2)


@pytest.mark.parametrize("model", ["turbopark", "ainslie"])
def test_blockage_on_the_axis_follows_the_vortex_cylinder(model):
    farm = farm_at([0, 200], [0, 0], (steady(0.75),) * 2)
    speed = solved(farm, wakes(model, blockage="vortex_cylinder"), 270, 8)[0][0, 0]
    assert speed == pytest.approx(8 * (1 - 0.25 * (1 - 5 / np.sqrt(26))))


def test_a_capped_rotor_has_the_thrust_that_momentum_gives():
    a = brentq(lambda a: a * (1 - a) ** 2 - 0.4 * 0.25 * 0.75**2, 0, 0.25)
    thrust = solved(farm_at([0], [0], (steady(0.75),)), wakes(), 0, 8, cap=400)[1]
    assert thrust[0, 0] == pytest.approx(4 * a * (1 - a))


@pytest.mark.parametrize(
    ("turbulence", "values"),
    [
        (0.05, [275.4, 681.2, 1337.1, 1943.7, 2001.8]),
        (0.10, [282, 696, 1341, 1866, 1988]),
        (0.15, [291.0, 719.4, 1329.2, 1783.4, 1943.1]),
    ],
)
def test_the_turbulence_correction(turbulence, values):
    """Worked independently by the same recipe."""
    speeds = np.array([6.0, 8, 10, 12, 14])
    change = TurbulenceCorrection(TURBINE, 0.1).change(speeds, np.full(5, turbulence), STANDARD)
    power = np.interp(speeds, SPEEDS, TURBINE.curve(1.225).power) + change
    assert power == pytest.approx(values, rel=0.003)


def test_the_rotor_equivalent_speed():
    hub, radius = np.array(70), np.array(40)
    assert rotor_equivalent(hub, radius, np.array([0, 1 / 3, 0.2]), 0) == pytest.approx(
        [1, 1, 0.99656], abs=1e-5
    )
    # To second order: half the mean square of the angle, which is a quarter of that at the tip.
    veered = rotor_equivalent(hub, radius, np.zeros(1), 0.1)
    assert 1 - veered == pytest.approx(np.radians(4) ** 2 / 8, rel=0.01)


@pytest.mark.parametrize(
    ("day", "rise", "sunset"), [("2024-06-21", "03:43", "20:21"), ("2024-12-21", "08:04", "15:53")]
)
def test_sunrise_and_sunset_in_london(day, rise, sunset):
    time = pd.date_range(day, periods=1440, freq="min")
    up = time[sun_is_up(time, -0.128, 51.507)]
    for found, clock in ((up[0], rise), (up[-1], sunset)):
        assert abs(found - pd.Timestamp(f"{day} {clock}")) <= pd.Timedelta(minutes=1)
