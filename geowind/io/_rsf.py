"""Resource files of fixed columns: `.rsf` (any points) and `.wrg` (a grid, with a header).

Every dialect is read, and the strict one is written; `io/rsf-wrg.md` has both.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geowind._compute import Array, chunks
from geowind.climate._climate import WindClimate
from geowind.errors import InputError, OutputError
from geowind.io._climates import MAX_SECTORS, checked_climate
from geowind.io._rsf_columns import HEAD, NAME_WIDTH, find_lines, format_columns, parse_columns
from geowind.io.guards._limits import MAX_VALUES, require_at_most
from geowind.io.guards._text import decode, read_bytes, suffix
from geowind.layers._grid import Bounds, Grid
from geowind.resource._grid import ResourceGrid
from geowind.resource._scattered import UNEVEN_GRID

# x, y, elevation, height, A, k, power density, number of sectors; then f, A, k of each sector
_HEAD_WIDTHS, _SECTOR_WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3), (4, 4, 5)
_HEAD_DECIMALS = (2, 2, 1, 2, 2, 3, 3, 0)
_LEAST_FILLED = 0.02  # share of a lattice that points must fill to be taken as a grid
_MAX_HEIGHTS = 100


class _Header(NamedTuple):
    """The first line of a `.wrg`. A `cell` of 0 marks rows and columns at uneven distances."""

    cols: float
    rows: float
    west: float
    south: float
    cell: float


def read_rsf(path: Path, warn: Callable[[str], None]) -> ResourceGrid:
    """Read an `.rsf` or `.wrg`. Points are placed by their coordinates, and grouped by height."""
    header, head, sectors = _records(path)
    x, y, elevation, height = head.T[:4]
    if np.unique(height).size > 1 and np.ptp(elevation) == 0 and elevation[0] > 0:
        single = np.unique(x + 1j * y).size == x.size
        if single and np.unique(height).size > min(_MAX_HEIGHTS, x.size // 2):
            warn(f"{path}: height and elevation look swapped, and were read the other way round.")
            elevation, height = height, elevation
    heights, level = np.unique(height, return_inverse=True)
    if heights.size > _MAX_HEIGHTS or heights[0] <= 0:
        raise InputError(
            f"{path} has {heights.size} heights, from {heights[0]:g} m. Columns 39 to 43 must "
            "hold the height above ground; export the file again."
        )
    where, node = _places(path, header, x, y)
    count = where.rows * where.cols if isinstance(where, Grid) else where[0].size
    if header is not None and header.cell > 0 and x.size != count * heights.size:
        raise InputError(
            f"{path} has {x.size} points, but its header promises {count}. It may be cut off: "
            "export it again."
        )
    if np.unique(level * count + node).size < x.size:
        raise InputError(f"{path} lists a point twice at one height. Remove the repeat.")
    size = sectors.shape[1] * heights.size * count
    require_at_most(path, size, MAX_VALUES, "values on its grid", "Export fewer heights at a time.")
    if heights.size > 1 and isinstance(where, Grid):
        first, last = node[level == level[0]], node[level == level[-1]]
        if last.size < first.size and (first[: last.size] == last).all():
            raise InputError(
                f"{path} has {first.size} points at {height[0]:g} m, but only the first "
                f"{last.size} at {height[-1]:g} m. It may be cut off: export it again."
            )
    values = np.full((3, sectors.shape[1] // 3, heights.size, count), np.nan, dtype=np.float32)
    for part in chunks(x.size, 32768):
        frequency, a, k = (sectors[part, n::3].T for n in range(3))
        known = (frequency > 0).any(axis=0) & (a > 0).any(axis=0)  # else a blank node
        # An A below 0.05 m/s is written as 0.
        a = np.where((a == 0) & (k > 0), 0.25, a)
        climate = checked_climate(path, frequency[:, known], a[:, known] / 10, k[:, known] / 100)
        for target, array in zip(values, climate.arrays, strict=True):
            target[:, level[part][known], node[part][known]] = array
    if np.isnan(values[0, 0]).all():
        raise InputError(f"{path} has no wind at any point. Export it again.")
    ground = np.full(count, np.nan, dtype=np.float32)
    ground[node] = elevation
    ground[np.isnan(values[0, 0]).all(axis=0)] = np.nan
    resource = ResourceGrid.build(where, heights, WindClimate(*values), ground)
    if header is not None and not isinstance(where, Grid) and _is_uneven_grid(path, header, *where):
        resource.data.attrs[UNEVEN_GRID] = 1
    return resource


def point_names(path: Path) -> list[str]:
    """The name of each distinct point of a file, in the order in which `read_rsf` gives them."""
    header, head, sectors = _records(path)
    text = decode(read_bytes(path))
    starts, ends, _ = find_lines(np.frombuffer(text.encode("ascii", "replace"), dtype=np.uint8))
    lines = [text[start:end] for start, end in zip(starts, ends, strict=True)][header is not None :]
    names: dict[tuple[float, float], str] = {}
    for line, (x, y) in zip(lines, head[:, :2].tolist(), strict=True):
        in_columns = _floats([line[NAME_WIDTH : NAME_WIDTH + _HEAD_WIDTHS[0]]])
        words = line.split()[: -(HEAD + sectors.shape[1])]
        is_strict = in_columns is not None and abs(in_columns[0] - x) < 0.01
        names.setdefault((x, y), line[:NAME_WIDTH].strip() if is_strict else " ".join(words))
    return list(names.values())


def _is_uneven_grid(path: Path, header: _Header, x: Array, y: Array) -> bool:
    """Whether distinct points stand at every crossing of the header's rows and columns."""
    if min(header.cols, header.rows) < 2:
        return False
    if np.unique(x).size == header.cols and x.size < header.cols * header.rows:
        raise InputError(
            f"{path} has {x.size} points, but its header promises {header.cols * header.rows:g}. "
            "It may be cut off: export it again."
        )
    shape = np.unique(x).size, np.unique(y).size
    return shape == (header.cols, header.rows) and x.size == header.cols * header.rows


