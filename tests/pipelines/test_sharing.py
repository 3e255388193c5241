"""One job's tasks in other processes and threads, which must end as a plain loop would."""

import os
import sys
from functools import partial

import psutil
import pytest

from graticule.pipelines import processes, sharing
from graticule.pipelines.sharing import meanwhile, shared_out


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(sharing, "cores", lambda: 2)
    monkeypatch.setattr(sharing, "TASKS_TO_PAY", 2)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


def test_results_come_in_order_from_other_processes():
    tasks = [os.getpid if n % 2 else partial(pow, n, 2) for n in range(20)]
    results = list(shared_out(tasks, 20))
    assert results[::2] == [n**2 for n in range(0, 20, 2)]
    assert os.getpid() not in results[1::2]


def test_only_a_few_tasks_are_drawn_ahead():
    drawn = []
    results = shared_out((drawn.append(n) or partial(abs, n) for n in range(1000)), 1000)
    assert next(results) == 0
    results.close()
    assert len(drawn) <= 5


def test_the_first_error_is_raised_though_a_later_task_cannot_be_drawn():
    def tasks():
        yield from (partial(int, "1"), partial(int, "second"), partial(int, "third"))
        raise KeyError("fourth")

    results = shared_out(tasks(), 4)
    assert next(results) == 1
    with pytest.raises(ValueError, match="second"):
        next(results)


def test_what_a_dying_process_had_is_done_here():
    fatal = partial(eval, f"__import__('os').getpid() == {os.getpid()} or __import__('os')._exit(9)")
    assert list(shared_out([fatal, fatal, partial(abs, -2), fatal], 4)) == [True, True, 2, True]


@pytest.mark.parametrize("program", ["missing/python", "LabVIEW.exe", "", None])
def test_where_no_python_can_be_started_all_is_done_here(monkeypatch, program):
    monkeypatch.setattr(sys, "executable", program)
    assert list(shared_out([os.getpid] * 6, 6)) == [os.getpid()] * 6


@pytest.mark.parametrize(("typed", "most"), [("1", 1), ("0", 1), (" 2 ", 2), ("many", 4), ("99", 4)])
def test_the_cores_can_be_limited(monkeypatch, typed, most):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2, 3}, raising=False)
    monkeypatch.setenv("GRATICULE_CORES", typed)
    assert processes.cores() == most


@pytest.mark.parametrize("cores", [1, 2])
def test_an_error_in_a_thread_waits_until_its_result_is_asked_for(monkeypatch, cores):
    monkeypatch.setattr(sharing, "cores", lambda: cores)
    with meanwhile([partial(int, "7"), partial(int, "x")]) as results:
        assert next(results) == 7
        with pytest.raises(ValueError, match="x"):
            next(results)
