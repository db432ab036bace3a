import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from limitdesk import InputError, Study, design_limits
from limitdesk.threads import one_thread
from support import random_study


def threads():
    """Of numpy and scipy; cvxpy's solvers may have loaded a library that has one thread only."""
    return {pool["num_threads"] for pool in threadpool_info() if pool["prefix"] == "libscipy_openblas"}


@pytest.fixture(autouse=True)
def two_threads():
    with one_thread():
        pass  # loads both pools
    with threadpool_limits(2):
        yield


def test_a_design_runs_on_one_thread_and_gives_the_others_back_even_if_it_fails():
    seen = set()
    design_limits(random_study(0), progress=lambda _: seen.update(threads()))
    assert (seen, threads()) == ({1}, {2})
    with pytest.raises(InputError):
        design_limits(Study())
    assert threads() == {2}


def test_calls_may_end_in_any_order():
    first, second = one_thread(), one_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert threads() == {1}
    second.__exit__(None, None, None)
    assert threads() == {2}
