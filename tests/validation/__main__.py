"""Rerun the statistical validation, and write its tables into docs/method.md."""

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from tests.validation import tables

DOCS = Path(__file__).parents[2] / "docs"
PARTS = {
    "verdicts": tables.verdicts,
    "other-cases": tables.other_cases,
    "floors": tables.floors,
    "defects": tables.defects,
    "staircases": tables.staircases,
    "movies": tables.movies,
}


def write_between_markers(page, part, text):
    """The markers are Markdown link definitions, which show as nothing."""
    start, end = f"[//]: # (start of {part})", f"[//]: # (end of {part})"
    before, rest = page.read_text(encoding="utf-8").split(start)
    page.write_text(f"{before}{start}\n\n{text}\n\n{end}{rest.split(end)[1]}", encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.validation", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--effort", type=float, default=1, help="multiplies the number of runs")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        for part in arguments.only:
            text = PARTS[part](arguments.effort)
            print(f"{part}\n\n{text}\n", flush=True)
            write_between_markers(DOCS / "method.md", part, text)


if __name__ == "__main__":
    main()
