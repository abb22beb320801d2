"""Measurements are pure, and the cache never shows."""

import os
import pickle
from dataclasses import replace

import numpy as np
import pytest

import hyperscope as hs
from hyperscope.engine.analysis import scheduler
from hyperscope.engine.analysis.examine import CheckMeasure
from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.analysis.scheduler import Cache
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.analysis.watcher import Watcher
from hyperscope.engine.base import child_process, crew
from hyperscope.engine.data.observation import observe
from hyperscope.engine.datasets.from_arrays import as_dataset
from hyperscope.engine.estimators.centred.measure import CurveMeasure, SizeMeasure
from hyperscope.engine.estimators.tiled.measure import TileMeasure
from hyperscope.engine.simulate import simulate
from tests.session.samples import assert_same

BOX = hs.Box((-30, -30), (30, 30))


@pytest.mark.parametrize(
    "measure", [TileMeasure(), CheckMeasure(TileMeasure()), SizeMeasure(), CurveMeasure((0.5, 0.8), 4)]
)
def test_a_measurement_can_go_to_another_process_and_back(measure):
    frame = observe(simulate("lattice-2", 3600)[0], BOX)
    sent, copy = pickle.loads(pickle.dumps((measure, frame)))
    assert sent == measure
    assert_same(pickle.loads(pickle.dumps(sent(copy))), measure(frame))


def test_each_taper_keeps_its_own_energy():
    """Shifts of size σ along x alone give S = σ²·kx². Hermite functions of degree n have <k²> = n + 1/2."""
    grid = np.stack(np.meshgrid(*[np.arange(100.0)] * 2), axis=-1).reshape(-1, 2)
    shifted = grid + np.random.default_rng(0).normal(0, (0.1, 0), grid.shape)
    energies = TileMeasure()(observe(shifted, hs.Box((0, 0), (100, 100), periodic=True))).taper_energies
    along_y, along_x, both = energies[9, 0]
    assert (along_x / along_y, both / along_y) == pytest.approx((3, 3), rel=0.15)


def test_with_n_scales_the_cache_of_other_frames_changes_nothing():
    """The ladder of widths follows the fullest frame, so what was found on another ladder does not count."""
    grid = np.stack(np.meshgrid(*[np.arange(-29.0, 30, 2)] * 2), axis=-1).reshape(-1, 2)
    random = np.random.default_rng(0)
    crystal = [grid + random.normal(0, 0.1, grid.shape) for _ in range(2)]
    data, cache = as_dataset([*crystal, random.uniform(-30, 30, (3400, 2))]), Cache()
    every = Settings(window=BOX, n_scales=12)
    analyse(data, every, cache=cache)
    for some in (replace(every, last_frame=1), replace(every, last_frame=0)):
        assert_same(analyse(data, some, cache=cache), analyse(data, some))


@pytest.fixture
def children(monkeypatch):
    """Sends every other batch to a real child process, whatever the machine. Lists what was sent."""
    sent, start, run_apart = [], crew.Crew.__init__, crew.run_apart

    def start_and_wait(self, size, warm_up):
        start(self, 1, warm_up)
        self._hire(warm_up)

    monkeypatch.setattr(crew.Crew, "__init__", start_and_wait)
    monkeypatch.setattr(
        crew, "run_apart", lambda *call, **rest: sent.append(call) or run_apart(*call, **rest)
    )
    for name, value in {"LONG_JOB": 20_000, "BATCH": 6000, "core_count": lambda: 2}.items():
        monkeypatch.setattr(scheduler, name, value)
    return sent


@pytest.mark.parametrize("dies", [False, True])
def test_child_processes_change_nothing_even_if_one_dies(dies, request):
    frames = [simulate("lattice-1", 400, seed)[0] for seed in range(12)]
    frames[3] = frames[4] = frames[3][:, [0, 0]]  # these fail, in whichever process
    data, settings = as_dataset(frames), Settings("centred", i_max=4, n_scales=5, confidence=None)
    expected, sent = analyse(data, settings), request.getfixturevalue("children")

    class Killer(Watcher):
        def progress(self, stage, fraction):
            if dies and len(sent) == 3:
                for process in list(child_process._IDLE.get(os.getpid(), ())):
                    process._child and process._child.kill()

    assert_same(analyse(data, settings, Killer()), expected)
    assert len(sent) > 4 and expected.frames.flags[:2] == ((3, "failed"), (4, "failed"))
