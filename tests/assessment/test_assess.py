"""Expected values are the worked examples of the windPRO 4.1 manual and of EERA-DTOC D3.2."""

import pytest

import geowind
from tests.helpers import mentions, write_toml


def assess(tmp_path, losses=(), lines=(), **top):
    file = write_toml(
        tmp_path / "budget.toml",
        **top,
        losses=[{"name": f"Loss {n}", "pct": pct} for n, pct in enumerate(losses)],
        uncertainties=[{"name": "Line", **line} for line in lines],
    )
    return geowind.assess(file)


def test_the_manuals_example(tmp_path):
    lines = [{"energy_pct": pct} for pct in (4, 4.4, 14.08, 1.35, 0.025)] + [
        {"energy_pct": 6.6, "annual": True}
    ]
    result = assess(
        tmp_path,
        [3, 0.5, 2, 5, 0.03],
        lines,
        gross_mwh=372_720,
        wake_loss_pct=6.75,
        curtailment_pct=0.26,
    )["assessment"]
    assert result["p50_mwh"] == pytest.approx(311_339, rel=1e-4)  # the inputs are rounded
    assert result["uncertainty_pct"] == pytest.approx(
        {"1": 16.70, "5": 15.62, "10": 15.48, "20": 15.41}, abs=0.011
    )
    for years, published in (
        ("1", (276.3, 259.6, 244.7, 225.8)),
        ("20", (279.0, 263.6, 249.9, 232.4)),
    ):
        ours = [result["exceedance_mwh"][years][f"P{p}"] / 1000 for p in (75, 84, 90, 95)]
        assert ours == pytest.approx(published, abs=0.1)


def test_speed_counts_through_the_sensitivity(tmp_path):
    lines = [{"speed_pct": 3.5}] + [{"energy_pct": pct} for pct in (1.5, 0.8, 3, 0.3, 3, 2, 0.5)]
    result = assess(tmp_path, [10, 10], lines, gross_mwh=1000, sensitivity=1.5)["assessment"]
    assert result["uncertainty_pct"]["20"] == pytest.approx(7.27, abs=0.005)
    assert result["total_loss_pct"] == pytest.approx(19)


def test_without_uncertainties_there_is_no_p90(tmp_path):
    result = assess(tmp_path, gross_mwh=1000)
    assert result["assessment"]["exceedance_mwh"]["20"] == {"P50": 1000}
    assert mentions(result["warnings"], "no P90", "not bankable")


@pytest.mark.parametrize(
    ("losses", "lines", "words"),
    [
        ([100], [], r"'Loss 0'\].pct is 100"),
        ([], [{"energy_pct": -1}], r"'Line'\].energy_pct is -1"),
        ([], [{"energy_pct": 1, "group": "luck"}], "'luck'.*wind_data"),
        ([], [{"energy_pct": 1, "speed_pct": 1}], "one of speed_pct and energy_pct"),
        ([], [{"speed_pct": 1}], "set sensitivity"),
    ],
)
def test_impossible_lines_are_refused_by_name(tmp_path, losses, lines, words):
    with pytest.raises(geowind.InputError, match=words):
        assess(tmp_path, losses, lines, gross_mwh=1000)
