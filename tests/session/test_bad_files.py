import os
import re

import h5py
import numpy as np
import pytest

from hyperscope import InputError
from hyperscope.engine.session import FORMAT_VERSION, file, is_session, load, save
from tests.session import fuzz
from tests.session.samples import assert_same, plain


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.h5").write_bytes(fuzz.ORIGINALS[0].read_bytes())
    return tmp_path / "a.h5"


@pytest.fixture
def editable(path):
    with h5py.File(path, "r+") as opened:
        del opened.attrs["checksum"]
        yield opened


def refusal(editable):
    path = editable.filename
    editable.close()
    with pytest.raises(InputError) as caught:
        load(path)
    assert path in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("damage", [fuzz.change_bytes, fuzz.edit_by_hand])
def test_fuzz(path, damage):
    assert {fuzz.trial(damage, path, seed) for seed in range(40)} == {"refused", "opened"}


@pytest.mark.parametrize("marker", [b"control", np.float64(3.5).tobytes(), "β".encode(), b"frame_offsets"])
def test_a_changed_byte_is_caught(path, marker):
    content = bytearray(path.read_bytes())
    content[content.index(marker)] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_a_text_heap_that_would_make_hdf5_spin_is_refused(path):
    content = bytearray(path.read_bytes())
    first = content.index(b"GCOL") + 16
    content[first : first + 16] = bytes(16)
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        load(path)


@pytest.mark.parametrize("length", [0, 5, 100, 3000, 50_000, -1])
def test_a_cut_off_file_is_called_so(path, length):
    path.write_bytes(path.read_bytes()[:length])
    assert is_session(path) == (not 0 <= length <= 100)
    with pytest.raises(InputError, match="cut off"):
        load(path)


def test_other_files_are_no_sessions(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other.attrs.update(format="theirs", format_version=1)
    (tmp_path / "a.csv").write_text("hyperscope-session,hyperscope_version\n1,2\n")
    cases = {
        "other.h5": "not a Hyperscope",
        "a.csv": "not a Hyperscope",
        "absent": "could not",
        ".": "could not",
    }
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        cases["pipe"] = "not an ordinary file"
    for name, message in (cases | {"nul\0": "could not"}).items():
        assert not is_session(tmp_path / name)
        with pytest.raises(InputError, match=message):
            load(tmp_path / name)


def test_a_newer_version_is_called_so_whatever_it_holds(editable):
    editable.attrs.update(format_version=FORMAT_VERSION + 1, checksum="other")
    editable.create_dataset("new", data=[1], compression="gzip")
    assert "Update Hyperscope" in refusal(editable)


def test_an_older_version_passes_through_its_migration(tmp_path, monkeypatch):
    save(plain(), tmp_path / "a.h5")
    monkeypatch.setattr(file, "FORMAT_VERSION", FORMAT_VERSION + 1)
    monkeypatch.setitem(file.MIGRATIONS, FORMAT_VERSION, lambda tree: tree | {"view": {"tab": "migrated"}})
    assert load(tmp_path / "a.h5").view.tab == "migrated"


def test_an_edited_result_is_caught(path):
    with h5py.File(path, "r+") as opened:
        opened["samples/0/result"].attrs["alpha"] = 2.0
    with pytest.raises(InputError, match="checksum"):
        load(path)


def test_a_missing_field_takes_its_default(editable, path):
    del editable["view"], editable["samples/1/settings"].attrs["confidence"]
    editable.close()
    assert (load(path).view.slab, load(path).samples[1].settings.confidence) == (0.5, 0.95)


@pytest.mark.parametrize(
    "name", ["points", "times", "columns/0/values", "result/curve", "result/frame_alphas"]
)
def test_an_array_of_the_wrong_length_is_refused(editable, name):
    sample = editable["samples/0"]
    sample[name] = sample.pop(name)[1:]
    assert "/samples/0/" in refusal(editable)


@pytest.mark.parametrize(
    "kind", ["external link", "soft link", "loop", "storage", "virtual", "filter", "huge"]
)
def test_only_what_lies_in_the_file_is_read(editable, tmp_path, kind):
    sample, other, raw = editable["samples/0"], str(tmp_path / "other.h5"), tmp_path / "raw"
    with h5py.File(other, "w") as opened:
        opened["times"] = np.arange(3.0)
    np.arange(3.0).tofile(raw)
    del sample["times"]
    links = {"external link": h5py.ExternalLink(other, "times"), "soft link": h5py.SoftLink("frame_numbers")}
    if kind == "virtual":
        layout = h5py.VirtualLayout((3,), float)
        layout[:] = h5py.VirtualSource(other, "times", (3,))
        sample.create_virtual_dataset("times", layout)
    elif kind == "storage":
        sample.create_dataset("times", (3,), float, external=str(raw))
    elif kind == "filter":
        sample.create_dataset("times", (3,), float, compression=32001, allow_unknown_filter=True)
    elif kind == "huge":
        sample.create_dataset("times", (10**12,), float)
    else:
        sample["times"] = links.get(kind, sample)
    assert re.search("/times (is a link|is chunked|claims more)", refusal(editable))


def test_a_copy_made_by_another_tool_opens(path, tmp_path):
    with h5py.File(path) as source, h5py.File(tmp_path / "copy.h5", "w") as copy:
        copy["padding"] = np.zeros(9999)
        for name in source:
            source.copy(name, copy)
        copy.attrs.update(source.attrs)
        del copy["padding"]
    assert_same(load(tmp_path / "copy.h5"), load(path))
