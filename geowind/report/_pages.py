"""Text from templates. In HTML, users' text is escaped unless a template says otherwise."""

import base64
import io
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape
from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ASSETS = Path(__file__).parent / "assets"
_NEEDS_ESCAPING = re.compile("[&<>'\"]")
_TEMPLATES = Environment(
    loader=FileSystemLoader(ASSETS),
    autoescape=select_autoescape(),
    undefined=StrictUndefined,
    trim_blocks=True,
)


def number(value: float | None, decimals: int | str) -> str:
    """Format a number for a page, with commas between thousands. None and NaN become a dash.

    `decimals` is their count, or a Python format.
    """
    if value is None or math.isnan(value):
        return "-"
    if isinstance(decimals, str):
        return format(value, decimals)
    return f"{round(float(value), decimals) + 0.0:,.{decimals}f}"


def typeset(unit: str) -> str:
    """A unit with its squares and cubes as superscripts."""
    return unit.replace("m2", "m\u00b2").replace("m3", "m\u00b3")


def filled(pattern: Markup, texts: Sequence[str]) -> Markup:
    """Markup with these texts, escaped, in the places of its `%s`.

    A large farm's tables have 100,000 cells, and a template is slow to take them one by one.
    """
    if _NEEDS_ESCAPING.search("".join(texts)):
        return pattern % tuple(texts)
    return Markup(str(pattern) % tuple(texts))


_TEMPLATES.filters["number"] = number
_TEMPLATES.filters["filled"] = filled
_TEMPLATES.globals["zip"] = zip


def render(template: str, **values: Any) -> str:
    """Fill a template of the assets folder with values."""
    return _TEMPLATES.get_template(template).render(**values)


def new_figure(width: float, height: float, *, fitted: bool = True) -> "Figure":
    """An empty figure, sized in inches.

    One that is `fitted` finds its margins itself, and takes twice as long to draw.
    """
    from matplotlib.figure import Figure  # slow to import, and most commands draw no plots

    return Figure(figsize=(width, height), layout="constrained" if fitted else None)


def embedded(figure: "Figure") -> str:
    """A figure as the address of an image that is part of its page, and sharp in print."""
    image = io.BytesIO()
    figure.savefig(image, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
