import numpy as np
import pytest

from wbc_dask.sources.simulated import simulate


def test_the_default_simulated_world_keeps_its_draws():
    world = simulate(30, 7, 4, seed=2)
    assert (world.prices[3, 5, 2], world.quantities[3, 5, 2]) == pytest.approx(
        (2.7983934744969248, 610.6045076909933), 1e-13
    )


@pytest.mark.parametrize(("persistence", "yearly"), [(0.95, 0.11), (0.997, 0.03)])
def test_persistence_sets_how_fast_relative_prices_move_and_leaves_their_spread(persistence, yearly):
    logs = np.log(simulate(100, 20, 30, persistence=persistence).prices)
    logs -= logs.mean(axis=2, keepdims=True)
    assert np.diff(logs, axis=0).std() == pytest.approx(yearly, abs=0.004)
    assert logs[-1].std(axis=0).mean() == pytest.approx(logs[0].std(axis=0).mean(), rel=0.1)


def test_a_persistence_above_1_is_refused():
    with pytest.raises(ValueError, match="between 0 and 1"):
        simulate(persistence=3)
