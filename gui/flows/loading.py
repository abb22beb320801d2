"""The worker's side of opening: from a source to a session."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.known_file import KnownFile
from hyperscope.engine.batch.results import batch_summary, load_batch
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.datasets.from_images import reattach
from hyperscope.engine.pictures.source import open_images
from hyperscope.engine.readers import ChoiceMemory, PastedText, read, read_text
from hyperscope.engine.session import Sample, Session, is_session, load, source_paths
from hyperscope.engine.session.session import View, with_own_names
from hyperscope.gui.state.jobs import Job

Source = Sequence[str] | PastedText
REMEMBERED = Notice(
    "remembered_choices",
    "Read with the columns, filter and scale that you chose earlier for a file with this header.",
    cure="choose_columns",
)


def load_source(
    source: Source, options: ReadOptions | None, memory: ChoiceMemory, job: Job, left_out: list[str]
) -> tuple[Session, KnownFile | None]:
    """The session, and its file if it was one. Without `options`, remembered ones are tried first.

    Of a batch's results, `left_out` gets a line for each file that has none.
    """
    if not isinstance(source, PastedText) and len(source) == 1 and (summary := batch_summary(source[0])):
        samples, left_out[:] = load_batch(summary, job.progress)
        return with_images(Session(with_own_names(tuple(samples)), View(tab="compare")), summary, job), None
    if not isinstance(source, PastedText) and len(source) == 1 and is_session(source[0]):
        file = KnownFile.at(Path(source[0]).absolute())
        return with_images(load(file.path, job.progress), file.path, job), file

    def read_with(chosen: ReadOptions) -> Dataset:
        if isinstance(source, PastedText):
            return read_text(source.text, chosen, source.name)
        return read(source, chosen, progress=job.progress)

    data = None
    if options is None and (remembered := memory.recall(source)) is not None:
        with suppress(InputError):
            data = read_with(remembered)
            data = replace(data, warnings=(*data.warnings, REMEMBERED))
    data = data or read_with(options or ReadOptions())
    if options is not None and data.pictures is None:
        memory.remember(source, options)
    return Session((Sample(data),)), None


def with_images(session: Session, path: Path, job: Job) -> Session:
    """Reattach the images that can be opened without asking. The rest can be found later."""

    def attached(sample: Sample) -> Sample:
        if sample.data.pictures is not None and (paths := source_paths(sample.data, path)):
            with suppress(InputError):
                return replace(sample, data=reattach(sample.data, paths, job.progress))
        if sample.backdrop is not None and (paths := source_paths(sample.backdrop, path)):
            with suppress(InputError):
                source = open_images(paths, job.progress)
                return replace(sample, backdrop=replace(sample.backdrop, paths=source.paths, source=source))
        return sample

    return replace(session, samples=tuple(map(attached, session.samples)))


def no_longer_apply(old: Dataset, new: Dataset) -> dict[str, Any]:
    """The settings that return to their defaults when a file is read again with other choices."""
    scales = [np.broadcast_to(data.options.scale or 1.0, data.dimension) for data in (old, new)]
    names: list[str] = []
    if not np.array_equal(scales[0], scales[1]):  # another unit of length, or another dimension
        names += ["window", "masked", "j_min", "j_max", "i_max"]
    if len(old) != len(new):
        names += ["first_frame", "last_frame", "stride", "excluded_frames"]
    return {name: getattr(Settings(), name) for name in names}
