"""Straight lines from a point across a grid."""

import numpy as np

from geowind._compute import Array


def bearings(centres: Array, width: float, spacing: float) -> Array:
    """Evenly spread bearings [degrees] in each sector, about `spacing` apart: (sector, ray)."""
    count = max(round(width / spacing), 1)
    return np.asarray(centres[:, None] + ((np.arange(count) + 0.5) / count - 0.5) * width)


def crossed_cells(
    row: float, col: float, bearing: float, length: float
) -> tuple[Array, Array, Array]:
    """The cells that a ray passes, in order: their rows, their columns, and its distances.

    Whole rows and columns are cell centres, and distances count cells. There is one
    distance more than cells: the ray is in cell i from distance i to distance i + 1.
    """
    down, right = -np.cos(np.radians(bearing)), np.sin(np.radians(bearing))
    borders = [np.array([0.0, length])]
    for start, step in ((row, down), (col, right)):
        if abs(step) > 1e-12:
            first = (np.floor(start + 0.5) + 0.5 * np.sign(step) - start) / step
            borders.append(np.arange(first, length, 1 / abs(step)))
    distance = np.sort(np.concatenate(borders))
    distance = distance[np.diff(distance, prepend=-1) > 1e-9]
    middle = (distance[:-1] + distance[1:]) / 2
    rows = np.floor(row + middle * down + 0.5).astype(np.intp)
    return rows, np.floor(col + middle * right + 0.5).astype(np.intp), distance


def window_of(values: Array, rows: slice, cols: slice, margin: int, fill: float) -> Array:
    """A part of an array with a margin on every side, filled where the array ends."""
    top, left = rows.start - margin, cols.start - margin
    bottom, right = rows.stop + margin, cols.stop + margin
    inner = values[max(top, 0) : bottom, max(left, 0) : right]
    padding = (
        (max(-top, 0), max(bottom - values.shape[0], 0)),
        (max(-left, 0), max(right - values.shape[1], 0)),
    )
    return np.pad(inner, padding, constant_values=fill)
