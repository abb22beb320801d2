"""Frames that are blank, blurred or repeated."""

from collections.abc import Iterable

import numpy as np

from hyperscope.engine.detection.detected import DetectedFrames
from hyperscope.engine.detection.image_measures import CONTRAST, SHARPNESS, SKETCH


def image_flags(frames: DetectedFrames, indices: Iterable[int]) -> dict[int, str]:
    """The odd ones among these frames, as "blank", "blurred" or "repeated". The others are the norm."""
    numbers = sorted({int(index) for index in indices})
    if not numbers:
        return {}
    measures = np.array([frames.detected(index).measures for index in numbers])
    counts = np.array([len(frames.corrected(index)) for index in numbers])
    blank = counts <= 0.02 * np.quantile(counts, 0.9)
    flags = {index: "blank" for index, is_blank in zip(numbers, blank, strict=True) if is_blank}
    shown, measures = np.array(numbers)[~blank], measures[~blank]
    if len(shown) < 2:
        return flags
    sharpness, contrast = measures[:, SHARPNESS], measures[:, CONTRAST]
    # In a faint image the sharpness is mostly noise. True blur lowers the contrast too, which is better known.
    usual_sharpness, usual_contrast = np.median(sharpness), np.median(contrast)
    blurred = (sharpness < 0.7 * usual_sharpness) & (contrast < 0.9 * usual_contrast)
    blurred |= (sharpness < 0.92 * usual_sharpness) & (contrast < 0.75 * usual_contrast)
    flags |= dict.fromkeys(shown[blurred].tolist(), "blurred")
    # Compression alters a repeated frame a little, so the test is against the usual change.
    changes = np.linalg.norm(np.diff(measures[:, SKETCH], axis=0), axis=1)
    repeated = changes <= 0.1 * np.quantile(changes, 0.6, method="lower")
    return dict(sorted((flags | dict.fromkeys(shown[1:][repeated].tolist(), "repeated")).items()))
