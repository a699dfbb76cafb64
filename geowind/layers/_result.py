"""What a step offers to the map and to the GIS exports."""

from dataclasses import dataclass

import xarray as xr


@dataclass(frozen=True)
class ResultLayer:
    """A raster with what is needed to show it.

    `key` names its file. `ramp` is an entry of `layers/ramps.toml`. `note` gives the
    settings that the values depend on.
    """

    key: str
    title: str
    unit: str
    ramp: str
    group: str
    raster: xr.DataArray
    note: str = ""
