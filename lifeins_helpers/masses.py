"""Carrying the law of the present value forwards in time, as point masses.

A life's value changes only when it jumps, by W_ij(τ) (see `payoffs`). So each state holds masses at
values, and each step moves a share of them to other states and shifts that share by W.

A mass is an *atom* as long as its value did not depend on the exact time of any jump. Atoms are
followed exactly. All other masses form a *cloud*, whose neighbours are merged to keep it small.
"""

import numpy as np

from . import grid
from .checks import Array, room_for
from .matrices import one_step, running_product
from .payoffs import payoffs
from .schedule import Schedule

# A set of masses is an array with two rows: values and probabilities.
NONE = np.empty((2, 0))
SPREAD = (np.arange(8) + 0.5) / 8 - 0.5  # where in its step an atom's jump is put


def knots_for(s: Schedule, first: int, fineness: int) -> Array:
    """Knots so close that little probability jumps in one step, and far less jumps twice."""
    h = np.diff(s.t)
    p = running_product(one_step(s.moves, h))[:, first]
    rates = s.moves[1] * h[:, None, None] * (1 - np.eye(p.shape[1]))
    arriving = np.einsum("ki,kij->kj", np.maximum(p[:-1], p[1:]).clip(0), rates)
    once, twice = arriving.sum(axis=1), np.einsum("kj,kjl->k", arriving, rates)
    parts = np.ceil(fineness * np.maximum(once / 0.008, np.sqrt(twice / 1e-4)))
    parts = np.maximum(parts, np.ceil(rates.sum(axis=2).max(axis=1) / 20)).clip(1)
    room_for(10 * parts.sum(), 1, "The lives jump too often: use moments or simulate.")
    return np.append(grid.split(s.t[:-1], s.t[1:], parts.astype(np.intp))[0], s.t[-1])


