"""Worker processes on this machine."""

import queue
import threading
from collections import deque
from collections.abc import Generator
from contextlib import suppress

from ..errors import Refusal, Text
from ..pipelines.processes import DiedError, Process, cores
from .plan import Plan
from .summary import Line

Answer = tuple[str, Line | None]  # an input's name, and its line if that has no stamp


class Worker(Process):
    def __init__(self, own_cores: int = 1) -> None:
        super().__init__(f"{__package__}.worker", own_cores)

    def measure(self, plan: Plan, name: str) -> Line | None:
        try:
            answer: Line | Refusal | None = self.ask((plan, name), plan.timeout_s)
        except TimeoutError:
            return Line(name, "error", _hung(plan.timeout_s))
        except DiedError as error:
            return Line(name, "error", died(error.status))
        except OSError as error:
            raise Refusal(
                f"a worker cannot start ({error.strerror}). Run again with fewer --jobs.",
                f"无法启动工作进程（{error.strerror}），请减小 --jobs 后重新运行。",
            ) from error
        if isinstance(answer, Refusal):
            raise answer
        return answer


def _hung(timeout_s: float) -> Text:
    return Text(
        f"It was stopped after {timeout_s:g} s. If it needs longer, run again with a greater --timeout.",
        f"超过 {timeout_s:g} s 未完成，已中止。如确需更长时间，请增大 --timeout 后重新运行。",
    )


def died(status: int | None = None) -> Text:
    how = "" if status is None else f" ({status})"
    return Text(
        f"Its worker died{how}, perhaps for lack of memory. Run again, with fewer --jobs if it recurs.",
        f"工作进程意外退出{how}，可能是内存不足。请重新运行；如再次出现，请减小 --jobs。",
    )


def run_here(plan: Plan, names: list[str], jobs: int | None) -> Generator[Answer, None, None]:
    """Answers as they come. Each worker has one input at a time, and a thread that feeds it."""
    waiting = deque(names)
    answers: queue.SimpleQueue[Answer | Exception] = queue.SimpleQueue()
    count = min(allowed := jobs or cores(), len(names))
    workers = [Worker(allowed // count) for _ in range(count)]  # a few long jobs share the cores that are left over
    try:
        for worker in workers:
            threading.Thread(target=_feed, args=(worker, plan, waiting, answers), daemon=True).start()
        for _ in names:
            yield _next(answers)
    finally:
        waiting.clear()
        for worker in workers:
            worker.stop()


def _feed(worker: Worker, plan: Plan, waiting: deque[str], answers: "queue.SimpleQueue[Answer | Exception]") -> None:
    try:
        while True:
            try:
                name = waiting.popleft()
            except IndexError:
                return
            answers.put((name, worker.measure(plan, name)))
    except Exception as error:
        answers.put(error)
    finally:
        worker.stop()


def _next(answers: "queue.SimpleQueue[Answer | Exception]") -> Answer:
    while True:
        with suppress(queue.Empty):  # on Windows, Ctrl-C cannot break a wait that has no limit
            answer = answers.get(timeout=0.25)
            if isinstance(answer, Exception):
                raise answer
            return answer
