"""One table out of a file that may hold several."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, part
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import (
    DECIMAL_MARK,
    OTHER_TABLE,
    AmbiguousInput,
    NoPoints,
    import_notice,
    listed,
    quoted,
)
from hyperscope.engine.readers.file_names import Moment, joined
from hyperscope.engine.readers.formats import find_format
from hyperscope.engine.readers.layouts import as_points
from hyperscope.engine.readers.tables.table import Offer, Table
from hyperscope.engine.readers.text.stream import Source


@contextmanager
def access_reported(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{name} could not be read: {error.strerror or error}. "
            "Check its permissions, and close any program that holds it."
        ) from error
    except MemoryError as error:
        raise InputError(f"{name} does not fit in memory. Export fewer frames or columns.") from error


def list_tables(source: Source, options: ReadOptions, progress: Progress) -> list[Offer]:
    if options.decimal not in (None, ".", ","):
        raise InputError(f"{quoted(options.decimal)} is no decimal mark.", *DECIMAL_MARK)
    with access_reported(source.name):
        offers = find_format(source).offers(source, options, progress)
    if not offers:
        raise NoPoints(f"{source.name} holds no rows of numbers. Expected one row per point, with x and y.")
    return offers


def _best_offer(offers: list[Offer]) -> Offer:
    return max(offers, key=lambda offer: offer.likelihood)


def choose_offer(name: str, offers: list[Offer], wanted: str | None) -> Offer:
    choices = listed(offer.name for offer in sorted(offers, key=lambda offer: -offer.likelihood))
    if wanted is not None and offers[0].name:
        matches = [offer for offer in offers if offer.name == wanted]
        matches += [offer for offer in offers if offer.name.strip("/ ").lower() == wanted.strip("/ ").lower()]
        if not matches:
            raise AmbiguousInput(
                f"{name} has no table {quoted(wanted)}. It has {choices}.",
                OTHER_TABLE,
                table=_best_offer(offers).name,
            )
        return matches[0]
    best = _best_offer(offers)
    if sum(offer.likelihood == best.likelihood for offer in offers) > 1:
        raise AmbiguousInput(
            f"{name} holds several tables: {choices}.", Choice("table", "choose one"), table=best.name
        )
    return best


def load_table(source: Source, options: ReadOptions, progress: Progress) -> Table:
    offers = list_tables(source, options, progress)
    offer = choose_offer(source.name, offers, options.table)
    with access_reported(source.name):
        table = as_points(offer.load(), source, options)
    if options.table and not offer.name:
        message = f'{source.name} holds one table, which has no name, so "table" had no effect.'
        return replace(table, notices=(*table.notices, Notice("unused", message)))
    others = [other.name for other in offers if other is not offer and other.likelihood]
    if options.table is not None or not others or "*" in offer.name:
        return table
    message = f"{source.name}: {quoted(offer.name)} was read. There is also {listed(others, 4)}."
    return replace(table, notices=(*table.notices, import_notice("table", message, OTHER_TABLE)))


def load_moment(moment: Moment, options: ReadOptions, progress: Progress) -> Table:
    """One table of all its files that hold points."""
    tables, reasons = {}, []
    for index, file in enumerate(moment.files):
        try:
            tables[index] = load_table(file, options, part(progress, index, len(moment.files)))
        except NoPoints as error:
            reasons.append(error)
    if not tables:
        raise reasons[0]
    return joined(moment, tables)
