"""Every name that a session file holds, with its kind. This file is the format.

To rename a field in the code, keep its name here and wrap its kind in `Attribute`. A new entry needs a default
in its dataclass, so that older files still open. Any other change is a new version: see `migrations`.
"""

from typing import get_args

from hyperscope.engine.analysis.result import FrameRecord, Needed, Result, Verdict
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.data.notice import Cure, Notice
from hyperscope.engine.data.options import PLANES, Detection, ReadOptions
from hyperscope.engine.datasets.dataset import Dataset, FieldDataset, ImageDataset
from hyperscope.engine.estimators.estimate import Curve, Estimate, RangeScan, Sector
from hyperscope.engine.estimators.fitted_shape import Bounds, FittedShape, Premises, Stealthy
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.pictures.backdrop import Backdrop
from hyperscope.engine.session.codec import (
    FLAG,
    FLAGS,
    PIXELS,
    REAL,
    REALS,
    TEXT,
    TEXTS,
    WHOLE,
    WHOLES,
    Attribute,
    ByColumn,
    Inline,
    ListOf,
    Maybe,
    Numbers,
    OneOf,
    Record,
    Rows,
    Tagged,
)
from hyperscope.engine.session.figure_style import FigureStyle
from hyperscope.engine.session.frame_windows import Boxes, Cells, FrameWindows, Other
from hyperscope.engine.session.packed_detections import PackedDetections
from hyperscope.engine.session.packed_fields import PackedFields
from hyperscope.engine.session.packed_frames import Column, PackedFrames, Types
from hyperscope.engine.session.session import Sample, View
from hyperscope.engine.windows import Ball, Box, Cell, Mask, Polygon, Punctured

VECTOR, METHOD = Numbers(REALS), OneOf(*ESTIMATORS)

WINDOW_KINDS = {
    "box": Record(Box, lower=VECTOR, upper=VECTOR, periodic=FLAG),
    "ball": Record(Ball, centre=VECTOR, radius=REAL),
    "cell": Record(Cell, origin=VECTOR, edges=Rows(REALS), periodic=FLAG),
    "polygon": Record(Polygon, vertices=Rows(REALS), holes=ListOf(Rows(REALS))),
    "mask": Record(Mask, pixels=FLAGS, lower=VECTOR, upper=VECTOR),
}
WINDOW = Tagged("window", WINDOW_KINDS)
WINDOW_KINDS["punctured"] = Record(Punctured, outer=WINDOW, holes=ListOf(WINDOW))

NOTICE = Record(
    Notice,
    code=TEXT,
    message=TEXT,
    places=ListOf(WINDOW),
    cure=Maybe(OneOf(*get_args(Cure))),
    undermines=FLAG,
    frames=Numbers(WHOLES),
    choices=ListOf(Record(Choice, name=TEXT, purpose=TEXT, value=Maybe(TEXT))),
)

READ_OPTIONS = Record(
    ReadOptions,
    table=Maybe(TEXT),
    columns=Maybe(TEXTS),
    frame_column=Maybe(TEXT),
    where=TEXTS,
    unit=Maybe(TEXT),
    scale=Maybe(VECTOR),
    decimal=Maybe(OneOf(".", ",")),
    series=Maybe(TEXT),
    planes=Maybe(OneOf(*PLANES)),
    field=Maybe(OneOf("grey", "phases")),
    threshold=Maybe(REAL),
    flat_field=Maybe(TEXT),
)

DATASET = Record(
    Dataset,
    dimension=WHOLE,
    name=TEXT,
    paths=TEXTS,
    window=Maybe(WINDOW),
    unit=Maybe(TEXT),
    frame_numbers=Maybe(WHOLES),
    times=Maybe(REALS),
    warnings=ListOf(NOTICE),
    options=READ_OPTIONS,
    inherited_error_share=REAL,
    read_by=TEXT,
)
IMAGE_DATASET = Record(ImageDataset, **DATASET.entries)

FIELD_DATASET = Record(FieldDataset, **DATASET.entries)

FIELDS = Record(
    PackedFields,
    indices=WHOLES,
    images=PIXELS,
    pixel_size=VECTOR,
    threshold=Maybe(REAL),
    flat=Maybe(PIXELS),
    patches=Maybe(FLAGS),
    n_channels=Maybe(WHOLE),
    channel=Maybe(WHOLE),
)

FRAME_WINDOWS = Record(
    FrameWindows,
    boxes=Maybe(Record(Boxes, frames=WHOLES, lower=REALS, upper=REALS, periodic=FLAGS)),
    cells=Maybe(Record(Cells, frames=WHOLES, origin=REALS, edges=REALS, periodic=FLAGS)),
    others=ListOf(Record(Other, frame=WHOLE, window=WINDOW)),
)

FRAMES = Record(
    PackedFrames,
    points=REALS,
    frame_offsets=WHOLES,
    columns=ListOf(Record(Column, name=TEXT, frames=WHOLES, values=REALS)),
    types=Maybe(Record(Types, names=TEXTS, frames=WHOLES, values=WHOLES)),
    frame_windows=FRAME_WINDOWS,
)

DETECTION = Record(
    Detection,
    mode=Maybe(TEXT),
    diameter=Maybe(REAL),
    dark=Maybe(FLAG),
    threshold=Maybe(REAL),
    channel=Maybe(WHOLE),
    lighting=Maybe(REAL),
    roundness=Maybe(REAL),
    angle=Maybe(REAL),
    axial_diameter=Maybe(REAL),
    crop=Maybe(Numbers(WHOLES, 4)),
    ignored=Maybe(ListOf(Numbers(WHOLES, 4))),
)

