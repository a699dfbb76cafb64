"""Who does the work of a tiled map: this process, or Dask's workers."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from typing import Any, Self, TypeVar

import cloudpickle

from geowind._compute import in_threads
from geowind._dask import dask_client
from geowind._system import reuse_freed_memory
from geowind.errors import OutputError

Task = tuple[Any, ...]
_Result = TypeVar("_Result")


class Workers:
    """The workers of a Dask `scheduler`, which are reached when they are first needed.

    With no scheduler, and after the end of the `with` block, this process does the work.
    """

    def __init__(self, scheduler: str | None = None) -> None:
        self.scheduler = scheduler
        self._stack = ExitStack()
        self._client: Any = None
        self._loading: list[Any] = []  # Dask drops a task that nothing refers to

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.scheduler = self._client = None
        self._stack.close()

    def wake(self, tasks: int) -> None:
        """Reach the workers for so many tasks, and have them load geowind in the meantime."""
        if self.scheduler is None or self._client is not None:
            return
        self._client = self._stack.enter_context(dask_client(self.scheduler, tasks))
        self._loading = [
            self._client.submit(_load_geowind, workers=name, allow_other_workers=True, pure=False)
            for name in self._client.nthreads()
        ]

    def start(
        self,
        function: Callable[..., _Result],
        shared: object,
        tasks: Sequence[Task],
        *,
        threaded: bool,
    ) -> Iterator[_Result]:
        """Have `function(shared, *task)` called for each task. Returns the results as they come.

        Dask's workers begin at once, and the task of one that dies goes to another. This process
        begins when the results are asked for. It takes the tasks in order if the function is
        `threaded` itself, and else side by side.
        """
        if self.scheduler is None:
            return _here(function, shared, tasks, threaded)
        self.wake(len(tasks))
        import distributed

        # The work is sent once, and as a task: data that is scattered would be lost with its
        # worker. As bytes, it passes the scheduler unopened, which spares that all of our imports.
        work = cloudpickle.dumps(partial(function, shared))
        once = self._client.submit(pickle.loads, work, pure=False)
        futures = [
            self._client.submit(_call, once, pickle.dumps(task), pure=False, priority=-n)
            for n, task in enumerate(tasks)
        ]
        return self._results(distributed.as_completed(futures))

    def _results(self, finished: Iterator[Any]) -> Iterator[Any]:
        """The result of each future. None is held on to, so that the workers can forget it."""
        import distributed

        try:
            for future in finished:
                yield future.result()
        except distributed.KilledWorker as error:
            raise OutputError(
                "Workers keep dying on one tile, most likely for lack of memory. Give each 2 GB "
                "or more, or set a smaller resource.tile or fewer resource.heights."
            ) from error
        except distributed.client.FutureCancelledError as error:
            raise OutputError(
                f"The scheduler {self.scheduler} went away. Run again: finished tiles are kept."
            ) from error


def _load_geowind() -> None:
    """Import what a tile needs, which takes a new worker some seconds."""
    for name in ("geowind.study.maps._tiles", "numba"):
        import_module(name)


def _call(work: Callable[..., _Result], task: bytes) -> _Result:
    """Do one task on a worker."""
    reuse_freed_memory()
    return work(*pickle.loads(task))


def _here(
    function: Callable[..., _Result], shared: object, tasks: Sequence[Task], threaded: bool
) -> Iterator[_Result]:
    """The results of tasks that this process runs."""
    if threaded:
        yield from (function(shared, *task) for task in tasks)
    else:
        yield from in_threads(lambda task: function(shared, *task), tasks)


def unshared(path: object) -> OutputError:
    """The error for a file that one machine has, and another does not see."""
    return OutputError(
        f"{path} is not seen by every machine. All of them must have the site and its results in "
        "one shared folder, under the same path."
    )