def _records(path: Path) -> tuple[_Header | None, Array, Array]:
    """The header of a `.wrg`, and the leading and the sector values of each record."""
    data = read_bytes(path)
    if not data.isascii():  # one byte for each character keeps the columns
        data = decode(data).encode("ascii", errors="replace")
    text = np.frombuffer(data, dtype=np.uint8)
    starts, ends, numbers = find_lines(text)

    def line(index: int) -> str:
        return data[starts[index] : ends[index]].decode()

    header = None
    if starts.size and len(line(0).split()) == 5:
        fields = _floats(line(0).split())
        if fields is None:
            raise InputError(f"{path}, line 1: expected nx ny xmin ymin cellsize. Export it again.")
        header = _Header(*fields)
        starts, ends, numbers = starts[1:], ends[1:], numbers[1:]
    if not starts.size:
        raise InputError(f"{path} has no points. Export it again.")
    head_width = NAME_WIDTH + sum(_HEAD_WIDTHS)
    sectors, spare = divmod(int(ends[0] - starts[0]) - head_width, sum(_SECTOR_WIDTHS))
    if spare or line(0)[head_width - _HEAD_WIDTHS[-1] : head_width].strip() != str(sectors):
        loose = _loose(line(0))
        sectors = 1 if loose is None else int(loose[HEAD - 1])
    head, rest, strict = parse_columns(text, starts, ends, _widths(sectors))
    for n in np.flatnonzero(~strict).tolist():
        loose = _loose(line(n))
        if loose is None or loose[HEAD - 1] != sectors:
            raise InputError(
                f"{path}, line {numbers[n]}: this is not a whole resource record"
                f"{f' of {sectors} sectors' if n else ''}. It may be cut off: export it again."
            )
        head[n], rest[n] = loose[:HEAD], loose[HEAD:]
    last_k = rest[-1, -1] / 100
    if rest[-1, 1:].any() and 0 < last_k < 0.5:  # it has lost a digit
        raise InputError(f"{path}, line {numbers[-1]} is cut off. Export the file again.")
    return header, head, rest


