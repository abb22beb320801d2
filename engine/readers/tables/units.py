"""All axes in one unit of length."""

from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import AmbiguousInput, import_notice, listed, quoted
from hyperscope.engine.readers.tables import marks
from hyperscope.engine.readers.tables.names import FILE_SLICE, plain_unit
from hyperscope.engine.readers.tables.table import Table

_NANOMETRES = {"Å": 0.1, "nm": 1.0, "µm": 1e3, "mm": 1e6, "cm": 1e7, "m": 1e9, "km": 1e12}
_GIVE_FACTORS = Choice("scale", "give each axis a factor"), Choice("unit", "name the common unit")


@dataclass(frozen=True, eq=False)
class Scaling:
    factors: Floats
    written: str | None
    """The unit of x in the file."""
    unit: str | None
    """The unit after scaling."""
    notices: tuple[Notice, ...] = ()


def choose_scaling(
    table: Table, columns: tuple[int, ...], n_chosen: int, row: int, options: ReadOptions
) -> Scaling:
    """The user's factors, or those that the file states. `n_chosen` counts a constant z too."""
    units = [marks.axis_unit(table, column, row) for column in columns]
    stated, ones = [unit for unit in units if unit], np.ones(len(columns))
    written = stated[0] if stated else None
    if options.scale is not None:
        factors = np.atleast_1d(np.array(options.scale, dtype=float))
        if (
            len(factors) not in (1, len(columns), n_chosen)
            or not ((factors > 1 / LARGEST) & (factors < LARGEST)).all()
        ):
            raise InputError(
                f"{table.source} is in {len(columns)}D, and takes one positive factor, or one for each axis.",
                Choice("scale", "correct the factors"),
            )
        factors = np.resize(factors, len(columns))
        return Scaling(factors, written, options.unit or (written if factors[0] == 1 else None))
    if FILE_SLICE in (table.names[column] for column in columns):
        raise AmbiguousInput(f"{table.source}: the step between slices is not known.", *_GIVE_FACTORS)
    pixels = {table.pixel_nm.get(column) for column in columns}
    if len({plain_unit(unit) for unit in stated}) > 1 or len(pixels - {None}) > 1:
        return _converted(table, columns, units)
    if 0 < len(stated) < len(units):
        labels = listed(table.labels[c] for c, unit in zip(columns, units, strict=True) if not unit)
        message = (
            f"{table.source}: no unit is stated for {labels}, so {quoted(written)} was taken for all axes."
        )
        return Scaling(
            ones, written, options.unit or written, (import_notice("units", message, _GIVE_FACTORS[0]),)
        )
    return Scaling(ones, written, options.unit or written)


def _converted(table: Table, columns: tuple[int, ...], units: list[str | None]) -> Scaling:
    plain = [plain_unit(unit) for unit in units]
    sizes = [table.pixel_nm.get(c) or _NANOMETRES.get(unit) for c, unit in zip(columns, plain, strict=True)]
    found = f"{table.source}: the axes have different units ({listed(unit or '?' for unit in units)})"
    if None in sizes:
        lacking = ", and the size of a pixel is not stated" * ("px" in plain)
        raise AmbiguousInput(f"{found}{lacking}.", *_GIVE_FACTORS)
    common = next((unit for unit in plain if unit in _NANOMETRES), "nm")
    factors = np.array(sizes) / _NANOMETRES[common]
    if sides := [f"{table.pixel_nm[column]:g}" for column in columns if column in table.pixel_nm]:
        found = f"{table.source}: x and y are in camera pixels of {' × '.join(sides)} nm"
    notice = import_notice("units", f"{found}, and were converted to {common}.")
    return Scaling(factors, units[0], common, (notice,))
