"""An assessment as the sheets of a workbook."""

from typing import Any

from geowind.report._tables import gross_to_net

Rows = list[list[object]]


def assessment_sheets(summary: dict[str, Any]) -> dict[str, Rows]:
    own = summary["assessment"]
    sheets = {"Gross to net": _gross_to_net(own), "Uncertainty": _uncertainty(own)}
    if own["turbines"]:
        sheets["Turbines"] = _turbines(summary["farm"]["turbines"], own["turbines"])
    if "cost" in own:
        sheets["Cost"] = _cost(own["cost"])
    return sheets | {"Warnings": [["Warnings"], *([text] for text in summary["warnings"])]}


def _gross_to_net(own: dict[str, Any]) -> Rows:
    rows: Rows = [["Line", "Group", "Source", "Change (%)", "Change (MWh)", "Left (MWh a year)"]]
    rows += map(list, gross_to_net(own))
    return rows if own["bankable"] else [*rows, [], ["Not bankable: see Warnings"]]


def _uncertainty(own: dict[str, Any]) -> Rows:
    rows: Rows = [["Line", "Group", "Source", "Of energy (%)", "Each year"]]
    rows += [
        [n["name"], n["group"].replace("_", " "), n["source"], n["energy_pct"], n["annual"]]
        for n in own["uncertainties"]
    ]
    if own["correlations"]:
        rows += [[], ["Between", "And", "Correlation"]]
        rows += [[*pair["between"], pair["r"]] for pair in own["correlations"]]
    levels = own["exceedance_mwh"]
    rows += [[], ["Years", "Uncertainty (%)", *(f"{level} (MWh)" for level in levels["1"])]]
    return rows + [[int(n), own["uncertainty_pct"].get(n), *p.values()] for n, p in levels.items()]


def _turbines(farm: list[dict[str, Any]], assessed: list[dict[str, Any]]) -> Rows:
    columns = {
        "name": "Turbine",
        "type": "Type",
        "x": "x",
        "y": "y",
        "hub_height": "Hub (m)",
        "mean_speed": "Wind (m/s)",
        "sensitivity": "Sensitivity",
        "gross_mwh": "Gross (MWh)",
        "wake_loss_pct": "Wakes (%)",
        "curtailment_pct": "Curtailment (%)",
        "p50_mwh": "P50 (MWh)",
    }
    levels = [
        (n, p) for n, each in assessed[0]["exceedance_mwh"].items() for p in each if p != "P50"
    ]
    rows: Rows = [[*columns.values(), *(f"{p}, {n} y (MWh)" for n, p in levels)]]
    return rows + [
        [*(row[key] for key in columns), *(own["exceedance_mwh"][n][p] for n, p in levels)]
        for row, own in zip(farm, assessed, strict=True)
    ]


def _cost(cost: dict[str, Any]) -> Rows:
    currency, levels = cost["currency"] or "money", list(cost["plain_per_mwh"])
    rows: Rows = [["Item", "Category", f"{currency} (operation: a year)"]]
    rows += [[item["name"], item["category"], float(item["amount"])] for item in cost["items"]]
    rows += [[], ["Discount (%)", *(f"At {level} ({currency} a MWh)" for level in levels)]]
    return rows + [list(row.values()) for row in cost["by_discount_rate"]]
