"""A run's figures as labelled text, for the screen and the map."""

from typing import Any

Facts = list[tuple[str, str]]


def headline(summary: dict[str, Any]) -> Facts:
    facts = []
    resource = summary.get("resource", {"heights": [], "mean_speed": []})
    for height, speed in zip(resource["heights"], resource["mean_speed"], strict=True):
        facts.append((f"Mean wind at {height:g} m", f"{speed:.2f} m/s"))
    if farm := summary.get("farm"):
        facts += [
            ("Turbines", f"{len(farm['turbines'])}, {farm['capacity_mw']:.4g} MW"),
            ("Gross AEP", _energy(farm["gross_mwh"])),
            ("Wake loss", f"{farm['wake_loss_pct']:.1f} %"),
        ]
        facts += [(rule["name"], f"{rule['loss_pct']:.2f} %") for rule in farm["curtailment"]]
        net = "Net AEP" if farm["curtailment"] else "Net of wakes"
        facts.append((net, _energy(farm["net_mwh"])))
    if assessment := summary.get("assessment"):
        if assessment["biases"]:
            facts.append(("Biases", f"{assessment['bias_pct']:+.1f} %"))
        facts.append(("All losses", f"{assessment['total_loss_pct']:.1f} %"))
        facts.append(("P50", _energy(assessment["p50_mwh"])))
        for years, period in (("1", "1 year"), ("20", "20 years")):
            if years in assessment["uncertainty_pct"]:
                facts.append(
                    (f"P90, {period}", _energy(assessment["exceedance_mwh"][years]["P90"]))
                )
        if cost := assessment.get("cost"):
            price = cost["levelised_per_mwh"]["P50"]
            facts.append(("Levelised cost", f"{price:.1f} {cost['currency']}/MWh"))
        if not assessment["bankable"]:
            facts.append(("Bankable", "no"))
    return facts


def turbine_facts(row: dict[str, Any]) -> Facts:
    return [
        ("Type", row["type"]),
        ("Ground", f"{row['elevation']:.0f} m"),
        ("Hub height", f"{row['hub_height']:g} m"),
        ("Mean wind", f"{row['mean_speed']:.2f} m/s"),
        ("Displacement", f"{row['displacement_m']:.1f} m"),
        ("RIX", f"{row['rix_pct'] or 0:.1f} %"),
        ("Gross AEP", _energy(row["gross_mwh"])),
        ("Wake loss", f"{row['wake_loss_pct']:.1f} %"),
        ("P50", _energy(row["p50_mwh"])),
    ]


def _energy(mwh: float) -> str:
    return f"{mwh:,.0f} MWh"
