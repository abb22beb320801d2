import gc
import json
import subprocess
import sys
from dataclasses import fields, replace

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import hyperscope as hs
from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.datasets.dataset import Dataset, FieldDataset
from hyperscope.engine.datasets.from_images import add_point, reattach
from hyperscope.engine.fields.gaps import mask_step
from hyperscope.engine.pictures.source import open_images
from hyperscope.engine.session import (
    FORMAT_VERSION,
    Sample,
    Session,
    View,
    codec,
    load,
    save,
    schema,
    source_paths,
)
from hyperscope.engine.session.conversion import to_tree
from hyperscope.engine.session.migrations import MIGRATIONS
from hyperscope.engine.session.storage import opened, read_tree
from hyperscope.engine.session.tree import leaves
from hyperscope.engine.windows import Ball, Box, Cell, Mask, Punctured, Window
from tests.session.make_fixture import FIXTURES, numbers
from tests.session.samples import analysed, assert_same, every_window, everything

ODD = ["", ".", "a/b", "x\0", "\0y", "\udcff", "\ud83d\ude00", "␛0041", "<b>x</b>", "=1+1", "long" * 20_000]
texts = st.text(max_size=6) | st.sampled_from(ODD)
sizes = st.floats(1e-12, 1e12)


def optional(strategy):
    return st.none() | strategy


def tuples(strategy, most=2):
    return st.lists(strategy, max_size=most).map(tuple)


def windows(d):
    zero, corner = st.just([0] * d), st.lists(sizes, min_size=d, max_size=d)
    ball = st.builds(Ball, corner, sizes)
    box = st.builds(Box, zero, corner, st.booleans())
    cell = st.builds(Cell, corner, sizes.map(lambda size: size * np.tri(d)), st.booleans())
    mask = st.builds(Mask, arrays(bool, (3,) * d).filter(np.any))
    kinds = [box, cell, ball, mask, st.builds(Punctured, box | mask, tuples(ball))]
    return st.one_of(*kinds, *([st.sampled_from(every_window())] if d == 2 else []))


@st.composite
def patterns(draw, d):
    n = draw(st.integers(0, 4))
    return Pattern(
        draw(arrays(float, (n, d), elements=st.floats(-1e99, 1e99))),
        draw(st.dictionaries(texts, arrays(float, n), max_size=2)),
        draw(optional(st.lists(texts, min_size=n, max_size=n).map(lambda names: np.array(names, str)))),
        draw(optional(windows(d))),
    )


@st.composite
def samples(draw):
    d, n = draw(st.integers(1, 3)), draw(st.integers(1, 4))
    notices = st.builds(Notice, texts, texts, tuples(windows(d)), optional(st.just("mask")), st.booleans())
    data = st.builds(
        Dataset,
        st.tuples(*[patterns(d)] * n),
        st.just(d),
        texts,
        tuples(texts),
        optional(windows(d)),
        optional(texts),
        optional(arrays(np.int64, n)),
        optional(arrays(float, n)),
        tuples(notices),
        st.builds(ReadOptions, optional(texts), optional(tuples(texts)), scale=optional(tuples(sizes))),
    )
    settings = st.builds(
        Settings,
        st.sampled_from(["tiled", "centred"]),
        optional(windows(d)),
        tuples(windows(d)),
        j_min=optional(st.floats() | st.just(np.float32(0.3)) | st.just(1)),
        n_scales=optional(st.integers(0, 99).map(np.uint8)),
        confidence=optional(st.floats(0, 1)),
        seed=st.integers(0, 2**63 - 1),
        both_methods=st.booleans().map(np.bool_),
        types=optional(tuples(texts)),
        excluded_frames=tuples(st.integers(0, 9)),
    )
    return draw(st.builds(Sample, data, settings, texts))


@given(
    st.builds(
        Session,
        tuples(samples()),
        st.builds(
            View, tab=texts, slab=optional(st.floats(0, 1)), pattern_range=optional(st.tuples(*[sizes] * 4))
        ),
    )
)
def test_any_session_survives(tmp_path_factory, session):
    path = tmp_path_factory.getbasetemp() / "any.h5"
    save(session, path)
    assert_same(load(path), session)


def test_results_detections_and_every_kind_of_window_survive(tmp_path):
    assert (
        {type(window) for window in every_window()}
        == {record.cls for record in schema.WINDOW_KINDS.values()}
        >= set(Window.__subclasses__())
    )
    save(everything(), tmp_path / "a.h5")
    assert_same(load(tmp_path / "a.h5"), everything())


@pytest.mark.parametrize(("method", "dimension"), [("tiled", 1), ("tiled", 2), ("tiled", 3), ("centred", 1)])
def test_recomputing_gives_the_stored_numbers(tmp_path, method, dimension):
    data = Dataset((Pattern(np.random.default_rng(0).random((2000, dimension))),), dimension)
    settings = Settings(method, seed=5)
    save(Session((Sample(data, settings, result=analyse(data, settings)),)), tmp_path / "a.h5")
    (sample,) = load(tmp_path / "a.h5").samples
    assert_same(analyse(sample.data, sample.settings), sample.result)


