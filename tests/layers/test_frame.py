import numpy as np
import pytest
from pyproj import CRS

from geowind import InputError
from geowind.layers._frame import WGS84, Frame, centre_lonlat, parse_crs


@pytest.mark.parametrize(
    ("lon", "lat", "code"),
    [
        (6.2, 50.7, 32632),
        (5.9, 50.7, 32631),
        (-71.5, -31.5, 32719),
        (179.9, -17, 32760),
        (181, 52, 32601),
    ],
)
def test_utm_zone(lon, lat, code):
    assert Frame.utm(lon, lat).name == f"EPSG:{code}"


@pytest.mark.parametrize(("lon", "lat"), [(6.2, 50.7), (11.5, 60), (7, -30)])
def test_convergence_follows_the_spherical_formula(lon, lat):
    exact = -np.degrees(np.arctan(np.tan(np.radians(lon - 9)) * np.sin(np.radians(lat))))
    assert Frame.utm(lon, lat).convergence == pytest.approx(exact, abs=0.002)


def test_the_middle_across_the_date_line():
    lon, lat = centre_lonlat([179.9, -179.7], [-17, -16], WGS84)
    assert (lon, lat) == pytest.approx((-179.9, -16.5))


@pytest.mark.parametrize(
    ("code", "lon", "lat", "kept"),
    [
        (3857, 9, 54, False),
        (4326, 9, 54, False),
        (5070, -72.6, 44.4, False),
        (2263, -74, 40.7, False),
        (27700, -7.4, 57.2, True),
        (31467, 9, 50, True),
        (3035, 8.1, 56.4, True),
    ],
)
def test_a_file_keeps_its_crs_only_if_that_is_as_good_as_utm(code, lon, lat, kept):
    assert (Frame.for_file(CRS.from_epsg(code), lon, lat).name == f"EPSG:{code}") == kept


def test_a_zone_letter_is_not_guessed():
    with pytest.raises(InputError, match="EPSG:327"):
        parse_crs("33S")
