"""From map layers to a wind farm's yield.

The names in `__all__` are the public interface: one function for each command, and `wakes`.
Every module whose name begins with an underscore is private, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geowind.errors import GeowindError, InputError, OutputError

if TYPE_CHECKING:
    from geowind.workflow._assess import assess
    from geowind.workflow._atlas import atlas
    from geowind.workflow._check import check
    from geowind.workflow._compare import compare
    from geowind.workflow._convert import convert
    from geowind.workflow._crosscheck import crosscheck
    from geowind.workflow._flow_field import flow_field
    from geowind.workflow._flow_request import flow_request
    from geowind.workflow._info import info
    from geowind.workflow._init import init
    from geowind.workflow._mcp import mcp
    from geowind.workflow._performance import performance
    from geowind.workflow._point import point
    from geowind.workflow._rescale import rescale
    from geowind.workflow._run import Results, demo, run
    from geowind.workflow._scale import scale
    from geowind.workflow._terrain_commands import displacement, ora, rix, trix
    from geowind.workflow._view import view
    from geowind.workflow._wake_request import wake_request
    from geowind.workflow._wakes import wakes
    from geowind.workflow._wcp import wcp
    from geowind.workflow._wind_data import wind_data

__version__ = "0.1.0"
__all__ = [
    "GeowindError",
    "InputError",
    "OutputError",
    "Results",
    "assess",
    "atlas",
    "check",
    "compare",
    "convert",
    "crosscheck",
    "demo",
    "displacement",
    "flow_field",
    "flow_request",
    "info",
    "init",
    "mcp",
    "ora",
    "performance",
    "point",
    "rescale",
    "rix",
    "run",
    "scale",
    "trix",
    "view",
    "wake_request",
    "wakes",
    "wcp",
    "wind_data",
]

# A name lives in the module of `workflow` that is called after it, unless it is listed here.
_MODULES = dict.fromkeys(("Results", "demo"), "run") | dict.fromkeys(
    ("displacement", "ora", "rix", "trix"), "terrain_commands"
)


def __getattr__(name: str) -> Any:
    """Import on first use, so that `geowind --help` loads no scientific package."""
    if name not in __all__:
        raise AttributeError(f"module 'geowind' has no attribute {name!r}")
    return getattr(import_module(f"geowind.workflow._{_MODULES.get(name, name)}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
