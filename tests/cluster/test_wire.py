"""What travels between the client and a worker, packed and unpacked in this process."""

import io
import os
import pickle

import numpy as np
from distributed.protocol import deserialize, serialize

from wbc_dask.cluster.wire import Sealed
from wbc_dask.runs import reading


def test_a_piece_of_a_file_waits_on_disk_where_it_arrives_and_can_be_sent_on():
    content = os.urandom(reading.PIECE)
    piece = pickle.loads(pickle.dumps(reading.Piece("data.csv", io.BytesIO(content))))
    assert os.fstat(piece.content.name).st_size > 0 and pickle.loads(pickle.dumps(piece)).read() == content
    file = piece.content
    del piece
    assert file.closed


def test_a_results_arrays_travel_uncopied_through_the_schedulers_old_protocol():
    values = np.arange(100_000.0)
    header, frames = serialize(Sealed({"values": values}), context={"pickle-protocol": 4})
    arrived = deserialize(header, frames).value["values"]
    assert (arrived == values).all() and np.shares_memory(arrived, values)
