import numpy as np
import pytest
from helpers import bounds_of, general_hub, markets
from hypothesis import given
from numpy.testing import assert_allclose

from wbc_dask.method import proofs
from wbc_dask.method.bounds import GeneralConsumer


@given(markets())
def test_the_basket_and_the_weights_of_an_outsiders_proof_both_give_its_upper_bound(data):
    members = general_hub(data)
    members &= np.cumsum(members) <= 2
    consumer = GeneralConsumer(data, members)
    for outsider in np.flatnonzero(~members):
        proof, cost = proofs.greatest_cost(consumer, outsider, 0), bounds_of(consumer)[1][outsider, 0]
        costs = [data.prices[0] @ proof.basket, proof.weights @ data.spending[proof.countries]]
        assert_allclose(costs, cost * data.spending[outsider], 1e-7)
        assert (proof.weights @ data.prices[proof.countries] / data.prices[0]).min() == pytest.approx(1)
