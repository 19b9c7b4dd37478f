"""The life: a Markov model in continuous time, or a chain in discrete time."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from typing import overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import grid
from .checks import (
    MAX_AGE,
    MAX_STATES,
    SAME_TIME,
    Array,
    Indices,
    count,
    number,
    room_for,
    step_length,
)
from .curves import Curve, NumberOrFunction
from .matrices import batches, group_products, one_step

COUPLE = ("both", "first", "second", "neither")


class Model:
    """A life that moves from state i to state j at the rate μ_ij(age + t).

    `rates` maps (from, to) to a number or a function of age. `breaks` are the ages at which a rate
    jumps. `states` lists the states in the order in which they were first named.
    """

    def __init__(
        self, rates: Mapping[tuple[str, str], NumberOrFunction], age: float, breaks: ArrayLike = ()
    ) -> None:
        example = "such as {('alive', 'dead'): 0.01}"
        if not isinstance(rates, Mapping) or not rates:
            raise TypeError(f"rates is {rates!r}: give a dictionary {example}.")
        for pair in rates:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise TypeError(f"{pair!r} is not a pair (from, to): give rates {example}.")
            if pair[0] == pair[1]:
                raise ValueError(f"Leave out {pair!r}: the rate of staying follows from the rest.")
        self.age = number("age", age, 0, MAX_AGE)
        self.states = _state_names(list(dict.fromkeys(name for pair in rates for name in pair)))
        self.transitions = tuple(rates)
        self._pairs = [(self.states.index(i), self.states.index(j)) for i, j in rates]
        self._curves = [
            Curve(f"The rate from {i!r} to {j!r}", rate, breaks, age=self.age)
            for (i, j), rate in rates.items()
        ]
        for curve in self._curves:
            curve(np.array([grid.INSIDE]))  # a faulty rate is refused here, not in a later call

    def __repr__(self) -> str:
        return f"Model(states={self.states}, age={self.age:g})"

    def generator(self, t: float) -> Array:
        """The matrix Λ(t): μ_ij(age + t) off the diagonal, and rows that sum to zero."""
        time = np.array([number("t", t, 0)])
        matrix: Array = self._generators(np.array([curve(time) for curve in self._curves]))[0]
        return matrix

    def discrete(self, step: float = 1) -> "Chain":
        """The same life seen once a step: the chain with the exact matrices P(t, t + step)."""
        step = step_length(step)

        def matrices(n: int) -> Array:
            times = grid.multiples(step, 0, n * step, len(self.states))
            knots, steps = self._transition_steps(0, times[-1], times)
            return group_products(steps, grid.nearest(knots, times)).clip(0, 1)

        reach = np.eye(len(self.states))
        reach[tuple(zip(*self._pairs, strict=True))] = 1
        possible = np.linalg.matrix_power(reach, len(reach)) > 0
        return Chain._computed(matrices, possible, self.states, step, self.age)

    def _generators(self, rates: Array) -> Array:
        """Λ[..., i, j] from rates[transition, ...]."""
        result = np.zeros((*rates.shape[1:], len(self.states), len(self.states)))
        for (i, j), rate in zip(self._pairs, rates, strict=True):
            result[..., i, j] = rate
            result[..., i, i] -= rate
        return result

    def _knots(self, start: float, end: float, *times: Array, step: float = grid.MONTH) -> Array:
        """Knots from start to end that hold the rates' breaks, these times and every step."""
        breaks = np.concatenate([curve.breaks for curve in self._curves])
        regular = grid.multiples(step, start, end, len(self.states))
        return grid.merge(start, end, breaks, *times, regular)

    def _transition_steps(self, start: float, end: float, times: Array) -> tuple[Array, Array]:
        """Knots that hold these times, and P(t, t + h) from each knot to the next."""
        size, speeds = len(self.states), [1] * len(self._curves)
        knots, rates = grid.resolve(self._curves, speeds, self._knots(start, end, times), size)
        h = np.diff(knots)
        steps = np.empty((len(h), size, size))
        for part in batches(len(h), size):
            steps[part] = one_step(self._generators(rates[..., part]), h[part], terms=7 + size)
        return knots, steps


