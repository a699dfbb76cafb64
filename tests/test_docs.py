"""The manual's examples run, and it names what there is."""

import re
import shutil

import pytest

import geowind
from geowind.site._schema import Settings
from geowind.site._settings import _keys
from tests.helpers import ROOT

PAGES = sorted(
    [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("io/*.md"), ROOT / "layers/README.md"]
)


def text(page):
    return (ROOT / page).read_text("utf-8")


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", text(page), re.DOTALL)[1]


def test_every_key_and_function_is_documented():
    keys = set(re.findall(r"\w+", " ".join(re.findall("`([^`\n]+)`", text("docs/site-file.md")))))
    assert {path[-1] for path in _keys(Settings)} <= keys
    assert [name for name in geowind.__all__ if f"`{name}`" not in text("docs/commands.md")] == []


def test_the_site_file_example(tmp_path):
    site = shutil.copytree(ROOT / "sample_sites" / "ridge", tmp_path / "ridge")
    (site / "site.toml").write_text(example("docs/site-file.md", "toml"))
    assert geowind.check(site)["errors"] == []


def test_the_assessment_example(tmp_path):
    (tmp_path / "a.toml").write_text(
        text("docs/assessment.md").split("```toml")[-1].split("```")[0]
    )
    p50 = geowind.assess(tmp_path / "a.toml")["assessment"]["p50_mwh"]
    assert p50 == pytest.approx(372_720 * (1 - 0.0701) * 0.97)


def test_the_python_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(example("docs/commands.md", "python"), {})
    assert geowind.info("speed.tif")["unit"] == "m/s"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text(path))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
