"""Answer a .wakereq with PyWake's PARK2: python answer_with_pywake.py site.wakereq site.wakeres"""

import sys
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import pandas as pd
import xarray as xr
from py_wake.deficit_models.noj import NOJLocalDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.site import XRSite
from py_wake.superposition_models import LinearSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine, WindTurbines
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

DECAY = 0.06

with ZipFile(sys.argv[1]) as request:
    root = ElementTree.fromstring(request.read("WakeRequest.xml"))
    cases = pd.read_csv(request.open(root.find(".//Scenarios").get("file")), sep=" ")
    kinds = {}
    for kind in root.iter("TurbineType"):
        mode = kind.find(".//Mode")
        speed, ct = pd.read_csv(request.open(mode.get("ctFile")), sep=" ").to_numpy().T
        idle = float(mode.get("stationaryThrustCoefficient"))
        speed, ct = np.r_[0, speed[0] - 0.01, speed, speed[-1] + 0.01, 99], np.pad(ct, 2)
        ct[[0, 1, -2, -1]] = idle
        sizes = (float(kind.findtext(tag)) for tag in ("RotorDiameter", "HubHeight"))
        kinds[kind.get("id")] = WindTurbine("", *sizes, PowerCtTabular(speed, 0 * ct, "kW", ct))

turbines = list(root.iter("Turbine"))
free = np.array([cases[turbine.find("Parameter").get("col")] for turbine in turbines])
model = PropagateDownwind(
    XRSite(xr.Dataset({"P": 1, "TI": 0.1})),
    WindTurbines.from_WindTurbine_lst(list(kinds.values())),
    NOJLocalDeficit(a=[0, DECAY], ct2a=ct2a_mom1d, use_effective_ti=False),
    LinearSum(),
)
waked = model(
    *([float(turbine.get(axis)) for turbine in turbines] for axis in "xy"),
    type=[list(kinds).index(turbine.get("type")) for turbine in turbines],
    wd=cases["windDirection"].to_numpy(),
    ws=cases["windSpeed"].to_numpy(),
    WS=free,
    time=True,
).WS_eff.to_numpy()

answer = ElementTree.Element("WakeResult")
answer.append(root.find("JobInfo"))
ElementTree.SubElement(ElementTree.SubElement(answer, "Farm"), "Scenarios", file="output.csv")
listed = ElementTree.SubElement(answer, "Turbines")
for n, turbine in enumerate(turbines):
    own = ElementTree.SubElement(listed, "Turbine", id=turbine.get("id"))
    ElementTree.SubElement(own, "Parameter", col=f"ws{n}", type="windSpeed")
with ZipFile(sys.argv[2], "w") as result:
    result.writestr("WakeResult.xml", ElementTree.tostring(answer))
    table = pd.DataFrame(np.maximum(waked.T, 0)).add_prefix("ws").round(4)
    result.writestr("output.csv", table.to_csv(sep=" ", index=False))
