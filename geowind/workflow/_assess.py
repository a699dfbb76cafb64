"""The assessment step, in a run and on its own."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from geowind.assessment._assessment import LEVELS, YEARS, Assessment, Uncertainty
from geowind.io._table import key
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
    budget: Budget,
    gross: float,
    modelled_loss: float,
    sensitivity: float,
    audit: Audit,
    calculated: Sequence[Uncertainty] = (),
) -> dict[str, Any]:
    """Without uncertainties there is only P50: a P90 equal to it would be believed.

    A `calculated` line gives way to an entered one of its name, and if annual to any annual one.
    """
    losses = [line.loss() for line in budget.losses]
    entered = [line.uncertainty() for line in budget.uncertainties]
    lines = entered + [
        line
        for line in calculated
        if not any(
            key(own.name) == key(line.name) or (own.annual and line.annual) for own in entered
        )
    ]
    result = Assessment(gross, modelled_loss, sensitivity, losses, lines)
    if not losses:
        audit.warn("No losses are listed, so P50 is too high and the result is not bankable.")
    if not lines:
        audit.warn(
            "No uncertainties are listed, so there is no P90 and the result is not bankable."
        )
    elif not entered:
        audit.warn(
            "Only the long-term uncertainties are counted, so P90 is too high and the result is "
            "not bankable. List those of the measurement, the models and the power curve."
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
                "source": "entered" if line in entered else "calculated",
            }
            for line in lines
        ],
        "uncertainty_pct": {str(n): 100 * result.uncertainty(n) for n in YEARS if lines},
        "exceedance_mwh": {
            str(n): {f"P{p}": result.exceedance(p, n) for p in LEVELS if lines or p == 50}
            for n in YEARS
        },
    }
