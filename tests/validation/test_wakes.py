"""Horns Rev 1 against PyWake 2.6.20."""

import numpy as np
import pandas as pd
import pytest

import geowind
from geowind.farm._farm import Farm
from geowind.farm._park2 import Park2
from geowind.farm._solver import waked_speeds
from geowind.io._turbines import read_turbine
from tests.helpers import ROOT, column, expected, reference, write_toml

FOLDER = "wake/data/hornsrev1"


def horns_rev(folder, decay):
    site = write_toml(
        folder / "site.toml",
        site={"crs": "EPSG:32632", "hours_per_year": 8760},
        wind=[{"path": reference(f"{FOLDER}/climate.csv"), "height": 70}],
        farm={
            "layout": reference(f"{FOLDER}/layout.csv"),
            "turbine": reference(f"{FOLDER}/turbine.csv"),
            "hub_height": 70,
            "rotor_diameter": 80,
            "air_density": 1.225,
            "wake": {"model": "park2", "decay": decay},
        },
    )
    return geowind.run(site).summary


@pytest.mark.parametrize(("model", "decay"), [("park2", 0.06), ("park2_k090", 0.09)])
def test_annual_energy(tmp_path, model, decay):
    summary, pywake = horns_rev(tmp_path, decay), expected(FOLDER)
    # Our speed bins are finer and end at cut-out; PyWake's figures move this much with them.
    assert summary["farm"]["gross_mwh"] == pytest.approx(pywake["gross_aep_mwh"], rel=5e-4)
    theirs = pywake["models"][model]
    assert summary["farm"]["net_mwh"] == pytest.approx(theirs["net_aep_mwh"], rel=5e-4)
    assert column(summary, "net_mwh") == pytest.approx(theirs["net_aep_per_turbine_mwh"], rel=1e-3)


def test_flow_cases():
    layout = pd.read_csv(reference(f"{FOLDER}/layout.csv"), dtype={"x": float, "y": float})
    v80 = read_turbine(reference(f"{FOLDER}/turbine.csv")).turbine(80)
    ones = np.ones(80)
    farm = Farm(
        tuple(layout.name), layout.x.values, layout.y.values, 70 * ones, (v80,) * 80, 1.225 * ones
    )
    for case in expected(FOLDER)["models"]["park2"]["flow_cases"]:
        speeds = waked_speeds(
            farm, Park2(0.06), case["direction"], case["free_speed"] * ones[:, None]
        )
        assert speeds[:, 0] == pytest.approx(case["effective_speed"], abs=1e-5)


def test_the_sample_site(tmp_path):
    summary = geowind.run(ROOT / "sample_sites" / "horns_rev", out=tmp_path).summary
    assert summary["farm"]["net_mwh"] * 8760 / 8766 == pytest.approx(659_664, rel=1e-3)