DETECTIONS = Record(
    PackedDetections,
    requested=DETECTION,
    detection=DETECTION,
    length=WHOLE,
    image_shape=Numbers(WHOLES, 2),
    n_channels=WHOLE,
    pixel_size=Numbers(REALS, 2),
    indices=WHOLES,
    counts=WHOLES,
    particles=REALS,
    measures=REALS,
    edits=REALS,
    radii=Maybe(REALS),
    error_share=REAL,
    n_slices=WHOLE,
    slice_spacing=REAL,
    channel_names=TEXTS,
    further=ListOf(DETECTION),
    depths=Maybe(REALS),
    channels=Maybe(WHOLES),
)

SETTINGS = Record(
    Settings,
    method=METHOD,
    window=Maybe(WINDOW),
    masked=ListOf(WINDOW),
    j_min=Maybe(REAL),
    j_max=Maybe(REAL),
    n_scales=Maybe(WHOLE),
    i_max=Maybe(WHOLE),
    confidence=Maybe(REAL),
    seed=WHOLE,
    both_methods=FLAG,
    weights=Maybe(TEXT),
    types=Maybe(TEXTS),
    merge_duplicates=FLAG,
    first_frame=WHOLE,
    last_frame=Maybe(WHOLE),
    stride=WHOLE,
    excluded_frames=Numbers(WHOLES),
    medium=FLAG,
    error_share=Maybe(REAL),
)

CURVE = Record(
    Curve,
    method=METHOD,
    i_max=WHOLE,
    region=WINDOW,
    R=REAL,
    spacing=REAL,
    reach=REAL,
    scales=REALS,
    mean=REALS,
    poisson=REALS,
)

BOUNDS = Record(Bounds, value=REAL, low=REAL, high=REAL)

FITTED_SHAPE = Record(
    FittedShape,
    floor=BOUNDS,
    crossover_length=Maybe(REAL),
    above_floor=Maybe(BOUNDS),
    stealthy=Maybe(Record(Stealthy, k=REAL, chi=Maybe(REAL))),
    slope=BOUNDS,
    premises=Record(
        Premises, is_points=FLAG, least_peak=REAL, error_share=Maybe(REAL), suspected_share=REAL, unit=REAL
    ),
    k=REALS,
    spectrum=REALS,
    misfit_chance=REAL,
)

ESTIMATE = Record(
    Estimate,
    alpha=REAL,
    interval=Maybe(Numbers(REALS, 2)),
    j_min=REAL,
    j_max=REAL,
    scales=REALS,
    curve=REALS,
    scale_weights=REALS,
    line=REALS,
    overview=CURVE,
    frame_curves=REALS,
    frame_alphas=REALS,
    frame_intervals=REALS,
    effective_frames=REAL,
    noise=REALS,
    shape=Maybe(FITTED_SHAPE),
)

FRAME_RECORD = Record(
    FrameRecord,
    n_points=WHOLE,
    frame_counts=Attribute("counts", WHOLES),
    frame_flags=Attribute("flags", ByColumn(Numbers(WHOLES), TEXTS)),
)

RESULT = Record(
    Result,
    estimate=Inline(ESTIMATE),
    frames=Inline(FRAME_RECORD),
    window=WINDOW,
    confidence=Maybe(REAL),
    estimator_version=WHOLE,
    verdict=OneOf(*get_args(Verdict)),
    torquato_class=Maybe(TEXT),
    warnings=ListOf(NOTICE),
    scan=Maybe(Record(RangeScan, j_min=REALS, alpha=REALS, low=REALS, high=REALS)),
    other=Maybe(ESTIMATE),
    energy_map=Maybe(REALS),
    directions=Maybe(ListOf(Record(Sector, angle=REAL, alpha=REAL, interval=Maybe(Numbers(REALS, 2))))),
    needed=Maybe(Record(Needed, points=Maybe(REAL), frames=Maybe(REAL))),
)

BACKDROP = Record(Backdrop, paths=TEXTS, pixel_size=Numbers(REALS, 2), first_centre=REAL, y_runs_up=FLAG)

SAMPLE = Record(
    Sample,
    settings=SETTINGS,
    condition=TEXT,
    parameter=Maybe(REAL),
    parameter_name=TEXT,
    result=Maybe(RESULT),
    backdrop=Maybe(BACKDROP),
)
"""A sample's group also holds the entries of DATASET and FRAMES, and for images the group "detections" or "fields"."""

VIEW = Record(
    View,
    sample=WHOLE,
    frame=WHOLE,
    tab=TEXT,
    pattern_range=Maybe(VECTOR),
    overlay=TEXT,
    taper=WHOLE,
    view_axis=WHOLE,
    slab=Maybe(REAL),
    average_frames=FLAG,
    timeline=TEXT,
    timeline_height=WHOLE,
    frames_per_second=WHOLE,
    loops=FLAG,
    comparison=TEXT,
    plotted=TEXTS,
    pools=FLAG,
    levels=Maybe(Numbers(REALS, 2)),
    colouring=TEXT,
    cells=FLAG,
    defects=FLAG,
)

FIGURE_STYLE = Record(FigureStyle, width_mm=REAL, has_titles=FLAG, labels=ByColumn(TEXTS, TEXTS))
