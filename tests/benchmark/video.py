"""`hyperscope analyze` on a 1080p movie, from the command's start to its end, beside the first release."""

import os
import re
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from tests.imaging.scenes import write_video

SHAPE, STEP, N_FRAMES = (1080, 1920), 20, 200
RELEASE, PROJECT = "c3b2d40", Path(__file__).parents[2]


def frames():
    """About 5 000 spots of 7 pixels, which jiggle about the sites of a lattice."""
    random = np.random.default_rng(0)
    sites = np.stack(np.mgrid[STEP // 2 : SHAPE[0] : STEP, STEP // 2 : SHAPE[1] : STEP], axis=-1).reshape(
        -1, 2
    )
    for _ in range(N_FRAMES):
        image = np.zeros(SHAPE, np.float32)
        image[tuple((sites + random.integers(-6, 7, sites.shape)).T)] = 3000
        noise = 4 * random.standard_normal(SHAPE, np.float32)
        yield (30 + gaussian_filter(image, 1.8) + noise).clip(0, 255).astype(np.uint8)


def seconds_for(movie, project):
    start, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(project / "packaging")}
    command = [sys.executable, "-m", "hyperscope", "analyze", movie]
    subprocess.run(command, cwd=movie.parent, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def peak_megabytes(movie):
    """From /proc, since the figure that the system hands a parent starts at the parent's own size."""
    code = "from hyperscope.__main__ import main; main(); print(open('/proc/self/status').read())"
    command = [sys.executable, "-c", code, "analyze", movie]
    status = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000


def rows():
    if not find_spec("trackpy"):
        sys.exit("The first release, which is timed beside this one, needs trackpy: pip install trackpy==0.7")
    with tempfile.TemporaryDirectory() as scratch:
        (release := Path(scratch) / "release").mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=PROJECT, check=True, capture_output=True)
        subprocess.run(["tar", "x"], cwd=release, input=archive.stdout, check=True)
        images, quick = list(frames()), {"preset": "veryfast"}
        short = write_video(Path(scratch) / "short.mp4", images[:2], options=quick)
        movie = write_video(Path(scratch) / "spots.mp4", images, options=quick)
        seconds_for(short, release), seconds_for(short, PROJECT)  # so that neither is timed compiling
        before, start, now = (
            seconds_for(movie, release),
            seconds_for(short, PROJECT),
            seconds_for(movie, PROJECT),
        )
        longer = write_video(Path(scratch) / "longer.mp4", 4 * images, options=quick)
        less, more = peak_megabytes(movie), peak_megabytes(longer)
    work, rate = f"`analyze`, {N_FRAMES} frames of 1080p H.264, 5 184 spots each", N_FRAMES / now
    measured = f"{rate:.1f} frames a second against {N_FRAMES / before:.1f}: {before / now:.1f} times the first release"
    yield work, measured, "2 times", before >= 2 * now
    steady = (N_FRAMES - 2) / (now - start)
    yield (
        f"the same, less the {start:.1f} s that two frames take",
        f"{steady:.1f} frames a second",
        "25",
        steady >= 25,
    )
    each = (more - less) * 1e6 / (3 * N_FRAMES * SHAPE[0] * SHAPE[1] / STEP**2)
    measured = f"{less:.0f}, {more:.0f} MB: {each:.0f} bytes more for each spot"
    # A spot's position, radius, mass and area are kept; its 400 pixels must not be.
    yield (
        f"peak memory, {N_FRAMES} and {4 * N_FRAMES} such frames",
        measured,
        "only the points grow",
        each < 100,
    )
