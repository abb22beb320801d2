"""What the making of an image has done to its long waves, and the warnings that say so."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Bools
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.notation import number, percent
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.fields.fluctuation import Fluctuation
from hyperscope.engine.fields.gaps import error_power
from hyperscope.engine.fields.glints import glint_floor
from hyperscope.engine.fields.pixel_floors import block_power
from hyperscope.engine.fields.pixel_grid import PixelGrid
from hyperscope.engine.fields.power import Shells

MOST_ALLOWED = 0.05
"""Of the spectrum's peak. A higher floor of noise could hide that of a dense fluid, so the fit does not allow
for it, and can only doubt a floor that it explains."""
THRESHOLD_FLOOR = 0.012
"""Of the peak: about what thresholding gives a spinodal pattern, whose grey levels have no floor."""
WORTH_A_WORD = 2e-5
"""Of the peak. The tiles of an ordinary image see no lower floor."""
MOST_GLINTS = 0.3
"""Of the long waves' power. Chance alone puts a few hundredths down to the saturated spots."""


@dataclass(frozen=True, eq=False)
class Faults:
    """Spectral densities are in variances times pixels."""

    fluctuation: Fluctuation
    peak: float
    white: float
    """From the pixels' noise, or from their rounding to two phases."""
    blocks: float
    from_gaps: float
    glints_matter: bool

    @classmethod
    def of(cls, fluctuation: Fluctuation, shells: Shells, grid: PixelGrid, spacing: float) -> "Faults":
        values = fluctuation.values
        scale = values.size / grid.share_inside
        feature = spacing / math.prod(grid.size) ** (1 / values.ndim)
        white = shells.plateau * scale if fluctuation.staircase is None else fluctuation.staircase
        gaps = [each for each in (fluctuation.filled, fluctuation.saturated) if each is not None]
        spots = fluctuation.saturated
        glints, rest = (0.0, 0.0) if spots is None else glint_floor(values, spots, grid)
        # Summits that were cut off follow the long waves too, but leave a rest that is plainly ordinary.
        glints *= rest < shells.peak * scale / 3
        return cls(
            fluctuation,
            shells.peak * scale,
            white * (white < shells.peak * scale / 8),  # or else the pixels are the pattern
            block_power(values) if fluctuation.staircase is None else 0.0,
            sum(error_power(each, feature) for each in gaps) / grid.share_inside + glints,
            glints > MOST_GLINTS * (glints + rest),
        )

    @property
    def known_floor(self) -> float:
        return self.white if WORTH_A_WORD < self.white / self.peak < MOST_ALLOWED else 0.0

    @property
    def suspected_floor(self) -> float:
        from_threshold = THRESHOLD_FLOOR * self.peak * (self.fluctuation.staircase is not None)
        return self.white - self.known_floor + self.blocks + self.from_gaps + from_threshold

    def notices(self) -> Iterator[Notice]:
        seen = self.fluctuation
        if seen.drift:
            yield Notice(
                "light",
                f"The mean level drifts across the field by ±{number(seen.drift * seen.deviation, 2)}, which is "
                f"{percent(seen.drift)} of the pattern's contrast, as under uneven light. The drift was taken out, "
                "and the widest scales, which that touches, are left out of the fit. If it belongs to the "
                "sample, the answer holds only at shorter lengths.",
                choices=(
                    Choice("flat_field", "keep those scales by dividing by an image of the light alone"),
                ),
            )
        if seen.filled is not None:
            message = "have no value (NaN). They are masked, and filled in from their neighbours."
            yield Notice("missing_pixels", f"{_counted(seen.filled)} {message}")
        if seen.saturated is not None:
            effect = (
                "The spots make much of the longest waves, which lowers α. If they are glints or mean “no data”, "
                "set them to NaN. If they are the sample, analyse it as two phases, or record with less exposure."
                if self.glints_matter
                else "Clipping can add a floor: record with less exposure."
            )
            yield Notice(
                "saturated",
                f"{_counted(seen.saturated)} are saturated. Lone ones are masked and filled in; small spots keep "
                f"their clipped value. {effect}",
                undermines=self.glints_matter,
            )
        if self.blocks:
            yield Notice(
                "jpeg",
                "The image shows the 8 × 8 blocks of JPEG or video compression, which can add a floor of up to "
                f"{self._of_peak(self.blocks)}. Use the uncompressed image if you have it.",
            )
        if self.white > WORTH_A_WORD * self.peak:
            effect = "The fit allows for it." if self.known_floor else "That is too high to allow for."
            if seen.staircase is None:
                noise = number(math.sqrt(self.white) * seen.deviation, 2)
                cause, code = f"Pixel noise of about {noise} grey levels", "pixel_noise"
            else:
                cause, code = "Rounding each pixel to one of two phases", "threshold"
                effect += " A threshold can also make a floor that the grey image does not have."
            yield Notice(code, f"{cause} adds a floor of {self._of_peak(self.white)}. {effect}")

    def _of_peak(self, level: float) -> str:
        return f"{number(level / self.peak, 1)} of the spectrum's peak"


def _counted(chosen: Bools) -> str:
    return f"{np.count_nonzero(chosen):,} pixels ({percent(float(chosen.mean()))})"
