"""The largest inputs that the program accepts."""

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError

LIMITS = {
    "points in a frame": 30_000_000,
    "points in a file": 100_000_000,
    "frames": 1_000_000,
    "pixels in a frame": 150_000_000,
    "columns": 20_000,
    "values in a table": 400_000_000,
    "cells on a sheet": 30_000_000,
    "unpacked bytes": 2_000_000_000,
    "characters read at once": 500_000_000,
    "scales": 200,
}
LARGEST = 1e100
"""The bound on a coordinate: its cube, a volume, is still a finite double."""
ABSURD = 1e30
"""The bound on a pixel's size, a box or an outline: three such lengths can be multiplied below `LARGEST`."""


def check_limit(what: str, count: int, source: str, *cures: str | Choice) -> None:
    """Refuse a size, such as one that a header claims, before any memory is spent on it."""
    if count > LIMITS[what]:
        found = f"{source}: {count:,} {what} is over the limit of {LIMITS[what]:,}."
        words = [cure for cure in cures if isinstance(cure, str)]
        raise InputError(" ".join([found, *words]), *(cure for cure in cures if isinstance(cure, Choice)))


def check_cells(count: int, source: str) -> None:
    check_limit("values in a table", count, source, "Export fewer columns or frames.")
