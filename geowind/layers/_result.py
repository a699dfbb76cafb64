"""What a step offers to the map and to the GIS exports."""

from dataclasses import dataclass

import xarray as xr


@dataclass(frozen=True)
class ResultLayer:
    """A raster with what is needed to show it.

    `name` and `height` [m] make its file's name. `ramp` is an entry of `layers/ramps.toml`.
    `note` gives the settings that the values depend on.
    """

    name: str
    title: str
    unit: str
    ramp: str
    group: str
    raster: xr.DataArray
    note: str = ""
    height: float | None = None

    @property
    def key(self) -> str:
        return self.name if self.height is None else f"{self.name}_{self.height:g}m"

    @property
    def description(self) -> str:
        title = self.title if self.height is None else f"{self.title} at {self.height:g} m"
        return f"{title} ({self.note})" if self.note else title
