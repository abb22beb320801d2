"""Interlaced video: the even and the odd rows are taken at different times, so what moves shows twice."""

from dataclasses import replace

import numpy as np

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.evenly import evenly
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.pictures.pixels import as_grey
from hyperscope.engine.pictures.stack import Pixels, Stack

# Of `_combing`. Noise gives 1 and a sharp picture less. Many videos are flagged whose fields agree.
_COMBED_IF_FLAGGED, _COMBED = 1.3, 3.0


def without_interlacing(stack: Stack, is_flagged: bool) -> Stack:
    """One field of each frame, if the two differ."""
    if stack.shape[0] < 8:
        return stack
    frames = evenly(range(min(stack.length, 21)), 5)
    combing = np.median([_combing(as_grey(stack.read(index))) for index in frames])
    if combing < (_COMBED_IF_FLAGGED if is_flagged else _COMBED):
        return stack
    notice = Notice(
        "stack",
        f"{stack.path.name} is interlaced: its even and odd rows were taken at different times. Only the even "
        "rows are used, so that no particle counts twice.",
        choices=(Choice("planes", "use all rows", "as-stored"),),
    )
    return replace(
        stack, read=lambda index: _even_field(stack.read(index)), warnings=(*stack.warnings, notice)
    )


def _combing(image: Pixels) -> float:
    """How much more a row differs from its neighbours than from the nearest rows of its own field."""
    rows = image.astype(np.float32)
    between = np.mean((2 * rows[2:-2] - rows[1:-3] - rows[3:-1]) ** 2)
    within = np.mean((2 * rows[2:-2] - rows[:-4] - rows[4:]) ** 2)
    return float(between / within) if within else 0.0


def _even_field(planes: Pixels) -> Pixels:
    """Each odd row is the mean of its neighbours, so positions stay those of the whole frame."""
    even, filled = planes[:, ::2].astype(np.uint32), planes.copy()
    below = np.concatenate([even[:, 1:], even[:, -1:]], axis=1)
    filled[:, 1::2] = ((even + below) // 2)[:, : planes.shape[1] // 2]
    return filled
