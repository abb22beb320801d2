import importlib.metadata
import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement


def section(text, title):
    return re.search(rf"(?s)\n={{50}}\n{title}[ .\d]*\n={{50}}\n(.*?)\n={{50}}\n", text)[1]


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    """Installs a made-up package, and returns its files."""

    def install(licence, *names):
        files = dict.fromkeys(names, "THE TEXT")
        files["new-1.dist-info/METADATA"] = f"Name: new\nVersion: 1\nLicense: {licence}\n"
        files["new-1.dist-info/RECORD"] = "".join(f"{name},,\n" for name in files)
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(content)
        monkeypatch.syspath_prepend(tmp_path)
        return [tmp_path / name for name in names]

    return install


def test_notices_hold_what_is_bundled_and_nothing_else(script):
    import h5py

    text = script("notices").describe([Path(h5py.__file__)])
    assert f"h5py {importlib.metadata.version('h5py')}" in text
    assert "The HDF Group" in text
    assert "GNU GENERAL PUBLIC LICENSE" in text
    assert "pandas" not in text


def test_every_pinned_library_has_its_notice(script):
    common, notices = script("common"), script("notices")
    project = tomllib.loads((common.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins, wanted, wheels = (common.HERE / "constraints.txt").read_text(), project["dependencies"], {}
    for requirement in map(Requirement, wanted):
        if requirement.name not in wheels and (not requirement.marker or requirement.marker.evaluate()):
            wheels[requirement.name] = found = importlib.metadata.distribution(requirement.name)
            wanted += found.requires or []
    if any(f"=={found.version}" not in pins for found in wheels.values()):
        pytest.skip("the installers hold the pinned versions")
    # Of Qt's QML and other plug-ins, nothing is bundled.
    names = [(found, name) for found in wheels.values() for name in found.files if "qml" not in name.parts]
    names = [
        (found, name) for found, name in names if name.parts[0] != "hdf5plugin"
    ]  # nor of ncempy's filters
    text = notices.describe(
        found.locate_file(name) for found, name in names if script("pruning").is_wanted(str(name))
    )
    assert "Matteo Frigo" in section(text, "FFTW") and "Text: GPL-2.0," in section(text, "x264")
    assert "Simons Foundation" in section(text, "FINUFFT")
    assert "VideoLAN" in section(text, "dav1d")
    for name in notices._TABLE["libraries"]:
        if f"\n{name}: " in text and not name.startswith("Microsoft"):
            assert re.search(r"(?i)\nText: |permi", section(text, re.escape(name))), name


def test_qt_is_under_the_lgpl_and_not_its_commercial_terms(script, wheel):
    files = wheel("LGPL-3.0-only", "new/Qt6Core.dll", "new-1.dist-info/LicenseRef-Qt-Commercial.txt")
    text = script("notices").describe(files)
    assert "THE TEXT" not in text
    assert "Text: LGPL-3.0, near" in section(text, "Qt") and "Text: LGPL-3.0, near" in section(text, "new")


@pytest.mark.parametrize(
    ("names", "complaint"),
    [(["new/a.py"], "new ships no licence"), (["new/LICENSE", "new.libs/libodd-1f.so.2"], "holds libodd")],
)
def test_a_new_library_without_a_notice_stops_the_build(script, wheel, names, complaint):
    with pytest.raises(SystemExit, match=complaint):
        script("notices").describe(wheel("MIT", *names))


def test_a_word_processors_copy_of_a_licence_is_left_out(script, wheel):
    files = wheel("MIT", "new/__init__.py", "new/LICENSE.TXT", "new/LICENSE.DOCX")
    files[-1].write_bytes(b"PK\x03\x04\0")
    text = section(script("notices").describe(files), "new")
    assert "THE TEXT" in text and "\0" not in text
