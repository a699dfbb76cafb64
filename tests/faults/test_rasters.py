"""Faults 6 to 11 of the list in `docs/input.md`: rasters and terrain."""

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from affine import Affine

import geowind
from geowind import InputError
from geowind.io._rasters import RasterFile
from geowind.layers._grid import Grid
from tests.grounds import EAST, GRID, NORTH, halves, heights, in_degrees, load, trees_at
from tests.helpers import (
    UTM,
    X0,
    Y0,
    field,
    hill_site,
    hills,
    mentions,
    square,
    write_shapes,
    write_tif,
    write_toml,
)


@pytest.mark.parametrize("step", [(0.0008, -0.0004), (0.0008, 0.0004)])
def test_06_degrees_with_oblong_cells_either_way_up(tmp_path, step):
    site = load(tmp_path, elevation=in_degrees(tmp_path / "dem.tif", hills, step))
    assert heights(site) == pytest.approx(hills(EAST, NORTH), abs=0.2)  # half a cell is 1.5 m


@pytest.mark.parametrize(
    "place", ["xllcorner 497975\nyllcorner 5997975", "xllcenter 498000\nyllcenter 5998000"]
)
def test_06_cell_corners_and_centres(tmp_path, place):
    header = f"ncols 81\nnrows 81\n{place}\ncellsize 50"
    plane = field(GRID, lambda e, n: 500 + 0.1 * e + 0.05 * n)
    np.savetxt(tmp_path / "dem.asc", plane, "%.2f", header=header, comments="")
    found = heights(load(tmp_path, elevation="dem.asc"))
    assert found == pytest.approx(500 + 0.1 * EAST + 0.05 * NORTH, abs=0.01)


@pytest.mark.parametrize("missing", [-9999, -32768, 32767, -3.4e38, 1.70141e38, np.nan])
def test_07_undeclared_no_data_is_filled_and_never_becomes_ground(tmp_path, missing):
    ground = field(GRID, hills)
    ground[40, 39:42] = missing
    site = load(tmp_path, elevation=write_tif(tmp_path / "dem.tif", ground))
    assert site.audit.layers["elevation"]["filled_cells"] == 3
    assert heights(site) == pytest.approx(hills(EAST, NORTH), abs=0.6)


def test_07_the_sea_and_ground_below_it_survive(tmp_path):
    ground = field(GRID, lambda e, n: np.where(e < -1000, 0, np.where(e > 1400, -54, hills(e, n))))
    assert list(
        heights(load(tmp_path, elevation=write_tif(tmp_path / "dem.tif", ground)))[2:]
    ) == pytest.approx([0, -54])


def test_07_missing_cells_are_masked_before_resampling(tmp_path):
    def holed(east, north):
        return np.where(np.hypot(east - 630, north + 380) < 100, -5000, 480)

    ground = load(tmp_path, elevation=in_degrees(tmp_path / "dem.tif", holed, nodata=-5000))
    values = ground.ground.terrain.elevation.values
    assert (np.nanmin(values), np.nanmax(values)) == pytest.approx((480, 480), abs=0.01)
    assert mentions(ground.audit.notes, "cells in small holes were filled")
    with pytest.raises(InputError, match="every cell is missing"):
        load(tmp_path, elevation=write_tif(tmp_path / "none.tif", halves(-9999, -9999)))


@pytest.mark.parametrize(
    ("stored", "tags", "options"),
    [
        (lambda z: z / 0.3048, {"units": ["ft"]}, {}),
        (lambda z: z / 0.3048, {}, {"unit": "ft"}),
        (lambda z: (z - 50) * 100, {"scales": [0.01], "offsets": [50]}, {}),
        (lambda z: z * 10, {"scales": [0.1]}, {"scale": 0.1}),
    ],
)
def test_08_units_scales_and_offsets(tmp_path, stored, tags, options):
    path = write_tif(tmp_path / "dem.tif", stored(field(GRID, hills)), **tags)
    assert heights(load(tmp_path, elevation={"path": path, **options})) == pytest.approx(
        hills(EAST, NORTH), abs=0.15
    )


def test_08_a_map_in_feet_must_say_what_its_heights_are_in(tmp_path):
    path = write_tif(tmp_path / "dem.tif", field(square(3000, 100, (1e6, 2e5)), hills), "EPSG:2263")
    with pytest.raises(InputError, match=r"x and y in feet.*unit"):
        geowind.rix(path)


def test_08_a_canopy_of_190_is_19_metres(tmp_path):
    path = write_tif(tmp_path / "trees.tif", halves(190, 190), dtype="int16")
    with pytest.raises(InputError, match=r"190 m.*scale = 0\.1"):
        load(tmp_path, forest=path)
    assert trees_at(load(tmp_path, forest={"path": path, "scale": 0.1})) == pytest.approx(19)


def test_08_a_unit_in_a_fields_name_counts_once(tmp_path):
    corners = shapely.points(X0 + np.array([-3000, 3000] * 2), Y0 + np.repeat([-3000, 3000], 2))
    write_shapes(tmp_path / "spots.gpkg", corners, elevation_ft=[1000.0] * 4)
    for options in ({}, {"unit": "ft"}, {"scale": 0.3048}):
        site = load(tmp_path, elevation={"path": "spots.gpkg"} | options)
        assert heights(site) == pytest.approx(304.8)


