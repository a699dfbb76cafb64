"""Reading windPRO's `.wakereq` and `.wakeres`. The layout is a third party's, and not verified."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from geowind._compute import Array
from geowind.errors import InputError
from geowind.io._archive import member, reading_zip
from geowind.io._text import decode, suffix
from geowind.io._xml import find, number, parse_xml


@dataclass(frozen=True)
class RequestedTurbine:
    name: str
    x: float
    y: float
    hub_height: float
    rotor_diameter: float
    thrust: Array  # by (point, 2): speed and thrust coefficient


@dataclass(frozen=True)
class WakeCases:
    """Wind speeds by turbine for each flow case: free in a request, waked in a result."""

    job: str
    speeds: dict[str, Array]
    reference_height: float | None = None
    turbines: tuple[RequestedTurbine, ...] = ()


def read_wake_cases(path: Path) -> WakeCases:
    request = suffix(path) == ".wakereq"
    with reading_zip(path) as archive:

        def table(name: str | None) -> dict[str, Array]:
            return _columns(decode(member(archive, name, path)), f"{name} in {path}")

        root = parse_xml(
            member(archive, f"Wake{'Request' if request else 'Result'}.xml", path), path
        )
        cases = table(find(root, "Scenarios", path).get("file"))
        find(root, "Turbine", path)
        speeds = {e.get("id", ""): _speeds(e, cases, path) for e in root.iter("Turbine")}
        job = find(root, "JobId", path).text or ""
        if not request:
            return WakeCases(job, speeds)
        types = {element.get("id"): element for element in root.iter("TurbineType")}
        turbines = []
        for element in root.iter("Turbine"):
            kind = types.get(element.get("type"), element)
            default = find(kind, "Modes", path).get("defaultMode")
            mode = next((m for m in kind.iter("Mode") if m.get("id") == default), kind)
            sizes = Element(kind.tag, {child.tag: child.text or "" for child in kind})
            turbines.append(
                RequestedTurbine(
                    element.get("id", ""),
                    number(element, "x", path),
                    number(element, "y", path),
                    number(sizes, "HubHeight", path),
                    number(sizes, "RotorDiameter", path),
                    np.column_stack(list(table(mode.get("ctFile")).values())),
                )
            )
        height = number(find(root, "Reference", path), "height", path)
        return WakeCases(job, speeds, height, tuple(turbines))


def _speeds(turbine: Element, cases: dict[str, Array], path: Path) -> Array:
    columns = {p.get("type"): p.get("col", "") for p in turbine.iter("Parameter")}
    if columns.get("windSpeed") not in cases:
        raise InputError(
            f"{path}: turbine {turbine.get('id')} has no windSpeed column; its types are "
            f"{', '.join(map(str, columns)) or 'none'}. Export the file again."
        )
    return cases[columns["windSpeed"]]


def _columns(text: str, label: str) -> dict[str, Array]:
    """A table by its header. Cells that are no numbers, such as time stamps, become NaN."""
    rows = [re.split("[ \t;,]+", line.strip()) for line in text.split("\n") if line.strip()]
    if len(rows) < 2 or any(len(row) != len(rows[0]) for row in rows):
        raise InputError(f"{label} has rows that do not match its header. Export it again.")
    numeric = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
    values = [
        [float(cell) if numeric.fullmatch(cell) else np.nan for cell in row] for row in rows[1:]
    ]
    return dict(zip(rows[0], np.array(values).T, strict=True))
