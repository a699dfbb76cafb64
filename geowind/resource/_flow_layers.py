"""The map layers of a flow field."""

from dataclasses import replace

import numpy as np

from geowind._compute import Array
from geowind.climate._climate import WindClimate
from geowind.flow._field import FlowField
from geowind.layers._grid import Grid
from geowind.layers._result import FLOW, ResultLayer
from geowind.resource._parameters import over_directions

# The variables that have a layer at each height. name: title, unit, colour ramp
_SHOWN = {
    "speedup": ("Speed-up", "", "ratio"),
    "orographic_speedup": ("Speed-up by hills alone", "", "ratio"),
    "turning": ("Turning", "degrees", "difference"),
}


def flow_layers(
    field: FlowField, climate: WindClimate | None = None, blank: Array | None = None
) -> list[ResultLayer]:
    """The layers of a gridded field: by direction, and with its `climate` over the wind rose too.

    `blank` marks the nodes to leave out, by (height, y, x). It may have fewer heights than the
    field, whose lowest ones then get no layers.
    """
    grid, layers = Grid.of(field.data), []
    first = 0 if blank is None else field.heights.size - len(blank)
    for name, (title, unit, ramp) in _SHOWN.items():
        if name not in field.names:
            continue
        for level in range(first, field.heights.size):
            values = field[name][:, level]
            if blank is not None and blank[level - first].any():
                values = np.where(blank[level - first], np.nan, values)
            mean = over_directions(values, field, climate.at(level)) if climate else np.nan
            note, height = "mean over the wind rose", float(field.heights[level])
            overall = ResultLayer(name, title, unit, ramp, FLOW, grid.raster(mean), note, height)
            if climate:
                layers.append(overall)
            layers += overall.by_sector(values, field.directions)
    if "separation" in field.names:
        layers += _separation_layers(field, climate)
    return layers


def _separation_layers(field: FlowField, climate: WindClimate | None) -> list[ResultLayer]:
    """The share of the time in which the flow is separated, and its height by direction."""
    grid, depth = Grid.of(field.data), field["separation"]
    separated = np.where(np.isnan(depth), np.nan, depth > 0)
    if climate:
        rose = _undisturbed_rose(climate.at(-1), attached=separated.sum(axis=0) == 0)
        share, note = over_directions(separated, field, rose), "share of the time"
    else:
        share, note = separated.mean(axis=0), "share of the directions"
    raster = grid.raster(100 * share)
    overall = ResultLayer("separation", "Separated flow", "%", "wake", FLOW, raster, note)
    height = ResultLayer("separation_height", "Height of separated flow", "m", "wake", FLOW, raster)
    return [overall, *height.by_sector(depth, field.directions)]


def _undisturbed_rose(climate: WindClimate, attached: Array) -> WindClimate:
    """A map's climate with one wind rose for all nodes: the mean of those in attached flow.

    A node's own rose does not say how often its flow separates, as that turns its wind round.
    """
    known = ~np.isnan(climate.frequency[0])
    nodes = known & attached if (known & attached).any() else known
    if not nodes.any():
        return climate
    rose = climate.frequency[:, nodes].mean(axis=1)
    return replace(climate, frequency=np.where(known, rose[:, None, None], np.nan))
