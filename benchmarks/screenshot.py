"""Remake the README's picture of the demo's map: `make screenshot`. It needs Chromium."""

import io
import shutil
import tempfile

from PIL import Image
from playwright.sync_api import sync_playwright

import geowind
from tests.helpers import ROOT

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 700})
        page.goto(geowind.demo(out=folder).map.as_uri())
        page.mouse.move(700, 290)
        page.wait_for_timeout(1500)
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        picture.save(ROOT / "docs" / "img" / "map.png", optimize=True)
