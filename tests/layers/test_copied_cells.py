"""A raster whose cells fit the grid is copied. That must give what GDAL's resampling gives."""

import numpy as np
import pytest
from affine import Affine
from pyproj import CRS

from geowind.layers import _warp
from geowind.layers._frame import Frame
from geowind.layers._grid import Grid
from tests.helpers import UTM, X0, Y0

FRAME = Frame(CRS(UTM), X0, Y0)
FROM_NORTH, FROM_SOUTH = Affine(60, 0, X0, 0, -60, Y0 + 1200), Affine(60, 0, X0, 0, 60, Y0)


def warped(transform, grid, smooth):
    values = np.random.default_rng(0).uniform(0, 100, (20, 30)).astype(np.float32)
    values[4:7, 9:12] = np.nan
    lattice = _warp.Lattice(FRAME.crs, transform, *values.shape)
    return _warp.warp(lattice, lambda rows, cols: values[rows, cols], FRAME, grid, smooth=smooth)


@pytest.mark.parametrize("transform", [FROM_NORTH, FROM_SOUTH])
@pytest.mark.parametrize(
    ("grid", "smooth", "copied"),
    [
        (Grid(X0 + 300, Y0 + 1080, 60, 9, 12), True, True),
        (Grid(X0 - 600, Y0 + 1800, 60, 45, 60), True, True),  # beyond it on all sides
        (Grid(X0 - 40, Y0 + 700, 20, 50, 70), False, True),
        (Grid(X0 - 40, Y0 + 700, 20, 50, 70), True, False),
        (Grid(X0 + 301, Y0 + 1080, 60, 9, 12), True, False),
        (Grid(X0 + 270, Y0 + 930, 120, 1, 1), False, False),  # one mean, centred on a cell
    ],
)
def test_copied_cells_are_those_that_gdal_gives(transform, grid, smooth, copied, monkeypatch):
    calls, reproject = [], _warp.reproject
    monkeypatch.setattr(_warp, "reproject", lambda *a, **k: calls.append(1) or reproject(*a, **k))
    found = warped(transform, grid, smooth)
    assert (not calls) == copied
    monkeypatch.setattr(_warp, "_covering_cells", lambda *a, **k: None)
    np.testing.assert_allclose(found, warped(transform, grid, smooth), rtol=1e-6)
    assert not np.isnan(found).all()
