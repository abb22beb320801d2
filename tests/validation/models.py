"""The models of the validation, with their true α and S(0). Every third is kept out of all tuning."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hyperscope.engine import simulate as zoo
from tests.validation import processes


@dataclass(frozen=True)
class Process:
    name: str
    alpha: float
    draw: Callable
    """`draw(n, rng, dimension)` gives points of intensity one, and their window."""
    floor: float = 0.0
    """S(0). From theory, or for discs from the periodogram: `python -m tests.validation.true_floors`."""
    sheets: tuple[int, int] | None = None
    """A costly model is drawn at this size, at most this often, and smaller windows are cut from it."""
    planar: bool = False
    """Whether it, or its S(0), belongs to 2D alone."""


def lattice(alpha, sigma):
    draw = partial(zoo.perturbed_lattice, alpha=alpha, sigma=sigma)
    return Process(f"lattice α={alpha:g} σ={sigma:g}", alpha, draw)


def clusters(size, spread):
    draw = partial(zoo.thomas, cluster_size=size, spread=spread)
    return Process(f"Thomas {size} × {spread:g}", 0, draw, 1 + size)


def discs(coverage, floor):
    return Process(
        f"hard discs {coverage:g}", 0, partial(zoo.hard_spheres, coverage=coverage), floor, planar=True
    )


def fluid(coverage, floor):
    return Process(f"fluid {coverage:g}", 0, partial(zoo.fluid, coverage=coverage), floor, (40_000, 4), True)


def stealthy(chi):
    return Process(f"stealthy χ={chi:g}", math.inf, partial(zoo.stealthy, chi=chi), 0, (6_400, 4), True)


def staircase(ratio):
    return Process(f"steps of {ratio}", 2, partial(processes.staircase, ratio=ratio), planar=True)


def missing(process, share):
    draw = partial(zoo.thinned, draw=process.draw, missed=share)
    return Process(f"{process.name}, {share:.0%} missed", 0, draw, share, process.sheets, process.planar)


POISSON = Process("Poisson", 0, zoo.poisson, 1.0)
LATTICE = lattice(2, 0.35)
MATCHED = Process("matched", 2, zoo.matched)
CRYSTAL = Process("triangular crystal", 2, processes.triangular, planar=True)
ZEROS = Process("Gaussian zeros", 4, zoo.gaf_zeros, 0, (40_000, 3), True)
SINE = Process("sine process", 1, zoo.sine_process)

ORDINARY = (
    POISSON,
    discs(0.4, 0.096),
    Process("Matérn II", 0, processes.matern_two, 0.237, planar=True),
    clusters(3, 0.6),
    clusters(10, 3),
    clusters(20, 1.5),
    fluid(0.5, 0.174),
    fluid(0.8, 0.055),
    fluid(0.65, 0.101),
    discs(0.48, 0.066),
    Process("jammed, two sizes", 0, zoo.jammed, 0.096, (40_000, 4), True),
    discs(0.25, 0.272),
    Process("lattice + 30% Poisson", 0, processes.lattice_and_poisson, 0.3),
    missing(LATTICE, 0.1),
    missing(MATCHED, 0.4),
    clusters(1, 2),
    missing(ZEROS, 0.05),
    Process("log-Gaussian Cox", 0, processes.log_gaussian_cox, 7.7, planar=True),
    missing(MATCHED, 0.2),
    missing(lattice(2, 0.1), 0.05),
    missing(CRYSTAL, 0.1),
)
HYPERUNIFORM = (
    lattice(0.5, 0.15),
    lattice(1, 0.25),
    lattice(0.75, 0.2),
    lattice(1.5, 0.35),
    LATTICE,
    CRYSTAL,
    MATCHED,
    ZEROS,
    Process("Ginibre", 2, zoo.ginibre, 0, (2_500, 12), True),
    lattice(2, 1),
    lattice(0.5, 0.02),
    lattice(1.75, 0.25),
    Process("correlated shifts α=1", 1, processes.correlated_shifts, planar=True),
    Process("lattice of clusters", 2, processes.lattice_of_clusters),
    Process("two lattices, α=1 and 2", 1, processes.superposition),
    Process(
        "correlated shifts α=0.5", 0.5, partial(processes.correlated_shifts, alpha=0.5, size=0.2), planar=True
    ),
    lattice(2, 0.1),
    Process("Student shifts α=0.6", 0.6, processes.student_lattice),
    lattice(1, 0.6),
    stealthy(0.3),
    stealthy(0.1),
)
"""Their order fixes which are held out: add new ones at the end."""
HELD_OUT = ORDINARY[2::3] + HYPERUNIFORM[2::3]
DESIGN = tuple(process for process in ORDINARY + HYPERUNIFORM if process not in HELD_OUT)
ZOO = (POISSON, ORDINARY[1], clusters(3, 0.6), *HYPERUNIFORM[:2], lattice(1.5, 0.35), LATTICE, MATCHED)
"""The kinds that the paper tries."""
