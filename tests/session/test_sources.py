import os
from dataclasses import replace

import numpy as np
import pytest

import hyperscope as hs
from hyperscope.engine.base import files
from hyperscope.engine.datasets.from_images import reattach
from hyperscope.engine.session import Sample, Session, load, save, source_paths
from tests.export.samples import write_image
from tests.session.samples import plain


def read_from(*paths):
    return replace(plain().samples[0].data, paths=tuple(map(str, paths)))


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


@pytest.fixture
def forbid(monkeypatch):
    """Stop, before it reaches the system, any look at a path that starts in a given way."""

    def guard(name, starts):
        real = getattr(os, name)

        def guarded(path, *arguments, **options):
            assert not str(path).startswith(starts), f"looked at {path}"
            return real(path, *arguments, **options)

        monkeypatch.setattr(os, name, guarded)

    return lambda *starts: [guard(name, starts) for name in ("stat", "lstat", "readlink")]


@pytest.fixture
def share(tmp_path, monkeypatch):
    """A local folder that the table of mounts calls a network disk."""
    if os.name == "nt":
        pytest.skip("Windows has no table of mounts")
    (tmp_path / "mounts").write_text(f"/dev/a / ext4 rw 0 0\nserver:/a {tmp_path}/lab\\040disk nfs4 rw 0 0\n")
    monkeypatch.setattr(files, "MOUNT_TABLE", tmp_path / "mounts")
    files._network_mounts.cache_clear()
    yield tmp_path / "lab disk"
    files._network_mounts.cache_clear()


def test_at_the_stored_place_or_beside_the_session(tmp_path):
    image, session = touch(tmp_path / "run" / "1.png"), tmp_path / "a.h5"
    assert source_paths(read_from(image), tmp_path / "far" / "a.h5") == [image]
    assert source_paths(read_from("/gone/1.png"), tmp_path / "run" / "a.h5") == [image]
    assert source_paths(read_from("Q:\\gone\\run\\1.png"), session) == [image]
    for paths in ([], [image, "/gone/2.png"], ["/a/run/1.png", "/b/run/1.png"], ["\0"], [""], [tmp_path]):
        assert source_paths(read_from(*paths), session) is None


@pytest.mark.parametrize(
    "folder",
    [
        "\\\\lab.invalid\\d\\",
        "//lab.invalid/d/",
        "\\\\?\\UNC\\lab.invalid\\d\\",
        "smb://lab.invalid/",
        "/net/x/",
    ],
)
def test_a_named_network_place_is_not_looked_at(tmp_path, forbid, folder):
    forbid("\\\\", "//", "smb:", "/net/")
    data, session = read_from(folder + "1.png"), tmp_path / "a.h5"
    for _ in range(2):  # the second save compares the file with the inputs
        save(Session((Sample(data),)), session)
    assert source_paths(load(session).samples[0].data, session) is None
    image = touch(tmp_path / "1.png")
    assert source_paths(data, session) == [image]


def test_a_network_mount_is_used_only_by_a_session_on_it(tmp_path, share, forbid):
    image = touch(share / "run" / "1.png")
    assert source_paths(read_from(image), share / "sessions" / "a.h5") == [image]
    (tmp_path / "link").symlink_to(share)
    (tmp_path / "loop").symlink_to(tmp_path / "loop")
    forbid(str(share), f"{tmp_path}/link/", f"{tmp_path}/x/../lab")
    for folder in (share, tmp_path / "link", tmp_path / "x" / ".." / share.name, tmp_path / "loop"):
        assert source_paths(read_from(folder / "run" / "1.png"), tmp_path / "a.h5") is None


def test_a_long_windows_path_is_local():
    assert not files.is_network_path("\\\\?\\C:\\data\\1.png")


def test_images_are_known_again_though_another_version_placed_the_particles_otherwise(tmp_path):
    data = hs.read(write_image(path := tmp_path / "spots.tif", 10))

    def stored(shift, version):
        found = data.detected.detected(0)
        moved = {0: found._replace(particles=found.particles + np.array([shift, 0, 0, 0]))}
        return replace(data, frames=replace(data.detected, found=moved), read_by=version)

    np.testing.assert_allclose(reattach(stored(0.5, "1.0.0"), [path])[0][:, 0], data[0][:, 0] + 0.5)
    for other in (stored(0.5, hs.__version__), stored(3, "1.0.0")):
        with pytest.raises(hs.InputError, match="not the picture"):
            reattach(other, [path])
