import random
from types import SimpleNamespace

import numpy as np
import pytest

from cutwright.search.previous.matching import Matcher, independent


def test_a_row_that_earlier_ones_add_up_to_is_left_out():
    assert independent(np.array([[2, 0, 1], [0, 2, 1], [1, 1, 1], [1, 0, 1]])) == [0, 1, 3]


@pytest.mark.parametrize("new", [2, 3, 4])
def test_planted_runs_are_found_and_every_match_adds_up(new):
    chance = np.random.default_rng(new)
    known, runs = chance.integers(3, size=(4, 12)), chance.integers(6, size=(60, 12))
    planted = chance.choice(len(runs), new, replace=False)
    wanted = np.array([[3, 0, 7, 1] @ known + runs[planted].sum(axis=0)])
    context = SimpleNamespace(random=random.Random(0), spend=lambda work: None)
    _, chosen, counts = Matcher(context, known, runs, np.zeros(60, np.int64)).matches(wanted, np.array([0]), new)
    assert (counts @ known + runs[chosen].sum(axis=1) == wanted).all()
    assert sorted(planted) in np.sort(chosen).tolist()
