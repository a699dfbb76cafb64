"""Layers in the forms that analysts have them, against the synthetic ground that made them."""

import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from pyproj import Transformer

import geowind
from geowind import InputError
from geowind.io._rasters import RasterFile
from geowind.layers._grid import Grid, sample, sample_cells
from geowind.site._site import load_site
from tests.helpers import (
    UTM,
    X0,
    Y0,
    field,
    hills,
    mentions,
    square,
    write_shapes,
    write_tif,
    write_toml,
)

GRID = square(2000, 50)
EAST, NORTH = np.array([0.0, 630, -1210, 1490]), np.array([0.0, -380, 240, 710])


def load(folder, crs=UTM, **layers):
    bounds = [X0 - 1500, Y0 - 1500, X0 + 1500, Y0 + 1500]
    return load_site(
        write_toml(
            folder / "site.toml", site={"crs": crs}, layers=layers, resource={"bounds": bounds}
        )
    )


def heights(site):
    return sample(site.ground.terrain.elevation, X0 + EAST, Y0 + NORTH)


def lengths(site, east=EAST, north=NORTH):
    return sample_cells(site.ground.terrain.roughness, X0 + east, Y0 + north)


def in_degrees(path, function, step=(0.0008, -0.0004), **profile):
    transform = Affine(step[0], 0, 8.95, 0, step[1], 54.18 if step[1] < 0 else 54.11)
    lon, lat = transform @ (np.indices((175, 125))[::-1] + 0.5)
    x, y = Transformer.from_crs(4326, UTM, always_xy=True).transform(lon, lat)
    return write_tif(path, function(x - X0, y - Y0), "EPSG:4326", transform, **profile)


def box(west, south, east, north):
    return shapely.box(X0 + west, Y0 + south, X0 + east, Y0 + north)


@pytest.mark.parametrize("step", [(0.0008, -0.0004), (0.0008, 0.0004)])
def test_degrees_with_oblong_cells_either_way_up(tmp_path, step):
    site = load(tmp_path, elevation=in_degrees(tmp_path / "dem.tif", hills, step))
    assert heights(site) == pytest.approx(hills(EAST, NORTH), abs=0.2)  # half a cell is 1.5 m


def test_a_raster_in_the_frame_keeps_its_cells(tmp_path):
    ground = field(square(2000, 30, (X0 + 7, Y0 - 11)), hills)
    site = load(tmp_path, elevation=write_tif(tmp_path / "dem.tif", ground))
    assert site.ground.terrain.elevation.values == pytest.approx(ground.values, abs=1e-4)


@pytest.mark.parametrize(
    ("stored", "tags", "options"),
    [
        (lambda z: z / 0.3048, {"units": ["ft"]}, {}),
        (lambda z: z / 0.3048, {}, {"unit": "ft"}),
        (lambda z: (z - 50) * 100, {"scales": [0.01], "offsets": [50]}, {}),
        (lambda z: z * 10, {"scales": [0.1]}, {"scale": 0.1}),
    ],
)
def test_units_scales_and_offsets(tmp_path, stored, tags, options):
    path = write_tif(tmp_path / "dem.tif", stored(field(GRID, hills)), **tags)
    assert heights(load(tmp_path, elevation={"path": path, **options})) == pytest.approx(
        hills(EAST, NORTH), abs=0.15
    )


def test_a_map_in_feet_must_say_what_its_heights_are_in(tmp_path):
    path = write_tif(tmp_path / "dem.tif", field(square(3000, 100, (1e6, 2e5)), hills), "EPSG:2263")
    with pytest.raises(InputError, match=r"x and y in feet.*unit"):
        geowind.rix(path)


@pytest.mark.parametrize("missing", [-9999, -32768, 32767, -3.4e38, 1.70141e38, np.nan])
def test_undeclared_no_data_is_filled_and_never_becomes_ground(tmp_path, missing):
    ground = field(GRID, hills)
    ground[40, 39:42] = missing
    site = load(tmp_path, elevation=write_tif(tmp_path / "dem.tif", ground))
    assert site.audit.layers["elevation"]["filled_cells"] == 3
    assert heights(site) == pytest.approx(hills(EAST, NORTH), abs=0.6)


