"""Print each speed ratio from one run, after checking that both sides give the same answer."""

import sys
import time
from collections.abc import Callable
from contextlib import redirect_stderr
from functools import partial
from importlib.util import find_spec
from io import StringIO
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

import nbformat
import numpy as np
import others
import ours
from nbclient import NotebookClient
from numpy.testing import assert_allclose

Work = Callable[[], Any]
MONTE_CARLO = {  # the work, its size, its exact mean and standard deviation, the sample, the target
    "borrowers": (ours.borrowers, others.borrowers, 10**6, 5_539.67, 68_274.82, 10_000, 5),
    "disability lives": (
        ours.disability_lives,
        others.disability_lives,
        10**5,
        642_023.25,
        590_426.43,
        500,
        60,
    ),
}


def race(*work: Work, rounds: int = 15) -> tuple[list[float], list[Any]]:
    """Each one's best time and its answer. They take turns, so all meet the same noise."""
    best, answers = [np.inf] * len(work), [None] * len(work)
    for _ in range(rounds):
        for k, run in enumerate(work):
            began = time.perf_counter()
            with redirect_stderr(StringIO()):  # progress
                answers[k] = run()
            best[k] = min(best[k], time.perf_counter() - began)
    return best, answers


def report(work: str, beside: str, times: list[float], at_most: float | None = None) -> None:
    """One row. `at_most` is the target for our time over theirs."""

    def words(ratio: float) -> str:
        size = max(ratio, 1 / ratio)
        return f"{size:,.{0 if size >= 20 else 1}f} times {'as long' if ratio >= 1 else 'faster'}"

    ratio = times[0] / times[1]
    target = f"{words(at_most)}: {'met' if ratio <= at_most else 'MISSED'}" if at_most else ""
    shown = [f"{1000 * t:,.1f} ms" if t < 1 else f"{t:,.1f} s" for t in times]
    print(
        f"| {work} | {shown[0]} | {beside} | {shown[1]} | {words(ratio)} | {target} |", flush=True
    )


def simulations() -> None:
    for name, (fast, slow, n, mean, std, sample, target) in MONTE_CARLO.items():
        times, (values, _) = race(partial(fast, n), partial(others.exponentials, n))
        report(f"{n:,} {name}", "numpy drawing as many exponentials", times, target)
        (by_hand,), (few,) = race(partial(slow, sample), rounds=1)
        beside = f"life by life, scaled up from {sample:,}"
        report(f"{n:,} {name}", beside, [times[0], by_hand * n / sample])
        times, many = race(partial(fast, 10**7), partial(fast, 10**6), rounds=3)
        report(f"10,000,000 {name}", "a tenth as many", times)
        for x in (values, few, *many):
            assert_allclose(x.mean(), mean, atol=4 * std / len(x) ** 0.5)


def reserves() -> None:
    times, answers = race(ours.disability_reserves, others.disability_reserves, rounds=60)
    assert_allclose(answers[0], answers[1], rtol=1e-7, atol=1e-6)  # LSODA's own atol
    report("Reserves at 961 times", "`solve_ivp`, LSODA", times, 1)


def beside_actuarialmath() -> None:
    for yearly, name in ((True, "A yearly endowment"), (False, "A continuous endowment")):
        work = partial(ours.endowment, yearly), partial(others.actuarialmath_endowment, yearly)
        times, answers = race(*work)
        assert_allclose(answers[0], answers[1], atol=1e-8)
        report(name, "actuarialmath", times, 1 / 30)


def beside_pyliferisk() -> None:
    times, (one, theirs) = race(
        partial(ours.endowment, True), partial(others.pyliferisk_endowments, [50], [20])
    )
    assert_allclose(one, theirs[0], atol=1e-9)
    report("A yearly endowment", "pyliferisk", times)

    ages, terms = np.random.default_rng(1).integers([20, 5], [71, 41], (100_000, 2)).T.tolist()
    book = ages[:10_000], terms[:10_000]
    times, (values, theirs, large) = race(
        partial(ours.endowments, *book),
        partial(others.pyliferisk_endowments, *book),
        partial(ours.endowments, ages, terms),
        rounds=5,
    )
    padded = [row + [0] * (42 - len(row)) for row in theirs]
    for found in (values, large):
        assert_allclose(
            np.column_stack([found.premiums, found.reserves])[:10_000], padded, atol=1e-8
        )
    report("10,000 yearly endowments", "pyliferisk", times[:2], 1 / 5)
    report("100,000 yearly endowments", "a tenth as many", times[::-2])


def notebooks() -> None:
    seconds = {}
    for path in sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
        client = NotebookClient(notebook, resources={"metadata": {"path": path.parent}})
        seconds[path.stem] = race(partial(client.execute, stderr=DEVNULL), rounds=1)[0][0]
    slowest = max(seconds, key=seconds.__getitem__)
    print(
        f"{len(seconds)} notebooks take {min(seconds.values()):.1f} to {seconds[slowest]:.1f} s "
        f"each, with their kernel's start (target: 15 s). The slowest is {slowest}."
    )


def main() -> None:
    print("| Work | Time | Beside | Its time | Ratio | Target |\n|---|---|---|---|---|---|")
    simulations()
    memory = "not measured on Windows"
    if sys.platform != "win32":
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        memory = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9:.2f} GB"
    reserves()
    for name, compare in (
        ("actuarialmath", beside_actuarialmath),
        ("pyliferisk", beside_pyliferisk),
    ):
        if find_spec(name):
            compare()
        else:
            print(f'| Skipped: pip install -e ".[bench]" | | {name} | | | |')
    print(f"\nPeak memory, up to 10,000,000 disability lives: {memory} (target: 2 GB).")
    notebooks()


if __name__ == "__main__":
    main()
