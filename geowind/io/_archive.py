"""Zip archives, read in memory: nothing is ever unpacked to disk."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geowind.errors import InputError
from geowind.io._text import require_file

_MAX_MEMBERS, _MAX_UNPACKED = 100_000, 8 * 2**30


@contextmanager
def reading_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    require_file(path)
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if len(members) > _MAX_MEMBERS or size > _MAX_UNPACKED:
                raise InputError(
                    f"{path} has {len(members):,} members of {size / 2**30:.1f} GiB; the limits "
                    f"are {_MAX_MEMBERS:,} and {_MAX_UNPACKED // 2**30} GiB. Export a smaller area."
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"{path} is not a whole zip archive ({error}). Copy it again.") from error


def member(archive: zipfile.ZipFile, name: str | None, path: Path) -> bytes:
    if name not in archive.namelist():
        raise InputError(f"{path} lacks its member {name!r}. Export it again.")
    return archive.read(name)
