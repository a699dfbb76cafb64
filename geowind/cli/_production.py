"""Commands on turbines that already run."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

import geowind
from geowind.cli._options import DateOrder, Decimal, Json, MaybeOutput, SitePath, Zone
from geowind.cli._output import described, show
from geowind.cli._series import Near

commands = Typer()
Unit = Annotated[str | None, Option(help="kWh or MWh, where the header has none.")]


@commands.command(epilog="Example: geowind wcp production.csv index.csv -o turbines.csv")
def wcp(
    production: Annotated[Path, Argument(metavar="PRODUCTION", help="Monthly, or SCADA.")],
    index: Annotated[Path, Argument(metavar="INDEX", help="month,index_pct; or a wind series.")],
    output: MaybeOutput = None,
    unit: Unit = None,
    timezone: Zone = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    rated_kw: Annotated[float | None, Option(help="Where the table has none.")] = None,
    turbine: Annotated[Path | None, Option(help="The power curve for a wind series.")] = None,
    mean_speed: Annotated[float | None, Option(help="At the hubs; scales that series.")] = None,
    near: Near = None,
    group_by: Annotated[Literal["size", "year"] | None, Option(help="Sum up a fleet.")] = None,
    json: Json = False,
) -> None:
    """Correct turbines' production to a normal year, by a wind index."""
    result = geowind.wcp(
        production,
        index,
        output=output,
        unit=unit,
        timezone=timezone,
        date_order=date_order,
        decimal=decimal,
        rated_kw=rated_kw,
        turbine=turbine,
        mean_speed=mean_speed,
        near=near,
        group_by=group_by,
    )
    show(result, json, lambda: described({"groups": result["groups"]} if group_by else result))


@commands.command(
    epilog="Example: geowind performance my-site --production scada.csv -o check.html"
)
def performance(
    site: SitePath,
    production: Annotated[Path | None, Option(help="By default farm.production.")] = None,
    output: MaybeOutput = None,
    layer: Annotated[Path | None, Option(help="The goodness as a map: .html or .tif.")] = None,
    unit: Unit = None,
    loss_pct: Annotated[float, Option(help="Losses that remain in the measured energy.")] = 0,
    json: Json = False,
) -> None:
    """Compare measured with calculated production, and find the speed factor between them."""
    result = geowind.performance(
        site, production=production, output=output, layer=layer, unit=unit, loss_pct=loss_pct
    )
    show(result, json, lambda: described(result | {"months": None, "power_curves": None}))
