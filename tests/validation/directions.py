"""Prints the table of docs/directions.md: `python -m tests.validation.directions`."""

import numpy as np

import hyperscope as hs
from hyperscope.engine.base.process_settings import prepare_process
from tests.diagnostics.test_directions import anisotropy, quiet_along

MODELS = {
    "poisson": 0,
    "thomas": 0,
    "hard-discs": 0,
    "lattice-0.5": 0.5,
    "lattice-1": 1,
    "lattice-2": 2,
    "matched": 2,
}
SEEDS = range(100, 112)


def row(n):
    clean = [
        (hs.estimate(hs.simulate(model, n, seed)), alpha) for model, alpha in MODELS.items() for seed in SEEDS
    ]
    low, high, truth = np.transpose(
        [(*each.interval, alpha) for result, alpha in clean for each in result.directions]
    )
    one_axis = [hs.estimate(*quiet_along(15 * seed, n, seed)) for seed in SEEDS]
    cells = (
        f"{n:,}",
        f"{np.mean((low <= truth) & (truth <= high)):.0%}",
        f"{np.mean(high - low) / 2:.1f}",
        f"{sum(anisotropy(result) is not None for result, _ in clean)} of {len(clean)}",
        f"{sum(anisotropy(result) is not None for result in one_axis)} of {len(one_axis)}",
    )
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    prepare_process()
    for n in (900, 2500, 6400):
        print(row(n), flush=True)
