"""Writing results so that a failure leaves what was there before."""

import csv
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from geowind.errors import OutputError

_LIST = ".geowind-files"  # in a results folder: the files that geowind wrote there


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise OutputError(
            f"Cannot write to {folder}: {error.strerror or error}. Free some space, close "
            "programs that have the results open, or choose another place."
        ) from error


@contextmanager
def writing(path: Path, allowed: Sequence[str], inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A temporary name to write to. It, and any sidecar files, are renamed on success."""
    check_output(path, allowed, inputs)
    with _staging(path.parent) as staging:
        yield staging / path.name
        for file in staging.iterdir():
            file.replace(path.parent / file.name)


def check_output(path: Path, allowed: Sequence[str], inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() not in allowed:
        raise OutputError(f"Cannot write this as {path.name}. End it in {', '.join(allowed)}.")
    if path.resolve() in {Path(source).resolve() for source in inputs}:
        raise OutputError(f"{path} is an input, and inputs are never changed. Choose another name.")


@contextmanager
def writing_folder(folder: Path) -> Iterator[Path]:
    """A temporary folder whose files, on success, take the place of an earlier run's.

    Files that geowind did not write are never replaced or removed.
    """
    with _staging(folder) as staging:
        yield staging
        new = {f.relative_to(staging).as_posix() for f in staging.rglob("*") if f.is_file()}
        listing = folder / _LIST
        old = set(listing.read_text("utf-8").splitlines()) if listing.is_file() else set()
        for name in sorted(new - old):
            if (folder / name).exists():
                raise OutputError(
                    f"{folder / name} is in the way, and geowind did not write it. Move it, or "
                    "choose another folder with --out."
                )
        listing.write_text("\n".join(sorted(old | new)), "utf-8")
        for name in sorted(new):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).replace(folder / name)
        for name in old - new:
            stale = folder / name
            if stale.is_file() and stale.resolve().is_relative_to(folder.resolve()):
                stale.unlink()
        listing.write_text("\n".join(sorted(new)), "utf-8")


def as_text(text: str) -> str:
    """A cell that no spreadsheet takes for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_table(table: pd.DataFrame, path: Path) -> None:
    """As `write_csv`, for long tables that are mostly numbers."""
    words = table.select_dtypes(exclude=["number", "datetime"])
    plain = all(text.isascii() for name in words for text in words[name].unique())
    table = table.assign(**{name: words[name].map(as_text) for name in words})
    table.round(dict.fromkeys(table.select_dtypes(float), 3)).to_csv(
        path, index=False, encoding="utf-8" if plain else "utf-8-sig"
    )


def write_csv(rows: Sequence[Mapping[str, object]], path: Path) -> None:
    """With a byte-order mark where spreadsheets need one, and with text kept as text."""

    def cell(value: object) -> object:
        text = " ".join(value) if isinstance(value, list) else value
        return as_text(text) if isinstance(text, str) else text

    plain = all(str(value).isascii() for row in rows for value in row.values())
    with path.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows([cell(value) for value in row.values()] for row in rows)
