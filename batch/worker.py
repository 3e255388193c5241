"""What a worker process answers to each input."""

import traceback
from pathlib import Path

from ..errors import Refusal, Text
from ..pipelines.processes import serve
from .plan import Plan
from .summary import Line


def main() -> None:
    sound = None  # the plan whose settings have been checked

    def answered(order: tuple[Plan, str]) -> Line | Refusal | None:
        nonlocal sound
        plan, name = order
        outcome = answer(plan, name, check=plan != sound)
        sound = None if outcome else plan
        return outcome

    serve(answered)


def answer(plan: Plan, name: str, check: bool = True) -> Line | Refusal | None:
    """A refusal is of the whole batch. Workers check its settings, since only they import what that takes."""
    try:
        from .measuring import check_settings, measure

        if check:
            check_settings(plan)
        try:
            return measure(plan, name)
        except Refusal as refusal:  # from the writer
            return Line(name, "error", refusal.text)
    except Refusal as refusal:
        return refusal
    except MemoryError:
        return Line(
            name, "error", Text("Out of memory. Run again with fewer --jobs.", "内存不足，请减小 --jobs 后重新运行。")
        )
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        fault = f"{type(error).__name__}: {str(error)[:200]} ({Path(place.filename).name}:{place.lineno})"
        reason = Text(
            f"graticule failed on this input. Please report it: {fault}", f"程序在处理此输入时出错，请反馈：{fault}"
        )
        return Line(name, "error", reason)


if __name__ == "__main__":
    main()
