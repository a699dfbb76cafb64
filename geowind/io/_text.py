"""Reading users' text files, whatever wrote them."""

import codecs
import gzip
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geowind._compute import Array
from geowind.errors import InputError


def suffix(path: Path) -> str:
    """The extension that tells the format: lower case, and looking through `.gz`."""
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).suffix.lower()


def require_file(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name and the folder.")


def read_bytes(path: Path) -> bytes:
    require_file(path)
    try:
        data = path.read_bytes()
        return gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be read ({error}). Copy or download it again.") from error


def decode(data: bytes) -> str:
    """By byte-order mark, else as UTF-8, else as Windows' western code page; with LF line ends."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path) -> str:
    text = decode(read_bytes(path))
    if not text.strip():
        raise InputError(f"{path} is empty. Export it again.")
    return text


def ascii_line(text: str) -> str:
    """A title that every reader of the WAsP formats can take."""
    return " ".join(text.encode("ascii", errors="replace").decode().split())


def crlf_bytes(lines: Sequence[str]) -> bytes:
    """With the line ends of the Windows programs that read these formats."""
    return "".join(f"{line}\r\n" for line in lines).encode("ascii")


class NumberLines:
    """A title, and then lines of numbers, read in order. Errors name the line."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.title, *rest = read_text(path).split("\n")
        self._lines = [(n, line) for n, line in enumerate(rest, start=2) if line.strip()]
        self._next = 0

    @property
    def done(self) -> bool:
        return self._next >= len(self._lines)

    def error(self, problem: str) -> InputError:
        number = self._lines[self._next - 1][0] if self._next else 1
        return InputError(f"{self.path}, line {number}: {problem}")

    def line(self, what: str, least: int = 1, *, comments: bool = False) -> Array:
        """The numbers of the next line. With `comments`, only the first `least` are read."""
        if self.done:
            raise self.error(f"the file ends before {what}. It may be cut off: export it again.")
        text = self._lines[self._next][1]
        self._next += 1
        # These formats part numbers by blanks, so a comma can only be a decimal comma.
        words = text.replace(",", ".").split()
        try:
            numbers = np.array(words[:least] if comments else words, dtype=float)
        except ValueError:
            numbers = np.array([np.nan])
        if numbers.size < least or not np.isfinite(numbers).all():
            raise self.error(
                f"expected {what}, but found {text.strip()[:60]!r}. Mend the line or export "
                "the file again."
            )
        return numbers

    def values(self, what: str, count: int) -> Array:
        """Exactly `count` numbers, which may run over several lines."""
        parts = [self.line(what)]
        found = parts[0].size
        while found < count:
            parts.append(self.line(what))
            found += parts[-1].size
        if found > count:
            raise self.error(
                f"expected {count} numbers for {what}, but found {found}. Mend the line or "
                "export the file again."
            )
        return np.concatenate(parts)

    def whole(self, value: float, what: str, most: int) -> int:
        if value != int(value) or not 1 <= value <= most:
            raise self.error(f"{what} is {value:g}. It must be a whole number from 1 to {most}.")
        return int(value)
