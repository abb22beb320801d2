"""Takes the manual's screenshots from the real window: `xvfb-run python -m tests.gui.screenshots`."""

import os
import tempfile
from pathlib import Path

import numpy as np

from hyperscope import resources
from hyperscope.gui.main_window import MainWindow
from hyperscope.gui.runtime import start_qt
from tests.gui.samples import lattice, write_points
from tests.gui.user import User, pause


def main(folder):
    os.environ["HYPERSCOPE_HOME"] = str(folder)
    start_qt()
    window = MainWindow()
    window.resize(1280, 720)
    window.show()
    user = User(window)

    def take(name):
        print(name, user.settle())
        pause(300)
        window.grab().save(str(resources.MANUAL / "images" / f"{name}.png"), quality=0)

    user.menu("A micrograph")
    take("micrograph")
    points = lattice(6400)
    user.open(write_points(folder / "bubble.csv", points[np.hypot(*(points - (14, 9)).T) > 2.8]))
    take("void")
    user.click("Mask it")
    print("masked", user.settle())  # the tutorial says about 2
    user.menu("Undo")
    user.settle()
    user.menu("A field")
    take("field")
    user.menu("A movie")
    user.settle()
    user.click("Detection")
    take("movie")
    window.shut_down()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
