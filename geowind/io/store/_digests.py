"""Digests by which damage to geowind's own files, or an edit of one, is noticed.

They are XXH3, which is some twenty times as fast as the SHA-256 that identifies an input.
"""

from pathlib import Path
from typing import BinaryIO

from xxhash import xxh3_128

DIGEST_LENGTH = 32  # hexadecimal digits
_BLOCK = 2**18  # bytes, which stay in the processor's cache


def digest(path: Path, label: str = "") -> str:
    """The digest of a file, and of a `label` that must stay with it."""
    with path.open("rb") as file:
        return digest_of_rest(file, label)


def digest_of_rest(file: BinaryIO, label: str = "") -> str:
    """As `digest`, for what is left to read of an open file."""
    running = xxh3_128(label.encode())
    while block := file.read(_BLOCK):
        running.update(block)
    return running.hexdigest()
