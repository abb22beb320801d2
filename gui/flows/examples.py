"""What the Examples menu offers. Each is made in a worker, and has a known α."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from hyperscope.engine.base.files import replacing
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.readers import read
from hyperscope.engine.simulate import MODELS, simulate
from hyperscope.engine.simulate.spinodal import spinodal_example
from hyperscope.gui.example_pictures import write_micrograph, write_video
from hyperscope.gui.state.preferences import data_folder

Example = Callable[[Progress], Dataset]


def simulated(model: str, progress: Progress) -> Dataset:
    return simulate(model, MODELS[model].example_points)


def _rendered(path: Path, write: Callable[[Path], None], progress: Progress) -> Dataset:
    """The file stays, since a session holds the particles and only the name of their images."""
    if not path.is_file():
        with suppress(OSError):  # `replacing` then says why
            path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary:
            write(temporary)
    return read(path, progress=progress)


def picture_examples() -> dict[str, Example]:
    folder = data_folder() / "examples"
    return {
        "A micrograph: beads, true α = 2": partial(_rendered, folder / "beads.tif", write_micrograph),
        "A movie: spots about a lattice, true α = 2": partial(_rendered, folder / "spots.mp4", write_video),
        "A field: spinodal decomposition, true α = 4": lambda progress: spinodal_example(),
    }


def point_examples() -> dict[str, Example]:
    return {
        f"{model.title}{' in 1D' * (model.dimensions == (1,))}, true {model.truth}": partial(simulated, name)
        for name, model in MODELS.items()
    }
