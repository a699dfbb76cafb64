"""A run's results folder: one run at a time, and each in the place of the last."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path

from geowind.errors import OutputError
from geowind.io.store._checksums import checksum
from geowind.io.store._digests import digest
from geowind.io.store._inputs import InputFiles
from geowind.io.store._locks import Lock, trying_lock
from geowind.io.store._staging import (
    Move,
    Staging,
    explained_write_errors,
    files_in,
    move_all,
    recover,
    staging_in,
)

_LIST = ".geowind-files"  # each file that geowind wrote, and its digest
_LOCK = ".geowind-lock"
_QUICKLY_READ = 8 * 2**20  # bytes
_VERSION_0_1_LEFTOVER = re.compile(r"\.(writing|earlier)-[a-z0-9_]{8}")
_LOCKED: ContextVar[frozenset[Path]] = ContextVar("locked", default=frozenset())


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Keep other runs out of a results folder, and mend what a killed one left there.

    Whoever holds the lock may ask for it again. A folder that was made for it, and has stayed
    empty, is removed at the end.
    """
    if folder.resolve() in _LOCKED.get():
        yield
        return
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    with ExitStack() as stack:
        stack.callback(_remove_empty, missing)
        with explained_write_errors(folder):
            folder.mkdir(parents=True, exist_ok=True)
            if stack.enter_context(trying_lock(folder / _LOCK)) is Lock.TAKEN:
                raise OutputError(
                    f"Another run is writing to {folder}. Wait until it ends, or choose another "
                    "folder."
                )
            recover(folder)
            _clear_version_0_1_leftovers(folder)
        stack.callback(_LOCKED.reset, _LOCKED.set(_LOCKED.get() | {folder.resolve()}))
        yield


@contextmanager
def writing_folder(folder: Path, digests: Mapping[Path, str] | None = None) -> Iterator[Path]:
    """A temporary folder whose files, on success, take the place of an earlier run's.

    Inputs, and files that geowind did not write, are never replaced or removed. A result that has
    been changed since is kept too: as `name.edited.ext`, if a new one needs its place. `digests`
    may have, by the end of the block, those of some new files, which are then not read.
    """
    with locked_folder(folder), staging_in(folder) as staging:
        yield staging.new
        _publish(staging, folder, digests or {})


def _publish(staging: Staging, folder: Path, digests: Mapping[Path, str]) -> None:
    """Put the staged files in place of the earlier run's, and list them."""
    new = {
        path.relative_to(staging.new).as_posix(): digests.get(path) or digest(path)
        for path in files_in(staging.new)
    }
    old, inputs = _listed(folder), InputFiles.recorded()
    _require_free_places(folder, new, old, inputs)
    edited = {name for name in old if _is_edited(folder / name, old[name], staging.new / name)}
    still_read = [name for name in old if folder / name in inputs]
    stale = [name for name in old if name not in (*new, *edited, *still_read)]

    # The edited files go first, so that no earlier file is left in their places.
    kept: list[Move] = [(folder / name, _free_name(folder / name)) for name in edited & new.keys()]
    renamed = {source for source, _ in kept}
    moves = kept + [move for move in staging.moves(list(new), stale) if move[0] not in renamed]

    # The list is never absent, and names the files of both runs until the last one is in place.
    old_entries = [(name, each) for name, known in old.items() for each in known or [""]]
    new_entries = [*new.items(), *((n, s) for n in new if (s := _stamp(staging.new / n)))]
    final_entries = [*new_entries, *(entry for entry in old_entries if entry[0] in still_read)]
    final = _write_list(staging.root / "final", final_entries)
    both = _write_list(staging.root / "both", [*old_entries, *new_entries])
    before = staging.root / "before"
    with suppress(FileNotFoundError):
        shutil.copyfile(folder / _LIST, before)
    try:
        both.replace(folder / _LIST)
        move_all([*moves, (final, folder / _LIST)])
    except BaseException:
        if before.exists():
            before.replace(folder / _LIST)
        else:
            (folder / _LIST).unlink(missing_ok=True)
        raise


def _require_free_places(
    folder: Path, new: Iterable[str], old: Mapping[str, set[str]], inputs: InputFiles
) -> None:
    """Refuse to write where an input lies, or a file that is no earlier result."""
    for name in new:
        if folder / name in inputs:
            raise OutputError(
                f"{folder / name} is in the way of a result, and is an input. Copy it out of the "
                "results and name the copy in the site file, or choose another folder for them."
            )
        if name not in old and os.path.lexists(folder / name):
            raise OutputError(
                f"{folder / name} is in the way, and geowind did not write it. Move it, or "
                "choose another folder for them."
            )


def _listed(folder: Path) -> dict[str, set[str]]:
    """The files of earlier runs that are still in the folder, with their digests if known."""
    found: dict[str, set[str]] = {}
    with suppress(FileNotFoundError):
        for line in (folder / _LIST).read_text("utf-8", "replace").splitlines():
            name, _, known = line.partition("\t")
            path = folder / name
            plain = not Path(name).is_absolute() and ".." not in Path(name).parts
            if plain and path.is_file() and path.resolve().is_relative_to(folder.resolve()):
                found.setdefault(name, set()).update([known] if known else [])
    return found


def _write_list(path: Path, entries: Iterable[tuple[str, str]]) -> Path:
    """Write names with their digests, a pair to a line."""
    path.write_text("".join(f"{name}\t{known}\n" for name, known in entries), "utf-8")
    return path


def _stamp(path: Path) -> str | None:
    """The size and time of a file that is slow to read; while they stay, it counts as unedited."""
    status = path.stat()
    return f"{status.st_size}@{status.st_mtime_ns}" if status.st_size > _QUICKLY_READ else None


def _is_edited(path: Path, known: set[str], successor: Path) -> bool:
    """Whether a result no longer has one of its `known` digests. One that stays is not read."""
    stays = successor.exists() and successor.samefile(path)
    if not known or stays or _stamp(path) in known or digest(path) in known:
        return False
    return checksum(path)[:32] not in known  # a list may have half of the SHA-256 instead


def _free_name(path: Path) -> Path:
    """The first of `name.edited.ext`, `name.edited2.ext` and so on that is not taken."""
    names = (path.with_stem(f"{path.stem}.edited{n if n > 1 else ''}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _clear_version_0_1_leftovers(folder: Path) -> None:
    """Remove the hidden folders of killed runs of geowind 0.1, and take back a list from them."""
    leftovers = [
        path
        for path in folder.iterdir()
        if _VERSION_0_1_LEFTOVER.fullmatch(path.name) and path.is_dir() and not path.is_symlink()
    ]
    lists = [path for leftover in leftovers for path in leftover.glob(f"*-{_LIST}")]
    if lists and not (folder / _LIST).exists():
        max(lists, key=lambda path: path.lstat().st_mtime_ns).replace(folder / _LIST)
    for leftover in leftovers:
        shutil.rmtree(leftover, ignore_errors=True)


def _remove_empty(folders: Iterable[Path]) -> None:
    """Remove those of the folders that hold nothing."""
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
