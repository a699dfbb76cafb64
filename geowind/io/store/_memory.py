"""What a run has found, drawn and written, for a later run that differs only in its budget."""

import os
import shutil
from collections.abc import Callable, MutableMapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from geowind._audit import Audit
from geowind.io.store._digests import digest
from geowind.io.store._staging import files_in

_Value = TypeVar("_Value")
_FILES = "files"


@dataclass
class Memory:
    """Values by name, none of which may depend on a site's losses, uncertainties, costs or texts.

    One that does not `keep` makes every value anew. `grown` says that something was added.
    """

    keep: bool = False
    values: dict[str, Any] = field(default_factory=dict)
    grown: bool = False

    def recall(self, name: str, make: Callable[[], _Value]) -> _Value:
        """The value of this name, which is made if there is none yet."""
        if not self.keep:
            return make()
        if name not in self.values:
            self.values[name], self.grown = make(), True
        value: _Value = self.values[name]
        return value

    def step(self, name: str, make: Callable[[Audit], _Value], audit: Audit) -> _Value:
        """As `recall`, for a step of the calculation. Its remarks are entered in the `audit`."""
        if not self.keep:
            return make(audit)
        remarks = apart = Audit()
        try:
            value, remarks = self.recall(name, lambda: (make(apart), apart))
        finally:  # `check` lists what was remarked before a fault too
            audit.include(remarks)
        return value

    def files(
        self,
        write: Callable[[], None],
        folder: Path,
        earlier: Path,
        digests: MutableMapping[Path, str],
    ) -> bool:
        """Fill an empty `folder` by `write`, unless its files lie unchanged in an `earlier` one.

        Returns whether they were taken from there. Each is entered in `digests`.
        """
        if not self.keep:
            write()
            return False
        known: dict[Path, str] = self.values.get(_FILES, {})
        carried = bool(known) and all(_is_intact(earlier / name, known[name]) for name in known)
        if carried:
            for name in known:
                _link(earlier / name, folder / name)
        else:
            write()
            known = {path.relative_to(folder): digest(path) for path in files_in(folder)}
            self.values[_FILES], self.grown = known, True
        digests.update({folder / name: known[name] for name in known})
        return carried


def _is_intact(path: Path, known: str) -> bool:
    """Whether a plain file has this digest."""
    return path.is_file() and not path.is_symlink() and digest(path) == known


def _link(source: Path, target: Path) -> None:
    """Give a file a second name, or copy it on a drive that has no such links."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)
