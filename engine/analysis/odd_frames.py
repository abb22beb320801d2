"""Frames that are left out, and frames that deserve a look."""

from collections.abc import Hashable, Mapping

import numpy as np

from hyperscope.engine.analysis.field_offer import AS_FIELD
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.robust import robust_deviation
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.detection.odd_images import image_flags
from hyperscope.engine.estimators.tiled.measure import FEWEST_POINTS, FrameEnergies

BLANK = "blank"
"""Too few points, or under a quarter of the usual."""
FAILED = "failed"


def flag_frames(
    data: Dataset, frames: Mapping[int, FrameEnergies], fingerprints: Mapping[int, Hashable]
) -> dict[int, str]:
    """BLANK, blurred, repeated or count jump."""
    from scipy.ndimage import median_filter

    indices = sorted(frames)
    flags = image_flags(data.detected, indices) if data.detected is not None and len(frames) > 1 else {}
    counts = [frame.count for frame in frames.values() if frame.taper_energies is not None]
    # A field's features may grow and merge as they like.
    is_counted = all(frame.traits.is_points for frame in frames.values())
    usual = float(np.median(counts)) if counts and is_counted else 0
    for previous, index in zip([None, *indices], indices, strict=False):
        if frames[index].taper_energies is None or frames[index].count < usual / 4:
            flags[index] = BLANK
        elif previous is not None and fingerprints[previous] == fingerprints[index]:
            flags.setdefault(index, "repeated")
    filled = [index for index in indices if flags.get(index) != BLANK]
    if len(filled) >= 5 and is_counted:
        series = np.array([frames[index].count for index in filled], dtype=float)
        # A count may drift, so compare each with its neighbours; a step shows in the differences.
        limit = max(6 * robust_deviation(np.diff(series)), 0.08 * usual)
        spikes = np.abs(series - median_filter(series, 7, mode="mirror")) > limit
        steps = np.append(False, (np.abs(np.diff(series)) > limit) & ~spikes[:-1])
        for position in np.flatnonzero(spikes | steps):
            flags.setdefault(filled[position], "count jump")
    return flags


def flag_outliers(alphas: Floats, intervals: Floats) -> dict[int, str]:
    """Frames whose α is far from the rest, as when a bubble passes."""
    used = np.isfinite(alphas)
    if used.sum() < 5:
        return {}
    departures = alphas - np.median(alphas[used])
    limit = max(
        5 * robust_deviation(departures[used]), np.nan_to_num(np.median(np.diff(intervals[used])) / 2)
    )
    return dict.fromkeys(np.flatnonzero(np.abs(departures) > limit).tolist(), "unusual α")


def frame_notices(flags: Mapping[int, str], failures: Mapping[int, InputError]) -> list[Notice]:
    by_kind: dict[str, list[int]] = {}
    for index, kind in sorted(flags.items()):
        by_kind.setdefault(kind, []).append(index)
    notices = []
    if blank := by_kind.pop(BLANK, None):
        message = f"Left out as blank or nearly so, counting from 0: {_listed(blank)}."
        notices.append(Notice("blank_frames", message))
    if failed := by_kind.pop(FAILED, None):
        message = f"Left out as unusable, counting from 0: {_listed(failed)}. {failures[failed[0]]}"
        notices.append(Notice("failed_frames", message))
    if by_kind:
        kinds = "; ".join(f"{kind} in {_listed(indices)}" for kind, indices in by_kind.items())
        message = (
            f"Some frames look odd, and are still in use: {kinds}. Look at them, and exclude the bad ones."
        )
        notices.append(Notice("odd_frames", message, cure="exclude_odd_frames"))
    return notices


def _listed(indices: list[int]) -> str:
    more = f" and {len(indices) - 12} more" if len(indices) > 12 else ""
    return f"frame{'s' * (len(indices) > 1)} {', '.join(map(str, indices[:12]))}{more}"


def too_few_points(data: Dataset, frames: Mapping[int, FrameEnergies]) -> InputError:
    fullest = max(frames.values(), key=lambda frame: frame.count)
    if data.fields is not None:
        return InputError(
            f"{data.name}: the window is too narrow for an exponent. It must be at least ten pixels and three of the "
            "field's features across, and better a hundred features. Use a larger window, or fewer masked places."
        )
    where = "the window holds" if len(frames) == 1 else "no frame has more in the window than"
    if fullest.count < FEWEST_POINTS:
        return InputError(
            f"{data.name}: too few points: {where} {fullest.count}. An exponent needs at least {FEWEST_POINTS}, "
            "and a useful one about a thousand. Check the window, or record a larger field of view.",
            *[AS_FIELD] * (data.detected is not None),
        )
    return InputError(
        f"{data.name}: too few points across the window: it is only {2 * fullest.R:.2g} mean spacings thick. "
        "Use a wider window or fewer masked places, leave out a flat axis, or look for a stray point that "
        "stretches the bounding box."
    )
