"""Channels: which one is meant, and whether the colours of a picture show different things."""

from itertools import combinations

import numpy as np

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.options import ALL_CHANNELS
from hyperscope.engine.pictures.blur import blurred
from hyperscope.engine.pictures.formats.format import numbered
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.pictures.pixels import as_finite
from hyperscope.engine.pictures.source import ImageSource

CHOICES = (
    Choice("channel", "choose one"),
    Choice("channel", "take them as types of one pattern", ALL_CHANNELS),
)
_MOST_LIKENESS = 0.5  # two species give about 0, and one seen in two colours nearly 1
_SIDE = 768  # pixels of the middle that are compared, so that a large picture costs no more


def channel_number(pictures: Pictures, wanted: object) -> int | None:
    """From a number counted from 0, or a name."""
    names = [name.casefold() for name in pictures.channel_names]
    if isinstance(wanted, str):
        text = wanted.strip().casefold()
        wanted = int(text) if text.isdecimal() else names.index(text) if text in names else wanted
    if wanted is None or (isinstance(wanted, int | np.integer) and 0 <= wanted < pictures.n_channels):
        return None if wanted is None else int(wanted)
    raise InputError(f"There is no channel {wanted!r}. Choose among: {listed_channels(pictures)}.")


def listed_channels(pictures: Pictures) -> str:
    return numbered(pictures.channel_names or ("",) * pictures.n_channels, 0)


def colours_in_use(source: ImageSource, plane: int) -> tuple[list[int], bool]:
    """The colours that show more than noise, and whether some two of them show unrelated things."""
    middle = tuple(slice(max(0, side - _SIDE) // 2, (side + _SIDE) // 2) for side in source.shape)
    details = {}
    for channel in range(source.n_channels):
        image = as_finite(source.image(plane, channel)[middle]).astype(float)
        smooth = blurred(image, 1.5)
        detail = smooth - blurred(smooth, 12)
        # Of white noise, this filter leaves 0.2 of what it takes away.
        if detail.std() > 0.5 * (image - smooth).std():
            details[channel] = detail.ravel()
    strongest = max((detail.std() for detail in details.values()), default=0)
    details = {channel: detail for channel, detail in details.items() if detail.std() > 0.15 * strongest}
    likenesses = (abs(np.corrcoef(*pair)[0, 1]) for pair in combinations(details.values(), 2))
    return list(details), bool(min(likenesses, default=1) < _MOST_LIKENESS)
