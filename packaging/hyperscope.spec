"""PyInstaller's recipe. freeze.py runs it, with the work folder as its argument."""

import re
import shutil
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from PIL import Image
from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_dynamic_libs

sys.path.append(SPECPATH)
import application
import notices
import pruning
from common import CONTENTS, HERE, ROOT, VERSION, output

sys.path.remove(SPECPATH)  # or PyInstaller would find the checkout's package there, links and all


def linked_to(library):
    if sys.platform != "linux":
        return [name for name, _ in get_imports(library)]
    # Direct links only. A copy of what the system's own libraries link to would hide their newer one.
    return re.findall(r"NEEDED +(\S+)", output("objdump", "--private-headers", library))


work = Path(sys.argv[1])
package = work / "staged" / "hyperscope"
application.stage(package)
launcher, code = work / "launch.py", (HERE / "launch.py").read_bytes()
if not launcher.exists() or launcher.read_bytes() != code:  # a new date would repeat the analysis
    launcher.write_bytes(code)
icon = work / "frozen" / ("icon.icns" if sys.platform == "darwin" else "icon.ico")
Image.open(ROOT / "resources" / "icon.png").save(icon)

imports = application.to_analyse(application.imported_modules(package), work / "imports.json")
analysis = Analysis(
    [str(launcher)],
    binaries=[  # these two load their libraries by name, through ctypes
        library
        for name in ("chemfiles", "finufft")
        for library in collect_dynamic_libs(name, search_patterns=["*.so", "*.dll", "*.dylib"])
    ],
    hiddenimports=[*imports, *pruning.HIDDEN_IMPORTS],
    # PyInstaller would add "__main__" itself, and then take the list for changed at the next build.
    excludes=["hyperscope", *pruning.EXCLUDED_MODULES, "__main__"],
    hooksconfig={"matplotlib": {"backends": pruning.MATPLOTLIB_BACKENDS}},
)
application.record_analysis(imports, [name for name, _, _ in analysis.pure], work / "imports.json")
files = [entry for entry in analysis.binaries + analysis.datas if pruning.is_wanted(entry[0])]
files = pruning.without_orphans(files, linked_to)
files += [
    (name, str(Path(sysconfig.get_path("purelib"), name)), "DATA") for name in pruning.LOADED_BY_PATH
]

text = work / "frozen" / "THIRD-PARTY-NOTICES.txt"
sources = [path for _, path, kind in analysis.scripts + analysis.pure + files if kind != "SYMLINK"]
text.write_text(notices.describe(map(Path, sources)), encoding="utf-8")
shutil.copy(text, package / "resources")
own = [path for path in package.rglob("*") if path.is_file()]  # with the source, for crash reports
files += [(str(path.relative_to(package.parent)), str(path), "DATA") for path in own]

# Each program holds its own copy of this archive. Windows would take seconds to open the modules one by one.
modules = PYZ(analysis.pure, application.own_modules(package))


def version_information(name):
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    fields = {
        "CompanyName": "The Hyperscope authors",
        "FileDescription": "Hyperscope",
        "FileVersion": VERSION,
        "LegalCopyright": "The Hyperscope authors. GPL-3.0 as a whole; its own source is MIT.",
        "OriginalFilename": f"{name}.exe",
        "ProductName": "Hyperscope",
        "ProductVersion": VERSION,
    }
    strings = info.StringTable("040904B0", [info.StringStruct(*field) for field in fields.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 1200])])
    return info.VSVersionInfo(
        info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([strings]), language]
    )


def program(name, console):
    return EXE(
        modules,
        analysis.scripts,
        [("X utf8", None, "OPTION")],  # α must survive a pipe on Windows
        exclude_binaries=True,
        name=name,
        console=console,
        contents_directory=CONTENTS,
        icon=None if sys.platform == "linux" else str(icon),
        version=version_information(name) if sys.platform == "win32" else None,
    )


programs = [program("hyperscope", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("hyperscope-window", console=False))
folder = COLLECT(*programs, files, name="hyperscope")
if sys.platform == "darwin":
    # Any file or folder may be dropped on the icon, and no other program loses its kinds of file.
    documents = {
        "CFBundleTypeName": "Data or session",
        "CFBundleTypeRole": "Viewer",
        "LSHandlerRank": "Alternate",
        "LSItemContentTypes": ["public.data", "public.folder"],
    }
    properties = {
        "CFBundleDocumentTypes": [documents],
        "LSMinimumSystemVersion": application.lowest_macos(metadata.distributions()),
    }
    BUNDLE(folder, name="Hyperscope.app", icon=str(icon), version=VERSION, info_plist=properties)
