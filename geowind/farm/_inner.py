"""The small steps that the farm's kernels take millions of times."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},  # fused multiply-add only, which NaN and infinity survive
    "forceinline": True,
    "no_cpython_wrapper": True,  # these two save compiling
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def inner(function: _Function) -> _Function:
    """Compile a step that makes no array, for the kernels of its own file. Python must not call it.

    It goes without numba's counting of references, which would take longer than its work.
    """
    return cast(_Function, njit(**_OPTIONS)(function))
