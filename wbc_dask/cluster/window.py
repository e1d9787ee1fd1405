"""Which stages are under way. Only a few are at once, so that results cannot pile up faster than they are stored."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import Any

from wbc_dask.cluster.plan import Key, Plan, Stage

RESULTS_PER_THREAD = 2  # one that it works on, and one for when that is done
SPARE_RESULTS = 2  # one that is being stored, and one that waits its turn


class Window:
    """A result is open from its stage's admission until it has been consumed."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._queued = deque(stage for plan in plans for stage in plan.stages)
        self._uses = Counter(key for stage in self._queued for key in stage.needs)
        self._open: dict[Key, str] = {}
        self._unfinished: dict[Key, str] = {}
        self._ended: dict[Key, Any] = {}  # results that wait for an earlier one

    def __bool__(self) -> bool:
        return bool(self._queued or self._open)

    def admit(self, threads: int) -> Iterator[Stage]:
        """The next stages that there is room for."""
        while self._queued and len(self._open) < RESULTS_PER_THREAD * max(1, threads) + SPARE_RESULTS:
            stage = self._queued.popleft()
            if stage.has_result:
                self._open[stage.last] = stage.label
            self._unfinished |= stage.steps
            self._uses.subtract(stage.needs)
            yield stage

    def is_needed(self, key: Key) -> bool:
        """Whether a stage that is yet to be admitted uses a task's result."""
        return self._uses[key] > 0

    def is_result(self, key: Key) -> bool:
        """Whether a task's result is still to be consumed."""
        return key in self._open

    def finish(self, key: Key) -> str:
        """Mark a task as done, and say what the earliest unfinished one does."""
        self._unfinished.pop(key, None)
        return next(iter(self._unfinished.values()), "storing")

    def close(self, key: Key, result: Any) -> Iterator[tuple[str, Any]]:
        """Take a result. Gives the labels and results whose turn has come, in the order of the plans."""
        self._ended[key] = result
        while self._open and (first := next(iter(self._open))) in self._ended:
            yield self._open[first], self._ended.pop(first)
            del self._open[first]
