"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from geowind.errors import InputError

Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
SitePath = Annotated[Path, Argument(metavar="SITE", help="A site.toml, or its folder.")]
Dem = Annotated[Path, Argument(metavar="DEM", help="Elevation: a raster, contours or a .map.")]
Canopy = Annotated[Path, Argument(metavar="CANOPY", help="Tree heights: a raster or polygons.")]
Output = Annotated[Path, Option("-o", "--output", help="The file to write.")]
MaybeOutput = Annotated[Path | None, Option("-o", "--output", help="A file to write.")]
At = Annotated[
    tuple[float, float] | None,
    Option(metavar="X Y", help="A point, in the CRS of the file that it goes with."),
]
Crs = Annotated[str | None, Option(help="The CRS of a file that carries none, as EPSG:32632.")]
Band = Annotated[int | None, Option(help="The band of a raster that has several, from 1.")]
Scale = Annotated[float | None, Option(help="A factor on a raster's values: 0.1 for decimetres.")]
Table = Annotated[str | None, Option(help="The land-cover table of the roughness file.")]
Unit = Annotated[str | None, Option(help="What the file holds: m or class, or ft for heights.")]
Sectors = Annotated[int, Option(help="The number of direction sectors.")]
Heights = Annotated[str | None, Option(metavar="H,H", help="Heights above ground in metres.")]
Height = Annotated[float | None, Option(help="One height of a file that has several.")]
Resolution = Annotated[float | None, Option(help="Metres between result nodes.")]


Speed = Annotated[str | None, Option(metavar="COL", help="The column of wind speeds.")]
Direction = Annotated[str | None, Option(metavar="COL", help="The column of directions.")]
Zone = Annotated[str | None, Option(help="Of the stamps: UTC, +01:00 or Europe/Berlin.")]
Stamp = Annotated[Literal["start", "middle", "end"] | None, Option(help="What a stamp marks.")]
DateOrder = Annotated[
    Literal["day_first", "month_first", "year_first"] | None,
    Option(help="For dates that could be read in several ways."),
]
Decimal = Annotated[
    Literal["point", "comma"] | None, Option(help="The decimal mark, for numbers such as 1,234.")
]


def numbers(text: str | None, option: str) -> list[float] | None:
    """A list parted by commas."""
    try:
        return None if text is None else [float(word) for word in text.split(",")]
    except ValueError as error:
        raise InputError(f"{option} is {text!r}. Give numbers parted by commas: 80,120.") from error
