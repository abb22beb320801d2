"""Damaged files give points or an InputError. A long run: `python -m tests.readers.fuzz [ROUNDS] [SEED]`."""

import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers import read
from tests.readers.samples import write_all

WORDS = [
    *(bytes([mark]) for mark in b',;\t \n\r"#%-.0|=:<\0\xff'),
    *b"nan inf -inf 1e999 1e99 1e-320 -1 x y z frame Label Mean (um) True 99999999999999999999".split(),
    *(text.encode() for text in ("²", "٣", "\ufeff", "\x85", "\n\n", "\n" + "1," * 30 + "\n")),
]
CHOICES = [ReadOptions()] * 6 + [
    ReadOptions(columns=("2", "1")),
    ReadOptions(columns=("2", "3", "4"), scale=(1e3,), frame_column="1"),
    ReadOptions(where=("2>1",), frame_column="none"),
    ReadOptions(decimal=","),
]


IN_A_CHILD = (".cif", ".dcd", ".gro", ".parquet", ".pdb", ".xtc")
"""These get a tenth of the rounds, since each refusal costs the start of a new process."""


def damaged(data, rng):
    data, is_text = bytearray(data), b"\0" not in data
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(min(len(data), rng.choice([60, 300, len(data)])) + 1)
        stop = start + rng.choice([0, 1, 1, 3, 10, 80])
        action = rng.randrange(6)
        if action == 0 and rng.random() < 0.4:
            del data[start:]
        elif not is_text:
            data[start : start + 1] = rng.choice([b"\0", b"\xff", b"\x7f", rng.randbytes(1)])
        elif action == 1:
            data[start:start] = data[start:stop] * rng.choice([1, 30])
        elif action == 2:
            data = data.replace(data[start : start + 1] or b",", rng.choice(WORDS), rng.choice([3, 1000]))
        else:
            data[start:stop] = rng.choice([b"", *WORDS])
    return bytes(data)


def check(path, options):
    """Whether the file was read. Anything but sound points or an InputError raises."""
    try:
        data = read(path, options)
    except InputError as error:
        assert path.name in str(error), error
        return False
    for frame in data.frames:
        assert frame.points.shape[1] == data.dimension and len(frame.points)
        assert np.isfinite(frame.points).all()
        assert all(len(values) == len(frame.points) for values in frame.columns.values())
    return True


def cases(sample, rounds, seed):
    """Writes each damaged copy beside the sample, and yields it with some choices."""
    data, path = sample.read_bytes(), sample.with_stem("damaged")
    for number in range(rounds):
        rng = random.Random(f"{seed} {sample.name} {number}")
        path.write_bytes(damaged(data, rng))
        yield path, rng.choice(CHOICES)


def main(rounds=2000, seed=0):
    warnings.simplefilter("error", RuntimeWarning)
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for sample in write_all(Path(folder)):
            n_read, slowest, count = 0, 0.0, rounds // 10 if sample.suffix in IN_A_CHILD else rounds
            for number, (path, options) in enumerate(cases(sample, count, seed)):
                start = time.perf_counter()
                try:
                    n_read += check(path, options)
                except Exception:
                    failures += 1
                    print(sample.name, number, options, path.read_bytes()[:200], traceback.format_exc(-2))
                slowest = max(slowest, time.perf_counter() - start)
            print(f"{sample.name}: {n_read} of {count} read, the slowest in {slowest:.2f} s", flush=True)
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
