"""The files in `io/`. They also stand for what users have stored: they must always open."""

import pytest

import geowind
from tests.helpers import ROSE_MEAN, X0, Y0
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
