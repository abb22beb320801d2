import importlib.metadata
import shutil
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
def test_every_dependency_has_a_pin_that_satisfies_it(script, python):
    common = script("common")
    project = tomllib.loads((common.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (common.HERE / "constraints.txt").read_text().splitlines()
    pins = {
        canonicalize_name(pin.name): str(pin.specifier).removeprefix("==")
        for pin in (Requirement(line) for line in lines if line[0] != "#")
        if pin.marker is None or pin.marker.evaluate({"python_version": python})
    }
    extras = [text for group in project["optional-dependencies"].values() for text in group]
    for wanted in map(Requirement, project["dependencies"] + extras):
        if wanted.name != "hyperscope":
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_a_cached_folder_is_made_again_after_a_change_or_a_failure(script):
    cached, made = script("common").cached, []

    def fail(folder):
        (folder / "half").touch()
        raise OSError

    cached("thing", 1, made.append)
    cached("thing", 1, made.append)
    assert len(made) == 1
    with pytest.raises(OSError):
        cached("thing", 2, fail)
    assert not any(cached("thing", 1, made.append).iterdir())
    assert len(made) == 2


def test_imports_are_found_inside_functions_and_told_from_names(script, tmp_path):
    package = tmp_path / "hyperscope"
    package.mkdir()
    (package / "a.py").write_text(
        "import hyperscope.b\nfrom json import dumps\ndef f():\n    from scipy.sparse import csgraph, eye\n"
    )
    assert script("application").imported_modules(package) == ["json", "scipy.sparse", "scipy.sparse.csgraph"]


@pytest.mark.parametrize(
    ("path", "is_wanted"),
    [
        ("PySide6\\plugins\\platforms\\qwindows.dll", True),
        ("PySide6/Qt/plugins/platforms/libqxcb.so", True),
        ("PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so", False),
        ("imagecodecs/_imcd.abi3.so", True),
        ("imagecodecs\\_avif.pyd", False),
        ("imagecodecs/__init__.pyi", True),
        ("skimage/feature/__init__.pyi", True),
        ("PySide6/QtCore.pyi", False),
        ("libstdc++.so.6", False),
        ("libxcb-cursor.so.0", True),
        ("av.libs/libxcb-5ddf6756.so.1.1.0", True),
    ],
)
def test_pruning(script, path, is_wanted):
    assert script("pruning").is_wanted(path) == is_wanted


def test_libraries_that_nothing_links_to_are_dropped(script):
    links = {"_png.so": ["libpng.so"], "libpng.so": ["libdeflate.so"], "libavif.so": ["libaom.so"]}
    files = [("imagecodecs/_png.so", "_png.so", "EXTENSION")]
    for name in ("libpng.so", "libdeflate.so", "libavif.so", "libaom.so"):
        files += [(f"imagecodecs.libs/{name}", name, "BINARY"), (name, f"imagecodecs.libs/{name}", "SYMLINK")]
    assert script("pruning").without_orphans(files, lambda path: links.get(path, [])) == files[:5]


def test_a_framework_keeps_its_links(script):
    def links(name):
        folder = f"Qt/lib/{name}.framework"
        return [
            (f"{folder}/Versions/Current", "A", "SYMLINK"),
            (f"{folder}/{name}", f"Versions/Current/{name}", "SYMLINK"),
            (f"{folder}/Resources", "Versions/Current/Resources", "SYMLINK"),
            (name, f"{folder}/Versions/A/{name}", "SYMLINK"),
        ]

    whole = [
        ("Qt/lib/QtGui.framework/Versions/A/QtGui", "QtGui", "BINARY"),
        ("Qt/lib/QtGui.framework/Versions/A/Resources/Info.plist", "Info.plist", "DATA"),
        *links("QtGui"),
    ]
    assert script("pruning").without_orphans(whole + links("QtQml"), lambda path: []) == whole


def test_the_lowest_macos_suits_every_wheel(script, tmp_path):
    for number, tags in enumerate(["macosx_10_9_x86_64", "macosx_15_0_arm64.macosx_12_3_universal2", "any"]):
        (tmp_path / f"{number}").mkdir()
        (tmp_path / f"{number}" / "WHEEL").write_text(f"Tag: py3-none-{tags}")
    assert (
        script("application").lowest_macos(map(importlib.metadata.Distribution.at, tmp_path.iterdir()))
        == "12.3"
    )


def test_sums_are_the_published_ones(script, tmp_path):
    (tmp_path / "hyperscope-1.exe").write_bytes(b"abc")  # the first example of FIPS 180
    script("build").write_sums(tmp_path)
    digest = b"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert (tmp_path / "SHA256SUMS").read_bytes() == digest + b"  hyperscope-1.exe\n"


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("objdump"), reason="needs Linux and binutils")
def test_the_deb_depends_on_the_c_library_that_its_programs_need(script, tmp_path):
    shutil.copy("/bin/true", tmp_path)
    (only,) = script("pack_linux").dependencies(tmp_path)
    assert only.startswith("libc6 (>= 2.")


def test_the_analysis_is_repeated_only_for_a_module_that_it_missed(script, tmp_path):
    application, record = script("application"), tmp_path / "imports.json"
    assert application.to_analyse(["scipy"], record) == ["scipy"]
    application.record_analysis(["scipy"], ["scipy.fft", "csv"], record)
    assert application.to_analyse(["csv", "scipy", "scipy.fft"], record) == ["scipy"]
    assert application.to_analyse(["av", "scipy"], record) == ["av", "scipy"]


def test_every_module_of_ours_goes_into_the_archive_under_its_name(script, tmp_path):
    application = script("application")
    application.stage(tmp_path / "hyperscope")
    modules = {name: source for name, source, _ in application.own_modules(tmp_path / "hyperscope")}
    assert {"hyperscope", "hyperscope.__main__", "hyperscope.resources", "hyperscope.gui.menus"} < set(
        modules
    )
    assert modules["hyperscope.engine"] == str(tmp_path / "hyperscope" / "engine" / "__init__.py")
