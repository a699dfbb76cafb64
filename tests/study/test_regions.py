"""Tiled maps beside the same map in one piece, on threads and on Dask's worker processes."""

import os
import re
import shutil
import signal
import time
from functools import partial

import distributed
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import windkit
import xarray as xr

import geowind
from geowind.io import read_resource
from geowind.io.store._checksums import checksum
from geowind.layers._layer import Layer
from geowind.study.maps import _survey
from geowind.study.output._gis import write_geopackage
from tests.helpers import (
    ROOT,
    V80,
    X0,
    Y0,
    column,
    mentions,
    read_tif,
    rms,
    write_shapes,
    write_tif,
)
from tests.regions import dask_cluster, region_site, seams

pytestmark = pytest.mark.slow
SIDE, TILE, NODES = 36_000, 12_000, 41  # 3 by 3 tiles, of 41 nodes that are 300 m apart
ROUGHNESS = {"roughness": {"path": "z0.tif", "cell": 200}}
FARM = {
    "layout": "t.csv",
    "turbine": V80,
    "hub_height": 100,
    "rotor_diameter": 80,
    "temperature": 9,
}


def site(folder, tile=TILE, layers=(), east=5000, **sections):
    resource = {"heights": [100], "resolution": 300, "tile": tile}
    path = region_site(
        folder,
        SIDE,
        100,
        resource,
        ROUGHNESS | dict(layers),
        farm=FARM,
        rix={"slope": 0.08},
        **sections,
    )
    (folder / "t.csv").write_text(f"name,x,y\nA,{X0 + east},{Y0}\nB,{X0 + 6000},{Y0 - 900}\n")
    return path


def layer(results, name="mean_speed_100m"):
    return read_tif(results.folder / "layers" / f"{name}.tif")[0]


@pytest.fixture(scope="module")
def whole(shared_run):
    return shared_run("whole-region", lambda folder: geowind.run(site(folder, tile=SIDE)))


@pytest.fixture(scope="module")
def tiled(shared_run):
    return shared_run("tiled-region", lambda folder: geowind.run(site(folder)))


@pytest.fixture
def again(tiled, tmp_path):
    """A copy of the tiled site, with its finished tiles."""
    return shutil.copytree(tiled.folder.parent, tmp_path / "copy")


def test_tiles_agree_with_the_whole_map_and_show_no_seam(whole, tiled):
    assert len(list((tiled.folder / ".tiles").glob("*.npy"))) == 9
    assert not (whole.folder / ".tiles").exists()
    change = (layer(tiled) / layer(whole) - 1)[0]
    assert np.isfinite(change).all()
    assert rms(change) < 0.003
    across, _ = seams(change, NODES)
    assert rms(across) < 0.001 < 0.1 * rms(seams(np.log(layer(whole)[0]), NODES)[1])
    for name in ("rix", "displacement", "weibull_k_100m", "gross_aep_100m"):
        assert rms(layer(tiled, name) - layer(whole, name)) < 0.01 * rms(layer(whole, name))
    speeds = [column(each.summary, "mean_speed") for each in (tiled, whole)]
    assert speeds[0] == pytest.approx(speeds[1], rel=0.003)
    files = [each.folder / "resource" / "resource_100m.wrg" for each in (tiled, whole)]
    assert geowind.compare(*files, ratio=True)["mean"] == pytest.approx(1, abs=0.003)


def names(results):
    files = (path.relative_to(results.folder) for path in results.folder.rglob("*"))
    return {path.as_posix() for path in files if path.parts[0] != ".tiles"}


def contents(results):
    files = (*results.folder.glob("layers/*"), *results.folder.glob("resource/*"))
    return {path.name: checksum(path) for path in files}


def records(path):
    return path.read_bytes().splitlines()[path.suffix == ".wrg" :]


