"""The partial structure factors of a mixture."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, part, unwatched
from hyperscope.engine.classical import StructureFactor
from hyperscope.engine.classical.structure import PowerSums
from hyperscope.engine.series.splitting import mixture_species
from hyperscope.engine.session.session import Sample


@dataclass(frozen=True, eq=False)
class PartialStructureFactor:
    k: Floats
    value: Floats
    error: Floats


def partial_structure_factors(
    sample: Sample, frames: Sequence[int], progress: Progress = unwatched
) -> dict[tuple[str, ...], PartialStructureFactor]:
    """S_ab = Re⟨ρ_a ρ_b*⟩ / √(n_a n_b), in the convention of Ashcroft and Langreth, and under () the total.

    A cross term follows from the two species taken together: n_(a+b) S_(a+b) = n_a S_aa + n_b S_bb + 2√(n_a n_b) S_ab.
    """
    names = mixture_species(sample)
    subsets = dict.fromkeys([tuple(names), *((name,) for name in names), *itertools.combinations(names, 2)])
    counted = replace(sample.settings, weights=None)
    whole = Selection(sample.data, counted)
    first = next((seen for seen in map(whole.points, frames) if seen.count), None) or whole.points(frames[0])
    spectra: dict[tuple[str, ...], StructureFactor] = {}
    counts = dict.fromkeys(subsets, 0)
    for done, subset in enumerate(subsets):
        sums = PowerSums(first)  # so that all subsets have the same bins
        selection = Selection(sample.data, replace(counted, types=subset))
        for position, frame in enumerate(frames):
            if (seen := selection.points(frame)).count:
                sums.add(seen, part(part(progress, done, len(subsets)), position, len(frames)))
                counts[subset] += seen.count
        if not counts[subset]:
            raise InputError(
                f"{sample.data.name} has no point of type {subset[0]} here. Choose other types or frames."
            )
        spectra[subset] = sums.result(lambda _: None)
    k = spectra[tuple(names)].k

    def on_bins(*subset: str) -> PartialStructureFactor:
        each = spectra[subset]
        return PartialStructureFactor(k, np.interp(k, each.k, each.value), np.interp(k, each.k, each.error))

    found: dict[tuple[str, ...], PartialStructureFactor] = {(): on_bins(*names)}
    found |= {(name, name): on_bins(name) for name in names}
    for a, b in itertools.combinations(names, 2):
        aa, bb, n_a, n_b = found[a, a], found[b, b], counts[a,], counts[b,]
        value = ((n_a + n_b) * on_bins(a, b).value - n_a * aa.value - n_b * bb.value) / (
            2 * math.sqrt(n_a * n_b)
        )
        # For Gaussian amplitudes, one mode's S_ab has the variance (S_aa S_bb + S_ab²) / 2, and its S_aa has S_aa².
        error = np.sqrt(aa.error * bb.error * (1 + value**2 / (aa.value * bb.value)) / 2)
        found[a, b] = PartialStructureFactor(k, value, error)
    return found
