"""How a map of 2,000 by 2,000 cells and 1,000 turbines answers in Chromium, beside the demo's."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from playwright.sync_api import Browser, sync_playwright

import geowind
from benchmarks.timing import machine
from geowind.layers._grid import Grid
from tests.helpers import X0, Y0, write_shapes, write_tif
from tests.regions import hills
from tests.report.browser import settled

WATCH = """window.longest = 0;
const note = (task) => (longest = Math.max(longest, task.duration));
new PerformanceObserver((list) => list.getEntries().forEach(note))
  .observe({ entryTypes: ["longtask"] });"""


def large_map(folder: Path) -> Path:
    grid = Grid(X0, Y0, 25, 2000, 2000)
    places = np.random.default_rng(0).uniform(grid.bounds[:2], grid.bounds[2:], (1000, 2))
    files = [write_tif(folder / "elevation.tif", hills(grid))]
    files.append(
        write_shapes(folder / "t.gpkg", shapely.points(places), name=list(map(str, range(1000))))
    )
    return Path(geowind.view(*files, output=folder / "large.html")["map"])


def measure(browser: Browser, name: str, path: Path) -> None:
    page = browser.new_page(viewport={"width": 1200, "height": 800})
    start = time.perf_counter()
    page.goto(path.as_uri())
    settled(page)
    opened = time.perf_counter()
    page.evaluate(WATCH)
    for _ in range(4):
        page.evaluate("() => { geowindMap.zoomIn(1, { animate: false }); }")
        settled(page)
    zoom, longest = (time.perf_counter() - opened) / 4, page.evaluate("longest") / 1000
    size = path.stat().st_size / 1e6
    print(f"| {name} | {size:.1f} MB | {opened - start:.1f} s | {zoom:.1f} s | {longest:.2f} s |")
    page.close()


if __name__ == "__main__":
    print(f"{machine()}\n\n| map | size | opens in | a zoom is drawn in | longest freeze |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        measure(chromium, "the demo", geowind.demo(out=scratch).map)
        measure(chromium, "2,000 by 2,000 cells, 1,000 turbines", large_map(Path(scratch)))