def test_a_tiled_map_has_every_file_and_layer_of_a_whole_one(whole, tiled):
    assert names(tiled) == names(whole)
    assert {"layers/trix.tif", "layers/speedup_100m_sectors.tif"} < names(whole)
    for path in whole.folder.glob("layers/*.tif"):
        with (
            rasterio.open(path) as wanted,
            rasterio.open(tiled.folder / "layers" / path.name) as got,
        ):
            for fact in ("descriptions", "units", "transform", "crs", "shape"):
                assert getattr(got, fact) == getattr(wanted, fact), (path.name, fact)
            # A band in another's place would differ by as much as the layer varies.
            values, others = wanted.read(), got.read()
            assert (np.isnan(values) == np.isnan(others)).all(), path.name
            assert rms(others - values) <= 0.15 * np.nanstd(values) + 1e-6, path.name


def test_trix_is_that_of_the_whole_map(whole, tiled):
    # It needs only the ground within 3.5 km, which a tile has on the same cells.
    np.testing.assert_allclose(layer(tiled, "trix"), layer(whole, "trix"), atol=1e-3)
    np.testing.assert_array_equal(layer(tiled, "trix_zone"), layer(whole, "trix_zone"))
    assert set(np.unique(layer(tiled, "trix_zone"))) == {0, 1, 2}


@pytest.mark.parametrize("name", ["resource.rsf", "resource.siteres", "resource_100m.wrg"])
def test_resource_files_are_those_of_the_whole_map(whole, tiled, name):
    got, wanted = (read_resource(each.folder / "resource" / name) for each in (tiled, whole))
    assert (got.grid, got.crs, set(got.data)) == (wanted.grid, wanted.crs, set(wanted.data))
    assert rms(got.mean_speed.values / wanted.mean_speed.values - 1) < 0.003
    for key, values in wanted.data.items():
        assert rms(got.data[key].values - values.values) <= 0.15 * values.values.std(), key


@pytest.fixture(scope="module")
def in_area(shared_run, tiled):
    """The tiled map cut to an area with a hole: as one piece, and as if too large for that."""

    def run(folder, limits):
        shutil.copytree(tiled.folder.parent, folder, dirs_exist_ok=True)
        area = shapely.Point(X0 - 3000, Y0 + 3000).buffer(11_000)
        area -= shapely.Point(X0 - 6000, Y0 + 6000).buffer(2000)
        path = site(folder, layers={"area": write_shapes(folder / "a.gpkg", [area])})
        with pytest.MonkeyPatch.context() as patch:
            for name, value in limits.items():
                patch.setattr(_survey, name, value)
            results = geowind.run(path)
        assert "8 of 8 tiles" in results.reused
        return results

    small = {"HELD_WHOLE": 1000, "_SHOWN": 50**2, "_SHOWN_BY_SECTOR": 20**2}
    return (
        shared_run("region-in-area", partial(run, limits={})),
        shared_run("large-region-in-area", partial(run, limits=small)),
    )


def test_a_map_too_large_to_hold_has_the_same_layers_and_figures(tiled, in_area):
    held, large = in_area
    for path in held.folder.glob("layers/*.tif"):
        assert checksum(large.folder / "layers" / path.name) == checksum(path), path.name
    assert large.summary["resource"] == held.summary["resource"]
    steep = [
        re.search(
            r"(\d+) % of the mapped area \(RIX up to (\S+)", " ".join(each.summary["warnings"])
        )
        for each in in_area
    ]
    assert (int(steep[1][1]), steep[1][2]) == (pytest.approx(int(steep[0][1]), abs=1), steep[0][2])
    speed = layer(large)
    assert np.isfinite(speed).sum() * 0.3**2 == pytest.approx(np.pi * (11**2 - 2**2), rel=0.01)
    np.testing.assert_array_equal(speed, np.where(np.isnan(speed), np.nan, layer(tiled)))
    assert large.summary["resource"]["mean_speed"] == pytest.approx([np.nanmean(speed)])
    assert '"thinned":true' in large.map.read_text("utf-8")
    assert '"thinned":true' not in held.map.read_text("utf-8")


