import highspy
import numpy as np

from wbc_dask.solvers.highs import Model


def users_own_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(1, 2)
    return highs.run()


def test_highs_runs_on_one_thread_between_a_users_own_solves_on_several():
    model = Model()
    model.count(model.variables(np.array([2.0, 1.0]), binary=True), 1)
    assert model.highs.getOptions().threads == 1
    assert users_own_solve(3) == highspy.HighsStatus.kOk
    assert model.solve() and model.values.tolist() == [0, 1]
    assert users_own_solve(2) == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)
