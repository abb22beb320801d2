"""One frame's tiles, with the summaries that several checks share."""

import math
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.once import once
from hyperscope.engine.data.observation import Observation, ObservedPoints
from hyperscope.engine.diagnostics.peaks import Peaks, find_peaks, peak_shares
from hyperscope.engine.estimators.tiled.leakage import quiet_margin
from hyperscope.engine.estimators.tiled.tiling import tile_room
from hyperscope.engine.estimators.tiled.transform import TiledTransform

CLUSTERED = 3.0
"""An S that neither noise nor unequal weights give to a pattern without clusters."""
UNEVEN = 2.0
"""The ratio of the quartiles of the volume that holds eight neighbours. It is 1.63 for Poisson points."""


@dataclass(eq=False)
class Survey:
    transform: TiledTransform

    @property
    def n_frames(self) -> int:
        return self.observation.n_frames

    @property
    def observation(self) -> Observation:
        return self.transform.observation

    @property
    def points(self) -> ObservedPoints:
        """For the checks that are of points alone."""
        return self.observation.as_points("This check")

    @once
    def margin(self) -> int:
        transform = self.transform
        return quiet_margin(transform.tiling, transform.widths, transform.all_energies)

    def fitting(self, level: int) -> Bools:
        return tile_room(self.transform.tiling, level) > self.margin

    def independent_tiles(self, level: int) -> float:
        """Roughly how many separate places the level's tiles look at."""
        fits = self.fitting(level)
        volume = fits.mean() * self.transform.density.volume
        return float(volume / (2.5 * self.transform.widths[level]) ** fits.ndim)

    @once
    def typical_energies(self) -> Floats:
        """Each level's energy from its median tile, which a local defect barely moves. NaN if tiles are few."""
        from scipy.special import chdtri

        count = len(self.transform.degrees)
        typical = np.full(self.transform.n_levels, np.nan)
        for level in range(self.transform.n_levels):
            if self.independent_tiles(level) >= 4:
                tiles = self.transform.tile_energies(level)[self.fitting(level)]
                typical[level] = np.median(tiles[:: 1 + len(tiles) // 50_000]) * count / chdtri(count, 0.5)
        return typical

    @once
    def cluster_size(self) -> float:
        """How many points move as one: the largest typical S, and at least one."""
        typical = self.typical_energies
        # A large defect touches most of the wide tiles, so they are believed only up to a point.
        is_sure = np.array([self.independent_tiles(level) >= 40 for level in range(len(typical))])
        return float(min(np.nanmax(typical, initial=1), 3 * np.nanmax(typical[is_sure], initial=1)))

    @once
    def is_clustered(self) -> bool:
        """Whether even the typical tile sees clusters, at every scale. No hole or gradient does that."""
        typical, widths = self.typical_energies, self.transform.widths
        known = typical[np.isfinite(typical)]
        if len(known) < 3:
            return False
        is_near = np.fmin.reduce(typical[(widths > 1.5) & (widths < 3)], initial=np.inf) > CLUSTERED / 2
        return bool(is_near and known[0] > max(CLUSTERED, 0.6 * known.max())) and self._has_uneven_density()

    def _has_uneven_density(self) -> bool:
        """Where the points are. Most tiles also see a small, even patch in an empty window as a cluster."""
        from scipy.spatial import KDTree

        if not self.observation.traits.is_points:
            return True
        points = self.points.points
        distances = KDTree(points).query(points[:: 1 + len(points) // 2000], [9])[0][:, 0]
        low, high = np.quantile(distances ** points.shape[1], [0.25, 0.75])
        return bool(high > UNEVEN * low)

    @once
    def heavy_weight(self) -> float:
        return self.observation.heavy_weight

    @once
    def peaks(self) -> Peaks:
        return find_peaks(self.transform.density, self.observation.count)

    @once
    def n_clean_levels(self) -> int:
        """How many levels, from the widest, owe under a twentieth of their energy to Bragg peaks."""
        spoiled = np.flatnonzero(peak_shares(self.transform, self.peaks) > 0.05)
        return int(spoiled[0]) if len(spoiled) else self.transform.n_levels


def describe_position(position: Floats, scale: float) -> str:
    """Coordinates to about a hundredth of `scale`."""
    size = max(float(np.abs(position).max()), scale)
    digits = max(3, math.ceil(math.log10(size / scale)) + 2, min(6, math.ceil(math.log10(size))))
    return "(" + ", ".join(f"{value:.{digits}g}" for value in position) + ")"
