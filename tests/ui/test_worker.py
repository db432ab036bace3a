import multiprocessing
import os
import signal

import pytest

from limitdesk.ui.worker import Job, Worker
from window_support import PATIENCE_MS, answer, settle, stall, type_setting


@pytest.fixture
def worker(qapp):
    worker = Worker()
    yield worker
    worker.close()


def submit(worker, heard, function, *arguments):
    worker.submit(Job("test", "Testing", function, arguments, heard.append, heard.append))


def until_stalled(qtbot, worker):
    return qtbot.waitSignal(worker.activity, check_params_cb=lambda stage: stage == "Stalling", timeout=PATIENCE_MS)


def test_cancel_ends_a_stuck_job_and_a_newer_job_does_too(worker, qtbot):
    heard = []
    with until_stalled(qtbot, worker):
        submit(worker, heard, stall)
    stuck = worker.pid
    worker.cancel()
    assert not worker.busy
    qtbot.waitUntil(lambda: stuck not in [child.pid for child in multiprocessing.active_children()])
    with until_stalled(qtbot, worker):
        submit(worker, heard, stall)
    for value in ("older", "newest"):
        submit(worker, heard, answer, value)
    qtbot.waitUntil(lambda: not worker.busy, timeout=PATIENCE_MS)
    assert heard == ["newest"]


def test_a_job_that_kills_its_worker_twice_is_reported(worker, qtbot):
    heard = []
    with until_stalled(qtbot, worker):
        submit(worker, heard, stall)
    with until_stalled(qtbot, worker):
        os.kill(worker.pid, signal.SIGTERM)
    os.kill(worker.pid, signal.SIGTERM)
    qtbot.waitUntil(lambda: bool(heard), timeout=PATIENCE_MS)
    assert "stopped twice" in str(heard.pop())
    submit(worker, heard, answer, 1, 2)
    qtbot.waitUntil(lambda: bool(heard), timeout=PATIENCE_MS)
    assert "TypeError" in str(heard[0])  # and the third worker is alive to say so


def test_the_window_outlives_its_worker(window, qtbot):
    os.kill(window.worker.pid, signal.SIGTERM)
    type_setting(qtbot, window, "capital", "9m")
    settle(qtbot, window)
    assert window.figures.current_limits.top.limit == 9e6


def test_a_solve_is_finished_after_a_kill_in_its_middle(window, qtbot):
    def kill(stage):
        stages.append(stage)
        if stage and "Solving" in stages[:-1] and not killed:  # the solver's first report
            killed.append(window.worker.pid)
            os.kill(window.worker.pid, signal.SIGTERM)

    stages, killed = [], []
    window.worker.activity.connect(kill)
    type_setting(qtbot, window, "capital", "8m")
    settle(qtbot, window)
    window.worker.activity.disconnect(kill)
    assert killed[0] != window.worker.pid
    assert window.figures.current_limits.top.limit == 8e6
