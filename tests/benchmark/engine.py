"""The engine's rows of the table. Each yields (work, measured, target, whether it is met)."""

import os
import time
import tracemalloc

import numpy as np

import hyperscope as hs
from hyperscope.engine.simulate import perturbed_lattice
from tests.benchmark import baseline

SCALES = np.linspace(0.45, 1, 50)
CENTRED = {"method": "centred", "j_min": 0.45}


def pattern(n, dimension=2, seed=0):
    """In random order, which is the slow case."""
    points, window = perturbed_lattice(n, rng := np.random.default_rng(seed), dimension)
    return rng.permutation(points), window


def timed(work, repeats=1):
    """The shortest time, and the outcome."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
    return min(times), outcome


def against_the_baseline():
    points, window = pattern(10**6)
    spacing = (window.volume / len(points)) ** 0.5
    plain, expected = timed(lambda: baseline.curve(points / spacing, 500 / spacing, SCALES), 2)
    for name, choices, target in (
        ("default", {}, 0.5),
        ("centred, no interval", CENTRED | {"confidence": None}, 1),
    ):
        ours, result = timed(lambda choices=choices: hs.estimate(points, window, **choices), 3)
        measured = f"{ours:.2f} s against {plain:.2f} s: {ours / plain:.2f} of the baseline's curve"
        yield f"`hs.estimate`, {name}, 10⁶ points", measured, f"at most {target}", ours <= target * plain
    np.testing.assert_allclose(result.curve, expected, atol=1e-7)

    small = pattern(6400)
    fast, result = timed(lambda: hs.estimate(*small, **CENTRED), 3)
    slow, errors = timed(lambda: baseline.error_quantiles(result.R, SCALES, result.alpha), 2)
    np.testing.assert_allclose(result.interval, result.alpha - errors[::-1], atol=0.02)
    measured = f"{fast:.2f} s against {slow:.1f} s: {slow / fast:.1f} times faster"
    yield (
        "`hs.estimate`, centred with its interval, 6 400 points",
        measured,
        "4 times faster",
        slow >= 4 * fast,
    )


def growth():
    times = []
    for power in range(4, 8):
        points, window = pattern(10**power)
        times.append(timed(lambda p=points, w=window: hs.estimate(p, w), 1 if power == 7 else 3)[0])
    steps = np.divide(times[1:], times[:-1])
    measured = f"{', '.join(f'{t:.2g}' for t in times)} s: at most {steps.max():.1f} times"
    yield "10⁴, 10⁵, 10⁶, 10⁷ points", measured, "13 times a step", steps.max() <= 13

    tracemalloc.start()
    hs.estimate(points, window)
    peak = 1 + tracemalloc.get_traced_memory()[1] / points.nbytes
    tracemalloc.stop()
    yield "peak memory, 10⁷ points", f"{peak:.1f} times the coordinates, them included", "5 times", peak <= 5

    frames = [pattern(900, seed=seed)[0] for seed in range(2000)]
    short, long = (timed(lambda n=n: hs.estimate(frames[:n]))[0] for n in (200, 2000))
    measured = f"{short:.2g}, {long:.2g} s: {long / short:.1f} times"
    yield "200, 2 000 frames of 900 points", measured, "13 times", long <= 13 * short

    solid = pattern(450_000, 3)
    seconds, _ = timed(lambda: hs.estimate(*solid))
    yield "default analysis, 450 000 points in 3D", f"{seconds:.1f} s", "10 s", seconds <= 10


def two_cores():
    """In turns, since the speed of a shared machine drifts."""
    cores = sorted(os.sched_getaffinity(0))

    def seconds(frames, n_cores):
        os.sched_setaffinity(0, cores[:n_cores])
        return timed(lambda: hs.estimate(frames))[0]

    for count, n, size in ((1000, 900, "900"), (1000, 10_000, "10⁴"), (200, 10_000, "10⁴")):
        frames = [pattern(n, seed=seed)[0] for seed in range(count)]
        low, _, gain, _, high = sorted(seconds(frames, 1) / seconds(frames, 2) for _ in range(5))
        os.sched_setaffinity(0, cores)
        measured = f"{gain:.2f} times one core; five pairs range from {low:.2f} to {high:.2f}"
        yield f"two cores, {count} frames of {size} points", measured, "1.6 times", gain >= 1.6