def test_the_sea_and_ground_below_it_survive(tmp_path):
    ground = field(GRID, lambda e, n: np.where(e < -1000, 0, np.where(e > 1400, -54, hills(e, n))))
    assert list(
        heights(load(tmp_path, elevation=write_tif(tmp_path / "dem.tif", ground)))[2:]
    ) == pytest.approx([0, -54])


def test_tiles_leave_no_seam(tmp_path):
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


@pytest.mark.parametrize("order", [1, -1])
def test_a_fine_map_lies_over_a_coarse_one(tmp_path, order):
    far = write_tif(tmp_path / "far.tif", field(square(9000, 200), lambda e, n: hills(e, n) + 8))
    near = write_tif(tmp_path / "near.tif", field(square(1000, 20), hills))
    site = load(tmp_path, elevation=[far, near][::order])
    assert heights(site) - hills(EAST, NORTH) == pytest.approx([0, 0, 8, 8], abs=0.5)
    assert np.nanmax(np.abs(np.diff(site.ground.terrain.elevation.values))) < 2.5


def test_only_the_window_is_read_from_a_country(tmp_path, monkeypatch):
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


def cone(east, north):
    return 300 - 0.1 * np.hypot(east, north)


@pytest.mark.parametrize(
    ("name", "to"), [("c.gpkg", "EPSG:4326"), ("c.shp", None), ("c.dxf", None)]
)
def test_contours_with_a_spot_height(tmp_path, name, to):
    radii = np.arange(200, 2500, 200)
    rings = [
        shapely.force_3d(shapely.Point(X0, Y0).buffer(r, 64).exterior, cone(r, 0)) for r in radii
    ]
    columns = {} if name.endswith("dxf") else {"ELEV": cone(radii, 0)}
    write_shapes(
        tmp_path / name, rings if not columns else shapely.force_2d(rings), to=to, **columns
    )
    (tmp_path / "tops.csv").write_text(f"x,y,z\n{X0},{Y0},300")
    assert heights(load(tmp_path, elevation=[name, "tops.csv"])) == pytest.approx(
        cone(EAST, NORTH), abs=2
    )
    assert heights(load(tmp_path, elevation=name))[0] == pytest.approx(280)


@pytest.mark.parametrize("scattered", [False, True])
def test_xyz(tmp_path, scattered):
    x, y = GRID.nodes()
    if scattered:
        x, y = np.round(
            np.random.default_rng(0).uniform(-2000, 2000, (2, 9000)) + np.array([[X0], [Y0]]), 2
        )
    np.savetxt(tmp_path / "dem.xyz", np.column_stack([x, y, hills(x - X0, y - Y0)]), "%.2f")
    assert heights(load(tmp_path, elevation="dem.xyz")) == pytest.approx(
        hills(EAST, NORTH), abs=0.5
    )


def halves(west, east):
    return field(GRID, lambda e, n: np.where(e < 0, west, east))


@pytest.mark.parametrize(
    ("table", "water", "trees", "length"),
    [
        ("corine", 41, 24, 1.2),
        ("corine", 512, 312, 1.2),
        ("worldcover", 80, 10, 1.5),
        ("ESA CCI", 210, 70, 1.5),
        ("copernicus", 200, 111, 1.2),
        ("globcover", 210, 70, 1.5),
        ("modis", 17, 1, 1.0),
        ("nlcd", 11, 42, 1.2),
        ("own.csv", 7, 3, 0.9),
    ],
)
def test_land_cover(tmp_path, table, water, trees, length):
    (tmp_path / "own.csv").write_text("Code;Roughness\n3;0,9\n7;0\n")
    path = write_tif(tmp_path / "cover.tif", halves(water, trees), dtype="int16")
    assert lengths(load(tmp_path, roughness={"path": path, "table": table}))[1:3] == pytest.approx(
        [length, 0.0002]
    )


def test_unknown_codes_are_listed_with_their_area(tmp_path):
    cover = halves(30, 10)
    cover[:20, :20] = 77
    spec = {"path": write_tif(tmp_path / "cover.tif", cover, dtype="uint8"), "table": "worldcover"}
    assert mentions(load(tmp_path, roughness=spec).audit.warnings, "77 (1 km2)")
    assert lengths(load(tmp_path, roughness=spec | {"fill": 0.2}), -1500, 1500) == pytest.approx(
        0.2
    )
    with pytest.raises(InputError, match=r"modis lacks: 30 \(7.1 km2\), 77"):
        load(tmp_path, roughness=spec | {"table": "modis"})
    with pytest.raises(InputError, match="set table"):
        load(tmp_path, roughness="cover.tif")


