"""What the last run worked out, for the next: after an operator's hint most steps get the same input again.

A step is known by its whole input, so a run gives the very same result with a memory as without.
"""

import functools
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

MOST_COMPARED_BYTES = 2**18  # a larger array is known by where it lies, and not by what it holds
MOST_PIXELS = 60e6  # of a run's pictures. With more, such as a scale's frames, the rest is not remembered


@dataclass(eq=False)
class Memory:
    """Each step's outcome, with its input: while that is kept, no other array can come to lie in its place."""

    earlier: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict)
    steps: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict)
    pixels: int = 0


_IN_USE: ContextVar[Memory | None] = ContextVar("memory", default=None)


@contextmanager
def remembering(last: Memory | None) -> Iterator[Memory]:
    """For one run. Its memory is left with only the steps that it took."""
    memory = Memory(last.steps if last else {})
    token = _IN_USE.set(memory)
    try:
        yield memory
    finally:
        _IN_USE.reset(token)
        memory.earlier = {}


def count_pixels(count: int) -> None:
    """For each picture that a run takes up."""
    if memory := _IN_USE.get():
        memory.pixels += count


def remembered(step: Callable[P, T]) -> Callable[P, T]:
    """For a step that reads nothing but its arguments, where nobody changes them or what it returns."""

    @functools.wraps(step)
    def recalled(*arguments: P.args, **keywords: P.kwargs) -> T:
        if (memory := _IN_USE.get()) is None or memory.pixels > MOST_PIXELS:
            return step(*arguments, **keywords)
        given = (arguments, sorted(keywords.items()))
        key = (step, _known_as(given))
        memory.steps[key] = kept = (
            memory.steps.get(key) or memory.earlier.get(key) or (step(*arguments, **keywords), given)
        )
        outcome: T = kept[0]
        return outcome

    return recalled


def _known_as(value: Any) -> tuple[Any, ...]:
    if isinstance(value, np.ndarray):
        if value.nbytes > MOST_COMPARED_BYTES:
            return value.dtype.str, value.shape, value.strides, value.ctypes.data
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, list | tuple):
        return tuple(map(_known_as, value))
    if is_dataclass(value):
        return type(value), *(_known_as(getattr(value, own.name)) for own in fields(value))
    return type(value), value
