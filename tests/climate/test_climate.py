import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gamma

from geowind.climate._air import air_density_at, dry_air_density
from geowind.climate._climate import WindClimate, mix
from geowind.climate._weibull import fit_histogram, from_moments, moment
from tests.helpers import ROSE, ROSE_MEAN


@given(st.floats(1, 20), st.floats(0.8, 12), st.sampled_from([2, 3]))
def test_moments_follow_the_gamma_function_both_ways(a, k, order):
    exact = [a**n * gamma(1 + n / k) for n in (1, order)]
    assert [moment(a, k, 1), moment(a, k, order)] == pytest.approx(exact, rel=1e-7)
    assert from_moments(*exact, order) == pytest.approx((a, k), rel=1e-6)


def test_a_fine_histogram_of_a_weibull_gives_it_back():
    edges = np.arange(0, 50, 0.05)
    shares = -np.diff(np.exp(-((edges / 8.3) ** 2.3)))
    assert fit_histogram(edges, shares) == pytest.approx((8.3, 2.3), rel=1e-3)


def test_the_fit_keeps_the_energy_of_two_peaks():
    shares = np.array([30, 5, 2, 2, 5, 10, 20, 14, 8, 4]) / 100
    a, k = fit_histogram(np.arange(11.0), shares)
    assert a**3 * gamma(1 + 3 / k) == pytest.approx(shares @ (np.arange(10) + 0.5) ** 3)


def test_twelve_sectors_combine_as_in_the_windpro_manual():
    a = [8.23, 8.45, 9.22, 10.34, 10.99, 10.88, 11.91, 10.69, 12.15, 11.18, 10.37, 9.15]
    k = [2.343, 2.270, 2.416, 2.168, 1.852, 2.043, 2.310, 2.490, 2.512, 2.552, 2.167, 2.113]
    share = np.array([5.3, 6.0, 5.2, 5.5, 11.3, 8.2, 8.9, 12.3, 12.2, 10.0, 9.4, 5.6])
    climate = WindClimate(share / share.sum(), np.array(a), np.array(k))
    assert climate.mean_speed == pytest.approx(9.40, abs=0.006)
    assert climate.all_sector_weibull() == pytest.approx((10.61, 2.175), abs=0.006)


@given(st.integers(1, 36), st.lists(st.floats(-25, 25), min_size=12, max_size=12))
def test_turning_a_rose_keeps_its_speed_and_power(sectors, turn):
    turned = ROSE.rebinned(sectors, np.array(turn))
    assert turned.frequency.sum() == pytest.approx(1)
    assert turned.mean_speed == pytest.approx(ROSE_MEAN)
    assert turned.power_density() == pytest.approx(ROSE.power_density())


def test_a_clockwise_turn_moves_wind_to_the_next_sector_across_north():
    assert ROSE.rebinned(12, 30.0).weibull_a == pytest.approx(np.roll(ROSE.weibull_a, 1))
    third = ROSE.rebinned(12, 10.0).frequency
    assert third == pytest.approx((2 * ROSE.frequency + np.roll(ROSE.frequency, 1)) / 3)


def test_pieces_of_sectors_join_again():
    assert np.array(ROSE.split(3).rebinned(12).arrays) == pytest.approx(np.array(ROSE.arrays))


def test_an_empty_sector_stays_empty_and_harmless():
    share = np.where(np.arange(12) < 3, 0, 1 / 9)
    turned = WindClimate(share, ROSE.weibull_a, ROSE.weibull_k).rebinned(12, 5.0)
    assert turned.frequency[1] == 0
    assert np.isfinite(turned.power_density())


def test_mixing_weighs_speed_and_power():
    mixed = mix([ROSE, ROSE.scaled(1.2)], [0.25, 0.75])
    assert mixed.mean_speed == pytest.approx(ROSE_MEAN * 1.15)
    assert mixed.power_density() == pytest.approx(ROSE.power_density() * (0.25 + 0.75 * 1.2**3))


def test_air_density():
    # The first two are worked in the windPRO manual; the last is the standard atmosphere.
    assert dry_air_density(98_700, 1) == pytest.approx(1.254, abs=5e-4)
    assert air_density_at(386.8, temperature=9.6, measured_at=25) == pytest.approx(1.201, abs=1e-3)
    assert air_density_at([0, 1000, 2000]) == pytest.approx([1.2250, 1.1116, 1.0065], abs=1e-4)
