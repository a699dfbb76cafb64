"""The small steps that the farm's kernels take millions of times."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inner(function: _Function) -> _Function:
    """Compile a step that only kernels of its own file may call, and that makes no array.

    It goes without numba's counting of references, which would take longer than its work.
    """
    compiler = njit(
        error_model="numpy",
        fastmath={"contract"},  # fused multiply-add only, which NaN and infinity survive
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    return cast(_Function, compiler(function))
