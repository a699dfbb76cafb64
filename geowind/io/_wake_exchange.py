"""windPRO's `.wakereq` and `.wakeres`. The layout is a third party's, and not verified."""

import hashlib
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geowind import __version__
from geowind._compute import Array
from geowind.errors import InputError
from geowind.farm._farm import Farm
from geowind.farm._turbine import SPEEDS
from geowind.io.guards._archive import member, reading_zip
from geowind.io.guards._text import decode, suffix
from geowind.io.guards._xml import find, number, parse_xml

UNVERIFIED = "The layout of .wakereq and .wakeres is a third party's, not verified against windPRO."
_SAME = 0.002  # in any figure of a request: metres, m/s, degrees, kg/m3 or a thrust coefficient


@dataclass(frozen=True)
class RequestedTurbine:
    """A turbine as a wake request describes it. Lengths are in metres."""

    name: str
    x: float
    y: float
    hub_height: float
    rotor_diameter: float
    thrust: Array  # by (point, 2): speed and thrust coefficient


@dataclass(frozen=True)
class WakeCases:
    """Wind speeds by turbine for each flow case: free in a request, waked in a result.

    A request has its whole table too, as `columns`.
    """

    job: str
    speeds: dict[str, Array]
    reference_height: float | None = None
    turbines: tuple[RequestedTurbine, ...] = ()
    columns: dict[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class WakeRequest:
    """A farm and its flow cases, for an outside wake model to solve.

    `cases` has the wind at the reference point, in columns named by windPRO's parameter types.
    `free` has the free wind speeds [m/s] by (turbine, case).
    """

    farm: Farm
    elevation: Array
    crs: str
    cases: pd.DataFrame
    free: Array

    @property
    def job(self) -> str:
        """A digest of all that the wakes depend on, whatever the order of the layout.

        Stored results are known by it. On flat ground many values lie just between two roundings,
        so it stays the same only while the turbines' wind does, to the last bit.
        """
        digest, farm = hashlib.sha256(), self.farm
        for n in np.argsort(farm.names):
            inputs = farm.places[:, n], self.elevation[n], self.thrust(n), self.free[n].mean()
            digest.update(farm.names[n].encode())
            digest.update((np.hstack([np.ravel(v) for v in inputs]).round(3) + 0.0).tobytes())
        digest.update((self.cases.select_dtypes("number").round(2) + 0.0).to_numpy().tobytes())
        return f"geowind-{digest.hexdigest()[:16]}"

    def agrees_with(self, written: WakeCases) -> bool:
        """Whether a request's file asks the same as this, but for the last digits."""
        farm, asked = self.farm, {turbine.name: turbine for turbine in written.turbines}
        if asked.keys() != set(farm.names):
            return False
        numbers = self.cases.select_dtypes("number")
        pairs: list[tuple[Array, ArrayLike]]
        pairs = [(numbers[name].to_numpy(), written.columns.get(name, ())) for name in numbers]
        for n, name in enumerate(farm.names):
            each = asked[name]
            place = each.x, each.y, each.hub_height, each.rotor_diameter / 2
            pairs += [(farm.places[:, n], place), (self.thrust(n), each.thrust)]
            pairs += [(self.free[n], written.speeds[name])]
        return all(
            np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, rtol=0, atol=_SAME)
            for ours, theirs in pairs
        )

    def thrust(self, turbine: int) -> Array:
        """Rows of a speed [m/s] and its thrust coefficient, at the turbine's air density."""
        curve = self.farm.types[turbine].curve(self.farm.air_density[turbine])
        first, last = np.flatnonzero(curve.power)[[0, -1]]
        points = np.unique([first, *range(first + -first % 10, last, 10), last])
        return np.column_stack([SPEEDS[points], curve.thrust[points]])


def write_wake_request(request: WakeRequest, path: Path) -> None:
    """Write a `.wakereq` archive.

    Each turbine gets a separate type, since its thrust is corrected for its air density.
    """
    farm, root, members = request.farm, Element("WakeRequest"), {}

    def add(parent: Element, tag: str, text: object = None, **attributes: object) -> Element:
        """Append an element, with its text and attributes as strings."""
        element = SubElement(parent, tag, {k: str(v) for k, v in attributes.items()})
        element.text = None if text is None else str(text)
        return element

    job = add(root, "JobInfo")
    add(job, "JobId", request.job)
    add(job, "CoorSys", request.crs.removeprefix("EPSG:"), type="EPSG")
    add(job, "ClientInformation", name="geowind", version=__version__, userName="")
    add(add(root, "Farm"), "Scenarios", file="scenarios.csv")
    x, y, height, _ = farm.places.mean(axis=1)
    reference = add(root, "Reference", x=x, y=y, z=request.elevation.mean(), height=height)
    for column in request.cases:
        add(reference, "Parameter", col=column, type=column)
    types, turbines = add(root, "TurbineTypes"), add(root, "Turbines")
    for n, (name, turbine_type) in enumerate(zip(farm.names, farm.types, strict=True)):
        type_element, thrust = add(types, "TurbineType", id=f"type{n}"), request.thrust(n)
        sizes = farm.hub_height[n], turbine_type.rotor_diameter, thrust[0, 0], thrust[-1, 0]
        for tag, size in zip(("HubHeight", "RotorDiameter", "CutIn", "CutOut"), sizes, strict=True):
            add(type_element, tag, size)
        add(
            add(type_element, "Modes", defaultMode=0),
            "Mode",
            id=0,
            ctFile=f"ct{n}.csv",
            airDensity=farm.air_density[n],
            stationaryThrustCoefficient=turbine_type.tables[0].stationary_thrust,
        )
        members[f"ct{n}.csv"] = pd.DataFrame(thrust, columns=["speed", "ct"])
        place = {"x": farm.x[n], "y": farm.y[n], "z": request.elevation[n]}
        turbine = add(turbines, "Turbine", id=name, type=f"type{n}", **place)
        add(turbine, "Parameter", col=f"ws{n}", type="windSpeed")
    add(root, "CalculationConfigurations")
    if "dateTime" in request.cases:
        add(add(root, "Configuration"), "Setting", name="ScenariosMode", value="TimeVarying")
    speeds = pd.DataFrame(request.free.T).add_prefix("ws")
    members["scenarios.csv"] = pd.concat([request.cases, speeds], axis=1)
    indent(root)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("WakeRequest.xml", tostring(root, "utf-8", xml_declaration=True))
        for name, table in members.items():
            archive.writestr(name, table.round(4).to_csv(sep=" ", index=False))


