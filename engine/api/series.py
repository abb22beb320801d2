"""For scripts: a movie over time, a series of samples, a mixture, and their figures."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hyperscope.engine.api import arguments
from hyperscope.engine.api.sample_series import SampleSeries
from hyperscope.engine.api.series_arguments import analysed, gathered, labelled, part
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike
from hyperscope.engine.datasets.from_arrays import Data
from hyperscope.engine.export import tables
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.timeline import timeline_chart
from hyperscope.engine.readers.errors import listed
from hyperscope.engine.series import partials, splitting
from hyperscope.engine.session.figure_style import COLUMN_WIDTHS, FigureStyle
from hyperscope.engine.session.session import with_own_names
from hyperscope.engine.windows import Window


def series(
    sources: PathLike | Sequence[PathLike | Data],
    parameters: str | Sequence[float | None] | None = None,
    conditions: Sequence[str] | None = None,
    *,
    parameter_name: str | None = None,
    parts: Mapping[str, tuple[int, int]] | None = None,
    by_species: bool = False,
    **options: Any,
) -> SampleSeries:
    """Analyse several samples as one study. Those with the same condition and parameter are replicates.

    Parameters
    ----------
    sources : path or list
        Each is one sample: a file, or anything that `estimate` takes. A session or a batch's folder gives all its
        samples, with their own settings, labels and results.
    parameters : list of float, or str, optional
        One number for each sample, or the word that stands before the number in their file names.
    conditions : list of str, optional
        One name for each sample.
    parameter_name : str, optional
        For the table and the axis.
    parts : dict, optional
        Cuts each movie into samples: a condition's name, and its first and last frame.
    by_species : bool
        Whether each mixture becomes its total and a sample for each species.
    **options
        Those of `estimate`, for the samples that bring no settings.

    Returns
    -------
    SampleSeries
        With `results`, `table`, `write_table`, `plot` and `save`.

    Examples
    --------
    >>> patterns = [hs.simulate(f"lattice-{alpha}", 900, seed) for alpha in (1, 2) for seed in (0, 1)]
    >>> study = hs.series(patterns, [1, 1, 2, 2], parameter_name="True α")
    >>> [(row["name"], row["replicates"]) for row in study.table(pooled=True)]
    [('True α = 1', 2), ('True α = 2', 2)]
    """
    samples = labelled(gathered(sources, options), parameters, conditions, parameter_name)
    if ranges := arguments.dictionary(parts, "parts", '{"before": (0, 49)}'):
        samples = [part(sample, name, ends) for sample in samples for name, ends in ranges.items()]
    if by_species:
        samples = [each for sample in samples for each in splitting.by_species(sample)]
    return SampleSeries(list(map(analysed, with_own_names(tuple(samples)))))


def timeline(data: Data, quantity: str = "alpha", **options: Any) -> Chart:
    """A movie over time, as the window's timeline shows it.

    Parameters
    ----------
    data, **options
        As for `estimate`.
    quantity : {"alpha", "floor", "crossover_length", "H", "count", "map"}
        The last is S(k, t).

    Returns
    -------
    Chart
        For `figure`. Each of its `series` has a `label` and the arrays `x`, `y`, `low` and `high`.

    Examples
    --------
    >>> chart = hs.timeline([hs.simulate("lattice-2", 400, seed)[0] for seed in range(24)])
    >>> [each.label for each in chart.series][:3]
    ['Frames', 'Mean of 3 frames, 95% band', 'Pooled']
    """
    return timeline_chart(analysed(arguments.sample_of(data, **options)), quantity)


def partial_structure_factors(
    data: Data, window: Window | None = None, types: Sequence[str | int] | None = None
) -> dict[tuple[str, ...], partials.PartialStructureFactor]:
    """S_ab(k) = Re⟨ρ_a ρ_b*⟩ / √(n_a n_b) of a mixture, averaged over directions and frames.

    Parameters
    ----------
    data, window, types
        As for `estimate`. The data must have two to six particle types in use.

    Returns
    -------
    dict
        Under each pair of types, and under () for the total: `k` in radians per unit of length, `value` and `error`.

    Examples
    --------
    >>> points = hs.simulate("poisson", 900)[0]
    >>> rows = [f"{'AB'[i % 2]} {x} {y} 0" for i, (x, y) in enumerate(points)]
    >>> _ = Path("mixture.xyz").write_text("\\n".join([str(len(rows)), "", *rows]))
    >>> partial = hs.partial_structure_factors(hs.read("mixture.xyz"))
    >>> [round(abs(partial[pair].value.mean())) for pair in [("A", "A"), ("A", "B")]]
    [1, 0]
    """
    sample = arguments.sample_of(data, window=window, types=types)
    sample.settings.check(sample.data.dimension)
    return partials.partial_structure_factors(sample, range(len(sample.data)))


def figure(
    charts: Chart | Sequence[Chart],
    path: PathLike,
    columns: float = 1,
    title: bool = False,
    labels: Mapping[str, str] | None = None,
) -> None:
    """Write a journal's figure, with a lettered panel for each chart.

    Parameters
    ----------
    charts : Chart or list of Chart
        From `timeline`, or from a series' `plot`.
    path : path
        A .pdf, .svg or .png file, or .csv for the numbers.
    columns : {1, 1.5, 2}
        The width: 86, 130 or 178 mm.
    title : bool
        Whether each panel has its title.
    labels : dict, optional
        Your words for a title, an axis or a legend's entry, under ours. _{x} and ^{2} make scripts.

    Returns
    -------
    None

    Examples
    --------
    >>> study = hs.series([hs.simulate("lattice-2", 400, seed) for seed in (0, 1)], [0.3, 0.6])
    >>> hs.figure(study.plot("alpha", "floor"), "figure.svg", labels={"Parameter": "Area fraction"})
    >>> "Area fraction" in Path("figure.svg").read_text(encoding="utf-8")
    True
    """
    from hyperscope.engine.export.figures import plate_of, write_figure

    panels = arguments.one_or_several(charts)
    widths = dict(zip((1, 1.5, 2), COLUMN_WIDTHS.values(), strict=True))
    if not 1 <= len(panels) <= 12 or not all(isinstance(panel, Chart) for panel in panels):
        raise InputError("A figure needs 1 to 12 charts. Take them from hs.timeline, or from a series' plot.")
    if columns not in tuple(widths):
        raise InputError(f"A figure cannot be {columns!r} columns wide. Give 1, 1.5 or 2.")
    words = arguments.dictionary(labels, "labels", '{"Parameter": "Density"}')
    if Path(path).suffix.lower() == ".csv":
        if title or words or columns != 1:
            warnings.warn(f"{path} is a table, so columns, title and labels had no effect.", stacklevel=2)
        tables.write_chart_csv(panels, path)
        return
    style = FigureStyle(widths[columns], title, tuple((ours, str(theirs)) for ours, theirs in words.items()))
    known = write_figure(plate_of(*panels), path, style)
    if unused := [ours for ours in words if ours not in known]:
        warnings.warn(f"{path} has no label {listed(unused)}. It has {listed(known, 30)}.", stacklevel=2)
