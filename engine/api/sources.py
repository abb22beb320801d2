"""For scripts: getting data and windows, from files, images and models."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hyperscope.engine import readers
from hyperscope.engine import simulate as models
from hyperscope.engine.api import arguments
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import as_keyword
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.detection import locate
from hyperscope.engine.readers.folders import as_paths
from hyperscope.engine.readers.outlines import read_outline
from hyperscope.engine.readers.unused_choices import with_unused_named
from hyperscope.engine.session.as_input import only_dataset, read_input
from hyperscope.engine.windows import Window


def read(
    source: PathLike | Sequence[PathLike],
    *,
    table: str | None = None,
    columns: Sequence[str | int] | None = None,
    frame_column: str | int | None = None,
    where: str | Sequence[str] = (),
    unit: str | None = None,
    scale: float | Sequence[float] | None = None,
    decimal: str | None = None,
    detection: Mapping[str, Any] | None = None,
    crop: Sequence[int] | None = None,
    channel: int | str | None = None,
    series: int | str | None = None,
    planes: str | None = None,
    field: bool = False,
    threshold: float | str | None = None,
    flat_field: PathLike | None = None,
) -> Dataset:
    """Read coordinates, find the particles in images, or read images as fields.

    What is not given is worked out from the file. Where the file does not say, the error names the keyword.
    A keyword that has no effect on this kind of file is refused, or named in the warning `unused`.

    Parameters
    ----------
    source : path, list of paths or pandas.DataFrame
        A table, trajectory, image, video or session. A folder or a list of files is one movie.
    table : str, optional
        A sheet, variable or HDF5 path. In a session, a sample's number from 1.
    columns : list of str or int, optional
        The x, y and z columns, by name or by number from 1.
    frame_column : str or int, optional
        The column of frames. "none" pools all rows.
    where : str or list of str, optional
        Filters that a row must pass, such as "mass>100".
    unit : str, optional
        The unit of length, after scaling.
    scale : float or list of float, optional
        A factor for all axes, or one for each. For images, the size of a pixel.
    decimal : {".", ","}, optional
        The decimal mark of a text file.
    detection : dict, optional
        For images: the detection settings of the manual, such as {"diameter": 9, "dark": True}.
    crop : list of int, optional
        For images: x0, x1, y0, y1 of the part to use, in pixels. Positions stay those of the whole image.
    channel : int or str, optional
        For images: a channel's number from 0, or its name. "all" makes each channel a type of one pattern.
    series : int or str, optional
        For a file with several sets of pictures: one's name, or its number from 1.
    planes : {"depth", "frames", "as-stored"}, optional
        Whether a stack's planes are the depth of a 3D pattern, or frames. "as-stored" also ignores file names.
    field : bool
        Whether to take an image's pixels themselves, and look for no particles. ``data[i]`` is then a `Field`.
    threshold : float or "auto", optional
        Makes the field one of two phases: 1 above this grey level, and else 0.
    flat_field : path, optional
        An image of the light alone, which each image of the field is divided by.

    Returns
    -------
    Dataset
        ``len(data)`` frames. ``data[i]`` is an (n, d) array, and ``data[2:5]`` a shorter dataset.

    Examples
    --------
    >>> _ = Path("points.csv").write_text("x,y\\n0,1\\n2,3\\n4,7\\n")
    >>> hs.read("points.csv", scale=0.5, unit="µm")[0].tolist()
    [[0.0, 0.5], [1.0, 1.5], [2.0, 3.5]]
    """
    options = arguments.read_options(table, columns, frame_column, where, unit, scale, decimal)
    wanted = arguments.detection_settings(detection, crop=crop, channel=channel)
    options = replace(options, series=None if series is None else str(series), planes=planes)
    options = arguments.with_field(options, field, threshold, flat_field)
    if readers.is_data_frame(source):
        data = with_unused_named(readers.read_data_frame(source, options), options, wanted)
    else:
        paths = as_paths(source)
        data = only_dataset(read_input(paths, options, wanted), paths[0])
    return replace(data, warnings=tuple(notice.worded(as_keyword) for notice in data.warnings))


def read_window(source: PathLike, data: Dataset | None = None, outline_scale: float | None = None) -> Window:
    """Read an outline as the window of a 2D pattern.

    Parameters
    ----------
    source : path
        An ImageJ ROI or ROI set, GeoJSON, napari's shapes, or a table of a polygon's corners.
    data : Dataset, optional
        What `read` returned. The outline is scaled as its points or images were.
    outline_scale : float, optional
        The length of the outline's unit, such as a pixel, in the unit of the points.

    Returns
    -------
    Polygon or Mask
        The inside of all outlines in the file: a Mask if it has separate parts.

    Examples
    --------
    >>> _ = Path("corners.csv").write_text("x,y\\n0,0\\n40,0\\n0,30\\n")
    >>> hs.read_window("corners.csv", outline_scale=0.5).volume
    150.0
    """
    if data is not None and not isinstance(data, Dataset):
        raise InputError("data must be what hs.read returns. For an array, give outline_scale instead.")
    try:
        scale = None if outline_scale is None else float(outline_scale)
    except (TypeError, ValueError) as error:
        raise InputError("Give outline_scale as one number.") from error
    return read_outline(source, data, scale)


def detect(image: ArrayLike, diameter: float | None = None) -> Floats:
    """Find the particles in one image, with automatic settings.

    Parameters
    ----------
    image : array
        Grey levels [y, x], or colours [y, x, 3 or 4]. A mask or label image gives its centroids.
    diameter : float, optional
        Of the particles, in pixels.

    Returns
    -------
    array
        (n, 2) positions x, y in pixels. The top-left pixel's centre is (0, 0).

    Examples
    --------
    >>> y, x = np.mgrid[:60, :100]
    >>> hs.detect(np.exp(-((x - 80) ** 2 + (y - 10) ** 2) / 8)).round(1).tolist()
    [[80.0, 10.0]]
    """
    if np.ma.is_masked(image):
        raise InputError(
            "The image has masked pixels. Pass image.filled(background), and mask them in estimate."
        )
    return locate.detect(image, diameter)


def simulate(model: str, points: int, seed: int = 0, dimension: int | None = None) -> Dataset:
    """Draw a pattern of known α, the same as the command of this name writes.

    Parameters
    ----------
    model : str
        Such as "poisson", "hard-discs", "lattice-1" or "ginibre". The error for a wrong name lists them all.
    points : int
        How many, on average. Their density is one.
    seed : int
        The same seed gives the same pattern.
    dimension : {1, 2, 3}, optional
        By default the model's usual one.

    Returns
    -------
    Dataset
        One frame, ``data[0]``, with the window that it fills.

    Examples
    --------
    >>> data = hs.simulate("lattice-2", 900, seed=1)
    >>> data[0].shape[1], data.window.describe()
    (2, 'box of 30 × 30')
    """
    count, seed = arguments.whole_number(points, "points"), arguments.whole_number(seed, "seed")
    dimension = None if dimension is None else arguments.whole_number(dimension, "dimension")
    return models.simulate(str(model), count, seed, dimension)
