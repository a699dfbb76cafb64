"""Screening, statistics and shear on synthetic series whose answers are known."""

import numpy as np
import pandas as pd
import pytest
import windkit

import geowind
from geowind.climate._shear import Profiles
from geowind.errors import InputError
from tests.helpers import mentions
from tests.series import HOUR, read, series, wind, write


def mast(days=60):
    table = wind(days, step="10min")
    speed = table.speed
    columns = {"ws_80m_a": speed, "ws_80m_b": speed * 1.01, "ws_40m": speed * 0.5**0.2}
    columns |= {"dir_78m": table.direction, "dir_38m": (table.direction - 7) % 360}
    return pd.DataFrame(columns | {"temperature": 10 + np.sin(np.arange(len(table)))})


def analysed(folder, table, **options):
    result = geowind.wind_data(write(folder / "a.csv", table), series=folder / "b.csv", **options)
    return result, read(folder / "b.csv")


def test_each_fault_is_counted_and_filled(tmp_path):
    table = mast()
    truth, windy = table.copy(), np.flatnonzero(table.ws_80m_a.between(8, 15))
    table.iloc[windy[0], 0], table.iloc[windy[50], 0], table.iloc[windy[99], 0] = -9999, 90, 45
    table.iloc[2000:2300, 0], table.iloc[3000:3030, 0], table.iloc[5000:5400, 3] = 0, 6.5, 123
    iced = windy[windy > 7000][:9]
    table.iloc[iced, 0], table.iloc[:, 5] = truth.iloc[iced, 0] / 3, table.temperature - 12
    result, own = analysed(tmp_path, table, speed="ws_80m_a")
    assert result["removed"] == {
        "ws_80m_a": {"sentinel": 1, "range": 1, "spike": 1, "dead": 300, "stuck": 30, "iced": 9},
        "dir_78m": {"stuck": 400},
    }
    assert result["filled"]["ws_80m_a"] == {"filled from ws_80m_b": 342}
    np.testing.assert_allclose(own.speed, truth.ws_80m_a, atol=2e-3)
    np.testing.assert_allclose((own.direction - truth.dir_78m + 1) % 360, 1, atol=2e-3)


def test_a_calm_that_all_cups_share_is_kept(tmp_path):
    table = mast()
    table.iloc[100:160, :3], table.iloc[100:160, 3:5] = 0.25, 200
    assert analysed(tmp_path, table)[0]["removed"] == {}


def test_mast_shadow(tmp_path):
    table = mast()
    truth = table.ws_80m_a.copy()
    table.loc[table.dir_78m.between(175, 195, "left"), "ws_80m_a"] *= 0.8
    result, own = analysed(tmp_path, table)
    assert list(result["filled"]["ws_80m_a"]) == ["shadow, replaced by ws_80m_b"]
    np.testing.assert_allclose(own.speed, truth, atol=2e-3)


def test_a_log_that_names_no_sensor(tmp_path):
    (tmp_path / "log.csv").write_text("sensor,start,stop\ncup,2020-01-02,2020-01-03\n")
    with pytest.raises(InputError, match=r"log\.csv, line 2.*'cup'"):
        analysed(tmp_path, mast(5), cleaning=tmp_path / "log.csv")


def test_two_winters_do_not_raise_the_weighted_mean_or_the_tab(tmp_path):
    table = wind(366 + 90)
    table["speed"] = np.where(table.index.month <= 3, 10, 6) + np.resize([-1, 1], len(table))
    table.iloc[:2000, 1] = np.nan
    result, _ = analysed(tmp_path, table, height=80, tab=tmp_path / "a.tab")
    mean = (10 * 90.25 + 6 * 275) / 365.25
    assert result["season_weighted_mean_speed"] == pytest.approx(mean)
    assert result["mean_speed"] > mean + 0.5
    theirs = windkit.read_bwc(tmp_path / "a.tab", crs=4326)
    assert float((theirs.wsfreq * theirs.wdfreq * theirs.wsbin).sum()) == pytest.approx(mean, 1e-3)
    assert mentions(analysed(tmp_path, table[:4000], height=80)[0]["warnings"], "lacks July")


def test_hourly_means_wrap_and_need_their_records():
    table = wind(1, step="10min").assign(direction=np.resize([350, 10], 144))
    hourly = series(table.drop(table.index[20])).averaged(HOUR, table.index[0])
    assert np.cos(np.radians(hourly.direction[0])) == pytest.approx(1)
    assert list(np.flatnonzero(np.isnan(hourly.speed))) == [3]


def test_lifting_follows_the_shear_of_each_hour(tmp_path):
    table = mast(366)
    exponent = np.where(table.index.hour < 6, 0.35, 0.1)
    table["ws_40m"] = table.ws_80m_a * 0.5**exponent
    result, own = analysed(tmp_path, table, lift_to=120)
    np.testing.assert_allclose(own.speed, table.ws_80m_a * 1.5**exponent, atol=1e-3)
    assert np.array(result["shear"]["by_hour_and_month"]["exponent"])[[0, 12], 5] == pytest.approx(
        [0.35, 0.1]
    )


def test_log_and_stable_profiles():
    heights, friction = np.array([20.0, 40, 80]), np.repeat([3.0, 1.0], 100)
    stable = np.repeat([0, 1], 100)

    def profile(z):
        return np.log(z / 0.05) + 5 * z / 200 * stable

    profiles = Profiles.of(heights, friction * profile(heights[:, None]), stable, 2)
    assert profiles.roughness[0] == pytest.approx(0.05)
    assert profiles.inverse_length == pytest.approx([0, 1 / 200], abs=1e-5)
    truth = (profile(120) / profile(80))[[0, -1]]
    assert profiles.factor("obukhov", 80, 120) == pytest.approx(truth, rel=1e-4)
    assert profiles.factor("log", 80, 120)[0] == pytest.approx(truth[0])


@pytest.mark.parametrize(("humidity", "density"), [(0, 1.2041), (100, 1.1936)])
def test_air_density_at_20_degrees(tmp_path, humidity, density):
    """The CIPM-2007 formula gives 1.2046 and 1.1941, with its allowance for a real gas."""
    table = wind(5).assign(temperature=20, pressure=1013.25, humidity=humidity)
    assert analysed(tmp_path, table)[0]["air_density"] == pytest.approx(density, abs=6e-4)


def test_the_page_keeps_names_as_text(tmp_path, cli):
    path = write(tmp_path / "a.csv", mast().rename(columns={"ws_40m": "<b>speed 40m</b>"}))
    outcome = cli("wind", path, "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "ws_80m_a" in outcome.out
    assert "&lt;b&gt;speed 40m" in page
    assert "<b>speed 40m" not in page