def test_fine_roughness_is_averaged_in_logarithms(tmp_path):
    stripes = Grid(X0 - 1600, Y0 + 1600, 5, 640, 640).raster(np.tile([0.01, 1.0], (640, 320)))
    assert lengths(
        load(tmp_path, roughness=write_tif(tmp_path / "z0.tif", stripes))
    ) == pytest.approx(0.1)


def test_class_two_is_not_two_metres(tmp_path):
    path = write_tif(tmp_path / "z0.tif", halves(0, 2), dtype="uint8")
    with pytest.raises(InputError, match="classes or lengths"):
        load(tmp_path, roughness=path)
    assert lengths(load(tmp_path, roughness={"path": path, "unit": "class"}))[1:3] == pytest.approx(
        [0.1, 0.0002]
    )
    write_tif(path, halves(1.25, 3.5))
    assert lengths(load(tmp_path, roughness={"path": path, "unit": "class"}))[1:3] == pytest.approx(
        [0.8, np.sqrt(0.03 * 0.055)], rel=1e-4
    )


def test_roughness_polygons_over_a_background(tmp_path):
    bow_tie = shapely.Polygon(
        [(X0 + x, Y0 + y) for x, y in [(1200, 400), (1800, 1000), (1800, 400), (1200, 1000)]]
    )
    shapes = [
        box(-500, -500, 1000, 300),
        box(-100, -100, 100, 100),
        bow_tie,
        box(-1400, 0, -1000, 500),
    ]
    town = {
        "building_height": [None] * 3 + [8],
        "building_width": [None] * 3 + [12],
        "building_count": [None] * 3 + [200],
    }
    write_shapes(tmp_path / "z0.gpkg", shapes, z0=[0.4, 0, 0.8, None], **town)
    site = load(tmp_path, roughness=["z0.gpkg", 0.05])
    lettau = 0.5 * 8**2 * 12 * 200 / (400 * 500) + 0.03
    found = lengths(site, np.array([0, 630, -1210, 1700, 0]), np.array([0, -380, 240, 700, 1200]))
    assert found == pytest.approx([0.0002, 0.4, lettau, 0.8, 0.05], rel=1e-4)
    assert mentions(site.audit.warnings, "repaired", "501500 6000700")
    assert mentions(site.audit.warnings, "overlap", "smaller one wins")


def test_inconsistent_lines_are_reported_with_coordinates(tmp_path):
    lines = [
        f"{left} {right} 2\n{X0 + x} {Y0 - 3000} {X0 + x} {Y0 + 3000}"
        for left, right, x in ((0, 0.03, -900), (0.1, 0.4, 900))
    ]
    (tmp_path / "z0.map").write_text("\n".join(["+ z0", "0 0 0 0", "1 0 1 0", "1 0", *lines]))
    site = load(tmp_path, roughness="z0.map")
    assert mentions(site.audit.warnings, "left and right disagree at (500000, ")
    assert lengths(site)[1:] == pytest.approx([0.1, 0.0002, 0.4])


def trees_at(site):
    return sample_cells(site.ground.trees, X0 + EAST, Y0 + NORTH)


def test_forest_from_polygons_a_roughness_interval_or_a_surface(tmp_path):
    write_shapes(
        tmp_path / "wood.geojson",
        [box(300, -900, 1000, 0), box(1200, 0, 1800, 900)],
        to="EPSG:4326",
        Height=[21, None],
    )
    assert list(trees_at(load(tmp_path, forest={"path": "wood.geojson", "height": 12}))) == [
        0,
        21,
        0,
        12,
    ]
    z0 = write_tif(tmp_path / "z0.tif", halves(0.03, 0.8))
    assert list(
        trees_at(load(tmp_path, roughness=z0, forest={"roughness": [0.4, 1.6], "height": 15}))[1:]
    ) == [15, 0, 15]
    write_tif(tmp_path / "dem.tif", field(GRID, hills) + 600)
    write_tif(tmp_path / "dsm.tif", field(GRID, hills) + 600 + halves(-0.4, 17))
    site = load(tmp_path, elevation="dem.tif", forest={"path": "dsm.tif", "kind": "surface"})
    assert trees_at(site)[1:] == pytest.approx([17, 0, 17], abs=1e-3)
    with pytest.raises(InputError, match="treetop altitudes"):
        load(tmp_path, elevation="dem.tif", forest="dsm.tif")


