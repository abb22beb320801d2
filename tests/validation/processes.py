"""Point processes of exactly known α that only the validation uses."""

import math

import numpy as np
from scipy.spatial import KDTree

from hyperscope.engine.simulate import perturbed_lattice
from hyperscope.engine.simulate.sample import crop
from hyperscope.engine.windows import Ball, Box


def _torus(n, dimension, spacing=1.0, room=10):
    """The window's side, and the sites per side of a larger torus."""
    side = n ** (1 / dimension)
    return side, math.ceil((side + room) / spacing)


def _sites(count, dimension, rng):
    return np.indices((count,) * dimension).reshape(dimension, -1).T + rng.random(dimension)


def _gaussian_field(count, dimension, rng, spectrum):
    """On the unit grid of a torus, with the given power spectrum and no mean."""
    k = np.sqrt(sum(axis**2 for axis in np.ix_(*[2 * np.pi * np.fft.fftfreq(count)] * dimension)))
    gain = np.sqrt(spectrum(np.maximum(k, 1e-9))) * (k > 0)
    return np.fft.ifftn(np.fft.fftn(rng.standard_normal(k.shape)) * gain).real


def triangular(n, rng, dimension=2):
    """A warm crystal, turned at random, with its Bragg peaks."""
    side, count = _torus(n, 2)
    edges = np.array([[1, 0], [0.5, math.sqrt(0.75)]]) / 0.75**0.25
    angle = rng.uniform(0, np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    points = (_sites(2 * count, 2, rng) - count) @ edges @ turn
    return crop(points + rng.normal(0, 0.2, points.shape), side)


def lattice_of_clusters(n, rng, dimension=2):
    """Exactly four points about each site of a cloaked lattice."""
    spacing = 4 ** (1 / dimension)
    side, count = _torus(n, dimension, spacing, room=16)
    sites = _sites(count, dimension, rng)
    points = np.repeat((sites + rng.random(sites.shape) - count / 2) * spacing, 4, axis=0)
    return crop(points + rng.normal(0, 0.5, points.shape), side)


def correlated_shifts(n, rng, dimension=2, alpha=1.0, size=0.08):
    """Shifts with the spectrum size·k^(α − 2), so that S(k) ~ size·k^α."""
    side, count = _torus(2**dimension * n, dimension)
    shifts = [
        _gaussian_field(count, dimension, rng, lambda k: size * k ** (alpha - 2)).ravel()
        for _ in range(dimension)
    ]
    points = _sites(count, dimension, rng) + np.transpose(shifts)
    return crop((points + rng.random(points.shape)) % count - count / 2, side / 2)


def superposition(n, rng, dimension=2):
    """Two independent lattices at half intensity. The lower exponent wins."""
    halves = [perturbed_lattice(n // 2, rng, dimension, alpha=alpha)[0] for alpha in (1, 2)]
    return crop(np.vstack(halves) * 2 ** (1 / dimension), n ** (1 / dimension))


def lattice_and_poisson(n, rng, dimension=2):
    """Three points in ten are independent, so S(0) = 0.3."""
    side = n ** (1 / dimension)
    ordered = perturbed_lattice(round(0.7 * n), rng, dimension)[0] / 0.7 ** (1 / dimension)
    return crop(
        np.vstack([ordered, rng.uniform(-side / 2, side / 2, (rng.poisson(0.3 * n), dimension))]), side
    )


def matern_two(n, rng, dimension=2):
    """A point stays if no older one is near. On average three are, which leaves the share 0.317."""
    side, intensity = n ** (1 / dimension), 3 / (1 - math.exp(-3))
    reach = (3 / intensity / Ball([0] * dimension, 1).volume) ** (1 / dimension)
    points = rng.uniform(
        -side / 2 - 1, side / 2 + 1, (rng.poisson(intensity * (side + 2) ** dimension), dimension)
    )
    younger = KDTree(points).query_pairs(reach, output_type="ndarray").max(axis=1)
    return crop(np.delete(points, younger, axis=0), side)


def log_gaussian_cox(n, rng, dimension=2):
    """Poisson points in a patchy landscape, whose log intensity varies by 0.5 over about two spacings."""
    side, count = _torus(n, dimension)
    power = 0.25 * (2 * np.pi * 2**2) ** (dimension / 2)
    field = _gaussian_field(count, dimension, rng, lambda k: power * np.exp(-((2 * k) ** 2) / 2))
    cells = np.repeat(_sites(count, dimension, rng), rng.poisson(np.exp(field - 0.125)).ravel(), axis=0)
    return crop(cells + rng.random(cells.shape) - count / 2 - 1, side)


def student_lattice(n, rng, dimension=2, freedom=0.6):
    """Shifts from Student's law, whose α is its number of degrees of freedom, up to 2."""
    side, count = _torus(2**dimension * n, dimension)
    sites = _sites(count, dimension, rng)
    jumps = rng.normal(0, 0.15, sites.shape) / np.sqrt(rng.chisquare(freedom, (len(sites), 1)) / freedom)
    return crop((sites + rng.random(sites.shape) + jumps) % count - count / 2, side / 2)


def periodic_lattice(n, rng, dimension):
    count = round(n ** (1 / dimension))
    sites = _sites(count, dimension, rng)
    window = Box([0] * dimension, [count] * dimension, periodic=True)
    return sites + rng.random(sites.shape) + rng.normal(0, 0.25, sites.shape), window


def staircase(n, rng, dimension=2, *, ratio):
    """S(k) follows k² on average, in flat steps that each span this ratio of k, and begin anywhere."""
    edge = ratio ** rng.random()
    return shifted_lattice(
        math.isqrt(n), rng, lambda k: 0.05 * (edge * ratio ** np.floor(np.log(k / edge) / np.log(ratio))) ** 2
    )


def shifted_lattice(side, rng, spectrum):
    """Small correlated shifts, which give any `spectrum(k)` that is well below 1."""
    shifts = [_gaussian_field(side, 2, rng, lambda k: spectrum(k) / k**2).ravel() for _ in range(2)]
    return (_sites(side, 2, rng) + np.transpose(shifts)) % side, Box([0, 0], [side, side])