def test_a_map_too_large_to_hold_has_the_same_resource_in_parts(in_area):
    held, large = (each.folder / "resource" for each in in_area)
    assert mentions(in_area[1].summary["audit"]["notes"], "each tile has its own")
    parts, everything = pd.read_csv(large / "parts.csv"), read_resource(held / "resource.siteres")
    assert len(parts) == len(list(large.glob("*.rsf"))) == 8
    listed = {line for path in large.glob("*.rsf") for line in records(path)}
    assert listed == set(records(held / "resource.rsf"))
    for name, *bounds in parts.itertuples(index=False):
        wrg = large / f"{name}_100m.wrg"
        assert set(records(wrg)) < set(records(held / "resource_100m.wrg"))
        assert read_resource(wrg).bounds == tuple(bounds)
        part = read_resource(large / f"{name}.siteres").data
        xr.testing.assert_allclose(part, everything.data.sel(x=part.x, y=part.y), rtol=1e-6)
    first, east, south = (
        parts.set_index("name").loc[f"resource_r0{r}_c0{c}"] for r, c in ("11", "12", "21")
    )
    assert (first.east, first.south) == (east.west, south.north)  # no gap between their nodes


@pytest.mark.parametrize("name", ["resource_r02_c02.rsf", "resource_r01_c02_100m.wrg"])
def test_windkit_reads_a_part(tiled, in_area, name):
    theirs = windkit.read_wwc(in_area[1].folder / "resource" / name, crs=32632)
    theirs = windkit.spatial.to_point(theirs).transpose("sector", "point")
    values, grid = read_tif(tiled.folder / "layers" / "weibull_a_100m_sectors.tif")
    row, col = np.rint(grid.index(theirs.west_east, theirs.south_north)).astype(int)
    assert row.size > 1000
    np.testing.assert_allclose(theirs.A, values[:, row, col], atol=0.0501)  # the format's rounding


def test_a_study_gives_all_nodes_of_a_tiled_map(tmp_path, monkeypatch):
    monkeypatch.setattr(_survey, "_SHOWN_BY_SECTOR", 10**2)
    path = region_site(tmp_path, 9000, 100, {"heights": [100], "resolution": 300, "tile": 4800})
    study = geowind.calculate(geowind.open_site(path))
    sectors, resource = study.layers["weibull_a_100m_sectors"], study.resource
    assert sectors.shape == (12, 31, 32)
    np.testing.assert_array_equal(sectors, resource.data["weibull_a"][0])
    np.testing.assert_allclose(resource.mean_speed[0], study.layers["mean_speed_100m"], rtol=1e-5)
    np.testing.assert_array_equal(layer(study.save(tmp_path / "out"), sectors.name), sectors)


def test_each_height_of_a_tiled_resource_has_the_values_of_its_own_layers(tmp_path):
    heights = [60, 100, 160]
    path = region_site(tmp_path, 9000, 100, {"heights": heights, "resolution": 300, "tile": 4800})
    study = geowind.calculate(geowind.open_site(path))
    for height in heights:
        data = study.resource.data.sel(height=height)
        for name, factor in ("weibull_a", 1), ("weibull_k", 1), ("frequency", 100):
            sectors = study.layers[f"{name}_{height}m_sectors"]
            np.testing.assert_allclose(factor * data[name], sectors, rtol=1e-6)
        np.testing.assert_array_equal(data["air_density"], study.layers[f"air_density_{height}m"])


def test_a_tile_reads_only_its_windows(again, monkeypatch):
    next((again / "results" / ".tiles").glob("*-0-0.npy")).write_bytes(b"damaged")
    read, windows = Layer.values, {}

    def noted(self, grid):
        windows[self.key] = grid.bounds
        return read(self, grid)

    monkeypatch.setattr(Layer, "values", noted)
    assert "8 of 9 tiles" in geowind.run(again).reused
    tile = X0 - SIDE / 2 + NODES * 300
    assert tile + 7000 < windows["elevation"].east < tile + 8000


def test_an_interrupted_run_resumes_from_its_finished_tiles(tiled, tmp_path):
    def interrupt(step, done):
        if step == "Finished tile 4 of 9":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        geowind.run(site(tmp_path), progress=interrupt)
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("results/.tiles/*.npy")}
    results = geowind.run(tmp_path)
    assert "4 of 9 tiles" in results.reused
    assert [path.stat().st_mtime_ns == then for path, then in finished.items()] == [True] * 4
    np.testing.assert_array_equal(layer(results), layer(tiled))