def _loose(line: str) -> Array | None:
    """The numbers of a record that does not keep to the columns, after a name of any form."""
    for words in (line.split(), line[NAME_WIDTH:].split()):
        for skipped in range(min(len(words) - HEAD - 2, 6)):
            sectors, spare = divmod(len(words) - skipped - HEAD, 3)
            if not spare and sectors <= MAX_SECTORS and words[skipped + HEAD - 1] == str(sectors):
                values = _floats(words[skipped:])
                if values is not None:
                    return values
    return None


def _floats(words: list[str]) -> Array | None:
    """Words as finite numbers, with either decimal mark; None if any is not one."""
    try:
        values = np.array([word.replace(",", ".") for word in words], dtype=float)
    except ValueError:
        return None
    return values if (np.abs(values) < 1e30).all() else None


def _places(
    path: Path, header: _Header | None, x: Array, y: Array
) -> tuple[Grid | tuple[Array, Array], Array]:
    """The grid or the distinct points of the records, and the node of each record."""
    bounds = Bounds.around(x, y)
    steps = np.concatenate([np.diff(np.unique(values)) for values in (x, y)])
    cell = 0.0
    if header is not None:
        cell = header.cell if steps.size else 0.0
    elif np.ptp(x) > 0 and np.ptp(y) > 0 and x.size >= 4:
        step = steps[steps < 1.5 * steps.min()].mean()
        cell = bounds.longest_side / round(bounds.longest_side / step)
    if cell > 0:
        col, row = (x - bounds.west) / cell, (bounds.north - y) / cell
        rows, cols = round(row.max()) + 1, round(col.max()) + 1
        astray = max(np.abs(v - np.rint(v)).max() for v in (row, col))
        on_lattice = astray <= min(max(1 / cell, 0.01), 0.1)  # files round to the metre
        if header is not None and not (on_lattice and (cols, rows) == (header.cols, header.rows)):
            raise InputError(
                f"{path}: the points do not make the {header.cols:g} by {header.rows:g} grid of "
                f"{cell:g} m that line 1 promises. It may be cut off: export it again."
            )
        if on_lattice and x.size >= _LEAST_FILLED * rows * cols:
            grid = Grid(bounds.west - cell / 2, bounds.north + cell / 2, float(cell), rows, cols)
            return grid, (np.rint(row) * cols + np.rint(col)).astype(np.intp)
    if header is not None and header.cell > 0 and header.cols * header.rows != 1:
        raise InputError(f"{path} has one point, but line 1 promises more. Export it again.")
    _, first, node = np.unique(x + 1j * y, return_index=True, return_inverse=True)
    order = np.sort(first)
    return (x[order], y[order]), np.searchsorted(order, first)[node]


def write_rsf(resource: ResourceGrid, path: Path) -> None:
    """Write an `.rsf` of all heights without the blank nodes, or a `.wrg` of one height.

    A `.wrg` must list every node, so its blank ones have zeros. The power column is the
    power density at 1.225 kg/m3.
    """
    whole = suffix(path) == ".wrg"
    with path.open("wb") as file:
        if whole:
            file.write(_header(resource, path).encode("ascii"))
        for level in range(resource.heights.size):
            wanted = None if whole else _has_wind(resource, level)
            for _, text in _lines(resource, level, wanted, path):
                file.write(text.data)


def write_rsf_and_wrgs(
    resource: ResourceGrid, keep: Array, rsf: Path, wrgs: Sequence[Path]
) -> None:
    """Write a `.wrg` for each height, and an `.rsf` of the nodes to `keep`, from the same lines."""
    with rsf.open("wb") as points:
        for level, (height, wrg) in enumerate(zip(resource.heights, wrgs, strict=True)):
            listed = keep.ravel() & _has_wind(resource, level)
            with wrg.open("wb") as rectangle:
                rectangle.write(_header(resource.at_heights(height), wrg).encode("ascii"))
                for nodes, text in _lines(resource, level, None, wrg):
                    rectangle.write(text.data)
                    points.write((text if listed[nodes].all() else text[listed[nodes]]).data)


