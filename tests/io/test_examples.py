"""The files in `io/`. They also stand for what users have stored: they must always open."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geowind
from tests.helpers import ROOT, ROSE_MEAN, V80, X0, Y0, write_tab
from tests.io.make_examples import FOLDER, schema_text

EXAMPLES = FOLDER / "examples"
KINDS = {
    "atlas.gwc": "wind atlas",
    "atlas.lib": "wind atlas",
    "mean_speed_100m.tif": "raster",
    "resource.nc": "resource",
    "resource.rsf": "resource",
    "resource.siteres": "resource",
    "resource.wrg": "resource",
    "roughness.map": "map",
    "site.flowrequest": "flow request",
    "site.flowres": "flow field",
    "weibull.csv": "wind climate",
}


def test_the_schema_is_current():
    assert (FOLDER / "site.schema.json").read_text() == schema_text(), "run make examples"


def test_every_example_opens_and_they_agree():
    names = {path.name for path in EXAMPLES.iterdir() if path.suffix not in (".prj", ".txt")}
    facts = {name: geowind.info(EXAMPLES / name) for name in names}
    assert {name: found["kind"] for name, found in facts.items()} == KINDS
    for name in (name for name, kind in KINDS.items() if kind == "resource"):
        assert facts[name]["bounds"] == [X0, Y0, X0 + 200, Y0 + 100]
        assert facts[name]["mean_speed"] == pytest.approx(
            [facts["mean_speed_100m.tif"]["mean"]], rel=1e-3
        )
    assert facts["atlas.gwc"]["mean_speed"][1] == pytest.approx(
        facts["atlas.lib"]["mean_speed"][1], rel=1e-4
    )
    assert facts["weibull.csv"]["mean_speed"] == pytest.approx(ROSE_MEAN, rel=0.005)
    assert facts["roughness.map"]["roughness_lengths"] == [0, 0.1]
    assert facts["site.flowres"]["shape"] == facts["site.flowrequest"]["shape"]


WTG = """<WindTurbineGenerator Description="Synthetic" RotorDiameter="80"><PerformanceTable
AirDensity="1.225"><DataPoint WindSpeed="4" PowerOutput="50000" ThrustCoEfficient="0.8"/>
<DataPoint WindSpeed="25" PowerOutput="2e6" ThrustCoEfficient="0.1"/></PerformanceTable>
</WindTurbineGenerator>"""
POW = "Synthetic\n70 80\n1 1000\n4 50 0.8\n12 2000 0.5\n25 2000 0.1\n"
JUNK = [
    b"",
    b" ",
    b"\n",
    b"-",
    b"0",
    b"nan",
    b"1e999",
    b"99999999999",
    b"\x00",
    b"\xff",
    b",",
    b'"',
]


@cache
def samples(folder):
    files = {
        name: (EXAMPLES / name).read_bytes() for name in KINDS if not name.endswith((".tif", ".nc"))
    }
    files["mast.tab"] = write_tab(folder / "whole.tab").read_bytes()
    files["layout.csv"] = (ROOT / "sample_sites" / "ridge" / "turbines.csv").read_bytes()
    return files | {"v80.csv": V80.read_bytes(), "t.wtg": WTG.encode(), "t.pow": POW.encode()}


@settings(max_examples=400)
@given(st.data())
def test_a_damaged_file_gives_a_result_or_our_own_error(tmp_path_factory, data):
    whole_files = samples(tmp_path_factory.getbasetemp())
    name = data.draw(st.sampled_from(sorted(whole_files)))
    whole = whole_files[name]
    start = data.draw(st.integers(0, min(len(whole), data.draw(st.sampled_from([120, 10**6])))))
    lost = data.draw(st.sampled_from([0, 1, 4, 40, len(whole)]))
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(whole[:start] + data.draw(st.sampled_from(JUNK)) + whole[start + lost :])
    try:
        facts = geowind.info(path)
    except geowind.InputError as error:
        facts = {"mean_speed": 1, "error": str(error)}
    assert name in facts.get("error", name)
    assert "None" not in str(facts.get("mean_speed", 1))
