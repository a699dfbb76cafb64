"""The map in a real browser, with the network blocked."""

import io
import shutil

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright
from pyproj import Transformer

import geowind
from geowind.layers._grid import Grid
from tests.helpers import X0, Y0, hill_site, read_tif, write_tif


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser):
    """Open a page. The test fails if it asks the network for anything, or logs an error."""
    context, faults = browser.new_context(offline=True, viewport={"width": 1200, "height": 800}), []
    page = context.new_page()
    page.on(
        "request", lambda request: request.url.startswith("http") and faults.append(request.url)
    )
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))

    def open_page(path):
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert faults == []


def go_to(page, crs, x, y):
    """Centre the map on a point, put the cursor there, and return the pixel under it."""
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    page.evaluate("at => { geowindMap.setView(at, 16, { animate: false }); }", [lat, lon])
    page.mouse.move(750, 400)
    page.wait_for_selector(".leaflet-tile-loaded")
    page.wait_for_selector(".leaflet-tile:not(.leaflet-tile-loaded)", state="detached")
    page.wait_for_timeout(350)  # tiles fade in
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB").getpixel((750, 400))


def test_the_demo_shows_its_layers_and_their_values(show, demo_run):
    page = show(demo_run.map)
    assert page.locator("path.turbine").count() == 12
    for name, key in (
        ("mean_speed", "mean_speed_140m"),
        ("roughness",) * 2,
        ("displacement",) * 2,
        ("rix",) * 2,
    ):
        page.check(f"input[value={name}]")
        if key != name:
            page.select_option("#height", "140")
        values, grid = read_tif(demo_run.folder / "layers" / f"{key}.tif")
        row, col = (round(float(index)) for index in grid.index(749_130, 4_060_870))
        red, _, blue = go_to(page, "EPSG:32616", grid.x[col], grid.y[row])
        assert red != blue
        assert float(page.inner_text("#readout").split()[0]) == pytest.approx(
            values[0, row, col], rel=0.005
        )
    page.check("#no-layer input")
    greys = [go_to(page, "EPSG:32616", x, 4_061_400) for x in (749_300, 749_800)]
    assert all(len(set(grey)) == 1 for grey in greys)
    assert greys[0] != greys[1]


@pytest.mark.parametrize(("crs", "north"), [("EPSG:32632", 6_700_000), ("EPSG:32719", 4_200_000)])
def test_corner_cells_of_30_km_near_a_zone_edge_lie_where_they_belong(show, tmp_path, crs, north):
    grid, values = Grid(330_000, north, 50, 600, 600), np.full((600, 600), 0.5)
    values[100:140] = 1.5  # so that the colour scale reaches the marks' value
    marks = [(1, 1), (1, 598), (598, 1), (598, 598)]
    values[tuple(zip(*marks, strict=True))] = 1.5
    geowind.view(
        write_tif(tmp_path / "marks.tif", grid.raster(values), crs), output=tmp_path / "m.html"
    )
    page = show(tmp_path / "m.html")
    for row, col in marks:
        red, _, blue = go_to(page, crs, grid.x[col], grid.y[row])
        assert red > blue + 100  # the yellow end of the ramp
        assert page.inner_text("#readout").startswith("1.50")


def test_names_show_as_typed(show, tmp_path):
    name = "</script><b>T1</b> & 'Süd' {{ 7*7 }} {% x %} `${a}`"
    site = hill_site(tmp_path, site={"name": name})
    (tmp_path / "layout.csv").write_text(f"name,x,y\n{name},{X0},{Y0}", "utf-8")
    page = show(geowind.run(site).map)
    page.locator("path.turbine").click()
    assert page.title() == page.inner_text("h1") == page.inner_text(".leaflet-popup strong") == name
    assert "Gross AEP" in page.inner_text(".leaflet-popup")