def test_trees_come_off_a_surface_model(tmp_path):
    write_tif(tmp_path / "dsm.tif", field(GRID, hills) + halves(0, 17))
    site = load(
        tmp_path,
        elevation={"path": "dsm.tif", "kind": "surface"},
        forest=write_tif(tmp_path / "trees.tif", halves(0, 17)),
    )
    assert heights(site) == pytest.approx(hills(EAST, NORTH), abs=0.15)


def test_a_blank_clearing_is_not_planted(tmp_path):
    trees = field(GRID, lambda e, n: np.where(np.hypot(e, n) < 150, np.nan, 20))
    assert lengths(load(tmp_path, roughness=0.05, forest=write_tif(tmp_path / "trees.tif", trees)))[
        :2
    ] == pytest.approx([0.05, 2])


@pytest.mark.parametrize(
    "kind",
    [{"path": "kind.tif", "codes": {"deciduous": [23], "coniferous": [24]}}, {"path": "kind.gpkg"}],
)
def test_forest_type_by_a_layer_and_an_edited_table(tmp_path, kind):
    write_tif(tmp_path / "kind.tif", halves(23, 24), dtype="uint8")
    write_shapes(tmp_path / "kind.gpkg", [box(-2100, -2100, 0, 2100)], type=["Deciduous"])
    rows = "type,from_height_m,z0_m,displacement_factor\nconiferous,3,1.7,0.6\ndeciduous,3,0.9,0.8"
    (tmp_path / "ora.csv").write_text(rows)
    site = load(
        tmp_path,
        forest={
            "path": write_tif(tmp_path / "trees.tif", halves(20, 20)),
            "type": kind,
            "table": "ora.csv",
        },
    )
    assert lengths(site)[1:3] == pytest.approx([1.7, 0.9])
    lift = site.ground.terrain.forest.displacement_at(
        X0 + EAST[1:3], Y0 + NORTH[1:3], np.array([0.0]), 30
    )
    assert lift[0] == pytest.approx([12, 16])


def as_kmz(path):
    with zipfile.ZipFile(path.with_suffix(".kmz"), "w") as archive:
        archive.write(path, "doc.kml")
    return path.with_suffix(".kmz")


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".kml", ".kmz", ".dxf", ".csv"])
def test_areas_and_objects_in_any_format(tmp_path, ending):
    def save(name, shapes, /, **columns):
        path = tmp_path / (name + ending)
        if ending == ".csv":
            path.write_text(
                "\n".join(
                    [
                        ",".join(["WKT", *columns]),
                        *(
                            ",".join([f'"{s.wkt}"', *(str(v[n]) for v in columns.values())])
                            for n, s in enumerate(shapes)
                        ),
                    ]
                )
            )
        elif ending == ".dxf":
            write_shapes(
                path, [part for s in shapes for part in (shapely.get_rings(s) if s.area else [s])]
            )
        else:
            write_shapes(
                path.with_suffix(".kml") if ending == ".kmz" else path,
                shapes,
                to=None if ending == ".shp" else "EPSG:4326",
                **columns,
            )
        return as_kmz(path.with_suffix(".kml")) if ending == ".kmz" else path

    layers = {
        "elevation": write_tif(tmp_path / "dem.tif", field(GRID, hills)),
        "area": save("area", [box(-1000, -1000, 1000, 1000) - box(-100, -100, 100, 100)]),
        "exclusions": {"path": save("houses", [shapely.Point(X0 + 500, Y0 + 500)]), "buffer": 200},
        "obstacles": {"path": save("barns", [box(0, 300, 40, 320)]), "height": 9},
    }
    layout = save("layout", shapely.points(X0 + EAST, Y0 + NORTH), name=list("ABCD"))
    site = load_site(write_toml(tmp_path / "site.toml", layers=layers, farm={"layout": layout}))
    assert site.area.area == pytest.approx(2000**2 - 200**2 - np.pi * 200**2, rel=1e-4)
    assert site.layout.points.x == pytest.approx(X0 + EAST, abs=0.01)
    assert site.layout.points.names == (
        ("T1", "T2", "T3", "T4") if ending == ".dxf" else tuple("ABCD")
    )
    assert shapely.bounds(site.ground.terrain.obstacles.shapes[0]) == pytest.approx(
        box(0, 300, 40, 320).bounds, abs=0.01
    )
    assert mentions(site.audit.warnings, "outside the area")


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("x,y", f"{Y0},{X0}", "swapped"),
        ("lon,lat", "54.148,9.0", "swapped"),
        ("x,y", "9.0,54.148", "as degrees"),
        ("x,y", f"32{X0:.0f},{Y0}", "zone number"),
        ("x,y", f"{X0 + 5000},{Y0}", "3 km outside the elevation map"),
    ],
)
def test_a_misplaced_turbine_gets_the_likely_reason(tmp_path, header, row, words):
    (tmp_path / "layout.csv").write_text(f"name,{header}\nT9,{row}")
    write_tif(tmp_path / "dem.tif", field(GRID, hills))
    site = write_toml(
        tmp_path / "site.toml", layers={"elevation": "dem.tif"}, farm={"layout": "layout.csv"}
    )
    assert mentions(geowind.check(site)["errors"], "layout.csv", "T9", words)


