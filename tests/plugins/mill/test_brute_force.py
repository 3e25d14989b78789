import pytest

from cutwright import NoPlanError
from support.mill import optimum, small_job, solved


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("weighed", "rewound"), [(True, False), (False, True), (True, True)])
def test_a_small_job_is_solved_to_its_proved_optimum(seed, weighed, rewound):
    job = small_job(seed, weighed=weighed, rewound=rewound)
    if (best := optimum(job)) is None:
        with pytest.raises(NoPlanError):
            solved(job, 0.5)
        return
    plan = solved(job, 2)
    assert plan.objective == pytest.approx(float(best))
    assert plan.lower_bound == pytest.approx(float(best))
