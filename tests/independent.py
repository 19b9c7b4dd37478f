"""The moment equations handed to scipy's general ODE solver: a method the helper does not use."""

from math import comb

import numpy as np
from scipy.integrate import solve_ivp


def moments_by_ode(generator, annuity, on_move, r, dates, order=1, lumps=None):
    """E[V^q] at dates[0] as [q, i]. The functions take t, and may jump at the sorted dates."""
    size = len(generator(dates[0] + 1e-12))

    def slope(t, flat, low, high):
        t = min(max(t, low + 1e-12), high - 1e-12)
        v, rates, b, a = flat.reshape(order + 1, size), generator(t), annuity(t), on_move(t)
        change = np.zeros_like(v)
        for q in range(1, order + 1):
            jumps = sum(comb(q, p) * (rates * a**p) @ v[q - p] for p in range(q + 1))
            change[q] = q * r(t) * v[q] - q * b * v[q - 1] - jumps
        return change.ravel()

    def pay(v, t):
        due = (lumps or {}).get(t, np.zeros(size))
        return np.array(
            [sum(comb(q, p) * due**p * v[q - p] for p in range(q + 1)) for q in range(order + 1)]
        )

    v = pay(np.vstack([np.ones(size), np.zeros((order, size))]), dates[-1])
    for low, high in zip(dates[-2::-1], dates[:0:-1], strict=True):
        found = solve_ivp(
            slope, (high, low), v.ravel(), "DOP853", args=(low, high), rtol=1e-12, atol=1e-18
        )
        assert found.success
        v = pay(found.y[:, -1].reshape(order + 1, size), low)
    return v
