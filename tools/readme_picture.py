"""Draw docs/picture.png: the disability pension of lesson 10, from its lives to its value."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

import lifeins_helpers as li
from lifeins_helpers import plots

rates: dict[tuple[str, str], Any] = {
    ("active", "disabled"): lambda x: 0.0004 + 10 ** (0.06 * x - 5.46),
    ("disabled", "active"): 0.05,
}
for state in ("active", "disabled"):
    rates[state, "dead"] = lambda x: 0.0005 + 10 ** (0.038 * x - 4.12)
model = li.Model(rates, age=30)
benefits = li.annuity("disabled", 100_000, end=40)
benefits += li.annuity(["active", "disabled"], 300_000, start=40, end=80)
lives = li.simulate(model, 100_000, until=80, seed=1)

plots.use_style()
figure, ((diagram, paths), (reserves, losses)) = plt.subplots(2, 2, figsize=(13, 6.4))
plots.state_diagram(model, ax=diagram).set_title("A model of a life")
plots.paths(lives, ax=paths).set_title("Five lives drawn from it")
plots.reserves(li.reserves(model, benefits, 0.03), ax=reserves).set_title("A pension's reserve")
law, sample = li.distribution(model, benefits, 0.03), lives.present_values(benefits, 0.03)
plots.loss_distribution(law, sample, ax=losses).set_title("Its cost, life by life")
losses.legend(loc="upper right")
losses.locator_params(axis="x", nbins=4)
figure.savefig(Path(__file__).parents[1] / "docs" / "picture.png", dpi=90)
