"""Prints the manual's table of speeds: `xvfb-run python -m tests.benchmark [baseline|growth|cores|video|window]`."""

import sys

from hyperscope.engine.base.process_settings import prepare_process
from tests.benchmark import engine, video, window

PARTS = {
    "baseline": engine.against_the_baseline,
    "growth": engine.growth,
    "cores": engine.two_cores,
    "video": video.rows,
    "window": window.rows,
}

prepare_process()
print("| work | measured | target |\n|---|---|---|")
for part in sys.argv[1:] or PARTS:
    for work, measured, target, is_met in PARTS[part]():
        print(f"| {work} | {measured} | {target}{'' if is_met else ': **missed**'} |", flush=True)
