"""One job's many pictures, measured on several cores."""

import queue
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from pathlib import Path
from typing import TypeVar

from .processes import DiedError, Process, cores, serve

T = TypeVar("T")
Task = Callable[[], T]

TASKS_TO_PAY = 30  # of about 20 ms, for a process's start
MOST_PROCESSES = 4  # one process reads the files, and can keep no more busy


def shared_out(tasks: Iterable[Task[T]], count: int) -> Generator[T, None, None]:
    """Their results, or the first error, as a plain loop would give them. Only a few tasks are drawn ahead.

    A task must pickle, as a partial of a module's function does. One that fails in another process is done again here.
    """
    helpers = min(cores(), MOST_PROCESSES, count // TASKS_TO_PAY) if _is_plain_python() else 0
    if helpers < 2:
        yield from (task() for task in tasks)
        return
    processes = [Process(__name__) for _ in range(helpers)]
    idle: queue.SimpleQueue[Process | None] = queue.SimpleQueue()
    for process in processes:
        idle.put(process)
    try:
        with ThreadPoolExecutor(helpers) as feeders:
            for task, asked in _ahead(((task, feeders.submit(_ask, idle, task)) for task in tasks), 2 * helpers):
                yield answered[0] if (answered := asked.result()) else task()
    finally:
        for process in processes:
            process.stop()


@contextmanager
def meanwhile(tasks: Sequence[Task[T]]) -> Iterator[Iterator[T]]:
    """Their results, on which other threads begin at once where there are cores for them."""
    if cores() == 1:
        yield (task() for task in tasks)
        return
    threads = ThreadPoolExecutor(cores() - 1)
    try:
        begun = [threads.submit(copy_context().run, task) for task in tasks]
        yield (own.result() for own in begun)
    finally:
        threads.shutdown(cancel_futures=True)


def _is_plain_python() -> bool:
    """In a program that embeds Python, `sys.executable` would start that program again."""
    return not getattr(sys, "frozen", False) and Path(sys.executable or "").name.lower().startswith("python")


def _ask(idle: "queue.SimpleQueue[Process | None]", task: Task[T]) -> tuple[T, ...]:
    """Empty where there is no result. A process that cannot start, or has died, is not tried again."""
    process = idle.get()
    try:
        return tuple(process.ask(task)) if process else ()
    except (OSError, DiedError):
        process = None
        return ()
    finally:
        idle.put(process)


def _ahead(items: Iterator[T], count: int) -> Iterator[T]:
    """Hands on each once so many more have been drawn. An error in drawing waits its turn."""
    held: deque[T] = deque()
    try:
        for item in items:
            held.append(item)
            if len(held) > count:
                yield held.popleft()
    except Exception:
        yield from held
        raise
    yield from held


def _attempt(task: Task[T]) -> tuple[T, ...]:
    with suppress(Exception):
        return (task(),)
    return ()


if __name__ == "__main__":
    serve(_attempt)
