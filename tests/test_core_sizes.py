import numpy as np

from stylesize.sizes import core_sizes


def test_the_core_is_the_fewest_best_sizes_with_two_thirds_of_the_demand():
    demand = np.array([[1, 2, 2, 1], [10, 35, 25, 30], [0, 1, 9, 0]])
    assert core_sizes(demand).astype(int).tolist() == [[0, 1, 1, 0], [0, 1, 1, 1], [0, 0, 1, 0]]
    assert core_sizes(demand[2]).tolist() == [False, False, True, False]
