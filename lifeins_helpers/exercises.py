"""Tell a student whether an answer is right. The keys are in answers/, one file a lesson."""

import math
import tomllib
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

__all__ = ["check"]

_ANSWERS = Path(__file__).parent / "answers"


def check(exercise: str, answer: object) -> None:
    """Print whether `answer` solves an exercise, such as "4.1", with a hint if it does not.

    A missing or odd answer is explained and raises no error, so "Run All" carries on.
    """
    key = _key(exercise)
    if answer is ... or answer is None:
        verdict = "not answered yet. Put your answer in place of the dots and run the cell again."
    else:
        try:
            verdict = _verdict(_number(answer), key)
        except ValueError as error:
            verdict = f"not checked. {error}"
    print(f"Exercise {exercise}: {verdict}")


def _key(exercise: str) -> dict[str, Any]:
    """The value, tolerance, hint and slips of one exercise."""
    if not isinstance(exercise, str):
        raise TypeError(f'Name the exercise in quotes, as in check("4.1", answer): got {exercise}.')
    lesson = exercise.partition(".")[0]
    path = _ANSWERS / f"{lesson:0>2}.toml"
    keys: dict[str, dict[str, Any]] = {}
    if lesson.isdecimal() and path.is_file():
        keys = tomllib.loads(path.read_text(encoding="utf-8"))
    if exercise not in keys:
        mend = (
            f"That lesson has {', '.join(keys)}." if keys else 'Write lesson.number, as in "4.1".'
        )
        raise ValueError(f"There is no exercise {exercise!r}. {mend}")
    return keys[exercise]


def _number(answer: Any) -> float:
    """The one finite number in `answer`, or a ValueError that says what is there instead."""
    if callable(answer):
        raise ValueError("This is a function. Call it, with brackets, to get its value.")
    if isinstance(answer, tuple | list) and len(answer) == 1:
        answer = answer[0]
    elif hasattr(answer, "__array__") and np.size(answer) == 1:
        answer = np.asarray(answer).item()
    if isinstance(answer, str):
        raise ValueError(f"{answer!r} is text. Give a number, with no quotes or unit: 1234.5.")
    if isinstance(answer, tuple):
        raise ValueError(
            f"Python reads commas as separators, so this is {len(answer)} values. "
            "Use a decimal point and no commas: 1234.5 or 1_234.5."
        )
    if isinstance(answer, list) or hasattr(answer, "__array__"):
        count = len(answer) if isinstance(answer, list) else np.size(answer)
        raise ValueError(f"This holds {count} values. Pick out the one that is asked for.")
    if isinstance(answer, bool) or not isinstance(answer, Real | Decimal):
        raise ValueError(f"The answer should be a number, and this is a {type(answer).__name__}.")
    try:
        number = float(answer)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"This is {number}. Look for a division by zero or a missing value.")
    return number


def _verdict(number: float, key: dict[str, Any]) -> str:
    value, tolerance = key["value"], key["tolerance"]
    shown = f"{number:,.10g}"

    def near(target: float, slack: float) -> bool:
        # The hair of slack lets in an answer at the very edge, which binary rounding might not.
        return bool(abs(number - target) <= slack * (1 + 1e-9))

    if near(value, tolerance):
        return f"{shown} is right."
    # The nearest slip first, as two may lie close together.
    for slip in sorted(key.get("slips", []), key=lambda slip: abs(number - slip["value"])):
        if near(slip["value"], tolerance * max(1, abs(slip["value"] / value) if value else 1)):
            return f"{shown} is not right. {slip['hint']}"
    rough = max(tolerance, 0.01 * abs(value))
    for factor, hint in [
        (-1, "Check the sign: benefits count as positive and premiums as negative."),
        (100, "It is about 100 times too large. Per cent where a fraction is meant? 3 % is 0.03."),
        (0.01, "It is about 100 times too small. A fraction where per cent is meant? 0.03 is 3 %."),
    ]:
        if abs(value) > tolerance and near(factor * value, abs(factor) * rough):
            return f"{shown} is not right. {hint}"
    rounded = any(number == float(f"{value:.{digits}g}") for digits in (1, 2))
    if rounded or near(value, rough):
        return (
            f"{shown} is close, but not within {tolerance:,g}. Give more digits, and round only "
            f"at the end. If that is not it: {key['hint']}"
        )
    return f"{shown} is not right. {key['hint']}"
