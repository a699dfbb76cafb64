"""Speed and power at every turbine of a layout, in flow cases that the caller gives."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geowind._arguments import as_numbers
from geowind._audit import Audit
from geowind._paths import PathLike
from geowind._validation import validated
from geowind.commands._command import command
from geowind.commands._files import stated_options
from geowind.constants import STANDARD_AIR_DENSITY
from geowind.errors import InputError
from geowind.farm._farm import Farm
from geowind.farm._layout import spacing_warnings
from geowind.farm._turbine import SPEEDS, TurbineType
from geowind.farm._uniform import in_uniform_wind, uniform_layout
from geowind.farm._wake_models import build_wakes
from geowind.farm._wakes import Wakes
from geowind.io._turbines import split_type_name
from geowind.io._yaml import YAML_SUFFIXES
from geowind.io.guards._text import read_bytes, suffix
from geowind.site._inputs import Inputs
from geowind.site.farm._types import read_type
from geowind.site.schema._farm_schema import FarmSection, WakeSection

_ONLY_FOR_SITES = "result", "maps", "map_direction", "map_speed"


@command
def wakes(
    x: ArrayLike,
    y: ArrayLike,
    *,
    turbine: PathLike,
    direction: ArrayLike,
    speed: ArrayLike,
    turbulence: ArrayLike,
    hub_height: ArrayLike | None = None,
    rotor_diameter: float | None = None,
    cut_out: float | None = None,
    air_density: float = STANDARD_AIR_DENSITY,
    wake: Mapping[str, Any] | None = None,
    offshore: bool | None = None,
) -> dict[str, Any]:
    """The waked speed and the power of every turbine, in flow cases that the caller gives.

    Parameters
    ----------
    x, y : array_like
        The turbines' places, east and north [m].
    turbine : str or Path
        The file of their power and thrust curves.
    direction, speed, turbulence : array_like
        Where the wind comes from [degrees clockwise from the y axis], its free speed at every hub
        [m/s], and the ambient turbulence intensity [fraction]. They broadcast to the cases' shape.
    hub_height : float or array_like, optional
        One for all turbines, or one each [m]. By default that of the turbine's file.
    rotor_diameter, cut_out : float, optional
        The diameter [m] for a file that states none, and the speed above which they stop [m/s].
    air_density : float
        The density of the air at the hubs [kg/m3].
    wake : dict, optional
        The keys of a site's `[farm.wake]`.
    offshore : bool, optional
        Picks the defaults of a model that has different ones on land and at sea.

    Returns
    -------
    dict
        The arrays `speed` [m/s] and `power_kw`, with the cases' shape and a last axis of
        turbines; `wake_model`, which spells out every setting; and `warnings`.
    """
    keys = stated_options(rotor_diameter=rotor_diameter, cut_out=cut_out, air_density=air_density)
    settings = validated(
        {"layout": "none", "wake": {} if wake is None else wake, **keys}, FarmSection
    )
    model, audit = _model(settings.wake, offshore), Audit()
    kind = _turbine(str(turbine), settings.rotor_diameter, settings.cut_out)
    audit.warn_all(kind.warnings)
    if kind.tables[0].thrust is None:
        raise InputError(f"{turbine} has no thrust coefficients. Add a ct column.")
    layout = uniform_layout(x, y, hub_height, kind)
    audit.warn_all(spacing_warnings(layout, by_index=True))
    if model.spacing:
        audit.warn_all(model.spacing.warnings(layout))
    farm = Farm.of(
        layout, np.full(len(layout.points), settings.air_density or STANDARD_AIR_DENSITY)
    )
    cases = {
        "direction": as_numbers("direction", direction, -360, 720, "degrees") % 360,
        "speed": as_numbers("speed", speed, 0, 2 * SPEEDS[-1], "m/s"),
        "turbulence": as_numbers("turbulence", turbulence, 0.001, 0.5, "fractions"),
    }
    try:
        arrays = np.broadcast_arrays(*cases.values())
    except ValueError:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in cases.items())
        raise InputError(
            f"The shapes of {shapes} do not broadcast. Give one value of each for a case, or "
            "direction[:, None] for every speed in every direction."
        ) from None
    waked, power = in_uniform_wind(farm, model, *(values.ravel() for values in arrays))
    shape = *arrays[0].shape, farm.x.size
    return {
        "speed": waked.reshape(shape),
        "power_kw": power.reshape(shape),
        "wake_model": model.describe(),
        "warnings": audit.warnings,
    }


def _turbine(name: str, diameter: float | None, cut_out: float | None) -> TurbineType:
    """The type in a turbine file. A caller's loop over layouts has the same bytes parsed once."""
    path = Inputs(Path()).path(split_type_name(name)[0], "turbine")
    # A YAML file can include others, whose changes would go unseen.
    parse = _parsed.__wrapped__ if suffix(path) in YAML_SUFFIXES else _parsed
    return parse(name, diameter, cut_out, read_bytes(path))


@lru_cache(maxsize=8)
def _parsed(
    name: str, diameter: float | None, cut_out: float | None, _content: bytes
) -> TurbineType:
    """The type in a turbine file that has this content."""
    return read_type(Inputs(Path()), name, "turbine", diameter, cut_out)


def _model(settings: WakeSection, offshore: bool | None) -> Wakes:
    """The wake model of these settings. `offshore` is needed only where it changes a default."""
    if unused := sorted(settings.model_fields_set.intersection(_ONLY_FOR_SITES)):
        raise InputError(f"wake.{unused[0]} is only for a site. Remove it.")
    if offshore not in (None, False, True):
        raise InputError(f"offshore is {offshore!r}. Give True or False.")
    on_land, at_sea = (build_wakes(settings, offshore=each) for each in (False, True))
    if on_land is None or at_sea is None:
        raise InputError('wake.model is "none". Name a wake model.')
    if offshore is None and on_land.describe() != at_sea.describe():
        raise InputError(
            f"{settings.model} has other defaults on land than at sea. Give offshore=True or False."
        )
    return at_sea if offshore else on_land