def read_wake_result(path: Path, request: WakeRequest) -> Array:
    """Read the ratios of waked to free speed, by (turbine, case), that answer a request."""
    result, cure = read_wake_cases(path), "Write a new request with geowind wakerequest."
    if not _answers(result.job.strip(), request, path.parent):
        raise InputError(
            f"{path} answers another request than this site's: the turbines, their thrust or the "
            f"wind have changed. {cure} If they have not, put the old .wakereq beside the result."
        )
    for name, free in zip(request.farm.names, request.free, strict=True):
        speed = result.speeds.get(name, np.empty(0))
        if speed.shape != free.shape or not ((speed >= 0) & (speed <= 1.5 * free + 1)).all():
            raise InputError(
                f"{path} lacks a plausible speed of {name} in some of the {free.size} cases. "
                "Have the wake program answer every row, in m/s."
            )
    speeds = np.array([result.speeds[name] for name in request.farm.names])
    return np.asarray(speeds / np.maximum(request.free, 1e-9))


def _answers(job: str, request: WakeRequest, folder: Path) -> bool:
    """Whether the result of a `job` answers a request.

    Another computer or version can round a last digit otherwise, and so give another digest. Then
    the job's own request decides, if it lies in the result's `folder`.
    """
    if job == request.job:
        return True
    for path in sorted(each for each in folder.iterdir() if suffix(each) == ".wakereq"):
        with suppress(InputError):
            if (written := read_wake_cases(path)).job.strip() == job:
                return request.agrees_with(written)
    return False


def read_wake_cases(path: Path) -> WakeCases:
    """Read the speeds of a `.wakereq` or a `.wakeres`, and a request's turbines."""
    is_request = suffix(path) == ".wakereq"
    with reading_zip(path) as archive:

        def table(name: str | None) -> dict[str, Array]:
            """Read a member that holds a table."""
            return _columns(decode(member(archive, name, path)), f"{name} in {path}")

        root = parse_xml(
            member(archive, f"Wake{'Request' if is_request else 'Result'}.xml", path), path
        )
        cases = table(find(root, "Scenarios", path).get("file"))
        find(root, "Turbine", path)
        speeds = {e.get("id", ""): _speeds(e, cases, path) for e in root.iter("Turbine")}
        job = find(root, "JobId", path).text or ""
        if not is_request:
            return WakeCases(job, speeds)
        types = {element.get("id"): element for element in root.iter("TurbineType")}
        turbines = []
        for element in root.iter("Turbine"):
            turbine_type = types.get(element.get("type"), element)
            default = find(turbine_type, "Modes", path).get("defaultMode")
            mode = next(
                (m for m in turbine_type.iter("Mode") if m.get("id") == default), turbine_type
            )
            sizes = Element(
                turbine_type.tag, {child.tag: child.text or "" for child in turbine_type}
            )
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
        return WakeCases(job, speeds, height, tuple(turbines), cases)


def _speeds(turbine: Element, cases: dict[str, Array], path: Path) -> Array:
    """The column of the flow cases that holds a turbine's wind speeds."""
    columns = {p.get("type"): p.get("col", "") for p in turbine.iter("Parameter")}
    if columns.get("windSpeed") not in cases:
        raise InputError(
            f"{path}: turbine {turbine.get('id')} has no windSpeed column; its types are "
            f"{', '.join(map(str, columns)) or 'none'}. Export the file again."
        )
    return cases[columns["windSpeed"]]


def _columns(text: str, label: str) -> dict[str, Array]:
    """Parse a table into columns. Cells that are no numbers, such as stamps, become NaN."""
    rows = [re.split("[ \t;,]+", line.strip()) for line in text.split("\n") if line.strip()]
    if len(rows) < 2 or any(len(row) != len(rows[0]) for row in rows):
        raise InputError(f"{label} has rows that do not match its header. Export it again.")
    numeric = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
    values = [
        [float(cell) if numeric.fullmatch(cell) else np.nan for cell in row] for row in rows[1:]
    ]
    return dict(zip(rows[0], np.array(values).T, strict=True))
