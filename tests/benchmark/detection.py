"""Prints the table of speeds of docs/detection.md: `python -m tests.benchmark.detection`."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import tifffile
from scipy.ndimage import gaussian_filter

import hyperscope as hs
from hyperscope.engine.base.process_settings import prepare_process
from tests.imaging import kinds
from tests.imaging.scenes import paint, photograph, scatter

TILE, N_FRAMES = (500, 500), 6


def spots(rng, shape, diameter):
    return (paint(scatter(shape, 2 * diameter, rng, fill=0.25), shape, diameter),)


def row(path, kind, diameter, repeats, n_frames):
    rng = np.random.default_rng(0)
    particles = np.tile(gaussian_filter(kind(rng, TILE, diameter)[0], 0.7), (repeats, repeats))
    images = np.array([photograph(particles, rng) for _ in range(n_frames)])
    tifffile.imwrite(path, images, imagej=True, metadata={"axes": "TYX"})
    start = time.process_time()
    data = hs.read(path)
    opened = time.process_time()
    counts = [len(points) for points in data]
    later = (time.process_time() - opened) / (n_frames - 1)
    tracemalloc.start()
    hs.read(path)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    name, size = (
        f"{data.detected.detection.mode} of {diameter} px",
        f"{particles.size / 1e6:.0f} | {round(counts[0], -2)}",
    )
    return f"| {name} | {size} | {opened - start:.1f} s | {later:.2f} s | {memory / 1e6:.0f} MB |"


if __name__ == "__main__":
    prepare_process()
    print("| detector | megapixels | particles | first frame, with the choice | each later frame | memory |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        movie = Path(folder) / "movie.tif"
        row(movie, spots, 6, 1, 2)  # which loads the libraries
        for kind, diameter in (
            (spots, 6),
            (kinds.two_sizes, 14),
            (kinds.spheres, 30),
            (kinds.foam, 24),
            (kinds.relief, 24),
        ):
            print(row(movie, kind, diameter, 2, N_FRAMES), flush=True)
        print(row(movie, spots, 6, 10, 2))
        tifffile.imwrite(movie, np.zeros((100_000, 16, 16), np.uint8), photometric="minisblack")
        start = time.process_time()
        hs.read(movie)
        print(f"\nA TIFF of 100 000 small pages opens in {time.process_time() - start:.0f} s.")
