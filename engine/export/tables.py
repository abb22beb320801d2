"""CSV files. Numbers keep every digit, and no cell of text can act as a spreadsheet formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, fields, replace
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike, refuse_input_as_output, replacing
from hyperscope.engine.base.progress import Progress, unwatched
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.charts import inputs_of, result_of
from hyperscope.engine.export.lettering import as_cell
from hyperscope.engine.series.averages import Views
from hyperscope.engine.series.parameters import parameter_name
from hyperscope.engine.series.table import SeriesRow, series_rows
from hyperscope.engine.session.session import Sample

# Where the decimal mark is a comma, spreadsheets start a new cell at a semicolon.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Row:
    """One sample's line in a table of results."""

    file: str
    alpha: float | None = None
    low: float | None = None
    high: float | None = None
    verdict: str = ""
    error: str = ""
    warnings: str = ""
    """Their codes."""
    condition: str = ""
    method: str = ""
    confidence: float | None = None
    dimension: int | None = None
    n_frames: int | None = None
    n_points: int | None = None
    R: float | None = None
    j_min: float | None = None
    j_max: float | None = None
    session: str = ""
    """The name of the session that a batch wrote, in its folder."""
    floor: float | None = None
    floor_low: float | None = None
    floor_high: float | None = None
    crossover_length: float | None = None
    above_floor: float | None = None
    above_floor_low: float | None = None
    above_floor_high: float | None = None
    stealthy_k: float | None = None
    stealthy_chi: float | None = None
    estimator_version: int | None = None


def sample_row(sample: Sample) -> Row:
    if (result := sample.result) is None:
        return Row(sample.data.name, error="Not analysed yet.", condition=sample.condition)
    low, high = result.interval or (None, None)
    same = (
        *("alpha", "verdict", "method", "confidence", "dimension", "n_frames", "n_points"),
        *("R", "j_min", "j_max", "crossover_length", "estimator_version"),
    )
    parts = {
        f"{name}_{key}".removesuffix("_value"): value
        for name in ("floor", "above_floor", "stealthy")
        if (part := getattr(result, name)) is not None
        for key, value in vars(part).items()
    }
    return Row(
        sample.data.name,
        low=low,
        high=high,
        warnings=" ".join(dict.fromkeys(warning.code for warning in result.warnings)),
        condition=sample.condition,
        **{name: getattr(result, name) for name in same},
        **parts,
    )


def write_summary(rows: Iterable[Row], path: PathLike) -> None:
    """A batch's table, which scripts read: a byte-order mark would become part of the first column's name."""
    write_table([field.name for field in fields(Row)], map(astuple, rows), path, (), "utf-8")


def write_sample_table(samples: Sequence[Sample], path: PathLike) -> None:
    rows = (astuple(sample_row(sample)) for sample in samples)
    write_table([field.name for field in fields(Row)], rows, path, inputs_of(samples))


def write_series_table(samples: Sequence[Sample], views: Views, path: PathLike, pools: bool = False) -> None:
    header, *rows = _series_cells(series_rows(samples, views, pools), parameter_name(samples))
    write_table(header, rows, path, inputs_of(samples))


def series_as_text(rows: Sequence[SeriesRow], parameter: str) -> str:
    """With tabs, as a spreadsheet takes it from the clipboard."""
    csv.writer(text := io.StringIO(), "excel-tab", lineterminator="\n").writerows(
        map(_cell, cells) for cells in _series_cells(rows, parameter)
    )
    return text.getvalue()


def _series_cells(rows: Sequence[SeriesRow], parameter: str) -> list[list[Any]]:
    records = [row.record() for row in rows]
    keys, name = list(records[0]) if records else [], as_cell(parameter)
    if name != "parameter" and name in keys:  # such as a density, which is measured too
        name += " (parameter)"
    header = [name if key == "parameter" else key for key in keys]
    return [header, *(list(record.values()) for record in records)]


