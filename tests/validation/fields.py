"""Accuracy, faults and speed on fields of known α: `python -m tests.validation.fields [accuracy|faults|speed]`.

Images are 512 × 512 pixels with about 2 500 features. The held-out models had no part in any choice of constant,
but the binary ones were in view when the test for light was written.
"""

import argparse
import io
import resource
import time
from collections import Counter

import numpy as np
from PIL import Image
from scipy import fft
from scipy.ndimage import gaussian_filter

import hyperscope as hs
from hyperscope.engine.simulate.spinodal import spinodal
from tests.fields import models


def gaussian(alpha):
    return lambda seed: models.gaussian(alpha, seed=seed)


def cut_off(alpha):
    """k^α up to a sharp cut-off."""
    return lambda seed: models.with_spectrum(lambda k: k**alpha * (k < 0.75), (512, 512), seed)


DESIGN = {
    **{f"Gaussian, α = {alpha}": (alpha, gaussian(alpha)) for alpha in (0, 1, 2, 4)},
    "Boolean discs": (0, lambda seed: models.boolean_discs(seed=seed)),
    "discs on a perturbed lattice": (2, lambda seed: models.lattice_discs(seed=seed)),
    "Cahn–Hilliard": (4, lambda seed: spinodal(576, seed)[:512, :512]),
}
HELD_OUT = {
    **{f"Gaussian, α = {alpha}": (alpha, gaussian(alpha)) for alpha in (0.5, 1.5, 3)},
    **{f"Gaussian with a sharp cut-off, α = {alpha}": (alpha, cut_off(alpha)) for alpha in (0, 1, 2)},
    "hard discs": (0, lambda seed: models.hard_discs(seed=seed)),
    "hard discs, binary": (0, lambda seed: models.hard_discs(seed=seed, is_binary=True)),
    "discs on a perturbed lattice, binary": (2, lambda seed: models.lattice_discs(seed=seed, is_binary=True)),
    "Gaussian with α = 2, thresholded": (0, lambda seed: models.gaussian(2, seed=seed) > 0),
}


THRESHOLDED = {"Cahn–Hilliard, thresholded": (4, lambda seed: spinodal(576, seed)[:512, :512] > 0)}
"""Its α is that of the grey field. The two phases have a floor of their own, so it stands apart."""


def as_jpeg(image, quality):
    file = io.BytesIO()
    Image.fromarray(np.clip(image, 0, 255).round().astype(np.uint8)).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def noise(seed):
    return np.random.default_rng([seed, 1]).standard_normal((512, 512))


def with_glints(image, seed):
    """Of 4 × 4 pixels."""
    spoiled = image.copy()
    for y, x in np.random.default_rng([seed, 2]).integers(508, size=(30, 2)):
        spoiled[y : y + 4, x : x + 4] = 320
    return spoiled


FAULTS = {
    "light ±0.3%, bowl": lambda image, seed: models.lit(image, 0.003),
    "light ±1%, slope": lambda image, seed: models.lit(image, 0.01, "slope"),
    "light ±10%, bowl": lambda image, seed: models.lit(image, 0.1),
    "light ±10%, spot": lambda image, seed: models.lit(image, 0.1, "spot"),
    "light ±3%, patches": lambda image, seed: models.lit(image, 0.03, "patches"),
    "noise of 0.1 contrasts": lambda image, seed: image + 12 * noise(seed),
    "noise of 0.3 contrasts": lambda image, seed: image + 36 * noise(seed),
    "JPEG, quality 30": lambda image, seed: as_jpeg(image, 30),
    "1% of pixels NaN": lambda image, seed: np.where(noise(seed) > 2.33, np.nan, image),
    "30 saturated glints": with_glints,
    "2% of pixels saturated": lambda image, seed: np.minimum(image, np.quantile(image, 0.98)),
}


def photographed(make):
    """Slightly blurred, on a grey ground, with a standard deviation of 40 grey levels and so a contrast of 120."""

    def photograph(seed):
        image = gaussian_filter(make(seed).astype(float), 1)
        return 110 + 40 * (image - image.mean()) / image.std()

    return photograph


def print_row(name, truths, results):
    truths = np.broadcast_to(truths, len(results))
    errors = np.array([result.alpha for result in results]) - truths
    covered = np.mean(
        [r.interval[0] <= truth <= r.interval[1] for r, truth in zip(results, truths, strict=True)]
    )
    right = np.where(truths > 0, "hyperuniform", "not hyperuniform") == [r.verdict for r in results]
    undecided = np.array([result.verdict == "inconclusive" for result in results])
    codes = Counter(warning.code for result in results for warning in result.warnings)
    warned = ", ".join(f"{code} {count / len(results):.0%}" for code, count in codes.most_common(4))
    print(
        f"| {name} | {errors.mean():+.2f} | {np.sqrt(np.mean(errors**2)):.2f} | {covered:.1%} | {right.mean():.1%} "
        f"| {np.mean(~right & ~undecided):.1%} | {warned} |",
        flush=True,
    )


def accuracy(seeds, groups):
    for title, group in groups.items():
        truths, every = [], []
        for name, (alpha, make) in group.items():
            results = [hs.estimate(hs.Field(make(seed))) for seed in seeds]
            print_row(name, alpha, results)
            truths, every = truths + [alpha] * len(seeds), every + results
        print_row(f"**all {title} models**", truths, every)


def faults(seeds, names):
    for name in names:
        alpha, make = (DESIGN | HELD_OUT)[name]
        images = [photographed(make)(seed) for seed in seeds]
        for fault, spoil in FAULTS.items():
            results = [
                hs.estimate(hs.Field(spoil(image, seed))) for seed, image in zip(seeds, images, strict=True)
            ]
            print_row(f"{name}; {fault}", alpha, results)


def speed():
    def seconds(work):
        start = time.process_time()
        work()
        return time.process_time() - start

    hs.estimate(hs.Field(models.gaussian(2)))
    for spacing in (40, 10, 4):
        image = models.gaussian(2, 2048, spacing=spacing, margin=1)
        one, real = (
            min(seconds(lambda f=f, x=image: f(x)) for _ in range(3)) for f in (np.fft.fft2, fft.rfft2)
        )
        whole = seconds(lambda x=image: hs.estimate(hs.Field(x)))
        print(
            f"2048², features of {spacing} pixels: {whole:.2f} s of CPU, which is {whole / one:.1f} of NumPy's fft2 "
            f"or {whole / real:.1f} of SciPy's rfft2"
        )
    hs.estimate(hs.Field(models.lit(5 + models.gaussian(2, 4096, spacing=6, margin=1), 0.05)))
    print(
        f"4096², under uneven light: at most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", nargs="?", choices=("accuracy", "design", "faults", "speed"), default="accuracy"
    )
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--models", nargs="+", default=["discs on a perturbed lattice", "hard discs"])
    arguments = parser.parse_args()
    chosen = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    if arguments.part == "speed":
        speed()
    else:
        print("| field | bias | RMSE | coverage | right | wrong | warnings |\n|---|---|---|---|---|---|---|")
        if arguments.part == "faults":
            faults(chosen, arguments.models)
        else:
            accuracy(
                chosen,
                {"design": DESIGN}
                | (
                    {"held-out": HELD_OUT, "thresholded": THRESHOLDED} if arguments.part == "accuracy" else {}
                ),
            )
