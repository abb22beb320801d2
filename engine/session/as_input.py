"""What a command or a script reads: data files, or a session in their place."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hyperscope.engine.base.choices import LEFT_OUT, Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike
from hyperscope.engine.base.progress import Progress, unwatched
from hyperscope.engine.data.options import Detection, ReadOptions
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.readers import read
from hyperscope.engine.readers.errors import listed
from hyperscope.engine.readers.folders import as_paths
from hyperscope.engine.readers.unused_choices import given_choices, with_unused_named
from hyperscope.engine.session import Sample, Session, is_session, load

BOX_DOUBTS = ("periodic_guess", "wrapped")
"""Warnings that a dataset keeps, but that hold only with the window in its session's settings."""


def read_input(
    source: PathLike | Sequence[PathLike],
    options: ReadOptions,
    detection: Detection,
    progress: Progress = unwatched,
) -> Session:
    """Data become one sample. Of the import choices, a session takes only `table`: one sample, from 1."""
    paths = as_paths(source)
    path = next((path for path in paths if len(paths) == 1 or path.suffix == ".h5" if is_session(path)), None)
    if path is None:
        data = read(paths, options, detection, progress)
        return Session((Sample(with_unused_named(data, options, detection)),))
    if len(paths) > 1:
        raise InputError(f"{path} is a session, not a frame of a movie. Open it alone.")
    if others := [name for name in given_choices(options, detection) if name != "table"]:
        raise InputError(
            f"{path} is a session, whose points are already read. Open the data file instead.",
            Choice(others[0], "open the session", LEFT_OUT),
        )
    session, table = load(path, progress), options.table
    if not session.samples:
        raise InputError(f"{path} is a session without data. Open another file.")
    if table is None:
        return session
    numbered = {str(number): sample for number, sample in enumerate(session.samples, 1)}
    if table not in numbered:
        raise _which_sample(f"{path} has no sample {table!r}.", session)
    return Session((numbered[table],))


def only_dataset(session: Session, path: Path) -> Dataset:
    if len(session.samples) > 1:
        raise _which_sample(f"{path} holds several samples.", session)
    return without_box_doubts(session.samples[0].data)


def without_box_doubts(data: Dataset) -> Dataset:
    kept = tuple(each for each in data.warnings if each.code not in BOX_DOUBTS)
    return data if kept == data.warnings else replace(data, warnings=kept)


def _which_sample(found: str, session: Session) -> InputError:
    names = listed(sample.data.name for sample in session.samples)
    return InputError(
        f"{found} They are {names}.", Choice("table", f"choose one from 1 to {len(session.samples)}")
    )