def follow(s: Schedule, first: int, points: int) -> tuple[Array, Array, bool]:
    """The sorted values of V, their probabilities, and whether all of them are atoms."""
    pay, h, size = payoffs(s), np.diff(s.t), s.lumps.shape[1]
    scale = max(np.abs(pay.jumping).max(initial=0), np.abs(pay.staying).max())
    rounding, shift, slope = 1e-12 * scale, pay.jumping[0], pay.jumping[1:].sum(axis=0)
    if s.discrete:
        stay = np.einsum("kii->ki", s.moves[0])
        cloud_moves = np.stack([shift, s.moves[0] * (1 - np.eye(size))])
        atom_moves, leaks = s.moves[0], np.zeros_like(cloud_moves)
    else:
        rates = np.tensordot(grid.WEIGHTS, s.moves, 1) * h[:, None, None]
        timeless = np.abs(pay.jumping[1:]).sum(axis=0) <= 1e-10 * scale
        w = np.tensordot(np.vander(grid.NODES, 4, increasing=True), pay.jumping, 1)
        stay, atom_moves = np.exp(np.einsum("kii->ki", rates)), rates * timeless
        every, timeless_only = _over_step(rates, w), _over_step(atom_moves, w)
        leaks = _mean_shift(every - timeless_only)
        every[1] -= stay[..., None] * np.eye(size)
        cloud_moves = _mean_shift(every)
        slope = slope * (rates > 0)
    final = ~cloud_moves[1].any(axis=(0, 2))  # states that nobody leaves
    most_atoms = max(1000, min(200_000, 5_000_000 // max(len(h), 1)))

    atoms, clouds = [NONE] * size, [NONE] * size
    atoms[first] = np.array([[pay.staying[first]], [1.0]])
    ended_atoms: list[Array] = []
    ended_cloud: list[Array] = []
    exact, waiting = True, 0
    for k in range(len(h)):
        arriving = [[cloud * [[1], [stay[k, i]]]] for i, cloud in enumerate(clouds)]
        for i, j in np.argwhere(cloud_moves[1, k]).tolist():
            if clouds[i].size:
                arriving[j].append(_moved(clouds[i], *cloud_moves[:, k, i, j]))
            if atoms[i].size and leaks[1, k, i, j]:
                exact = False
                mean, p = leaks[:, k, i, j]
                spread = mean + slope[k, i, j] * SPREAD
                arriving[j].append(_moved(atoms[i], spread, p / len(SPREAD)))
        step = _one_move if s.discrete else _any_moves
        atoms = step(atoms, atom_moves[k], shift[k], rounding)
        for i in range(size):
            if final[i]:
                ended_atoms.append(atoms[i])
                ended_cloud += arriving[i]
                waiting += sum(part.shape[1] for part in arriving[i])
                atoms[i] = NONE
                continue
            if atoms[i].shape[1] > most_atoms:  # too many to follow: the lightest join the cloud
                exact = False
                order = np.argsort(-atoms[i][1])
                arriving[i].append(atoms[i][:, order[most_atoms // 10 :]])
                atoms[i] = atoms[i][:, order[: most_atoms // 10]]
            clouds[i] = _thinned(arriving[i], points)
        if waiting > 200 * points:
            ended_cloud, waiting = [_thinned(ended_cloud, 20 * points)], 0
    cloud = _thinned(ended_cloud + clouds, 20 * points)
    values, weights = _united([*ended_atoms, *atoms, cloud], rounding)
    return np.where(np.abs(values) <= rounding, 0, values), weights / weights.sum(), exact


def _over_step(rates: Array, w: Array) -> Array:
    """E[shift; from i to j] and P(from i to j) over each step, as blocks of one product integral."""
    size = rates.shape[-1]
    a = np.zeros((3, len(rates), 2 * size, 2 * size))
    a[..., :size, :size] = a[..., size:, size:] = rates
    a[..., :size, size:] = rates * w
    blocks = one_step(a, np.ones(len(rates)))
    return np.stack([blocks[:, :size, size:], blocks[:, :size, :size]])


def _mean_shift(moves: Array) -> Array:
    """Turn E[shift; move] and P(move) into E[shift | move] and P(move), less rounding noise."""
    real = moves[1] > 1e-14
    return np.stack([moves[0] / np.where(real, moves[1], 1), moves[1]]) * real


def _moved(masses: Array, shifts: Array | float, p: float) -> Array:
    """A copy of the masses for each shift, with their probabilities multiplied by p."""
    values = np.add.outer(shifts, masses[0])
    result = np.empty((2, *values.shape))
    result[0], result[1] = values, p * masses[1]
    return result.reshape(2, -1)


def _one_move(atoms: list[Array], p: Array, shift: Array, rounding: float) -> list[Array]:
    """The atoms in each state after one draw from the matrix p."""
    held = [i for i, masses in enumerate(atoms) if masses.size]
    return [
        _united([_moved(atoms[i], shift[i, j], p[i, j]) for i in held if p[i, j]], rounding)
        for j in range(len(atoms))
    ]


def _any_moves(atoms: list[Array], rates: Array, shift: Array, rounding: float) -> list[Array]:
    """The atoms after a step with these rates: exp(Λ) = Σ_n Poisson(n; ρ) (I + Λ/ρ)^n."""
    leaving = -np.diag(rates)
    if not any(atoms[i].size for i in np.nonzero(rates > 0)[0]):
        return [
            masses * [[1], [np.exp(-rate)]] for masses, rate in zip(atoms, leaving, strict=True)
        ]
    rho, n = leaving.max(), 0
    term = [masses * [[1], [np.exp(-rho)]] for masses in atoms]
    terms = [term]
    while n < rho or sum(masses[1].sum() for masses in term) > 1e-13:
        n += 1
        term = _one_move(term, (rho * np.eye(len(rates)) + rates) / n, shift, rounding)
        terms.append(term)
    return [_united(list(parts), rounding) for parts in zip(*terms, strict=True)]


def _sorted(parts: list[Array]) -> tuple[Array, Array]:
    values, weights = np.concatenate([NONE, *parts], axis=1)
    order = np.argsort(values, kind="stable")
    order = order[weights[order] > 1e-100]
    return values[order], weights[order]


def _united(parts: list[Array], rounding: float) -> Array:
    """All the masses, sorted, with those at one value added up."""
    values, weights = _sorted(parts)
    if not values.size:
        return NONE
    starts = np.flatnonzero(np.concatenate([[True], values[1:] - values[:-1] > rounding]))
    return np.array([values[starts], np.add.reduceat(weights, starts)])


def _thinned(parts: list[Array], points: int) -> Array:
    """At most `points` masses, by merging neighbours at their mean. The tails keep the most detail."""
    if sum(part.shape[1] for part in parts) <= points:
        return np.concatenate([NONE, *parts], axis=1)
    values, weights = _sorted(parts)
    if len(values) <= points:
        return np.array([values, weights])
    below = np.cumsum(weights)
    edges = below[-1] * (1 - np.cos(np.pi / points * np.arange(points))) / 2
    starts = np.searchsorted(below - weights / 2, edges)
    starts = starts[np.diff(starts, append=len(values)) > 0]
    mass = np.add.reduceat(weights, starts)
    return np.array([np.add.reduceat(values * weights, starts) / mass, mass])
