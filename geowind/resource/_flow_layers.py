"""The layers of a flow field."""

import numpy as np

from geowind._compute import Array
from geowind.climate._climate import WindClimate
from geowind.flow._field import FlowField
from geowind.layers._grid import Grid
from geowind.layers._result import FLOW, ResultLayer
from geowind.resource._parameters import over_directions

# name: title, unit, colour ramp
_SHOWN = {
    "speedup": ("Speed-up", "", "ratio"),
    "orographic_speedup": ("Speed-up by hills alone", "", "ratio"),
    "turning": ("Turning", "degrees", "difference"),
}


def flow_layers(
    field: FlowField, climate: WindClimate | None = None, blank: Array | None = None
) -> list[ResultLayer]:
    """By direction, and with the field's `climate` also as a mean over the wind rose.

    `blank` is by (height, y, x) of the field's top heights; any lower ones are left out.
    """
    grid, layers = Grid.of(field.data), []
    first = 0 if blank is None else field.heights.size - len(blank)
    for name, (title, unit, ramp) in _SHOWN.items():
        for level in range(first, field.heights.size) if name in field.data else ():
            values = field[name][:, level]
            if blank is not None:
                values = np.where(blank[level - first], np.nan, values)
            mean = over_directions(values, field, climate.at(level)) if climate else np.nan
            note, height = "mean over the wind rose", float(field.heights[level])
            whole = ResultLayer(name, title, unit, ramp, FLOW, grid.raster(mean), note, height)
            layers += [whole] * bool(climate) + whole.by_sector(values, field.directions)
    return layers