def test_a_shapefile_without_its_prj_needs_a_crs(tmp_path):
    write_tif(tmp_path / "dem.tif", field(GRID, hills))
    write_shapes(tmp_path / "area.shp", [box(0, 0, 500, 500)])
    (tmp_path / "area.prj").unlink()
    site = write_toml(tmp_path / "site.toml", layers={"elevation": "dem.tif", "area": "area.shp"})
    assert mentions(geowind.check(site)["errors"], "area.shp", "coordinate system")
    assert mentions(load(tmp_path, area="area.shp").audit.notes, "area.shp names no CRS", UTM)


@pytest.mark.parametrize(
    ("crs", "words"),
    [("EPSG:3857", "differ from those on the ground"), ("EPSG:4326", "not the metre")],
)
def test_a_frame_without_ground_metres_is_refused(tmp_path, crs, words):
    write_tif(tmp_path / "dem.tif", field(GRID, hills))
    site = write_toml(tmp_path / "site.toml", site={"crs": crs}, layers={"elevation": "dem.tif"})
    assert mentions(geowind.check(site)["errors"], words, UTM)


def test_a_site_on_the_date_line(tmp_path):
    transform = Affine(0.001, 0, 179.96, 0, -0.001, -16.96)
    write_tif(tmp_path / "dem.tif", np.tile(np.arange(1.0, 101), (80, 1)), "EPSG:4326", transform)
    (tmp_path / "layout.csv").write_text("name,lon,lat\nW,179.9905,-17\nE,-179.9695,-17")
    site = write_toml(
        tmp_path / "site.toml", layers={"elevation": "dem.tif"}, farm={"layout": "layout.csv"}
    )
    summary = geowind.run(site).summary
    assert summary["site"]["crs"] == "EPSG:32701"
    assert [each["elevation"] for each in summary["terrain"]["objects"]] == pytest.approx(
        [31, 71], abs=0.1
    )


def test_reach_is_reported_by_object_and_sector(tmp_path):
    write_tif(tmp_path / "dem.tif", field(Grid(X0 - 3050, Y0 + 9000, 100, 180, 120), hills))
    (tmp_path / "layout.csv").write_text(f"name,x,y\nA,{X0},{Y0}")
    result = geowind.check(
        write_toml(
            tmp_path / "site.toml", layers={"elevation": "dem.tif"}, farm={"layout": "layout.csv"}
        )
    )
    assert result["audit"]["layers"]["elevation"]["sector_reach_km"]["A"][::3] == [7, 7, 7, 3]
    assert mentions(result["warnings"], "only 3 km from A towards 270 degrees", "should reach 7 km")
