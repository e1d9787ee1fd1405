"""A Dask graph under construction."""

import uuid
from collections.abc import Callable
from typing import Any

import pyarrow.fs  # noqa: F401  # distributed 2025.5 needs it to send an Arrow table, and does not import it
from dask.task_spec import DataNode, Task, TaskRef

from wbc_dask import version
from wbc_dask.errors import WbcError

Key = tuple[str, str, int]
Consume = Callable[[str, Any], None]
"""Takes a plan's label and its result."""
Advance = Callable[[str], None]
"""Is called as each task ends, with the step that is then at work."""


class Plan:
    """The tasks that give one result, which is the last task's. A cluster prefers them in the order of their adding."""

    def __init__(self, label: str) -> None:
        self.label, self._token = label, uuid.uuid4().hex
        self.graph: dict[Key, Task | DataNode] = {}
        self.step = ""  # in words, what the tasks that are added next do
        self.steps: dict[Key, str] = {}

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
        self.steps[key] = self.step
        return TaskRef(key)


def _call(expected: str, function: Callable[..., Any], *arguments: object) -> Any:
    if expected != version.VERSION:  # a worker that has joined, and is not checked yet
        raise WbcError(
            f"A worker holds wbc-dask {version.VERSION}, and this is {expected}. Install one version everywhere."
        )
    return function(*arguments)
