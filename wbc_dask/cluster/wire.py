"""How a result travels from a worker to the client.

Dask's scheduler holds its connections to pickle's protocol 4, which copies every array several times at both ends.
A sealed result hands its arrays to the network as they are.
"""

import pickle
from dataclasses import dataclass
from typing import Any

from dask.sizeof import sizeof
from distributed.protocol import dask_deserialize, dask_serialize


@dataclass(frozen=True)
class Sealed:
    """A result on its way."""

    value: Any

    def __sizeof__(self) -> int:
        return sizeof(self.value)


@dask_serialize.register(Sealed)
def _frames(sealed: Sealed) -> tuple[dict[str, Any], list[Any]]:
    buffers: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(sealed.value, protocol=5, buffer_callback=buffers.append)
    return {}, [rest, *(buffer.raw() for buffer in buffers)]


@dask_deserialize.register(Sealed)
def _from_frames(_: dict[str, Any], frames: list[Any]) -> Sealed:
    return Sealed(pickle.loads(frames[0], buffers=frames[1:]))
