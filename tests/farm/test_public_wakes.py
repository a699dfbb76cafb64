"""`geowind.wakes`, and through it the solver's short cuts."""

import os
import re

import numpy as np
import pytest
from scipy.special import i0e

import geowind
from geowind.errors import InputError
from tests.farms import TURBINE
from tests.helpers import ROOT, V80

TABLE = TURBINE.tables[0]
USUAL = {"x": [0, 560], "y": [0, 0], "turbine": V80, "rotor_diameter": 80, "hub_height": 70}
USUAL |= {"direction": 270, "speed": 8, "turbulence": 0.07, "offshore": True}


def wakes(**changes):
    return geowind.wakes(**USUAL | changes)


def test_the_example_of_the_manual(monkeypatch):
    """By hand: Ct is 0.806 at 8 m/s, and between 0.804 and 0.805 at the second turbine."""
    monkeypatch.chdir(ROOT)
    page, names = (ROOT / "docs" / "wakes.md").read_text("utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    near, far, strength = (40 / 73.6) ** 2, (40 / 107.2) ** 2, 8 * (1 - np.sqrt(1 - 0.806))
    second = 8 - strength * near
    own = second * (1 - np.sqrt(1 - np.interp(second, [6, 7], [0.804, 0.805])))
    power = np.interp([8, second, 8 - strength * far - own * near], TABLE.speeds, TABLE.power)
    assert names["row"] == pytest.approx(power)
    assert "{:.0f}, {:.0f} and {:.0f} kW".format(*power) in page
    assert names["result"]["speed"].shape == (360, 3, 3)


def every_pair(x, y, hub, direction, free, turbulence):
    """TurbOPark in one case from the paper's equations, with no pair left out and no table."""
    angle, speed, ct = np.radians(direction), np.empty(x.size), np.empty(x.size)
    along, across = -x * np.sin(angle) - y * np.cos(angle), x * np.cos(angle) - y * np.sin(angle)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    for j in np.argsort(along):
        i = np.flatnonzero(along < along[j])
        i = i[ct[i] > 0]
        a, b = 1.5 * turbulence, 0.8 * turbulence / np.sqrt(ct[i])
        z = a + b * (along[j] - along[i]) / 80
        ends = [np.hypot(v, 1) - np.arcsinh(1 / v) for v in (z, a)]
        beta = (1 + 1 / np.sqrt(1 - ct[i])) / 2
        sigma = 80 * (0.25 * np.sqrt(beta) + 0.04 * turbulence / b * (ends[0] - ends[1]))
        depth = 1 - np.sqrt(np.maximum(1 - ct[i] * 800 / sigma**2, 0))
        off = np.hypot(across[j] - across[i], [hub[j] - hub[i], hub[j] + hub[i]]) / sigma
        ring = 20 * (1 + nodes[:, None, None]) / sigma
        rings = np.exp(-((ring - off) ** 2) / 2) * i0e(ring * off)
        mean = np.tensordot(weights * (1 + nodes) / 2, rings, 1)
        speed[j] = free * (1 - np.sqrt(((depth * mean) ** 2).sum()))
        ct[j] = np.interp(speed[j], TABLE.speeds, TABLE.thrust)
    return speed


@pytest.mark.slow
def test_no_pair_is_lost_in_a_scattered_farm():
    random = np.random.default_rng(5)
    x, y = 400 * np.mgrid[:20, :9].reshape(2, -1) + random.uniform(0, 180, (2, 180))
    hub = random.uniform(60, 120, 180)
    # Some cases share a degree, on both sides of north.
    direction = np.concatenate([random.uniform(0, 360, 8), random.uniform(-1, 1, 12)])
    free, turbulence = random.uniform(5, 20, 20), random.uniform(0.02, 0.3, 20)
    wind = {"direction": direction, "speed": free, "turbulence": turbulence}
    found = wakes(x=x, y=y, hub_height=hub, wake={"model": "turbopark"}, **wind)["speed"]
    exact = [every_pair(x, y, hub, *case) for case in zip(*wind.values(), strict=True)]
    assert found == pytest.approx(np.array(exact), abs=1e-3)  # the table and the 4 sigma cut-off


@pytest.mark.parametrize(
    "wake",
    [
        {"model": "park1"},
        {"decay_from_turbulence": True},
        {"model": "no2005", "decay_by_row": [-0.3, 1.4], "linear_weight": 0.35},
        {"model": "ainslie", "deep_array": False},
    ],
)
def test_a_case_is_the_same_alone_and_among_many(wake):
    random = np.random.default_rng(6)
    x, y = 450 * np.mgrid[:12, :12].reshape(2, -1) + random.uniform(0, 100, (2, 144))
    # More cases than one batch holds: some in one direction, and hundreds within each degree.
    direction = np.concatenate([np.full(300, 90.0), random.uniform(268, 272, 1700)])
    wind = np.array([direction, random.uniform(4, 20, 2000), random.uniform(0.04, 0.2, 2000)])

    def speeds(direction, speed, turbulence):
        case = {"direction": direction, "speed": speed, "turbulence": turbulence}
        return wakes(x=x, y=y, wake=wake, **case)["speed"]

    alone = np.array([speeds(*case) for case in wind.T[::97]])
    assert speeds(*wind)[::97] == pytest.approx(alone, abs=1e-9)
    assert (alone.min(axis=1) < 0.98 * wind[1, ::97]).all()


def test_defaults_on_land_and_at_sea():
    for offshore, decay in ((False, 0.09), (True, 0.06)):
        result = wakes(offshore=offshore)
        deficit = (1 - np.sqrt(1 - 0.806)) / (1 + decay * 14) ** 2
        assert result["speed"] == pytest.approx([8, 8 * (1 - deficit)])
        assert f"decay {decay}" in result["wake_model"]


def test_a_lone_turbine_in_thin_air_and_in_a_storm():
    # 624.7 kW is worked independently from Svenningsen's recipe.
    result = wakes(x=[0], y=[0], speed=[0, 8, 26, 60], air_density=1.1)
    assert result["power_kw"][:, 0] == pytest.approx([0, 624.7, 0, 0], abs=0.06)
    assert result["warnings"] == []


def test_no_cases_give_empty_arrays():
    assert wakes(direction=[])["power_kw"].shape == (0, 2)


def test_close_turbines_come_with_a_warning():
    assert "index 0, 1 are within two rotor diameters" in wakes(x=[0, 150])["warnings"][0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"speed": [8, np.nan]}, r"speed\[1\] is nan"),
        ({"speed": np.ma.masked_equal([8, 9], 9)}, r"speed\[1\] is nan"),
        ({"speed": -1}, "speed is -1"),
        ({"direction": [[0], [9999]]}, r"direction\[1, 0\] is 9999"),
        ({"direction": "west"}, "not an array of numbers"),
        ({"turbulence": 7}, "turbulence is 7. Give fractions"),
        ({"direction": [0, 90, 180], "speed": [8, 9]}, r"direction \(3,\), speed \(2,\)"),
        ({"y": [0]}, "one value for each turbine"),
        ({"x": [7.8, 7.81], "y": [55.5, 55.5]}, "not degrees"),
        ({"hub_height": None}, "no hub height"),
        ({"hub_height": [70, 30]}, r"hub_height\[1\] is 30"),
        ({"hub_height": [70, 70, 70]}, "Give 1 or 2 values"),
        ({"rotor_diameter": None}, "no rotor diameter"),
        ({"air_density": 12}, "air_density is 12"),
        ({"turbine": "absent.wtg"}, "absent.wtg"),
        ({"offshore": None}, "offshore=True or False"),
        ({"offshore": "no"}, "True or False"),
        ({"wake": "park2"}, "wake is 'park2'"),
        ({"wake": {"decai": 0.05}}, "Did you mean decay"),
        ({"wake": {"model": "turbopark", "decay": 0.05}}, "decay means nothing"),
        ({"wake": {"model": "none"}}, "Name a wake model"),
        ({"wake": {"maps": False}}, "only for a site"),
    ],
)
def test_what_cannot_be_solved_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        wakes(**changes)


def test_a_turbine_without_thrust_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("wind_speed,power_kw\n3,0\n12,2000\n25,2000\n")
    with pytest.raises(InputError, match="no thrust coefficients"):
        wakes(turbine=tmp_path / "a.csv")


def test_a_turbine_file_that_changes_between_calls_is_read_again(tmp_path):
    path = tmp_path / "curve.csv"
    for rated in (2000, 1800, 2000):  # the same size, and the same time too
        path.write_text(f"wind_speed,power_kw,ct\n4,50,0.8\n14,{rated},0.4\n25,{rated},0.1\n")
        os.utime(path, (1e9, 1e9))
        assert wakes(turbine=path, speed=20)["power_kw"][0] == pytest.approx(rated)
    path.unlink()
    with pytest.raises(InputError, match=r"curve\.csv does not exist"):
        wakes(turbine=path)


def test_every_call_has_the_warnings_of_the_turbine_file(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("wind_speed,power_kw,ct\n4,50,0.08\n14,2000,0.04\n25,2000,0.01\n")
    for _ in range(2):
        assert "thrust coefficient peaks at 0.08" in str(wakes(turbine=path)["warnings"])