def test_plain_h5py_reads_it(tmp_path):
    save(everything(), tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("hyperscope-session", FORMAT_VERSION)
        sample, expected = file["samples/0"], analysed()
        start, stop = sample["frame_offsets"][2:4]
        assert_same(sample["points"][start:stop], expected.data[2])
        assert sample["result"].attrs["alpha"] == expected.result.alpha
        assert tuple(sample["result/interval"]) == expected.result.interval
        assert sample["columns/0"].attrs["name"] == "mass/kg"
        assert set(sample["types/names"].asstr()) == {"A", "β"}
        assert file["samples/2/points"][2:].tolist() == [[3.5, 3], [6, 6.5]]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_version_still_opens(version):
    assert version == FORMAT_VERSION or version in MIGRATIONS
    session = load(FIXTURES / f"version-{version}.h5")
    assert numbers(session) == json.loads((FIXTURES / f"version-{version}.json").read_text())
    first, boxes, movie, *newer = session.samples
    if version > 1:
        field, stack = newer
        assert field.data[0].shape == (64, 80) and len(field.data.fields.usable(field.data.window).holes) == 1
        assert stack.data[0].tolist() == [[7.5, 8, 16], [10, 5, 19]]
        assert stack.data.frames[0].types.tolist() == ["DAPI", "GFP"]
        assert (stack.parameter, boxes.backdrop.y_runs_up, session.figure_style.width_mm) == (0.35, True, 130)
    assert (first.condition, first.settings.seed, first.data.unit) == ("control", 7, "µm")
    assert tuple(frame.window for frame in boxes.data.frames) == every_window()
    assert movie.data[2].tolist() == [[3.5, 3], [6, 6.5]]


def test_the_schema_leaves_out_no_field():
    """Or a new setting would be lost, in silence, on saving."""
    stored_apart = {
        FieldDataset: {"frames", "field_frames"},
        Dataset: {"frames"},
        schema.IMAGE_DATASET.cls: {"frames"},
        Sample: {"data"},
    }
    stored_apart[schema.BACKDROP.cls] = {"source"}
    records = [each for each in gc.get_objects() if type(each) is codec.Record]
    assert len(records) > 20
    for record in records:
        listed = {entry.name for entry in record.entries.values()} | set(record.parts)
        assert {field.name for field in fields(record.cls) if field.init} - listed == stored_apart.get(
            record.cls, set()
        )


def test_a_result_of_the_first_release_names_its_estimator():
    first = load(FIXTURES / "version-1.h5").samples[0]
    assert (first.result.estimator_version, first.data.read_by) == (1, "1.0.0")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_no_stored_name_is_dropped(version):
    path = FIXTURES / f"version-{version}.h5"
    with opened(path) as file:
        stored = read_tree(file, path.stat().st_size, lambda share: None)
    names = {
        name for name, _ in leaves({part: stored[part] for part in stored if isinstance(stored[part], dict)})
    }
    assert names <= {name for name, _ in leaves(to_tree(load(path)))}


def test_the_cells_of_a_stored_mask_of_patches_keep_their_size():
    """A session holds the mask without it."""
    assert [mask_step(shape) for shape in [(4097,), (256, 100), (257, 100), (65, 64, 64)]] == [2, 1, 2, 2]


def test_a_view_that_does_not_exist_becomes_one_that_does(tmp_path):
    save(
        replace(everything(), view=View(9, 9, pattern_range=(0, np.nan, 0, 1), view_axis=5)),
        tmp_path / "a.h5",
    )
    assert load(tmp_path / "a.h5").view == View()


def test_a_corrupt_image_costs_only_its_own_frame(tmp_path):
    from PIL import Image

    y, x = np.mgrid[:80, :80]
    spots = sum(np.exp(-((x - a) ** 2 + (y - b) ** 2) / 8) for a in (20, 40, 60) for b in (20, 40, 60))
    paths = [tmp_path / f"{index}.png" for index in range(9)]
    for path in paths:
        Image.fromarray((spots * 200).astype(np.uint8)).save(path)
    data = add_point(hs.read(paths), 0, (30, 30))
    waiting = [index for index in range(9) if index not in data.frames.found]
    save(Session((Sample(data),)), tmp_path / "a.h5", complete=False)
    assert data.frames.found.keys().isdisjoint(waiting)

    broken, whole = paths[waiting[0]], paths[waiting[0]].read_bytes()
    uncached = replace(data.pictures, source=open_images(paths))
    data = replace(data, frames=replace(data.frames, pictures=uncached))
    broken.write_bytes(whole[:60])
    save(Session((Sample(data),)), tmp_path / "a.h5")
    reopened = load(tmp_path / "a.h5").samples[0].data
    assert [index for index in range(9) if index not in reopened.frames.found] == waiting[:1]
    broken.write_bytes(whole)
    attached = reattach(reopened, source_paths(reopened, tmp_path / "a.h5"))
    assert [len(points) for points in attached] == [10] + [9] * 8


def test_importing_is_cheap():
    code = "import sys, hyperscope.engine.session; print({'h5py', 'scipy', 'pandas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
