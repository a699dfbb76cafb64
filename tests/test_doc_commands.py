"""Every `geowind` line in the manual's shell examples runs, on files of the names that it uses.

The files are the demo's, or synthetic. The tutorial has its own test.
"""

import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.helpers import ROOT, ROSE, reference, write_tab
from tests.series import write

RIDGE = ROOT / "sample_sites" / "ridge"
PAGES = {
    path.name: [
        shlex.split(line, comments=True)[1:]
        for block in re.findall(r"(?s)```sh\n(.*?)```", path.read_text("utf-8"))
        for line in block.splitlines()
        if line.startswith("geowind ") and "tcp://" not in line  # that one needs other machines
    ]
    for path in sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("io/*.md")])
    if path.name != "tutorial.md"
}


@pytest.fixture(scope="module")
def files(tmp_path_factory, demo_run):
    folder, made = tmp_path_factory.mktemp("examples"), demo_run.folder
    for name in ("my-site", "my-region"):
        shutil.copytree(RIDGE, folder / name, ignore=shutil.ignore_patterns("results"))
    copies = {
        ("a.wtg", "v80.wtg"): reference("formats/data/vestas_v80_offshore.wtg"),
        ("b.wtg",): reference("formats/data/vestas_v112_3mw.wtg"),
        ("atlas.lib",): made / "atlas" / "M1.lib",
        ("site.wrg", "old.wrg"): made / "resource" / "resource_100m.wrg",
        ("a.tif",): made / "layers" / "mean_speed_100m.tif",
        ("b.siteres",): made / "resource" / "resource.siteres",
        ("era5.nc",): RIDGE / "reference.nc",
    }
    for names, source in copies.items():
        for name in names:
            shutil.copyfile(source, folder / name)
    for name, factor, height in (
        ("mast80", 1, 80),
        ("mast40", 0.9, 40),
        ("m1", 1, 100),
        ("m2", 1, 100),
    ):
        write_tab(folder / f"{name}.tab", ROSE.scaled(factor), height)
    rose = {"sector": np.arange(12) * 30, "from_distance_m": 0, "z0_m": 0.05}
    write(folder / "rose.csv", pd.DataFrame(rose), index=False)
    mast = pd.read_csv(RIDGE / "mast.csv.gz", index_col="time", parse_dates=True)
    write(folder / "mast.csv", mast)
    with xr.open_dataset(RIDGE / "reference.nc") as data:
        long = data.squeeze(drop=True).to_dataframe().round(2)
    for name in ("era5.csv", "merra2.csv"):
        write(folder / name, long)
    curve = pd.read_csv(RIDGE / "synthetic_4200kw.csv", comment="#")
    power = np.interp(mast.speed_100m, curve.wind_speed, curve.power_kw).round()
    scada = pd.DataFrame({"turbine": "T09", "power_kw": power}, mast.index)
    write(folder / "scada.csv", scada)
    months = (
        scada.power_kw.groupby(mast.index.to_period("M").rename("month")).sum() / 1000
    ).round()
    write(folder / "production.csv", months.to_frame("production_mwh").assign(turbine="T09"))
    write(folder / "index.csv", (100 * months / months.mean()).rename("index_pct").round())
    return folder


@pytest.mark.parametrize("page", [name for name, lines in PAGES.items() if lines])
def test_the_examples_run(page, files, tmp_path, cli, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "here"))
    for arguments in PAGES[page]:
        if arguments[0] == "init":  # it drafts the site file, which the user then completes
            (tmp_path / "here" / "my-site" / "site.toml").unlink()
        assert cli(*arguments, "--json").json, arguments
        shutil.copy(RIDGE / "site.toml", "my-site")
        if "-o" in arguments:
            assert (tmp_path / "here" / arguments[arguments.index("-o") + 1]).stat().st_size