def test_tiles_outlast_a_moved_turbine_and_a_new_loss_but_not_new_ground(tiled, again):
    site(again, east=5130, losses=[{"name": "Grid", "group": "other", "pct": 2}])
    assert "9 of 9 tiles" in geowind.run(again).reused
    (again / "results" / ".tiles" / "mine.npy").write_text("kept")
    values, grid = read_tif(again / "dem.tif")
    write_tif(again / "dem.tif", grid.raster(values[0, ::-1]), tiled=True)
    results = geowind.run(again)
    assert not mentions(results.reused, "tiles")
    assert rms(layer(results) / layer(tiled) - 1) > 0.01
    assert len(list((again / "results" / ".tiles").glob("*.npy"))) == 9 + 1


def test_tiles_outside_the_area_the_ground_or_the_forest(tmp_path):
    area = shapely.box(X0 - 17_000, Y0 - 5000, X0 + 17_000, Y0 + 17_000)
    path = site(tmp_path, layers={"area": write_shapes(tmp_path / "a.gpkg", [area])})
    values, grid = read_tif(tmp_path / "dem.tif")
    values[0, :210, 310:] = np.nan  # a sea with no data, under the whole north-east tile
    write_tif(tmp_path / "dem.tif", grid.raster(values[0]))
    values, grid = read_tif(tmp_path / "canopy.tif")
    west = grid.part(slice(0, grid.rows), slice(0, 100))
    write_tif(tmp_path / "canopy.tif", west.raster(values[0, :, :100]))
    results = geowind.run(path)
    assert len(list((results.folder / ".tiles").glob("*.npy"))) == 5
    speed, lift = layer(results)[0], layer(results, "displacement")[0]
    assert np.isnan([speed[20, 100], speed[100, 60]]).all()
    assert np.isfinite(speed[45:75, 5:115]).all()
    assert lift[60, 100] == 0 < lift[:80, :10].max()
    assert mentions(results.summary["warnings"], "% of the resource map at 100 m is blank")


def test_workers_started_by_their_own_commands_lose_nothing_when_two_are_killed(
    tiled, tmp_path, monkeypatch
):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with dask_cluster(tmp_path / "dask", 3, environment) as (client, (solving, writing, survivor)):

        def kill_in_a_tile(step, done):
            if step == "Finished tile 2 of 9":  # all now have further tiles in hand
                solving.kill()

        def kill_in_a_file(page, folder, buildable):
            while len(list((folder / ".unfinished").iterdir())) < 4:  # both have begun to write
                time.sleep(0.01)
            writing.kill()
            write_geopackage(page, folder, buildable)

        monkeypatch.setattr("geowind.study.output._files.write_geopackage", kill_in_a_file)
        address = client.scheduler.address
        results = geowind.run(site(tmp_path), scheduler=address, progress=kill_in_a_tile)
        ends = [each.poll() for each in (solving, writing, survivor)]
        assert ends == [-signal.SIGKILL, -signal.SIGKILL, None]
    assert names(results) == names(tiled)
    assert contents(results) == contents(tiled)
    assert results.summary["resource"] == tiled.summary["resource"]
    assert len(list((results.folder / ".tiles").iterdir())) == 18


def test_the_local_scheduler_and_one_that_is_not_there(cli, tiled, again, monkeypatch):
    for path in (again / "results" / ".tiles").glob("*-41-*.json"):
        path.unlink()
    monkeypatch.setattr("geowind._dask._PATIENCE", 1)
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as idle:
        outcome = cli("run", again, "--scheduler", idle.scheduler_address)
    assert (outcome.status, "No Dask scheduler with a worker" in outcome.err) == (2, True)
    monkeypatch.undo()
    summary = cli("run", again, "--scheduler", "local", "--json").json
    assert summary["resource"] == tiled.summary["resource"]
