"""Other readings of a frame, for when the first guess is wrong: the best few, or the one that a user points at."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, between, part
from hyperscope.engine.data.options import Detection
from hyperscope.engine.detection.automatic import resolve
from hyperscope.engine.detection.candidates import Candidate
from hyperscope.engine.detection.choice import choose_detector, detector_for
from hyperscope.engine.detection.circles import CONTRAST, RADIUS, ROUNDNESS
from hyperscope.engine.detection.detectors import detector_of
from hyperscope.engine.detection.excerpts import Excerpts, readings
from hyperscope.engine.detection.field_of_view import crop_in_use, in_view
from hyperscope.engine.detection.locate import locate
from hyperscope.engine.detection.peaks import NEAR
from hyperscope.engine.pictures.pixels import without_hot_pixels
from hyperscope.engine.pictures.stack import Pixels

_MOST_OFFERED, _MOST_TRIED = 4, 8
_FEWEST = 10  # particles; a few huge circles are clusters or uneven light
_ALIKE = 0.9  # two detections that share this much of their points look the same in a thumbnail
_FAR_BEHIND = 2  # in merit, where 1 is decisive
_SHAPELESS, _ROUND = 0.5, 0.8  # on real micrographs, gaps and noise had a roundness of 0.27 to 0.77


class Alternative(NamedTuple):
    settings: Detection
    """What to ask for."""
    label: str
    points: Floats
    """In pixels of the whole image, like the radii."""
    radii: Floats


def find_alternatives(
    image: Pixels, requested: Detection, used: Detection, progress: Progress
) -> list[Alternative]:
    """The best few detections that differ from each other. The channel and the crop stay."""
    sample, found = Excerpts([in_view(image, used)]), list[Alternative]()
    for step, wanted in enumerate(_worth_trying(sample, _blank(requested), between(progress, 0, 0.3))):
        if len(found) == _MOST_OFFERED or step == _MOST_TRIED:
            break
        progress(0.3 + 0.7 * max(step / _MOST_TRIED, len(found) / _MOST_OFFERED))
        settings = replace(resolve(sample, wanted), crop=used.crop, ignored=used.ignored)
        shades = {one.dark for one in _plausible(sample)}
        if step and shades and settings.dark not in shades:
            continue  # a plain detector has taken the gaps for the particles
        particles = locate(image, settings)
        if len(particles) and not any(_are_alike(particles, other) for other in found):
            name = f"{'Dark' if settings.dark else 'Bright'} {detector_of(settings).LABEL.lower()}"
            label = f"{name}, {settings.diameter:.0f} px"
            found.append(Alternative(wanted, label, particles[:, :2], particles[:, 3]))
    return found


def _blank(requested: Detection) -> Detection:
    return Detection(channel=requested.channel, crop=requested.crop, ignored=requested.ignored)


def _worth_trying(sample: Excerpts, blank: Detection, progress: Progress) -> Iterator[Detection]:
    """The automatic choice, the best candidate of each other shade and size, and the plain detectors."""
    yield replace(blank, mode=choose_detector(sample, blank, progress))
    distinct: list[Candidate] = []
    for one in _plausible(sample):
        if not any(
            (one.dark, one.angle) == (o.dark, o.angle) and 0.6 < one.diameter / o.diameter < 1.7
            for o in distinct
        ):
            distinct.append(one)
    yield from (_as_settings(sample.cleaned[0], one, blank) for one in distinct[:2])
    yield replace(blank, mode="spots")
    yield from (_as_settings(sample.cleaned[0], one, blank) for one in distinct[2:5])
    yield replace(blank, mode="discs" if sample.is_segmented else "regions")


def _plausible(sample: Excerpts) -> list[Candidate]:
    """The readings that came near the best, and those of truly round things, such as a second species."""
    every = [] if sample.is_segmented else sample.candidates()
    return [
        one
        for one in every
        if len(one.particles) >= _FEWEST
        and one.roundness > (_SHAPELESS if one.merit > every[0].merit - _FAR_BEHIND else _ROUND)
    ]


def _as_settings(image: Floats, candidate: Candidate, blank: Detection) -> Detection:
    mode = detector_for(image, candidate)
    return replace(blank, mode=mode, diameter=candidate.diameter, dark=candidate.dark, angle=candidate.angle)


def _are_alike(particles: Floats, other: Alternative) -> bool:
    from scipy.spatial import KDTree

    distances, nearest = KDTree(other.points).query(particles[:, :2])
    shared = np.sum(distances < 1 + 0.4 * np.minimum(particles[:, 3], other.radii[nearest]))
    return bool(shared >= _ALIKE * max(len(particles), len(other.points)))


def like_examples(
    image: Pixels, requested: Detection, used: Detection, places: Sequence[Floats], progress: Progress
) -> Detection:
    """The settings of the best reading in which each of these places, in pixels, lies in a particle."""
    x0, _, y0, _ = crop_in_use(used, image.shape)
    cleaned = without_hot_pixels(in_view(image, used))
    votes: dict[tuple[bool, float | None, int], list[tuple[float, Candidate, Floats]]] = {}
    for step, (x, y) in enumerate(np.subtract(places, (x0, y0))):
        if not (-0.5 <= x < cleaned.shape[1] - 0.5 and -0.5 <= y < cleaned.shape[0] - 0.5):
            raise InputError("That place is outside the part that is searched. Click a particle inside it.")
        for one in readings(
            cleaned, (x, y), part(between(progress, 0, 0.8), step, len(places)), every_size=True
        ):
            offsets = np.hypot(one.circles[:, 0] - x, one.circles[:, 1] - y) / (one.circles[:, RADIUS] + 1)
            circle, offset = one.circles[offsets.argmin()], offsets.min()
            if offset < 1 and one.cuts.margins(circle[None])[0] > 0.5:
                # An example is round, clicked near its middle, and of about the usual size.
                octaves = math.log2(2 * circle[RADIUS] / one.diameter)
                merit = one.merit + 2 * math.log(circle[ROUNDNESS]) - 2 * offset**2 - octaves**2
                votes.setdefault((one.dark, one.angle, one.band), []).append((merit, one, circle))
    agreed = [some for some in votes.values() if len(some) == len(places)]
    if not agreed:
        what = "a particle there" if len(places) == 1 else "particles of one kind at those places"
        raise InputError(f"Hyperscope sees no sign of {what}. Click the middle of a clear one.")
    best = max(agreed, key=lambda some: sum(merit for merit, _, _ in some))
    wanted = _as_settings(cleaned, best[0][1], _blank(requested))
    estimated, faintest = (
        resolve(Excerpts([cleaned]), wanted),
        np.min([circle for _, _, circle in best], axis=0),
    )
    # The cuts stay automatic unless they would leave an example out.
    for name, column in (("threshold", CONTRAST), ("roundness", ROUNDNESS)):
        if faintest[column] <= getattr(estimated, name):
            wanted = replace(wanted, **{name: faintest[column].item() / NEAR})
    return wanted
