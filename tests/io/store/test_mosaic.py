"""Any window of a map in tiles is that window of the map in one piece."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geowind._compute import chunks
from geowind.io.store._mosaic import Mosaic, is_finished, write_tile
from geowind.layers._grid import Grid
from geowind.layers._result import TERRAIN, ResultLayer

GRID = Grid(0, 1000, 10, 23, 31)
VALUES = np.random.default_rng(0).random((3, *GRID.shape), np.float32)


def tiles_in(folder):
    """Tiles of 10 by 10 nodes, without the one in the north-west."""
    tiles = {}
    for place in list(product(chunks(GRID.rows, 10), chunks(GRID.cols, 10)))[1:]:
        path, part = folder / f"{place[0].start}-{place[1].start}.npy", GRID.part(*place)
        rasters = [part.raster(plane[place]) for plane in VALUES]
        layers = [ResultLayer(f"n{n}", "", "", "", TERRAIN, each) for n, each in enumerate(rasters)]
        write_tile(layers, path)
        tiles[path] = place
    return tiles


@pytest.fixture(scope="module")
def mosaic(tmp_path_factory):
    return Mosaic.open(GRID, tiles_in(tmp_path_factory.mktemp("tiles")))


def spans(size):
    return st.lists(st.integers(0, size), min_size=2, max_size=2, unique=True).map(sorted)


@given(spans(GRID.rows), spans(GRID.cols), st.integers(1, 16))
def test_any_window_with_any_step(mosaic, rows, cols, step):
    whole = VALUES[[2, 0]]
    whole[:, :10, :10] = np.nan
    layers = mosaic.layers[2], mosaic.layers[0]
    found = mosaic.read(layers, (slice(*rows), slice(*cols)), step=step)
    np.testing.assert_array_equal(found, whole[:, slice(*rows, step), slice(*cols, step)])


@pytest.mark.parametrize("damage", [lambda b: b[:-4], lambda b: b[:-1] + bytes([b[-1] ^ 1])])
def test_a_damaged_tile_is_not_finished(tmp_path, damage):
    path = next(iter(tiles_in(tmp_path)))
    assert is_finished(path)
    path.write_bytes(damage(path.read_bytes()))
    assert not is_finished(path)
