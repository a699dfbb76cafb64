"""Pages in real Chromium, with the network blocked."""

import io

from PIL import Image
from pyproj import Transformer

CENTRE = 760, 400  # of the map, in a window of 1200 by 800


def settled(page):
    page.wait_for_timeout(50)
    page.wait_for_selector(".leaflet-tile:not(.leaflet-tile-loaded)", state="detached")
    page.wait_for_function(
        "() => [...document.querySelectorAll('.leaflet-tile')].every(t => t.style.opacity >= 1)"
    )


def picture(page):
    settled(page)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def go_to(page, crs, x, y, zoom=16):
    """Centre the map on a point, by PROJ's word, and put the cursor there."""
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    page.evaluate(
        "a => { geowindMap.setView(a[0], a[1], { animate: false }); }", [[lat, lon], zoom]
    )


def readout(page, at=CENTRE):
    page.evaluate("() => { document.getElementById('readout').textContent = ''; }")
    page.mouse.move(*at)
    page.wait_for_selector("#readout:not(:empty)")
    return page.inner_text("#readout")


def choose(page, value, name="layer"):
    """Open the group of a radio button or check box, and click it."""
    box = page.locator(f"input[name={name}][value='{value}']")
    if not box.is_visible():
        page.locator("details", has=box).locator("summary").click()
    box.click()


def facts(page):
    rows = page.locator(".leaflet-popup tr")
    rows.first.wait_for()
    return dict(row.split("\t") for row in rows.all_inner_texts())


def figure(text):
    return float(text.split()[0].replace(",", ""))
