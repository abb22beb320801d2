"""What a referee looks for in a figure."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import hyperscope as hs
from hyperscope.engine.datasets.from_arrays import as_dataset
from hyperscope.engine.export.chart import Chart, Series
from hyperscope.engine.export.charts import structure_chart
from hyperscope.engine.export.direction_chart import direction_chart
from hyperscope.engine.export.figures import Plate, plate_of, render, write_figure
from hyperscope.engine.export.lettering import as_html
from hyperscope.engine.export.pattern_figure import draw_pattern, pattern_plate
from hyperscope.engine.pictures.backdrop import Backdrop
from hyperscope.engine.pictures.source import open_images
from hyperscope.engine.series.averages import views_of
from hyperscope.engine.session import Sample
from hyperscope.engine.session.figure_style import FigureStyle
from tests.export.samples import analysed, still
from tests.gui.samples import write_stack

X = np.linspace(0, 1, 200)
STYLE = FigureStyle()


def drawn(draw, style=STYLE):
    """The axes as they were printed, and the picture."""
    kept = []
    png, _ = render(Plate((lambda axes: (draw(axes), kept.append(axes)),)), style, ".png", 100)
    return kept[0], np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


@pytest.mark.parametrize("log_y", [False, True])
@pytest.mark.parametrize("style", ["line", "points"])
def test_a_legend_covers_no_data_even_when_the_plot_is_full(style, log_y):
    y = 2 + np.sin(90 * X)
    red = Series("data", X, y, style, "#ff0000", y - 0.5, y + 0.5, in_legend=False)
    named = [Series(f"entry {n}", X[:0], X[:0], role="#000000") for n in range(4)]
    axes, picture = drawn(plate_of(Chart("", "x", "y", (red, *named), log_y=log_y)).panels[0])
    left, bottom, right, top = axes.get_legend().get_window_extent().extents.round().astype(int)
    redness = picture[::-1, :, 0] - picture[::-1, :, 1]
    assert redness.max() > 200 and redness[bottom:top, left:right].max() < 10
    assert top < axes.bbox.y1


def test_titles_are_optional_and_labels_are_the_users():
    plate = plate_of(Chart("Ours", "k_{x}", "S", (Series("data_1", X, X),)))
    assert render(plate, STYLE, ".svg", 72)[1] == ["k_{x}", "S", "data_1"]
    svg, _ = render(plate, FigureStyle(178, True, (("S", "$5 & up"),)), ".svg", 72)
    root = ElementTree.fromstring(svg)
    assert {"Ours", "$5 & up", "data_1"} <= {text.strip() for text in root.itertext()}
    heights = {each.text: float(each.get("y")) for each in root.iterfind(".//{*}tspan")}
    assert heights["x"] > heights["k"]
    assert float(root.get("width").removesuffix("pt")) == pytest.approx(178 / 25.4 * 72)


@pytest.mark.parametrize(
    "label", ["a_{b} $ 5% #&", r"a_{b}\$\frac", "a_{}^{", "a^{ }_{α ⊥}", "a_{<b>}^{2}^{3}"]
)
def test_any_label_can_be_drawn(label):
    assert render(plate_of(Chart("", label, "")), STYLE, ".pdf", 72)[1] == [label]
    assert "<b>" not in as_html(label)


@pytest.mark.parametrize("method", ["tiled", "centred"])
def test_the_pattern_shows_the_supports_of_the_fit_range(method):
    sample = analysed(still().data, method=method, confidence=None)
    axes, _ = drawn(lambda axes: draw_pattern(axes, sample, 0))
    largest, smallest = (np.ptp(line.get_xdata()) for line in axes.lines[-2:])
    result = sample.result
    assert largest / smallest == pytest.approx(result.R ** (result.j_max - result.j_min))
    assert largest <= 1.001 * np.ptp(result.window.bounds, axis=0).min()


def test_an_image_has_a_scale_bar_of_the_length_that_it_states(tmp_path):
    data = hs.read(write_stack(tmp_path / "a.tif", n_frames=1), scale=0.5, unit="µm")
    axes, _ = drawn(lambda axes: draw_pattern(axes, replace(analysed(data), result=None), 0))
    bar, label = axes.artists[0].get_child().get_children()
    assert label.get_text() == "20 µm"
    share = bar.get_window_extent().width / axes.images[0].get_window_extent().width
    assert share == pytest.approx(20 / 180, rel=0.01)


@pytest.mark.parametrize("view", [hs.number_variance, hs.pair_correlation])
def test_error_bars_are_the_scatter_between_patterns(view):
    rng, window = np.random.default_rng(0), hs.Box((0, 0), (20, 20))
    curves = [view(rng.uniform(0, 20, (400, 2)), window) for _ in range(20)]
    values, errors = np.transpose([(curve.value[:10], curve.frame_error[:10]) for curve in curves], (1, 0, 2))
    assert np.mean(errors.mean(axis=0) / values.std(axis=0, ddof=1)) == pytest.approx(1, abs=0.25)


def test_a_figure_cuts_no_number_out_of_its_own_labels():
    data = hs.simulate("lattice-2", 1600)
    sample = Sample(data, result=(result := hs.estimate(data)))
    panels = direction_chart(sample), structure_chart(sample, views_of(sample, result))
    shown = render(plate_of(*panels), FigureStyle(has_titles=True), ".svg", 72)[1]
    assert panels[0].title in shown
    assert next(each.label for each in panels[1].series if each.label.startswith("Line")) in shown


@pytest.mark.parametrize("y_runs_up", [False, True])
def test_the_users_image_lies_under_their_points(tmp_path, y_runs_up):
    pixels = np.zeros((40, 60), np.uint8)
    pixels[:20, :30] = 255
    Image.fromarray(pixels).save(path := tmp_path / "mine.png")
    backdrop = Backdrop((str(path),), (2.0, 2.0), 0.5, y_runs_up, open_images([path]))
    sample = Sample(as_dataset([(10, 10), (110, 70), (10, 70)]), backdrop=backdrop)
    axes, picture = drawn(lambda axes: draw_pattern(axes, sample, 0))

    def grey_at(*place):
        column, row = axes.transData.transform(place).astype(int)
        return picture[len(picture) - row, column].mean()

    first_rows, last_rows = (60, 20) if y_runs_up else (20, 60)
    assert [grey_at(30, first_rows), grey_at(30, last_rows), grey_at(90, first_rows)] == [255, 0, 0]
    with pytest.raises(hs.InputError):
        write_figure(pattern_plate(sample, 0), path)
