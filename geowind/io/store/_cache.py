"""Results of slow steps, kept on disk under the fingerprint of all that they were made from.

The folder is the user's own and never a site's, so nothing that comes with a site is unpickled.
"""

import os
import pickle
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle
from platformdirs import user_cache_path

from geowind.io.store._digests import DIGEST_LENGTH, digest_of_rest
from geowind.io.store._fingerprint import fingerprint

_Result = TypeVar("_Result")
_MOST_BYTES = 4 * 2**30  # beyond this, the entries that were used longest ago go
_ENTRY = re.compile(r"[0-9a-f]{32}\.step\w*")


@dataclass(frozen=True)
class Cache:
    """The results of slow steps in a `folder`; with none, nothing is kept.

    `reused` names the steps that it has answered.
    """

    folder: Path | None = None
    reused: list[str] = field(default_factory=list)

    @classmethod
    def of_user(cls) -> "Cache":
        """The cache in GEOWIND_CACHE, or else in the system's usual place for the user."""
        return cls(
            Path(os.environ.get("GEOWIND_CACHE") or user_cache_path("geowind", appauthor=False))
        )

    def step(self, name: str, function: Callable[..., _Result], *arguments: Any) -> _Result:
        """Call a function that depends on its arguments alone, unless its result is kept."""
        key = None
        if self.folder is not None:
            with suppress(TypeError):  # what has no fingerprint is never taken for unchanged
                key = fingerprint(function, arguments)
        if key is None:
            return function(*arguments)
        kept: _Result | None = self.find(key)
        if kept is not None:
            self.reused.append(name)
            return kept
        result = function(*arguments)
        self.keep(key, result)
        return result

    def find(self, key: str) -> Any:
        """What was kept under a fingerprint; None if nothing was, or if it is damaged."""
        if self.folder is not None:
            path = self.folder / f"{key}.step"
            with suppress(Exception), path.open("rb") as file:  # whatever is wrong, it is made anew
                if file.read(DIGEST_LENGTH) == digest_of_rest(file, path.name).encode():
                    file.seek(DIGEST_LENGTH)
                    kept = pickle.load(file)
                    os.utime(path)
                    return kept
        return None

    def keep(self, key: str, value: object) -> None:
        """Keep a value under a fingerprint. If that cannot be done, it costs only time."""
        if self.folder is not None:
            with suppress(OSError, pickle.PicklingError, TypeError):
                _keep(value, self.folder / f"{key}.step")


def _keep(result: object, path: Path) -> None:
    """Write an entry after its digest. If the cache is then too large, the stalest entries go."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(prefix=path.name, dir=path.parent)
    try:
        with os.fdopen(handle, "w+b") as file:
            file.seek(DIGEST_LENGTH)
            cloudpickle.dump(result, file, protocol=5)  # which takes local functions too
            file.seek(DIGEST_LENGTH)
            digest = digest_of_rest(file, path.name).encode()
            file.seek(0)
            file.write(digest)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
    entries = {each: each.stat() for each in path.parent.iterdir() if _ENTRY.fullmatch(each.name)}
    total = 0
    for entry in sorted(entries, key=lambda each: -entries[each].st_mtime):
        total += entries[entry].st_size
        if total > _MOST_BYTES:
            entry.unlink()
