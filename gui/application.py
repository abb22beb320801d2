"""Starting the window. Qt is imported only once it is known that it can start."""

import gc
import os
import sys

from hyperscope.engine.base.errors import InputError
from hyperscope.gui.system_libraries import missing_packages


def check_system() -> None:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    has_wayland = bool(os.environ.get("WAYLAND_DISPLAY"))
    uses_x11 = platform.startswith("xcb") or not (platform or has_wayland)
    if missing := missing_packages(uses_x11):
        raise InputError(
            "The window needs system libraries that are not installed. On Debian or Ubuntu, run: "
            f"sudo apt install {' '.join(missing)}"
        )
    if sys.platform.startswith("linux") and uses_x11 and not os.environ.get("DISPLAY"):
        raise InputError(
            "There is no display to open the window on. Use `hyperscope analyze FILE`, connect with `ssh -X`, "
            "or set QT_QPA_PLATFORM=offscreen for a self-test."
        )


def run(files: list[str]) -> int:
    check_system()
    from hyperscope.gui.crashes import CrashReporter
    from hyperscope.gui.main_window import MainWindow
    from hyperscope.gui.runtime import Application, prepare, start_qt

    application = start_qt()
    window = MainWindow()
    CrashReporter(window, window.autosaver.write).install()
    if isinstance(application, Application):
        application.files_opened.connect(window.opener.open)
    window.show()
    gc.freeze()  # what exists by now lasts as long as the program, and would slow each collection
    if files:
        window.opener.open(files)
    else:
        prepare(window)
    window.autosaver.offer_recovery(window, window.opener.recover)
    code = application.exec()
    if window.has_left_work:  # Python would wait for it, though nobody wants its result
        os._exit(code)
    return code