def write_chart_csv(panels: Chart | Sequence[Chart], path: PathLike) -> None:
    """One row per point of each series, or per pixel of the image."""
    chart, *others = [panels] if isinstance(panels, Chart) else panels
    x_label, y_label = as_cell(chart.x_label), as_cell(chart.y_label) or "row"
    if others:
        named = (replace(s, label=f"{c.y_label}: {s.label}") for c in (chart, *others) for s in c.series)
        if chart.image or any(other.image for other in others):
            raise InputError("A map and another plot cannot share a table. Write each to a file of its own.")
        x_label = x_label if all(other.x_label == chart.x_label for other in others) else "x"
        inputs = tuple(path for each in (chart, *others) for path in each.inputs)
        chart, y_label = replace(chart, series=tuple(named), inputs=inputs), "value"
    if (image := chart.image) is not None:
        x, y = image.edges(chart.log_y)
        middles = (x[1:] + x[:-1]) / 2, np.sqrt(y[1:] * y[:-1]) if chart.log_y else (y[1:] + y[:-1]) / 2
        pixels = zip(*(grid.ravel().tolist() for grid in (*np.meshgrid(*middles), image.values)), strict=True)
        write_table([x_label, y_label, image.label], pixels, path, chart.inputs)
        return
    extras = [
        name
        for name in ("low", "high", "x_low", "x_high")
        if any(getattr(series, name) is not None for series in chart.series)
    ]
    rows = (
        [as_cell(series.label), *(None if column is None else column[index] for column in columns)]
        for series in chart.series
        for columns in [[getattr(series, name) for name in ("x", "y", *extras)]]
        for index in range(len(series.x))
    )
    write_table(["series", x_label, y_label, *extras], rows, path, chart.inputs)


def write_frame_table(sample: Sample, path: PathLike) -> None:
    """One row per frame. A frame that was left out has no α."""
    result, data = result_of(sample), sample.data
    flags = dict(result.frames.flags)
    columns: dict[str, Any] = {
        "frame": range(len(data)),
        "number_in_file": data.frame_numbers,
        "time_s": data.times,
        "n_points": [None if count < 0 else count for count in result.frames.counts],
        "alpha": result.frame_alphas,
        "low": result.estimate.frame_intervals[:, 0] if result.interval else None,
        "high": result.estimate.frame_intervals[:, 1] if result.interval else None,
        "flag": [flags.get(index, "") for index in range(len(data))],
    }
    known = {name: values for name, values in columns.items() if values is not None}
    write_table(list(known), zip(*known.values(), strict=True), path, sample.inputs)


def write_points(sample: Sample, path: PathLike, progress: Progress = unwatched) -> None:
    """Every point of every frame, inside the window or not, in a table that `read` takes back."""
    data = sample.data
    first = next((frame for frame in data.frames if len(frame.points)), data.frames[0])
    axes = [f"{axis} [{data.unit}]" if data.unit else axis for axis in "xyz"[: data.dimension]]
    taken = {"frame", "x", "y", "z", "type"}
    names = [f"{name} (column)" if name.lower() in taken else name for name in first.columns]

    def rows() -> Iterator[Sequence[Any]]:
        for index, frame in enumerate(data.frames):
            count = len(frame.points)
            columns = [np.full(count, index), *frame.points.T]
            columns += [frame.columns.get(name, np.full(count, np.nan)) for name in first.columns]
            if first.types is not None:
                columns.append(np.full(count, "") if frame.types is None else frame.types)
            for start in range(0, max(count, 1), _ROWS_AT_ONCE):
                progress((index + start / max(count, 1)) / len(data))
                yield from zip(
                    *(column[start : start + _ROWS_AT_ONCE].tolist() for column in columns), strict=True
                )

    write_table(
        ["frame", *axes, *names, *(["type"] if first.types is not None else [])], rows(), path, sample.inputs
    )


def write_table(
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    path: PathLike,
    inputs: Iterable[PathLike],
    encoding: str = "utf-8-sig",  # without the byte-order mark, Excel garbles µ and α
) -> None:
    refuse_input_as_output(path, inputs)
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding=encoding, errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", value.replace("\0", " "))
    return None if isinstance(value, float) and math.isnan(value) else value
