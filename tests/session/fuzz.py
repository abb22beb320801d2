"""Damage a session in many ways: `python -m tests.session.fuzz [TRIALS] [SEED]`, under a 4 GB cap.

Changed bytes must give InputError or the very same session. Edits by hand, with the checksum removed, must give
InputError or a session that can be used and saved.
"""

import faulthandler
import random
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import h5py
import numpy as np

from hyperscope import InputError
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.export.charts import curve_chart, scan_chart
from hyperscope.engine.export.direction_chart import direction_chart
from hyperscope.engine.export.methods import methods_paragraph
from hyperscope.engine.export.summary import result_lines, settings_lines
from hyperscope.engine.series.table import series_rows
from hyperscope.engine.session import is_session, load
from hyperscope.engine.session.conversion import to_tree
from tests.session.make_fixture import FIXTURES
from tests.session.samples import assert_same

ORIGINALS = sorted(FIXTURES.glob("version-*.h5"))
SCALARS = [0, -1, 1, 3, 2**62, np.uint64(2**64 - 1), 0.5, 1e300, np.nan, np.inf, True, "", "box", "␛0000", 1j]


def change_bytes(path, rng):
    content = bytearray(path.read_bytes())
    place = rng.randrange(rng.choice([100, 6200, len(content), len(content)]))
    kind = rng.choice(["bit", "bit", "byte", "run", "cut"])
    if kind == "cut":
        del content[place:]
    elif kind == "run":
        content[place : place + 64] = rng.choice([bytes(64), b"\xff" * 64, rng.randbytes(64)])
    else:
        content[place] ^= 1 << rng.randrange(8) if kind == "bit" else rng.randrange(1, 256)
    path.write_bytes(content)
    assert is_session(path) or kind in ("run", "cut")


def edit_by_hand(path, rng):
    with h5py.File(path, "r+") as file:
        del file.attrs["checksum"]
        names = []
        file.visit(names.append)
        name = rng.choice(names)
        member = file[name]
        if member.attrs and rng.random() < 0.8:
            key = rng.choice(list(member.attrs))
            del member.attrs[key]
            if rng.random() < 0.9:
                member.attrs[key] = rng.choice([*SCALARS, h5py.Empty("f8"), [1, 2]])
            return
        old = member[()] if isinstance(member, h5py.Dataset) else np.arange(3)
        del file[name]
        if rng.random() < 0.1:
            file[name.rpartition("/")[0] or "/"].attrs[name.rpartition("/")[2]] = rng.choice(SCALARS)
        elif rng.random() < 0.1:
            file.create_group(name)
        elif rng.random() < 0.9:
            file[name] = _edited(old, rng)


def _edited(old, rng):
    if old.size and old.dtype.kind in "if" and rng.random() < 0.4:
        odd = [0, -1, 7, 2**62, -(2**63)] if old.dtype.kind == "i" else [0, -1, 1e300, np.nan, np.inf]
        old.flat[rng.randrange(old.size)] = rng.choice(odd)
        return old
    shapes = [old[1:], old[:0], old[::-1], old[None], old[..., None], old.T, old.ravel(), old[..., :1]]
    return rng.choice([*shapes, np.concatenate([old, old]), np.zeros(old.shape, rng.choice("?bQefSD")), 1.0])


def use(session):
    """What the window and the reports do first."""
    for sample in session.samples:
        data, result = sample.data, sample.result
        for index in sample.settings.frames_in_use(len(data))[:9]:
            with suppress(InputError):
                frame = data.frames[index]
                assert np.isfinite(frame.points).all()
                for window in filter(None, [frame.window, data.window, *sample.settings.masked]):
                    assert window.describe() and len(window.contains(frame.points)) == len(frame.points)
        if result:
            assert "nan" not in repr(result) and result.n_frames == len(data)
            assert len(result.overview.wavelength(result.scales)) == len(result.curve)
            for view in (
                result_lines,
                settings_lines,
                methods_paragraph,
                curve_chart,
                scan_chart,
                direction_chart,
            ):
                view(sample)
        if data.fields is not None:
            with suppress(InputError):
                assert Selection(data, sample.settings).field(0).window.volume > 0
    series_rows(session.samples, {})
    to_tree(session)


@cache
def whole(original):
    return load(original)


def trial(damage, path, seed):
    """Each format version in turn."""
    original = ORIGINALS[seed % len(ORIGINALS)]
    path.write_bytes(original.read_bytes())
    damage(path, random.Random(seed))
    try:
        session = load(path)
    except InputError as error:
        assert str(path) in str(error)
        return "refused"
    if damage is change_bytes:
        assert_same(session, whole(original))
    else:
        use(session)
    return "opened"


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    n_trials, first = (int(number) for number in (*sys.argv[1:], *["2000", "0"][len(sys.argv) - 1 :]))
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + n_trials):
            faulthandler.dump_traceback_later(20, exit=True)
            for damage in (change_bytes, edit_by_hand):
                try:
                    outcome = trial(damage, Path(folder, "a.h5"), seed)
                except Exception as error:
                    outcome = "FAILED"
                    print(damage.__name__, seed, repr(error), flush=True)
                outcomes[f"{damage.__name__} {outcome}"] += 1
    print(dict(sorted(outcomes.items())))
    sys.exit(any("FAILED" in outcome for outcome in outcomes))
