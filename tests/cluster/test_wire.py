"""What travels between the client and a worker, packed and unpacked in this process."""

import numpy as np
from distributed.protocol import deserialize, serialize

from wbc_dask.cluster.wire import Sealed


def test_a_results_arrays_travel_uncopied_through_the_schedulers_old_protocol():
    values = np.arange(100_000.0)
    header, frames = serialize(Sealed({"values": values}), context={"pickle-protocol": 4})
    arrived = deserialize(header, frames).value["values"]
    assert (arrived == values).all() and np.shares_memory(arrived, values)
