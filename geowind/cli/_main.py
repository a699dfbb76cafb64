"""The `geowind` command."""

import atexit
import gc
import io
import json
import logging
import os
import signal
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Annotated

from typer import Exit, Option, Typer

from geowind import __version__
from geowind._system import reuse_freed_memory
from geowind.cli import (
    _area,
    _fetch,
    _files,
    _flow,
    _optimize,
    _production,
    _series,
    _site,
    _suitability,
    _terrain,
    _variants,
    _wind,
    _workbench,
)
from geowind.cli._output import wrapped
from geowind.errors import GeowindError
from geowind.io.guards._paths import matching

_NO_MEMORY = "The memory ran out. Choose larger cells, a smaller area or a shorter series."
_TAKING_SINGLE_FILES = ("compare", "info", "view")
_SWITCHES = ("--", "--json", "--ratio")  # those commands' flags that take no value

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Example: geowind demo",
)
_MODULES = (
    *(_site, _fetch, _variants, _area, _optimize, _workbench, _suitability),
    *(_terrain, _series, _flow, _wind, _production, _files),
)
for _module in _MODULES:
    app.add_typer(_module.commands)


def _print_version(wanted: bool) -> None:
    """Print the version and stop, if --version was given."""
    if wanted:
        print(f"geowind {__version__}")
        raise Exit


@app.callback()
def _geowind(
    version: Annotated[
        bool, Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """From map layers to a wind farm's yield."""


def _with_patterns_expanded(arguments: Sequence[str]) -> list[str]:
    """The arguments, with `*.tif` replaced by the files that it matches.

    A Unix shell has done so already, and those of Windows leave it to the program. Commands that
    read a pattern as the tiles of one layer, or as the files of one series, get it as it is.
    """
    if not arguments or arguments[0] not in _TAKING_SINGLE_FILES:
        return list(arguments)
    expanded = [arguments[0]]
    for previous, word in pairwise(arguments):
        is_value = previous.startswith("-") and "=" not in previous and previous not in _SWITCHES
        is_pattern = not (is_value or word.startswith("-") or os.path.lexists(word))
        matches = matching(Path(), word) if is_pattern else []
        expanded += [str(path) for path in matches] or [word]
    return expanded


def _set_up_process() -> None:
    """Spare a process that runs one command the work that does it no good."""
    # geowind has threads of its own. Those of NumPy and SciPy only spin while they wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make some 500,000 objects that all stay. By default Python searches them for
    # garbage again and again, and once more as it ends.
    gc.set_threshold(20_000, 20, 20)
    atexit.register(gc.freeze)
    reuse_freed_memory()


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with 0 when done, 2 for what the user can mend, and 1 for a bug."""
    if arguments is None:
        arguments = sys.argv[1:]
        _set_up_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names that a console cannot show
    # A request to stop unwinds as Ctrl-C does, so that no half-written result is left.
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    log, handler = logging.getLogger("geowind"), logging.StreamHandler()
    log.setLevel(logging.INFO)  # slow work that a command has no progress bar for
    log.addHandler(handler)
    try:
        app(_with_patterns_expanded(arguments), prog_name="geowind")
    except (GeowindError, MemoryError) as error:
        lines = [_NO_MEMORY] if isinstance(error, MemoryError) else str(error).splitlines()
        for line in lines:
            print(wrapped(line, "Error: "), file=sys.stderr)
        if "--json" in arguments:
            print(json.dumps({"errors": lines}))
        sys.exit(2)
    finally:
        log.removeHandler(handler)
        signal.signal(signal.SIGTERM, before)
