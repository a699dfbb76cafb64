"""The page of a cross-prediction."""

import base64
import io
from typing import Any

from geowind.report._pages import render


def crosscheck_page(name: str, result: dict[str, Any]) -> str:
    from matplotlib.figure import Figure  # slow to import, and a run draws no plots

    figure = Figure(figsize=(11, 3.8), layout="constrained")
    speed, energy, profile = figure.subplots(1, 3)
    delta = [pair["delta_rix_pct"] for pair in result["pairs"]]
    for axes, key, label in ((speed, "speed", "mean speed"), (energy, "energy", "energy")):
        axes.axhline(0, color="0.6", linewidth=0.8)
        axes.plot(delta, [pair[f"{key}_error_pct"] for pair in result["pairs"]], "o", alpha=0.7)
        axes.set(xlabel="Delta RIX (points)", ylabel=f"Error in {label} (%)")
    for mast in result["profiles"]:
        label = "from " + mast["from"].replace("$", r"\$")
        (line,) = profile.plot(
            mast["modelled"]["mean_speed"], mast["modelled"]["heights"], label=label
        )
        measured = mast["measured"]
        profile.plot(measured["mean_speed"], measured["heights"], "o", color=line.get_color())
    profile.set(xlabel="Mean speed (m/s); dots are measured", ylabel="Height (m)")
    profile.legend()
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    plot = base64.b64encode(image.getvalue()).decode()
    return render("crosscheck.html", name=name, result=result, plot=plot)
