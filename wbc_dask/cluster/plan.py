"""A Dask graph under construction, and the conditions in which each of its tasks runs."""

import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dask.task_spec import DataNode, Task, TaskRef
from threadpoolctl import ThreadpoolController

from wbc_dask import version
from wbc_dask.errors import WbcError

Key = tuple[str, str, int]


class Plan:
    """The tasks that give one result, which is the last task's."""

    def __init__(self, label: str) -> None:
        self.label, self._token = label, uuid.uuid4().hex
        self.graph: dict[Key, Task | DataNode] = {}

    @property
    def result(self) -> Key:
        """The key of the last task."""
        return next(reversed(self.graph))

    def data(self, value: object) -> TaskRef:
        """An input. It is part of the graph, so it goes to each worker once and outlives any of them."""
        key = ("input", self._token, len(self.graph))
        self.graph[key] = DataNode(key, value)
        return TaskRef(key)

    def add(self, function: Callable[..., Any], *arguments: object) -> TaskRef:
        """A task. Arguments that are other tasks are replaced by their results."""
        key = (function.__name__, self._token, len(self.graph))
        self.graph[key] = Task(key, _call, version.VERSION, function, *arguments)
        return TaskRef(key)


def _call(expected: str, function: Callable[..., Any], *arguments: object) -> Any:
    if expected != version.VERSION:  # a worker that joined after the cluster was checked
        raise WbcError(
            f"A worker holds wbc-dask {version.VERSION}, and this is {expected}. Install one version everywhere."
        )
    with _BLAS.on_one_thread():
        return function(*arguments)


class _Blas:
    """Dask has a thread on every core already. The limit is the process's, so the last task out lifts it."""

    def __init__(self) -> None:
        self._lock, self._running = threading.Lock(), 0
        self._controller: ThreadpoolController | None = None

    @contextmanager
    def on_one_thread(self) -> Iterator[None]:
        with self._lock:
            self._controller = self._controller or ThreadpoolController()
            if not self._running:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._running += 1
        try:
            yield
        finally:
            with self._lock:
                self._running -= 1
                if not self._running:
                    self._limit.restore_original_limits()


_BLAS = _Blas()
