"""A synthetic site of three turbines in a row from west to east."""

import numpy as np
import pandas as pd

import geowind
from tests.farms import TURBINE
from tests.helpers import UTM, V80, X0, Y0, write_rose, write_toml
from tests.series import wind, write

ROW = {"name": ["A", "B", "C"], "x": X0 + np.array([0, 400, 800]), "y": Y0}
YEAR = wind(365, "2021-01-01")
YEAR["temperature"] = 10 - 15 * np.cos(2 * np.pi * YEAR.index.day_of_year / 365)
WESTERLY = YEAR.assign(speed=np.resize([8.0, 8.001], len(YEAR)), direction=270)


def site(folder, series=None, layout=None, top=None, **farm):
    folder.mkdir(exist_ok=True)
    pd.DataFrame(ROW | (layout or {})).to_csv(folder / "layout.csv", index=False)
    entry = {"path": "wind.csv", "height": 70}
    if series is None:
        write_rose(folder / "wind.csv")
    else:
        write(folder / "wind.csv", series.rename(columns={"temperature": "temperature_70m"}))
        entry["screening"], farm = {"enabled": False}, {"calculation": "time_series"} | farm
    usual = {"layout": "layout.csv", "turbine": V80, "hub_height": 70, "rotor_diameter": 80}
    usual |= {"air_density": 1.225, "wake": {"decay": 0.06, "maps": False}}
    return write_toml(
        folder / "site.toml", site={"crs": UTM}, wind=[entry], farm=usual | farm, **top or {}
    )


def run(folder, *arguments, **settings):
    return geowind.run(site(folder, *arguments, **settings)).summary


def table(folder, name):
    return pd.read_csv(folder / "results" / "farm" / f"{name}.csv")


def power(speed):
    return np.interp(speed, TURBINE.tables[0].speeds, TURBINE.tables[0].power, right=0)


def wtg(path, standstill=0.0):
    """A V80, with a second mode of half its power and thrust."""
    rows = list(
        zip(*(getattr(TURBINE.tables[0], n) for n in ("speeds", "power", "thrust")), strict=True)
    )
    tables = [
        f'<PerformanceTable AirDensity="1.225" StationaryThrustCoEfficient="{standstill}">'
        + "".join(
            f'<DataPoint WindSpeed="{u}" PowerOutput="{1000 * kw * f}" '
            f'ThrustCoEfficient="{ct * f}"/>'
            for u, kw, ct in rows
        )
        + "</PerformanceTable>"
        for f in (1, 0.5)
    ]
    path.write_text(
        f'<WindTurbineGenerator RotorDiameter="80">{"".join(tables)}</WindTurbineGenerator>'
    )
    return path