def test_09_tiles_leave_no_seam(tmp_path):
    whole = load(
        tmp_path, elevation=in_degrees(tmp_path / "whole.tif", hills)
    ).ground.terrain.elevation
    with rasterio.open(tmp_path / "whole.tif") as file:
        for top, left in ((0, 0), (0, 60), (80, 0), (80, 60)):
            part = file.read(1)[top : top + (95 if top else 80), left : left + (65 if left else 60)]
            write_tif(
                tmp_path / f"tile_{top}_{left}.tif",
                part,
                file.crs,
                file.transform @ Affine.translation(left, top),
            )
    tiled = load(tmp_path, elevation="tile_*.tif").ground.terrain.elevation
    assert tiled.values == pytest.approx(whole.values, abs=1e-3, nan_ok=True)


def test_09_only_the_window_is_read_from_a_country(tmp_path, monkeypatch):
    transform = Affine(25, 0, X0 - 250_000, 0, -25, Y0 + 250_000)
    profile = {
        "tiled": True,
        "sparse_ok": True,
        "nodata": -9999,
        "crs": UTM,
        "transform": transform,
    }
    with rasterio.open(
        tmp_path / "dem.tif", "w", "GTiff", 20_000, 20_000, 1, dtype="float32", **profile
    ) as file:
        file.write(
            field(Grid(X0 - 2500, Y0 + 2500, 25, 200, 200), hills).values,
            1,
            window=((9900, 10100), (9900, 10100)),
        )
    cells, read = [], RasterFile.read
    monkeypatch.setattr(
        RasterFile, "read", lambda *args: (values := read(*args), cells.append(values.size))[0]
    )
    assert heights(load(tmp_path, elevation="dem.tif")) == pytest.approx(
        hills(EAST, NORTH), abs=0.1
    )
    assert sum(cells) < 0.01 * 20_000**2


def test_09_the_user_chooses_the_band(tmp_path):
    bands = np.arange(1, 9)[:, None, None] * np.ones(GRID.shape)
    path = write_tif(tmp_path / "all.tif", bands, transform=GRID.transform)
    with pytest.raises(InputError, match=r"8 bands.*band"):
        load(tmp_path, forest=path)
    assert trees_at(load(tmp_path, forest={"path": path, "band": 6})) == pytest.approx(6)


def test_10_reach_is_reported_by_object_and_sector(tmp_path):
    write_tif(tmp_path / "dem.tif", field(Grid(X0 - 3050, Y0 + 9000, 100, 180, 120), hills))
    (tmp_path / "layout.csv").write_text(f"name,x,y\nA,{X0},{Y0}")
    result = geowind.check(
        write_toml(
            tmp_path / "site.toml", layers={"elevation": "dem.tif"}, farm={"layout": "layout.csv"}
        )
    )
    assert result["audit"]["layers"]["elevation"]["sector_reach_km"]["A"][::3] == [7, 7, 7, 3]
    assert mentions(result["warnings"], "only 3 km from A towards 270 degrees", "should reach 7 km")


def test_10_an_edge_is_no_cliff_and_does_not_wrap(tmp_path):
    """A plateau with one hill at its western edge. At the eastern edge the wind is undisturbed."""

    def plateau(east, north):
        return 900 + 60 * np.exp(-((east + 4700) ** 2 + north**2) / 400**2)

    path = write_tif(tmp_path / "dem.tif", field(square(5000, 100), plateau))
    geowind.flow_field(
        path, roughness=0.03, heights=[50], directions=[270], output=tmp_path / "f.nc"
    )
    with xr.open_dataset(tmp_path / "f.nc") as flow:
        along = flow.speedup.sel(y=Y0).values.ravel()
    assert along[3] > 1.1
    assert along[-5:] == pytest.approx(1, abs=0.003)


def test_10_a_mast_off_the_map_is_an_error(tmp_path):
    site = hill_site(tmp_path, wind=[{"path": "mast.csv", "x": X0 + 12_000, "y": Y0, "height": 80}])
    assert mentions(geowind.check(site)["errors"], "mast", "3 km outside the elevation map")


def test_11_rix_comes_with_the_cell_radius_and_threshold_that_made_it(tmp_path):
    def ripples(cell, **options):
        ground = field(square(3600, cell), lambda e, n: 500 + 25 * np.sin(2 * np.pi * e / 360))
        return geowind.rix(write_tif(tmp_path / "dem.tif", ground), at=(X0, Y0), **options)

    fine, coarse, strict = ripples(15), ripples(90), ripples(15, slope=0.4)
    assert [fine[key] for key in ("cell_m", "radius_m", "slope")] == [15, 3500, 0.3]
    assert (coarse["cell_m"], strict["slope"]) == (90, 0.4)
    # Along a radial the slope is s sin(bearing) cos(phase), with s = 25 * 2 pi / 360.
    steepest = 25 * 2 * np.pi / 360 * np.abs(np.sin(np.radians(np.arange(2.5, 360, 5))))
    for result in (fine, strict):
        share = np.arccos(np.minimum(result["slope"] / steepest, 1)) * 2 / np.pi
        assert result["rix_pct"] == pytest.approx(100 * share.mean(), abs=2)
    assert coarse["rix_pct"] < fine["rix_pct"] - 5