class Chain:
    """A life in discrete time, from its one-step matrices p_ij(n, n + 1).

    `matrices` is one matrix for all steps, or a list with one for each step. Rows and columns
    follow `states`, and `step` is in years.
    """

    def __init__(
        self, matrices: ArrayLike, states: Sequence[str], step: float = 1, age: float = 0
    ) -> None:
        names = _state_names(states)
        given = _stochastic(matrices, names)

        def first(n: int) -> Array:
            if given.ndim == 3 and n > len(given):
                raise ValueError(
                    f"The chain has {len(given)} matrices, and {n} steps are needed. "
                    f"Give more matrices, or end by t = {len(given) * step:g}."
                )
            return given[:n].copy() if given.ndim == 3 else np.tile(given, (n, 1, 1))

        possible = given.reshape(-1, len(names), len(names)).sum(axis=0) > 0
        self._set(first, possible, names, step_length(step), number("age", age, 0, MAX_AGE))

    @classmethod
    def _computed(
        cls,
        first: Callable[[int], Array],
        possible: NDArray[np.bool_],
        states: tuple[str, ...],
        step: float,
        age: float,
    ) -> "Chain":
        chain = cls.__new__(cls)
        chain._set(first, possible, states, step, age)
        return chain

    def _set(
        self,
        first: Callable[[int], Array],
        possible: NDArray[np.bool_],
        states: tuple[str, ...],
        step: float,
        age: float,
    ) -> None:
        self._first, self.states, self.step, self.age = first, states, step, age
        self._possible = possible | np.eye(len(states), dtype=bool)
        self.transitions = tuple((states[i], states[j]) for i, j in np.argwhere(self._possible))

    def __repr__(self) -> str:
        return f"Chain(states={self.states}, step={self.step:g}, age={self.age:g})"

    def matrices(self, steps: int) -> Array:
        """The first one-step matrices, as an array [n, i, j] of p_ij(n, n + 1)."""
        steps = count("steps", steps, math.inf, low=0)
        room_for(steps, len(self.states), "Take a longer step.")
        return self._first(steps)

    def _steps_to(self, name: str, times: ArrayLike) -> Indices:
        """How many steps lead to each time, which has to be on the chain's grid."""
        t = np.atleast_1d(np.asarray(times, dtype=float))
        room_for(t.max(initial=0) / self.step, len(self.states), "Take a longer step.")
        steps: Array = np.rint(t / self.step)
        off = t[np.abs(steps * self.step - t) > SAME_TIME]
        if off.size:
            below = math.floor(off[0] / self.step) * self.step
            raise ValueError(
                f"{name} {off[0]:.10g} is off the chain's grid, whose step is {self.step:.6g}. "
                f"Use {below:.10g} or {below + self.step:.10g}, or a chain with a shorter step."
            )
        return steps.astype(np.intp)


def single_life(rate: NumberOrFunction, age: float, breaks: ArrayLike = ()) -> Model:
    """The model with the states "alive" and "dead", and the force of mortality `rate`."""
    return Model({("alive", "dead"): rate}, age, breaks)


@overload
def joint(first: Model, second: Model) -> Model: ...
@overload
def joint(first: Chain, second: Chain) -> Chain: ...
def joint(first: Model | Chain, second: Model | Chain) -> Model | Chain:
    """Two independent single lives, in the states "both", "first", "second" and "neither" alive.

    p_both(0, t) = p_first(0, t) p_second(0, t). The couple's `age` is the first life's.
    """
    for life in (check_life(first), check_life(second)):
        if len(life.states) != 2 or life.states[::-1] in life.transitions:
            raise ValueError(
                f"joint takes lives with two states and no way back, not {life!r}. "
                "Use single_life, or write the couple's rates in a Model of your own."
            )
    if isinstance(first, Model) and isinstance(second, Model):
        deaths = [
            ("both", "first"),
            ("both", "second"),
            ("first", "neither"),
            ("second", "neither"),
        ]
        couple = Model(dict.fromkeys(deaths, 0), first.age)
        (one,), (two,) = first._curves, second._curves  # each keeps its own age and breaks
        couple._curves = [two, one, one, two]
        return couple
    if isinstance(first, Chain) and isinstance(second, Chain) and first.step == second.step:

        def matrices(n: int) -> Array:
            both = np.einsum("nij,nkl->nikjl", first._first(n), second._first(n))
            return np.reshape(both, (n, 4, 4))

        possible = np.kron(first._possible, second._possible).astype(bool)
        return Chain._computed(matrices, possible, COUPLE, first.step, first.age)
    raise ValueError(
        f"joint takes two models, or two chains with one step, not {first!r} and {second!r}."
    )


def check_life(model: Model | Chain) -> Model | Chain:
    """The model or chain itself, or an error that says how to make one."""
    if not isinstance(model, Model | Chain):
        raise TypeError(
            f"Expected a model or a chain, not {model!r}. Make one with single_life(rate, age) "
            "or Model(rates, age), and give it as the first argument."
        )
    return model


def _state_names(states: Sequence[str]) -> tuple[str, ...]:
    if isinstance(states, str | Set) or not all(isinstance(name, str) for name in states):
        raise TypeError(f"The states are {states!r}: list their names in order: ['alive', 'dead'].")
    if len(set(states)) < len(states):
        raise ValueError(f"The states are {states!r}: give each a name of its own.")
    count("The number of states", len(states), MAX_STATES)
    return tuple(states)


def _stochastic(matrices: ArrayLike, states: tuple[str, ...]) -> Array:
    size = len(states)
    need = f"With {size} states, give one {size} x {size} matrix of numbers or a list of them"
    if isinstance(matrices, pd.DataFrame) and {*matrices.index} == {*matrices} == {*states}:
        matrices = matrices.loc[list(states), list(states)]
    try:
        given = np.array(matrices, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{need}, not {matrices!r}.") from error
    if given.ndim not in (2, 3) or given.shape[-2:] != (size, size):
        raise ValueError(f"{need}, not an array of shape {given.shape}.")
    rows = given.reshape(-1, size)
    bad = np.flatnonzero(~((rows >= 0).all(axis=1) & (np.abs(rows.sum(axis=1) - 1) < 1e-9)))
    if bad.size:
        raise ValueError(
            f"The row for {states[bad[0] % size]!r} at step {bad[0] // size} is "
            f"{rows[bad[0]].tolist()}: its probabilities must be 0 or more, and sum to 1."
        )
    return given
