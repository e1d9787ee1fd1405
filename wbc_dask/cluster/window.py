"""Which plans are under way. Only a few are at once, so that results cannot pile up faster than they are stored."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from wbc_dask.cluster.plan import Key, Plan

TASKS_PER_THREAD = 8  # in hand for each, which keeps it busy although many of a plan's tasks wait for others
SPARE_PLANS = 2  # one that is being stored, and one that is nearly done


class Window:
    """A plan is open from its admission until its result has been consumed."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._queued = deque(plans)
        self._open: dict[Key, Plan] = {}
        self._unfinished: dict[Key, str] = {}
        self._ended: dict[Key, Any] = {}  # results that wait for an earlier plan's

    def __bool__(self) -> bool:
        return bool(self._queued or self._open)

    def admit(self, threads: int) -> Iterator[Plan]:
        """The next plans that there is room for."""
        while self._queued:
            in_hand = sum(len(plan.graph) for plan in list(self._open.values())[SPARE_PLANS:])
            if in_hand >= TASKS_PER_THREAD * max(1, threads):
                return
            plan = self._queued.popleft()
            self._open[plan.result] = plan
            self._unfinished |= plan.steps
            yield plan

    def finish(self, key: Key) -> str:
        """Mark a task as done, and say what the earliest unfinished one does."""
        self._unfinished.pop(key, None)
        return next(iter(self._unfinished.values()), "storing")

    def is_result(self, key: Key) -> bool:
        """Whether a task is the last of its plan."""
        return key in self._open

    def close(self, key: Key, result: Any) -> Iterator[tuple[str, Any]]:
        """Take a plan's result. Gives the labels and results whose turn has come, in the order of the plans."""
        self._ended[key] = result
        while self._open and (first := next(iter(self._open))) in self._ended:
            yield self._open[first].label, self._ended.pop(first)
            del self._open[first]
