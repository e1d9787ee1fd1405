"""A Dask graph under construction, in stages that are handed over one by one."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pyarrow.fs  # noqa: F401  # distributed 2025.5 needs it to send an Arrow table, and does not import it
from dask.task_spec import DataNode, Task, TaskRef

from wbc_dask import version
from wbc_dask.errors import WbcError

INPUT = "input"
Key = tuple[str, str, int]
Consume = Callable[[str, Any], None]
"""Takes a plan's label and one of its results."""
Advance = Callable[[str], None]
"""Is called as each task ends, with the step that is then at work."""


@dataclass
class Stage:
    """Tasks that are handed to Dask together. They may use the results of earlier stages of their plan."""

    label: str
    graph: dict[Key, Task | DataNode] = field(default_factory=dict)
    steps: dict[Key, str] = field(default_factory=dict)  # in words, what each task does
    has_result: bool = True  # whether the last task's goes to the client

    @property
    def last(self) -> Key:
        """The key of the last task."""
        return next(reversed(self.graph))

    @property
    def needs(self) -> set[Key]:
        """The earlier stages' tasks that these use."""
        return {key for task in self.graph.values() for key in task.dependencies} - self.graph.keys()


class Plan:
    """The tasks of one sample. A cluster prefers them in the order of their adding.

    The client gets the last task's result, and before it any that ``send`` has marked.
    """

    def __init__(self, label: str) -> None:
        self.label, self._token, self._count = label, uuid.uuid4().hex, 0
        self.stages = [Stage(label)]
        self.step = ""  # in words, what the tasks that are added next do

    def __len__(self) -> int:
        return sum(len(stage.steps) for stage in self.stages)

    def data(self, value: object) -> TaskRef:
        """An input. It is part of the graph, so it goes to each worker once and outlives any of them."""
        key = self._key(INPUT)
        self.stages[-1].graph[key] = DataNode(key, value)
        return TaskRef(key)

    def add(self, function: Callable[..., Any], *arguments: object) -> TaskRef:
        """A task. Arguments that are other tasks are replaced by their results."""
        key, stage = self._key(function.__name__), self.stages[-1]
        stage.graph[key], stage.steps[key] = Task(key, _call, version.VERSION, function, *arguments), self.step
        return TaskRef(key)

    def send(self) -> None:
        """End a stage, and have the client get its last task's result."""
        self.stages.append(Stage(self.label))

    def keep(self) -> None:
        """End a stage whose results stay where they are, for later stages."""
        self.stages[-1].has_result = False
        self.stages.append(Stage(self.label))

    def _key(self, name: str) -> Key:
        self._count += 1
        return name, self._token, self._count


def _call(expected: str, function: Callable[..., Any], *arguments: object) -> Any:
    if expected != version.VERSION:  # a worker that has joined, and is not checked yet
        raise WbcError(
            f"A worker holds wbc-dask {version.VERSION}, and this is {expected}. Install one version everywhere."
        )
    return function(*arguments)
