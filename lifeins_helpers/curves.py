"""A rate, an amount or a force of interest, as a checked function of time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, number, numbers

NumberOrFunction = float | Callable[[Any], Any]


class Curve:
    """A number, or a user's function of age or of t, that is zero outside [start, end).

    With `age` given, the function takes the age, age + t, and is a rate: it cannot be negative.
    The function may be written for arrays or for one number at a time, and may declare its own
    jumps in an attribute `breaks`.
    """

    def __init__(
        self,
        name: str,
        source: NumberOrFunction,
        breaks: ArrayLike = (),
        *,
        age: float | None = None,
        start: float = 0,
        end: float = math.inf,
    ) -> None:
        self.name, self.age, self.start, self.end = name, age, start, end
        self.low = -math.inf if age is None else 0.0
        self.source = source if callable(source) else number(name, source, self.low)
        declared = np.concatenate([numbers("breaks", breaks), getattr(source, "breaks", ())])
        self.breaks: Array = np.concatenate([declared - (age or 0), [start, end]])

    def where(self, t: float) -> str:
        """The time t as the user's function knows it: 'age 57.5' or 't = 7.5'."""
        return f"t = {round(t, 6):.9g}" if self.age is None else f"age {round(self.age + t, 6):.9g}"

    def __call__(self, t: Array) -> Array:
        inside = (self.start <= t) & (t < self.end)
        if not callable(self.source):
            return np.where(inside, self.source, 0.0)
        if inside.size and inside.all():
            return self._evaluate(self.source, t.ravel()).reshape(t.shape)
        values = np.zeros(t.shape)
        if inside.any():
            values[inside] = self._evaluate(self.source, t[inside])
        return values

    def _evaluate(self, function: Callable[[Any], Any], t: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(function(t + (self.age or 0)))
            except Exception:  # written with `if` or `math`; a real fault comes back below
                values = np.empty(0)
            if values.shape != t.shape:
                values = np.asarray(self._one_at_a_time(function, t))
        if values.shape != t.shape or values.dtype.kind not in "biuf":
            for time, value in zip(t, values.tolist(), strict=True):
                number(f"{self.name} at {self.where(time)}", value)
        values = values.astype(float, copy=False)
        good = np.isfinite(values) & (values >= self.low)
        if not good.all():
            first = np.where(good, np.inf, t).argmin()
            number(f"{self.name} at {self.where(t[first])}", values[first], self.low)
        return values

    def _one_at_a_time(self, function: Callable[[Any], Any], t: Array) -> list[Any]:
        values: list[Any] = []
        try:
            for x in (t + (self.age or 0)).tolist():
                values.append(function(x))
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"{self.name} fails at {self.where(t[len(values)])}: {error}") from error
        return values
