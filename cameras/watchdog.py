"""Calls into a driver, which may never return."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from .device import timed_out, unplugged

T = TypeVar("T")


class Watchdog:
    """Makes every call on one thread, as Windows' drivers expect, and gives up on one that is late.

    The thread is a daemon, unlike an executor's, so that a stuck driver cannot keep the program from ending.
    """

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        self._last: Future[Any] | None = None
        threading.Thread(target=self._serve, name="graticule-camera", daemon=True).start()

    @property
    def stuck(self) -> bool:
        return self._last is not None and not self._last.done()

    def call(self, function: Callable[[], T], timeout_s: float) -> T:
        if self.stuck:
            raise unplugged()
        answer: Future[T] = Future()
        self._last = answer
        self._calls.put((function, answer))
        try:
            return answer.result(timeout_s)
        except TimeoutError:
            raise timed_out(timeout_s) from None

    def finish(self, release: Callable[[], object], timeout_s: float) -> None:
        """Make a last call, as soon as the driver lets it."""
        answer: Future[object] = Future()
        patience_s = 0 if self.stuck else timeout_s
        self._calls.put((release, answer))
        self._calls.put(None)
        wait([answer], patience_s)

    def _serve(self) -> None:
        for function, answer in iter(self._calls.get, None):
            try:
                answer.set_result(function())
            except Exception as error:
                answer.set_exception(error)
