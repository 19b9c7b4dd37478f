"""Premiums, reserves and moments of a policy, on a model or a chain."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import euler, grid, thiele
from .checks import MAX_ORDER, MAX_UNKNOWNS, SAME_TIME, count, numbers, state_index
from .curves import NumberOrFunction
from .models import Chain, Model, check_life
from .policies import Policy, check_policy
from .schedule import tabulate


def single_premium(
    model: Model | Chain, benefits: Policy, r: NumberOrFunction, state: str | None = None
) -> float:
    """π_0 = V_i(0), the benefits' expected present value for a life that starts in `state`."""
    i = state_index(check_life(model).states, state)
    return float(thiele.solve(tabulate(model, benefits, r, np.zeros(1)))[0][0, 0, i])


def level_premium(
    model: Model | Chain,
    benefits: Policy,
    premiums: Policy,
    r: NumberOrFunction,
    state: str | None = None,
) -> float:
    """The π that makes benefits - π premiums worth 0 at issue: π = V(benefits) / V(premiums).

    A refund gives back premiums too, so both values are taken with it.
    """
    cost = single_premium(
        model, check_policy(benefits) + check_policy(premiums)._refunds(), r, state
    )
    unit = single_premium(model, premiums + benefits._refunds(), r, state)
    if unit <= 0:
        raise ValueError(
            f"The premium pattern is worth {unit:g}, so no premium can pay for the benefits. Give "
            "it a positive amount, in a state and at times that the life can reach: "
            f"for example annuity({state or model.states[0]!r}, 1, end=20)."
        )
    return cost / unit


def reserves(
    model: Model | Chain,
    policy: Policy,
    r: NumberOrFunction,
    times: ArrayLike | None = None,
    *,
    include_due: bool = True,
    method: str = "accurate",
    step: float | None = None,
) -> pd.DataFrame:
    """V_i(t), with a row for each time and a column for each state, from Thiele's equation

    dV_i/dt = r V_i - a_i' - Σ_j μ_ij (a_ij + V_j - V_i), or on a chain
    V_i(n) = a_i^Pre + v Σ_j p_ij (a_ij^Post + V_j(n + 1)).

    The times are every month (or step) and every date in the policy, unless given.
    include_due=False leaves out what falls due at t itself. method="euler" steps backwards with
    the rates at each step's right end; its step is a month unless given.
    """
    h = euler.chosen_step(check_life(model), method, step)
    return _values(model, policy, r, 1, times, include_due, h)


def moments(
    model: Model | Chain,
    policy: Policy,
    r: NumberOrFunction,
    order: int,
    times: ArrayLike | None = None,
    *,
    include_due: bool = True,
) -> pd.DataFrame:
    """E[V(t)^order | X_t = i] for the prospective value V(t), laid out as `reserves` is."""
    highest = min(MAX_ORDER, MAX_UNKNOWNS // len(check_life(model).states))
    return _values(model, policy, r, count("order", order, highest), times, include_due, None)


def _values(
    model: Model | Chain,
    policy: Policy,
    r: NumberOrFunction,
    order: int,
    times: ArrayLike | None,
    include_due: bool,
    euler_step: float | None,
) -> pd.DataFrame:
    end = check_policy(policy).end
    if times is not None:
        t = numbers("times", times)
        if not t.size:
            raise ValueError("times is empty: give at least one time, or leave it out.")
    elif isinstance(model, Chain):
        t = grid.multiples(model.step, 0, end, len(model.states))
    else:
        dates = np.concatenate([piece.times for piece in policy._pieces])
        t = grid.merge(0, end, grid.multiples(euler_step or grid.MONTH, 0, end), dates)
    s = tabulate(model, policy, r, t, order=order, settling=order > 1, euler_step=euler_step)
    if euler_step and isinstance(model, Model):
        euler.warn_if_negative(model, s.moves[0], s.t, s.t[1:])
    at, after = (x[:, -1] for x in thiele.solve(thiele.settle(s) if order > 1 else s, order))
    if euler_step:
        values = euler.between(s.t, at, after, t, include_due)
    else:
        values = (at if include_due else after)[grid.nearest(s.t, t)]
    values[t > end + SAME_TIME] = 0
    return pd.DataFrame(values, pd.Index(t, name="t"), _columns(model.states).view(), copy=False)


@lru_cache
def _columns(states: tuple[str, ...]) -> pd.Index:
    """pandas takes as long over an index of names as Thiele's equation does over a short policy."""
    return pd.Index(states)
