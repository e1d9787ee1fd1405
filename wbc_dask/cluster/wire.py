"""How a plan travels to a cluster, and its result back to the client."""

import pickle
from dataclasses import dataclass
from typing import Any

from dask.sizeof import sizeof
from dask.task_spec import Task
from dask.tokenize import normalize_token
from distributed.protocol import dask_deserialize, dask_serialize

from wbc_dask.cluster.plan import Plan

OWN_FRAME = 1 << 17  # bytes; smaller arrays stay in the pickle, or a result would be hundreds of frames


class Graph(dict):
    """A plan's tasks, the last of which seals its result."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.graph | {plan.result: Task(plan.result, Sealed, plan.graph[plan.result])})


@normalize_token.register(Graph)
def _name(graph: Graph) -> object:
    """Keys are unique to a plan, so Dask need not digest every task and input to name it."""
    return next(iter(graph))


@dataclass(frozen=True)
class Sealed:
    """A result whose arrays go to the network as they are.

    The scheduler holds its connections to pickle's protocol 4, which would copy each several times at both ends.
    """

    value: Any

    def __sizeof__(self) -> int:
        return sizeof(self.value)


@dask_serialize.register(Sealed)
def _frames(sealed: Sealed) -> tuple[dict[str, Any], list[Any]]:
    large: list[memoryview] = []

    def stays_in_pickle(buffer: pickle.PickleBuffer) -> bool:
        if is_large := buffer.raw().nbytes >= OWN_FRAME:
            large.append(buffer.raw())
        return not is_large

    return {}, [pickle.dumps(sealed.value, protocol=5, buffer_callback=stays_in_pickle), *large]


@dask_deserialize.register(Sealed)
def _from_frames(_: dict[str, Any], frames: list[Any]) -> Sealed:
    writable = [bytearray(frame) if memoryview(frame).readonly else frame for frame in frames[1:]]
    return Sealed(pickle.loads(frames[0], buffers=writable))
