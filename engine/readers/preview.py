"""What the import preview shows, worked out without Qt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.readers.errors import AmbiguousInput
from hyperscope.engine.readers.file_names import Moment, group_files
from hyperscope.engine.readers.folders import first_filled, table_files
from hyperscope.engine.readers.layouts import as_points
from hyperscope.engine.readers.table_choice import access_reported, choose_offer, list_tables, load_moment
from hyperscope.engine.readers.tables.axes import choose_axes
from hyperscope.engine.readers.tables.frame_numbers import is_special
from hyperscope.engine.readers.tables.points import to_dataset
from hyperscope.engine.readers.tables.table import Offer, Table, cell_text
from hyperscope.engine.readers.text.stream import PastedText, Source

_MOST_ROWS, _MOST_CELLS = 200, 50_000  # shown; each cell is turned into text at every change
_MOST_QUESTIONS = 8  # more than there are choices, so only suggestions that undo each other reach it


@dataclass(frozen=True, eq=False)
class Preview:
    """As much as could be read with `options`: either `data`, or the `problem` that stopped it."""

    options: ReadOptions
    file: str = ""
    tables: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    rows: Sequence[Sequence[str]] = ()
    n_rows: int = 0
    data: Dataset | None = None
    problem: InputError | None = None


class Previewer:
    """Keeps the table, so that only another sheet or decimal mark reads the file again. For one thread."""

    def __init__(self, source: Sequence[PathLike] | PastedText) -> None:
        self._source = source
        self._progress: Progress
        self._shown: Source | None = None
        self._offers: dict[str | None, list[Offer]] = {}
        self._tables: dict[Offer, Table] = {}

    def suggest(self, options: ReadOptions, progress: Progress) -> Preview:
        """The preview of `options`, with the likeliest answer to each question that they leave open."""
        preview = self.show(options, progress)
        for _ in range(_MOST_QUESTIONS):
            if not isinstance(preview.problem, AmbiguousInput) or not preview.problem.suggestion:
                break
            preview = self.show(replace(preview.options, **preview.problem.suggestion), progress)
        return preview

    def show(self, options: ReadOptions, progress: Progress) -> Preview:
        """The preview of exactly these choices. In it, columns and table are given by their labels."""
        preview, self._progress = Preview(options), progress
        try:
            source, moment = self._first_part(options)
            if source != self._shown:
                self._shown, self._offers = source, {}
            if options.decimal not in self._offers:
                # Offers outlive this call, so they report to whichever call loads them.
                self._offers = {options.decimal: list_tables(source, options, lambda f: self._progress(f))}
            offers = self._offers[options.decimal]
            tables = tuple(offer.name for offer in offers) if len(offers) > 1 else ()
            preview = replace(preview, file=source.name, tables=tables)
            offer = choose_offer(source.name, offers, options.table)
            preview = replace(preview, options=replace(options, table=offer.name if tables else None))
            with access_reported(source.name):
                if offer not in self._tables:
                    self._tables = {offer: offer.load()}
                table = as_points(self._tables[offer], source, options)
                if moment is not None and moment.parts:
                    table = load_moment(moment, options, progress)
                preview = replace(preview, labels=table.labels, rows=_first_rows(table), n_rows=len(table))
                axes = choose_axes(table, options)
                chosen = replace(preview.options, columns=tuple(table.labels[c] for c in axes.columns))
                if options.frame_column is not None and not is_special(table, options.frame_column):
                    frame = table.find(options.frame_column, "frame_column")
                    chosen = replace(chosen, frame_column=table.labels[frame])
                preview = replace(preview, options=chosen)
                return replace(preview, data=to_dataset(table, axes, chosen, progress))
        except InputError as error:
            return replace(preview, problem=error)

    def _first_part(self, options: ReadOptions) -> tuple[Source, Moment | None]:
        """The file that stands for the whole movie, and the files that belong with it."""
        if isinstance(self._source, PastedText):
            return self._source, None
        moments, _ = group_files(table_files(self._source), options)
        file = first_filled([file for moment in moments for file in moment.files])
        return file, next(moment for moment in moments if file in moment.files)


def _first_rows(table: Table) -> list[list[str]]:
    count = min(len(table), _MOST_ROWS, _MOST_CELLS // len(table.names))
    return [[cell_text(column[row])[:200] for column in table.columns] for row in range(count)]
