"""Hints to the operating system. They change no result, and do nothing where it lacks them."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # the numbers of these settings in glibc's malloc.h
_KEPT, _LARGEST_REUSED = 2**28, 2**25  # bytes; the second is the most that glibc allows


def reuse_freed_memory() -> None:
    """Have this process keep up to 256 MB of the memory that it frees, for its next arrays.

    Else Linux takes it back, and clears each page again. Dask starts its workers so that this
    happens to nearly every array, which doubles the time of a tile.
    """
    if sys.platform == "linux" and (setting := getattr(ctypes.CDLL(None), "mallopt", None)):
        setting(_MMAP_THRESHOLD, _LARGEST_REUSED)
        setting(_TRIM_THRESHOLD, _KEPT)


def release_from_memory(path: Path) -> None:
    """Say that a file will not be read again soon, so that its copy in memory can serve others.

    What is not yet on the disk is sent there without waiting, and takes a second call to free.
    """
    if sys.platform == "linux":
        with suppress(OSError), path.open("rb", buffering=0) as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
