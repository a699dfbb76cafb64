"""The assessment step, in a run and on its own."""

from pathlib import Path
from typing import Any

from geowind.assessment._assessment import LEVELS, YEARS, Assessment
from geowind.site._audit import Audit
from geowind.site._schema import AssessmentFile, Budget
from geowind.site._settings import read_settings
from geowind.workflow._report import PathLike, Report, report


def assess(file: PathLike) -> Report:
    """Losses and uncertainty on a given gross AEP.

    `file` is TOML with `gross_mwh`, `sensitivity`, `[[losses]]` and `[[uncertainties]]`.
    Returns `assessment`, as in a run's summary, and `warnings`.
    """
    given, audit = read_settings(Path(file), AssessmentFile), Audit()
    modelled = (given.wake_loss_pct + given.curtailment_pct) / 100
    summary = assessment_summary(given, given.gross_mwh, modelled, given.sensitivity or 1, audit)
    return report({"assessment": summary, "warnings": audit.warnings})


def assessment_summary(
    budget: Budget, gross: float, modelled_loss: float, sensitivity: float, audit: Audit
) -> dict[str, Any]:
    """Without uncertainties there is only P50: a P90 equal to it would be believed."""
    losses = [line.loss() for line in budget.losses]
    lines = [line.uncertainty() for line in budget.uncertainties]
    result = Assessment(gross, modelled_loss, sensitivity, losses, lines)
    if not losses:
        audit.warn("No losses are listed, so P50 is too high and the result is not bankable.")
    if not lines:
        audit.warn(
            "No uncertainties are listed, so there is no P90 and the result is not bankable."
        )
    for loss in losses:
        if loss.group == "wake" and modelled_loss > 0:
            audit.warn(
                f"The loss {loss.name!r} comes on top of the calculated wakes. Remove it if it "
                "stands for the same ones."
            )
    return {
        "gross_mwh": gross,
        "p50_mwh": result.p50,
        "total_loss_pct": 100 * result.total_loss,
        "losses": [line.model_dump() for line in budget.losses],
        "uncertainties": [
            {
                "name": line.name,
                "group": line.group,
                "energy_pct": 100 * line.of_energy(sensitivity),
                "annual": line.annual,
            }
            for line in lines
        ],
        "uncertainty_pct": {str(n): 100 * result.uncertainty(n) for n in YEARS if lines},
        "exceedance_mwh": {
            str(n): {f"P{p}": result.exceedance(p, n) for p in LEVELS if lines or p == 50}
            for n in YEARS
        },
    }
