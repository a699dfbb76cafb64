"""What the inputs of a run were, byte for byte."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geowind._compute import in_threads

# Files that lie beside a layer under its name, and change how it is read.
_SIDECARS = (".prj", ".dbf", ".shx", ".cpg", ".tfw", ".wld", ".hdr", ".aux.xml", ".vat.dbf")


def with_sidecars(paths: Iterable[Path]) -> list[Path]:
    """These files, those in these folders, and their sidecars, each once."""
    found = []
    for path in paths:
        if path.is_dir():
            found += sorted(file for file in path.iterdir() if file.is_file())
            continue
        names = (name + end for end in _SIDECARS for name in (path.stem, path.name))
        found += [path, *(path.with_name(name) for name in names if path.with_name(name).is_file())]
    return list(dict.fromkeys(found))


def checksums(paths: Iterable[Path], folder: Path) -> list[dict[str, Any]]:
    """Each file's size and SHA-256. Those in `folder` are named from there."""

    def describe(path: Path) -> dict[str, Any]:
        name = path.relative_to(folder) if path.is_relative_to(folder) else path
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return {"file": name.as_posix(), "bytes": path.stat().st_size, "sha256": digest}

    return in_threads(describe, with_sidecars(paths))
