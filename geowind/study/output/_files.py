"""The files of a run."""

import json
import re
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pandas as pd

from geowind.farm._tables import farm_tables
from geowind.flow._atlas import WindAtlas
from geowind.io._atlases import write_atlas
from geowind.io._container import NOT_VERIFIED
from geowind.io._netcdf import write_netcdf
from geowind.io._resources import write_map_files
from geowind.io.guards._reads import recording_reads
from geowind.io.store._output import write_csv, write_table, writing_folder
from geowind.io.tables._workbook import write_workbook
from geowind.report._map import MapPage
from geowind.report._sheets import assessment_sheets
from geowind.report._tables import headline
from geowind.report.document._html import as_html
from geowind.report.document._word import write_word
from geowind.study._findings import Findings
from geowind.study.maps._area import MappedArea
from geowind.study.maps._tiled_map import writing_files
from geowind.study.output._gis import write_geopackage, write_layers
from geowind.study.output._pages import map_page
from geowind.study.output._results import Results
from geowind.study.output.chapters._report import study_report
from geowind.study.output.summary._summary import summary_of


def write_results(findings: Findings, out: Path) -> Results:
    """Write every file of a study into a folder: all of them, or none."""
    site, maps, summary = findings.site, findings.maps, summary_of(findings)
    if maps and maps.has_resource_files:
        summary["audit"]["notes"].append(NOT_VERIFIED)
    page = map_page(findings, summary)
    memory, digests = findings.memory, dict[Path, str]()
    energy_tables = memory.recall("farm's tables", partial(_energy_tables, findings))
    budget_tables = findings.assessment.tables if findings.assessment else {}
    with (
        recording_reads(site.files),
        writing_folder(out, digests) as folder,
        ExitStack() as stack,
    ):
        for name in ("layers", "resource", "atlas", "farm"):
            (folder / name).mkdir()
        if maps and maps.tiled:  # whose workers write while this process draws the pages
            workers = maps.tiles.workers
            stack.enter_context(writing_files(maps.tiled, page.layers, folder, workers, digests))
        unchanging = partial(_write_wind_and_energy, findings, page, energy_tables, folder)
        carried = memory.files(unchanging, folder, out, digests)
        write_geopackage(page, folder, findings.buildable)
        if findings.energy:
            write_csv(summary["farm"]["turbines"], folder / "turbines.csv")
            write_workbook(assessment_sheets(summary), folder / "assessment.xlsx")
        for name, table in budget_tables.items():
            write_table(table, folder / "farm" / f"{name}.csv")
        (folder / "map.html").write_text(page.render(), "utf-8")
        document = study_report(findings, headline(summary), page, energy_tables | budget_tables)
        (folder / "report.html").write_text(as_html(document), "utf-8")
        write_word(document, folder / "report.docx")
        text = json.dumps(summary, indent=2, ensure_ascii=True)
        (folder / "summary.json").write_text(text + "\n", "utf-8")
    return Results(summary, out, (*findings.reused, "files") if carried else findings.reused)


def _energy_tables(findings: Findings) -> dict[str, pd.DataFrame]:
    """The farm's tables that no loss changes."""
    tables = farm_tables(findings.energy) if findings.energy else {}
    return tables | findings.farm_outputs.tables()


def _write_wind_and_energy(
    findings: Findings, page: MapPage, tables: dict[str, pd.DataFrame], folder: Path
) -> None:
    """Write the files that do not depend on the budget: layers, resource, atlases and `tables`."""
    site, maps = findings.site, findings.maps
    if maps and maps.resource:
        keep = MappedArea.of(site, site.grid).exported(site.grid)
        write_map_files(maps.resource, keep, folder / "resource", "resource")
    write_layers(page, folder / "layers", maps.tiled.mosaic if maps and maps.tiled else ())
    sources = findings.wind.sources if findings.wind else []
    atlases = {each.wind.name: each.atlas for each in sources if each.level}
    for name, atlas in zip(_file_names(atlases), atlases.values(), strict=True):
        write_atlas(atlas, folder / "atlas" / f"{name}.lib")
    if findings.energy and site.settings.farm and findings.farm_outputs.writes_series:
        wanted = site.settings.farm.outputs
        series = findings.energy.time_series(wanted.start, wanted.end)
        write_netcdf(series, site.frame.crs, folder / "farm" / "turbine_series.nc", site.name)
    for name, table in tables.items():
        write_table(table, folder / "farm" / f"{name}.csv")


def _file_names(atlases: dict[str, WindAtlas]) -> list[str]:
    names = [re.sub(r"[^\w-]+", "_", name)[:60] for name in atlases]
    distinct = len({name.lower() for name in names}) == len(names)
    return names if distinct else [f"{n}_{name}" for n, name in enumerate(names, start=1)]
