"""The models and contracts that the course and the textbooks use, for all the tests."""

from decimal import Decimal

import numpy as np
import pytest

import lifeins_helpers as li

LIVING = ["active", "disabled"]


def printed(text):
    """Equal to a published figure, to within half a unit of its last digit."""
    figure = Decimal(text.replace(",", ""))
    return pytest.approx(float(figure), rel=0, abs=0.5 * 10.0 ** figure.as_tuple().exponent)


def onset(x):
    return 0.0004 + 10 ** (0.06 * x - 5.46)


def death(x):
    return 0.0005 + 10 ** (0.038 * x - 4.12)


def sickness(x):
    return 4e-4 + 3.4674e-6 * np.exp(0.138155 * x)


def mortality(x):
    return 5e-4 + 7.5858e-5 * np.exp(0.087498 * x)


def standard_ultimate(x):
    return 0.00022 + 2.7e-6 * 1.124**x


def three_states(age=30, falls_ill=onset, recovers=0.05, dies=death):
    rates = {
        ("active", "disabled"): falls_ill,
        ("active", "dead"): dies,
        ("disabled", "active"): recovers,
        ("disabled", "dead"): dies,
    }
    return li.Model(rates, age=age)


def endowment(survival, on_death, term):
    return li.lump_sum("alive", survival, at=term) + li.on_transition(
        "alive", "dead", on_death, end=term
    )


def disability_pension():
    return li.annuity("disabled", 100_000, end=40) + li.annuity(LIVING, 300_000, start=40, end=80)


def woman_of_50():
    return li.single_life(li.K2013("female", "death").cohort(born=1973), age=50)


def borrower():
    return li.single_life(li.K2013("male", "death").cohort(born=1994), age=30)


def loan_cover():
    """Pays the balance of a loan of 1,500,000 over 240 months, at a force of 5 %."""
    v = np.exp(-0.05 * np.arange(1, 241) / 12)
    unpaid = 1_500_000 * np.cumsum(v[::-1])[::-1] / v.sum()  # in today's money, month by month

    def balance(t):
        return unpaid[np.floor(12 * t).astype(int)] * np.exp(0.05 * t)

    return li.on_transition("alive", "dead", balance, end=20, breaks=np.arange(240) / 12)


def cdf_gap(law, sample):
    """The largest gap between a law's cdf and a sample's, just above each of many points."""
    sample = np.sort(sample)
    u = np.quantile(sample, np.linspace(0, 1, 2001)) + 1e-7 * np.abs(sample).max()
    return np.abs(law.cdf(u) - np.searchsorted(sample, u, "right") / len(sample)).max()
