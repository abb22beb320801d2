"""What a session holds."""

import itertools
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.pictures.backdrop import Backdrop
from hyperscope.engine.pictures.stack import Pixels
from hyperscope.engine.session.figure_style import FigureStyle


@dataclass(frozen=True, eq=False)
class Sample:
    """One dataset, how it is analysed, and the outcome."""

    data: Dataset
    settings: Settings = field(default_factory=Settings)
    condition: str = ""
    """Samples with the same condition and parameter are replicates."""
    result: Result | None = None
    """Always of this very data and these settings, or None."""
    backdrop: Backdrop | None = None
    parameter: float | None = None
    """What was varied between the samples, such as a density or an age."""
    parameter_name: str = ""

    @property
    def inputs(self) -> tuple[str, ...]:
        """The user's files, which nothing may replace."""
        flat = (self.data.options.flat_field,) if self.data.options.flat_field else ()
        return self.data.paths + flat + (self.backdrop.paths if self.backdrop else ())

    @property
    def is_field(self) -> bool:
        """Whether pixels, or the medium that particles cover, are analysed in the place of points."""
        return Selection(self.data, self.settings).is_field

    def image_under(self, frame: int) -> tuple[Pixels, Floats] | None:
        """The backdrop's pixels and `corners` for a frame of 2D points. None unless its files are open."""
        data, backdrop = self.data, self.backdrop
        if backdrop is None or backdrop.source is None or data.dimension != 2:
            return None
        # A table may skip frames, so its own frame numbers decide unless there is one image for each.
        if (n_images := len(backdrop.source)) in (1, len(data)):
            number = min(frame, n_images - 1)
        else:
            number = frame if data.frame_numbers is None else int(data.frame_numbers[frame])
        if not 0 <= number < n_images:
            raise InputError(f"There is no image for frame {number}: they run from 0 to {n_images - 1}.")
        pixels = backdrop.source.image(number)
        return pixels, backdrop.corners(pixels.shape)


def with_own_names(samples: tuple[Sample, ...]) -> tuple[Sample, ...]:
    """A name is how the user, and the window, tell samples apart. Twins get their folder, or a number."""
    counts, taken, named = Counter(sample.data.name for sample in samples), set(), list[Sample]()
    for sample in samples:
        name = base = sample.data.name
        if counts[name] > 1 and sample.data.paths:
            name = base = f"{Path(sample.data.paths[0]).parent.name}/{name}"
        for number in itertools.count(2):
            if name not in taken:
                break
            name = f"{base} ({number})"
        taken.add(name)
        named.append(
            sample if name == sample.data.name else replace(sample, data=replace(sample.data, name=name))
        )
    return tuple(named)


@dataclass(frozen=True)
class View:
    """What the window was showing."""

    sample: int = 0
    frame: int = 0
    tab: str = "curve"
    pattern_range: tuple[float, ...] | None = None
    """Left, right, bottom and top, if the user has zoomed."""
    overlay: str = "supports"
    taper: int = 0
    view_axis: int = 2
    """The axis along which a 3D pattern is seen."""
    slab: float | None = 0.5
    """The slab's position along that axis, from 0 to 1; None projects every point."""
    average_frames: bool = False
    """Whether the classical views are of the whole movie."""
    levels: tuple[float, float] | None = None
    """The grey levels shown as black and white, if the user has chosen them."""
    colouring: str = "plain"
    cells: bool = False
    defects: bool = False
    timeline: str = "alpha"
    timeline_height: int = 175
    """In pixels, with its controls."""
    frames_per_second: int = 20
    """0 is real time."""
    loops: bool = True
    comparison: str = "intervals"
    plotted: tuple[str, ...] = ("alpha", "floor")
    """The one or two quantities that are plotted against the parameter."""
    pools: bool = False
    """Whether a series is listed by condition, and not by sample."""


@dataclass(frozen=True, eq=False)
class Session:
    samples: tuple[Sample, ...] = ()
    view: View = field(default_factory=View)
    figure_style: FigureStyle = field(default_factory=FigureStyle)