def _has_wind(resource: ResourceGrid, level: int) -> Array:
    """Which nodes are not blank at one of the heights."""
    return np.asarray(~np.isnan(resource.data["weibull_a"].values[level, 0].ravel()))


def _lines(
    resource: ResourceGrid, level: int, wanted: Array | None, path: Path
) -> Iterator[tuple[Array, Array]]:
    """The records of one height, from the south, in batches: their nodes, and their bytes."""
    (x, y), grid, sectors = resource.nodes(), resource.grid, resource.sectors
    order = np.arange(x.size).reshape(grid.shape)[::-1].ravel() if grid else np.arange(x.size)
    order = order if wanted is None else order[wanted[order]]
    ground, height = (
        np.nan_to_num(resource.data["elevation"].values.ravel()),
        resource.heights[level],
    )
    climate = WindClimate.of(v[:, level].reshape(sectors, -1) for v in resource.climate.arrays)
    widths, decimals = _widths(sectors), np.array([*_HEAD_DECIMALS, *[0] * 3 * sectors])
    for batch in chunks(order.size, 3000):
        nodes = order[batch]
        there = WindClimate.of(each.take(nodes, axis=1) for each in climate.arrays)
        rows = _rows(x[nodes], y[nodes], ground[nodes], height, there)
        text, overflow = format_columns(rows, widths, decimals)
        if overflow >= 0:
            raise OutputError(
                f"{path.name}: {rows.flat[overflow]:g} does not fit its columns. "
                "Write a .siteres or .nc file."
            )
        text[:, :NAME_WIDTH] = np.frombuffer(b"GridPoint ", dtype=np.uint8)
        yield nodes, text


def _header(resource: ResourceGrid, path: Path) -> str:
    """The first line of a `.wrg`: columns, rows, the south-west node and the cell size."""
    grid, bounds = resource.grid, resource.bounds
    if resource.heights.size > 1:
        heights = ", ".join(f"{height:g}" for height in resource.heights)
        raise OutputError(
            f"{path.name} can hold one height. Choose from {heights} with --height on the "
            "command line, or with the map's at_heights."
        )
    if grid is None and resource.data.sizes["point"] > 1:
        raise OutputError(f"{path.name} needs a grid, but the points are scattered. Write an .rsf.")
    cols, rows, cell = (grid.cols, grid.rows, grid.cell) if grid else (1, 1, 1.0)
    return f"{cols} {rows} {bounds.west:.10g} {bounds.south:.10g} {cell:.10g}\r\n"


def _rows(x: Array, y: Array, ground: Array, height: float, climate: WindClimate) -> Array:
    """The numbers of the points' records by (field, point), scaled as the format has them."""
    rows = np.empty((HEAD + 3 * climate.sectors, x.size))
    head: tuple[Array | float, ...] = (
        x,
        y,
        ground,
        height,
        *climate.all_sector_weibull(),
        climate.power_density(),
    )
    for column, values in enumerate([*head, float(climate.sectors)]):
        rows[column] = values
    # Rounding the running sum makes the frequencies add up to exactly 1000.
    running = listed = np.zeros(x.size)
    for sector, frequency in enumerate(climate.frequency):
        running = running + frequency
        rows[HEAD + 3 * sector] = np.rint(1000 * running) - listed
        listed = listed + rows[HEAD + 3 * sector]
    rows[HEAD + 1 :: 3] = np.maximum(10 * climate.weibull_a, 1)
    rows[HEAD + 2 :: 3] = 100 * climate.weibull_k
    rows[np.isnan(rows)] = 0
    return rows


def _widths(sectors: int) -> Array:
    """The width of each field of a record after its name."""
    return np.array([*_HEAD_WIDTHS, *_SECTOR_WIDTHS * sectors])
